//! Any text is read to its end, in both dialects, and each term in it reads back the same once written.
#![no_main]

use rrvm_runtime::syntax::{
    Ops, ReadOptions, Reader, WriteOptions, line_and_column, parse_number, write_term,
};
use rrvm_runtime::{Atoms, Dialect, Heap};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for dialect in [Dialect::Swi, Dialect::Iso] {
        read_all(text, dialect);
        let _ = parse_number(text, dialect);
    }
});

fn read_all(text: &str, dialect: Dialect) {
    let (mut heap, mut atoms, mut reader) = (Heap::default(), Atoms::default(), Reader::default());
    let ops = Ops::new(&mut atoms, dialect);
    let options = ReadOptions { end_optional: true, positions: true, ..ReadOptions::new(dialect) };
    let mut position = 0;
    loop {
        let before = position;
        let outcome = reader.read(text, &mut position, &mut heap, &mut atoms, &ops, options);
        assert!(position > before || matches!(outcome, Ok(None)), "the reader is stuck");
        let parsed = match outcome {
            Ok(Some(parsed)) => parsed,
            Ok(None) => return assert_eq!(position, text.len()),
            Err(error) => {
                line_and_column(text, error.offset);
                continue;
            }
        };
        for ignore_ops in [false, true] {
            let style = WriteOptions { quoted: true, ignore_ops, ..WriteOptions::new(dialect) };
            let mut written = String::new();
            write_term(&mut written, parsed.term, &heap, &atoms, &ops, &style).unwrap();
            let again = match reader.read(&written, &mut 0, &mut heap, &mut atoms, &ops, options) {
                Ok(Some(again)) => again.term,
                other => panic!("{dialect:?}: {written} reads as {other:?}"),
            };
            let mut is_same = false;
            heap.tentatively(|heap| {
                is_same = heap.unify(parsed.term, again);
                false
            });
            assert!(is_same, "{dialect:?}: {written} reads as another term");
        }
    }
}
