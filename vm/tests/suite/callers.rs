//! A goal that is given to any of the system's predicates runs in the module of the caller. This finds a
//! predicate that calls an argument and lacks its row in the table of meta-predicates.

use std::io;

use crate::common::{Tier, answers, load};

#[test]
fn no_predicate_runs_a_goal_in_another_module() {
    let (mut calling, mut strays) = (Vec::new(), Vec::new());
    for (name, arity) in rrvm::Engine::new().system_predicates() {
        // `Module:Goal` chooses the module itself.
        if arity == 0 || matches!(&*name, "halt" | ":") {
            continue;
        }
        let builder = Tier::BYTECODE.builder().file_access(false).memory_limit(4 << 20);
        let builder = builder.input(io::empty()).output(io::sink()).error_output(io::sink());
        let mut engine = load(builder, include_str!("callers.pl"));
        for answer in
            answers(&mut engine, &format!("reached('{}', {arity}, M, G)", name.replace('\\', "\\\\")))
        {
            if answer.starts_with("M = caller") {
                calling.push(format!("{name}/{arity}"));
            } else {
                strays.push(format!("{name}/{arity}: {answer}"));
            }
        }
    }
    assert!(strays.is_empty(), "{strays:#?}");
    for known in ["call/11", "findnsols/5", "foldl/7", "format/2", "phrase/2", "setof/3", "write_term/2"] {
        assert!(calling.iter().any(|found| found == known), "the probe does not reach {known}");
    }
}
