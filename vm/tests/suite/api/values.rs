//! Conversions, terms that the host builds, and prepared queries.

use std::fmt::Debug;

use rrvm::num_bigint::BigInt;
use rrvm::{Engine, Error, FromTerm, Term, ToTerm, View};

use super::value;
use crate::common::{Tier, load};

fn round_trip<T: ToTerm + FromTerm + PartialEq + Debug>(engine: &mut Engine, sent: T, text: &str) {
    let query = engine.prepare(&format!("In == {text}, Out = In"), ["In"]).unwrap();
    let answer = engine.execute(&query, [&sent]).next().unwrap_or_else(|| panic!("{text}")).unwrap();
    assert_eq!(answer.value::<T>("Out").unwrap(), sent);
}

#[test]
fn values_go_in_and_come_back() {
    let engine = &mut Engine::new();
    round_trip(engine, i8::MIN, "-128");
    round_trip(engine, 1i64 << 60, "1152921504606846976");
    round_trip(engine, u64::MAX, "18446744073709551615");
    round_trip(engine, i128::MIN, &i128::MIN.to_string());
    round_trip(engine, BigInt::from(7), "7");
    round_trip(engine, 0.5f32, "0.5");
    round_trip(engine, true, "true");
    round_trip(engine, String::from("é\"), halt, (\""), r#""é\"), halt, (\"""#);
    round_trip(engine, vec![vec![], vec![1u8, 2]], "[[], [1,2]]");
    round_trip(engine, (1, 2.5, (false, 3)), "(1, 2.5, false, 3)");
    round_trip(engine, Term::compound("f", [Term::atom("a b")]), "f('a b')");
}

#[test]
fn a_refused_conversion_says_why() {
    fn why<T: FromTerm + Debug>(engine: &mut Engine, query: &str) -> String {
        value(engine, query).to::<T>().unwrap_err().to_string()
    }
    let engine = &mut Engine::new();
    assert_eq!(why::<u8>(engine, "X = 256"), "256 is out of range for u8");
    assert_eq!(why::<Vec<i32>>(engine, "X = [1, 2.0]"), "expected integer, found 2.0");
    assert_eq!(why::<Vec<i32>>(engine, "X = [1|_]"), "expected list, found an unbound variable");
    assert_eq!(why::<(i32, i32, i32)>(engine, "X = (1, 2)"), "expected tuple, found 1,2");
    assert!(why::<f64>(engine, "X is 10^400").ends_with("... is out of range for f64"));
    let missing = engine.query("true").next().unwrap().unwrap().value::<i32>("X").unwrap_err();
    assert_eq!(missing.to_string(), "the answer has no variable X");
}

#[test]
fn parameters_share_variables_only_with_each_other() {
    let mut engine = Engine::new();
    let query = engine.prepare("A = f(1, 2, 3), B = g(Y), var(X), _ = 1, _ = 2, _A = 3", ["A", "B"]).unwrap();
    let a = Term::compound("f", ["X", "_", "_"].map(Term::variable));
    let b = Term::compound("g", [Term::variable("X")]);
    assert_eq!(a.to_string(), "f(X,_,_)");
    assert_eq!(Engine::new().execute(&query, [&a, &b]).next().unwrap().unwrap().to_string(), "Y = 1");
}

#[test]
fn parameters_must_fit_the_text() {
    let mut engine = Engine::new();
    for (goal, names) in [("p(A, B", ["A", "B"]), ("p(A, _)", ["A", "_"]), ("p(A, B)", ["A", "A"])] {
        assert!(matches!(engine.prepare(goal, names), Err(Error::Syntax(_))), "{goal}");
    }
}

#[test]
fn runs_with_ever_new_text_keep_memory_flat() {
    let mut engine = load(Tier::DEFAULT.builder(), "size(Text, N) :- string_length(Text, N).");
    let query = engine.prepare("size(Text, N), (N > 1 -> true ; fail)", ["Text"]).unwrap();
    let [early, late] = [10_000..15_000, 15_000..50_000].map(|numbers| {
        for number in numbers {
            let answer = engine.execute(&query, [&number.to_string()]).next().unwrap().unwrap();
            assert_eq!(answer.value("N"), Ok(5));
        }
        engine.stats().peak_memory
    });
    assert!(late <= early + (32 << 10), "{early} {late}");
}

#[test]
fn a_built_term_may_be_deep() {
    let work = || {
        let deep = (0..200_000).fold(Term::atom("z"), |inner, _| Term::compound("s", [inner]));
        let mut engine = Engine::new();
        let query = engine.prepare("Out = s(In)", ["In"]).unwrap();
        let answer = engine.execute(&query, [&deep]).next().unwrap().unwrap();
        let View::Compound("s", mut arguments) = answer.get("Out").unwrap().view() else { panic!() };
        assert!(arguments.next().as_ref() == Some(&deep));
        assert_eq!(deep.to_string().len(), 600_001);
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_parameter_beyond_the_memory_limit_is_refused() {
    let mut engine = Engine::builder().memory_limit(4 << 20).build();
    let query = engine.prepare("nonvar(In)", ["In"]).unwrap();
    let huge = (0..100).fold(Term::atom("a"), |half, _| Term::compound("-", [&half, &half]));
    let error = engine.execute(&query, [&huge]).next().unwrap().unwrap_err();
    assert!(error.to_string().contains("out of memory"));
    assert!(engine.execute(&query, [&1]).next().unwrap().is_ok());
}
