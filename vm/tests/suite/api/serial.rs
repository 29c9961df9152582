//! The `serde` feature.

use rrvm::{Engine, Term};
use serde_json::{from_str, from_value, json, to_string, to_value};

use crate::common::first;

#[test]
fn terms_have_the_format_of_the_command() {
    let mut engine = Engine::new();
    let answer = first(&mut engine, "_B is 2^70, _I is inf, X = f(_B, -1, 0.5, _I, a, \"s\", [], [a|X1])");
    let expected = json!({"compound": "f", "args": [
        {"integer": "1180591620717411303424"}, {"integer": "-1"}, {"float": 0.5}, {"float": "inf"},
        {"atom": "a"}, {"string": "s"}, {"list": []}, {"list": [{"atom": "a"}], "tail": {"variable": "X1"}},
    ]});
    assert_eq!(to_value(&answer).unwrap()["X"], expected);
    assert_eq!(from_value::<Term>(expected).ok().as_ref(), answer.get("X"));
    assert_eq!(to_value(engine.stats()).unwrap()["steps_covered"], "0");
}

#[test]
fn depth_is_limited_and_length_is_not() {
    let nest = |depth| (0..depth).fold(Term::atom("z"), |inner, _| Term::compound("s", [inner]));
    let deepest = to_value(nest(128)).unwrap();
    assert_eq!(from_value::<Term>(deepest.clone()).unwrap(), nest(128));
    assert!(from_value::<Term>(json!({"list": [deepest]})).is_err());
    assert!(to_string(&nest(129)).is_err() && to_string(&nest(100_000)).is_err());
    let long = Term::list(0..100_000);
    assert!(from_str::<Term>(&to_string(&long).unwrap()).unwrap() == long);
}

#[test]
fn malformed_terms_are_refused() {
    for text in ["{}", "1", r#"{"integer":"x"}"#, r#"{"compound":"f"}"#, r#"{"atom":"a","string":"a"}"#] {
        assert!(from_str::<Term>(text).is_err(), "{text}");
    }
}
