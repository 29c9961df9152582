//! The reports as data. Their text is tested with the commands that print it.

use rrvm::Engine;
use rrvm::report::{Event, Finding, Verdict};

use crate::common::load;

const SUM: &str = include_str!("../../../../examples/schemes/sum.pl");

#[test]
fn a_refusal_names_its_goal_and_line() {
    let mut engine = load(Engine::builder(), "p(0).\np(N) :- N > 0,\n  write(N),\n  M is N-1, p(M).");
    let Verdict::Refused(refusal) = engine.explain().unwrap().remove(0).verdict else { panic!() };
    assert_eq!((refusal.goal.as_deref(), refusal.place.map(|at| at.line)), (Some("write(N)"), Some(3)));
}

#[test]
fn a_scheme_is_explained_traced_and_checked() {
    let mut engine = load(Engine::builder(), &SUM.replace("2*Gap + K*K", "2*Gap + K"));
    let verdict = engine.explain().unwrap().remove(0).verdict;
    assert!(matches!(verdict, Verdict::HandWritten { scheme, .. } if scheme == "double_sum/2"));
    engine.start_trace();
    engine.run("sum(3, _)").unwrap();
    assert!(matches!(engine.end_trace().events[..], [Event::Built { .. }, Event::Applied { level: 1, .. }]));
    assert!(matches!(engine.check_schemes().unwrap()[0].finding, Finding::Counterexample { level: 2, .. }));
}
