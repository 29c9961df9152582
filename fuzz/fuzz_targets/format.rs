//! `format/2` ends in output or in an error for any template and arguments, and the engine goes on working.
//!
//! The first line of an input picks the arguments, one for each byte. The rest is the template.
#![no_main]

use std::cell::RefCell;
use std::io;
use std::time::Duration;

use rrvm::{Engine, Error};

#[rustfmt::skip]
const ARGUMENTS: &[&str] = &[
    "0", "1", "-1", "7", "37", "-1234567", "55296", "1114112", "1152921504606846976", "-(10**40)", "10**400",
    "0.0", "-0.0", "0.5", "-999.9995", "1.0e308", "5.0e-324", "inf", "nan", "a", "''", "'é\\n→\\t'", "[]",
    "\"text\"", "`codes`", "[a,b]", "[a|_]", "_", "f(X,X,'A b')", "- (1)", "'$VAR'(27)", "Cyclic", "fail",
    "write(x)", "throw(x)", "[quoted(true),max_depth(2)]",
];

thread_local! {
    /// A new engine for each input would take most of the time.
    static ENGINE: RefCell<Engine> = RefCell::new(engine());
}

fn engine() -> Engine {
    let builder = Engine::builder().file_access(false).output(io::sink()).error_output(io::sink());
    builder.memory_limit(1 << 20).timeout(Duration::from_secs(2)).build()
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (picks, template) = text.split_once('\n').unwrap_or(("", text));
    let arguments: Vec<_> =
        picks.bytes().map(|pick| ARGUMENTS[usize::from(pick) % ARGUMENTS.len()]).collect();
    let codes: Vec<_> = template.chars().map(u32::from).collect();
    let goal =
        format!("Cyclic = [a|Cyclic], nl, catch(format({codes:?}, [{}]), _, true)", arguments.join(","));
    ENGINE.with_borrow_mut(|engine| {
        let outcome = engine.run(&goal);
        assert!(matches!(outcome, Ok(_) | Err(Error::Timeout)), "{goal}: {outcome:?}");
        assert!(engine.run("format(atom(a1), '~w~d', [a, 1])").unwrap());
    });
});
