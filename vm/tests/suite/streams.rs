//! Streams on files, and on the input and outputs that a host supplies.

use std::fs;
use std::io::{self, BufRead, Read};

use rrvm::{Builder, Engine, Error};
use tempfile::TempDir;

use crate::common::{Capture, answers, first, load};

/// An engine in which `file/1` gives the name of a file in a new directory.
struct Desk {
    engine: Engine,
    directory: TempDir,
}

impl Desk {
    fn new(builder: Builder, content: &[u8]) -> Desk {
        let directory = TempDir::new().unwrap();
        let path = directory.path().join("my data");
        fs::write(&path, content).unwrap();
        Desk { engine: load(builder, &format!("file('{}').", path.display())), directory }
    }

    /// The value of `R`, or the formal part of the error. `F` is the file.
    fn ask(&mut self, goal: &str) -> String {
        let query = format!("findall(R, (file(F), catch(({goal}), error(R, _), true)), [X]), Y = X");
        first(&mut self.engine, &query).get("Y").unwrap().to_string()
    }

    fn content(&self) -> Vec<u8> {
        fs::read(self.directory.path().join("my data")).unwrap()
    }
}

#[test]
fn a_text_reads_the_same_however_it_was_saved() {
    let marked = "\u{feff}é('😀').\r\nb.";
    let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for content in ["é('😀').\nb.".as_bytes(), marked.as_bytes(), &little, &big] {
        let mut desk = Desk::new(Engine::builder(), content);
        assert_eq!(desk.ask("read_file_to_string(F, R, [])"), "\"é('😀').\\nb.\"");
        assert_eq!(desk.ask("read_file_to_terms(F, [é(A), b], []), atom_codes(A, [R])"), "128512");
    }
    assert_eq!(
        Desk::new(Engine::builder(), b"caf\xe9 \xe9").ask("read_file_to_string(F, R, [])"),
        "\"café é\""
    );
}

#[test]
fn each_mode_and_encoding_writes_its_bytes() {
    let mut desk = Desk::new(Engine::builder(), b"old");
    for (opening, expected) in [
        ("write, S, []", "é".as_bytes()),
        ("append, S, [encoding(iso_latin_1)]", b"\xc3\xa9\xe9"),
        ("update, S, [encoding(octet)]", b"\xe9\xa9\xe9"),
        ("write, S, [encoding(utf16be), bom(true)]", b"\xfe\xff\x00\xe9"),
    ] {
        assert_eq!(desk.ask(&format!("open(F, {opening}), write(S, é), close(S), R = ok")), "ok");
        assert_eq!(desk.content(), expected, "{opening}");
    }
    assert_eq!(
        desk.ask("open(F, write, S, [encoding(ascii)]), write(S, é)"),
        "representation_error(character)"
    );
}

#[test]
fn a_binary_stream_changes_no_byte() {
    let mut desk = Desk::new(Engine::builder().iso(true), b"\xff\xfe\r\n");
    let bytes = "findall(B, (between(1, 5, _), get_byte(in, B)), L), L = [255, 254, 13, 10, R]";
    assert_eq!(desk.ask(&format!("open(F, read, _, [type(binary), alias(in)]), {bytes}")), "-1");
    assert_eq!(desk.ask("get_byte(in, _)"), "permission_error(input,past_end_of_stream,in)");
    assert_eq!(desk.ask("get_char(in, _)"), "permission_error(input,binary_stream,in)");
}

#[test]
fn a_position_can_be_returned_to() {
    let mut desk = Desk::new(Engine::builder(), "\u{feff}é.\r\nb.\r\n".as_bytes());
    let there = "open(F, read, S), read(S, _), stream_property(S, position(P)), read_string(S, _, _)";
    assert_eq!(
        desk.ask(&format!("{there}, set_stream_position(S, P), read(S, T), line_count(S, L), R = T-L")),
        "b-2"
    );
    assert_eq!(
        desk.ask("open(F, append, _, [reposition(true)])"),
        "permission_error(open,source_sink,reposition(true))"
    );
}

