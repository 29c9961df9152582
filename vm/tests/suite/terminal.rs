//! The top level, through a pseudo-terminal.
//!
//! No test sleeps. Keys are sent only after the output that shows that they will be read.
#![cfg(unix)]

use std::path::Path;
use std::process::Command;

use rexpect::process::WaitStatus;
use rexpect::session::{PtySession, spawn_command};
use tempfile::TempDir;

/// It only turns a hang into a failure.
const PATIENCE_MS: u64 = 120_000;

struct Terminal(PtySession);

fn command(directory: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rrvm"));
    command.current_dir(directory).args(arguments);
    command.env("XDG_STATE_HOME", directory).env("TERM", "xterm").env("NO_COLOR", "1");
    command
}

impl Terminal {
    fn start(command: Command) -> Terminal {
        Terminal(spawn_command(command, Some(PATIENCE_MS)).unwrap())
    }

    /// Gives what came before `text`.
    #[track_caller]
    fn expect(&mut self, text: &str) -> String {
        self.0.exp_string(&text.replace('\n', "\r\n")).unwrap()
    }

    #[track_caller]
    fn press(&mut self, keys: &str, response: &str) -> String {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
        self.expect(response)
    }

    /// Types at the next prompt.
    #[track_caller]
    fn ask(&mut self, keys: &str, response: &str) -> String {
        self.expect("?- ");
        self.press(keys, response)
    }

    #[track_caller]
    fn finish(mut self, keys: &str) -> i32 {
        self.ask(keys, "\n");
        self.0.exp_eof().unwrap();
        let WaitStatus::Exited(_, status) = self.0.process().wait().unwrap() else { panic!("killed") };
        status
    }
}

fn session(work: impl FnOnce(&mut Terminal)) {
    let directory = TempDir::new().unwrap();
    let mut terminal = Terminal::start(command(directory.path(), &[]));
    work(&mut terminal);
    assert_eq!(terminal.finish("\x04"), 0);
}

#[test]
fn single_keys_ask_for_more_or_stop() {
    session(|terminal| {
        terminal.ask("between(1, 3, X).\r", "X = 1 ");
        terminal.press(";", ";\nX = 2 ");
        terminal.press("?", "next answer");
        terminal.expect("X = 2 ");
        terminal.press(" ", ";\nX = 3.\n");
        for stop in ["\r", "."] {
            terminal.ask("between(1, 3, X).\r", "X = 1 ");
            assert_eq!(terminal.press(stop, ".\n"), "");
        }
    });
}

#[test]
fn lines_are_edited_continued_and_completed() {
    session(|terminal| {
        terminal.ask("is 6 *\x01X \r", "|    ");
        terminal.press("7.\r", "X = 42.\n");
        terminal.ask("A is 1+1.\rB is 2+2.\r", "B = 4.\n");
        terminal.ask("assertz(zebra_owner(japanese)).\r", "true.\n");
        terminal.ask("zebra_o\t(X), atom_len\t(X, N).\r", "X = japanese,\nN = 8.\n");
    });
}

#[test]
fn control_c_stops_the_query_or_clears_the_line() {
    session(|terminal| {
        terminal.ask("assertz(kept(1)).\r", "true.\n");
        for endless in ["repeat, fail", "sleep(1.0e9)", "read(_)", "get_char(_)"] {
            terminal.ask(&format!("catch((X is 6*7, print(at(X)), nl, {endless}), _, true).\r"), "at(42)");
            terminal.press("\x03", "cancelled");
        }
        terminal.ask("junk(", "(");
        terminal.press("\x03", "\n");
        terminal.ask("kept(X).\r", "X = 1.\n");
    });
}

#[test]
fn history_outlives_the_process_if_it_can_be_written() {
    let directory = TempDir::new().unwrap();
    let mut first = Terminal::start(command(directory.path(), &[]));
    first.ask("X is 6*7.\r", "X = 42.\n");
    assert_eq!(first.finish("halt(3).\r"), 3);
    let mut second = Terminal::start(command(directory.path(), &[]));
    second.ask("\x1b[A\x1b[A\r", "X = 42.\n");
    assert_eq!(second.finish("halt.\r"), 0);

    let mut blocked = command(directory.path(), &[]);
    blocked.env("XDG_STATE_HOME", directory.path().join("rrvm/history"));
    let mut third = Terminal::start(blocked);
    assert!(!third.ask("X is 6*7.\r", "X = 42.\n").contains("error"));
    assert_eq!(third.finish("\x04"), 0);
}

#[test]
fn make_loads_a_changed_file() {
    let directory = TempDir::new().unwrap();
    let file = directory.path().join("pets.pl");
    std::fs::write(&file, "pet(cat).\n").unwrap();
    std::fs::File::open(&file).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    let mut terminal = Terminal::start(command(directory.path(), &["pets"]));
    terminal.ask("pet(X).\r", "X = cat.\n");
    std::fs::write(&file, "pet(parrot).\n").unwrap();
    terminal.ask("make.\r", "true.\n");
    terminal.ask("pet(X).\r", "X = parrot.\n");
    assert_eq!(terminal.finish("\x04"), 0);
}

#[test]
fn huge_answers_are_shortened_until_asked_for() {
    session(|terminal| {
        terminal.ask("X is 2^10000000.\r", "X = 90498173063608003013...");
        terminal.expect("387109376<3,010,300 digits>.\n");
        terminal.ask("format(atom(X), '~*c', [5000, 0'a]).\r", "aaa ...'<5,000 characters>.\n");
        terminal.ask("functor(X, f, 3000).\r", "_, <2,980 more>).\n");
        terminal.ask("foldl([_,T,T-T]>>true, `aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa`, z, X).\r", " subterms>");
        terminal.ask("numlist(1, 3000, X) ; true.\r", "19, 20|<2,980 items>] ");
        terminal.press("w", "2999, 3000] ");
        terminal.press("\r", ".\n");
        terminal.ask("set_prolog_flag(answer_write_options, [max_depth(0)]).\r", "true.\n");
        terminal.ask("numlist(1, 3000, X).\r", "2999, 3000].\n");
    });
    let directory = TempDir::new().unwrap();
    Terminal::start(command(directory.path(), &["-e", "numlist(1, 3000, X)"])).expect(",20|<2,980 items>]\n");
}

#[test]
fn colour_is_used_unless_refused() {
    session(|terminal| _ = terminal.ask("throw(up).\r", "error: uncaught exception: up"));
    let directory = TempDir::new().unwrap();
    let mut coloured = command(directory.path(), &[]);
    coloured.env_remove("NO_COLOR");
    let mut terminal = Terminal::start(coloured);
    terminal.ask("fail.\r", "\x1b[1;31mfalse\x1b[0m.\n");
    terminal.ask("throw(up).\r", "\x1b[1;31merror\x1b[0m: ");
    assert_eq!(terminal.finish("\x04"), 0);
}
