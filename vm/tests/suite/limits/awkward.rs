//! Every predicate is called with cyclic, deep, heavily shared and huge arguments. Any answer or error will
//! do, but no panic, no overflow of the native stack, and no loop that overlooks the time-out.

use std::io;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use rrvm::Error;

use crate::common::{Tier, load};

/// The higher arities repeat the lower ones.
const MAX_ARITY: usize = 5;
/// Far too little for a recursion over the terms of `awkward.pl`.
const STACK: usize = 128 << 10;
/// It only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(120);

fn sweep(report: impl Fn(String)) {
    let filter = std::env::var("PREDICATES").unwrap_or_default();
    for (name, arity) in rrvm::Engine::new().system_predicates() {
        // An endless cleanup handler starts after the alarm has rung, and would always wait for the time-out.
        let is_left_out = name == "halt" || name.ends_with("call_cleanup");
        if !(1..=MAX_ARITY).contains(&arity) || is_left_out || !name.contains(&filter) {
            continue;
        }
        report(format!("{name}/{arity}"));
        let builder = Tier::BYTECODE.builder().file_access(false).memory_limit(1 << 20).timeout(PATIENCE / 8);
        let builder = builder.input(io::empty()).output(io::sink()).error_output(io::sink());
        let mut engine = load(builder, include_str!("awkward.pl"));
        let name = name.replace('\\', "\\\\");
        match engine.run(&format!("forall(awkward(_, Term), try('{name}', {arity}, Term))")) {
            // A predicate may catch the alarm and then loop.
            Ok(true) | Err(Error::Timeout) => {}
            // What the calls have stored may leave no room for the next term.
            Err(Error::Exception { message, .. }) if message.contains("out of memory") => {}
            outcome => panic!("{name}/{arity}: {outcome:?}"),
        }
    }
}

#[test]
fn no_argument_breaks_a_predicate() {
    let (sender, receiver) = mpsc::channel();
    let worker = thread::Builder::new().stack_size(STACK).spawn(move || sweep(|it| sender.send(it).unwrap()));
    let mut current = None;
    loop {
        match receiver.recv_timeout(PATIENCE) {
            Ok(predicate) => current = Some(predicate),
            Err(RecvTimeoutError::Timeout) => panic!("{current:?} hangs"),
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    assert!(worker.unwrap().join().is_ok() && current.is_some(), "the sweep ends at {current:?}");
}