#[test]
fn a_file_larger_than_memory_is_read_clause_by_clause() {
    let content =
        format!("/* {} */ {}", "A remark. ".repeat(20_000), "p('some words. and more'). ".repeat(200_000));
    let mut desk = Desk::new(Engine::builder().memory_limit(4 << 20), content.as_bytes());
    let goal = "open(F, read, S), repeat, read(S, end_of_file), !, byte_count(S, R)";
    assert_eq!(desk.ask(goal), content.len().to_string());
    assert_eq!(desk.ask("read_file_to_string(F, _, [])"), "resource_error(memory)");
}

#[test]
fn halting_flushes_the_open_files() {
    let mut desk = Desk::new(Engine::builder(), b"");
    assert!(desk.engine.run("file(F), tell(F), write(last), halt").is_err());
    assert_eq!(desk.content(), b"last");
}

#[test]
fn told_returns_to_the_earlier_output() {
    let mut desk = Desk::new(Engine::builder(), b"");
    let goal = "tell(F), write(a), told, write(b), append(F), write(c), tell(user), tell(F), write(d), told";
    assert_eq!(desk.ask(&format!("with_output_to(atom(R), ({goal}))")), "b");
    assert_eq!(desk.content(), b"acd");
}

#[test]
fn files_can_be_inspected_and_deleted() {
    let mut desk = Desk::new(Engine::builder(), b"four");
    assert_eq!(desk.ask("exists_file(F), \\+ exists_directory(F), size_file(F, R)"), "4");
    assert_eq!(desk.ask("file_directory_name(F, D), directory_files(D, [_, _, R])"), "'my data'");
    assert_eq!(desk.ask("absolute_file_name('/a/../b/./c', R)"), "'/b/c'");
    assert!(desk.ask("delete_file(F), open(F, read, _)").starts_with("existence_error(source_sink,"));
}

#[test]
fn a_host_can_withhold_its_files() {
    let mut desk = Desk::new(Engine::builder().file_access(false), b"kept");
    for goal in [
        "open(F, write, _)",
        "see(F)",
        "tell(F)",
        "exists_file(F)",
        "delete_file(F)",
        "rename_file(F, F)",
        "read_file_to_string(F, _, [])",
        "getenv('PATH', _)",
    ] {
        assert!(desk.ask(goal).starts_with("permission_error("), "{goal}");
    }
    assert_eq!(desk.content(), b"kept");
}

/// An input that marks in the output each line that is taken from it.
struct Keyboard {
    rest: &'static [u8],
    screen: Capture,
}

impl Read for Keyboard {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.rest.read(buffer)
    }
}

impl BufRead for Keyboard {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        Ok(self.rest)
    }

    fn consume(&mut self, count: usize) {
        io::Write::write_all(&mut self.screen, &self.rest[..count]).unwrap();
        self.rest = &self.rest[count..];
    }
}

#[test]
fn a_line_is_taken_only_when_needed_and_after_its_prompt() {
    let screen = Capture::default();
    let keyboard = Keyboard { rest: b"f(\n'a. b. c'). x.\ny.\nunread\n", screen: screen.clone() };
    let mut engine = Engine::builder().input(keyboard).output(screen.clone()).build();
    assert!(engine.run("write(1), read(f(_)), write(2), read(x), write(3), read(y)").unwrap());
    assert_eq!(screen.take(), "1f(\n'a. b. c'). x.\n23y.\n");
}

#[test]
fn errors_have_their_own_output_and_keep_their_order() {
    let (output, errors) = (Capture::default(), Capture::default());
    let goal = "write(a), format(user_error, b, []), write(c)";
    assert!(Engine::builder().output(output.clone()).error_output(errors.clone()).build().run(goal).unwrap());
    assert_eq!((output.take(), errors.take()), ("ac".into(), "b".into()));
    assert!(Engine::builder().output(output.clone()).error_output(output.clone()).build().run(goal).unwrap());
    assert_eq!(output.take(), "abc");
}

#[test]
fn a_stopped_query_leaves_no_capture_behind() {
    let output = Capture::default();
    let mut engine = Engine::builder().output(output.clone()).build();
    assert!(matches!(
        engine.run("with_output_to(atom(_), with_output_to(atom(_), halt))"),
        Err(Error::Halt(0))
    ));
    assert_eq!(answers(&mut engine, "write(seen)").len(), 1);
    assert_eq!(output.take(), "seen");
}
