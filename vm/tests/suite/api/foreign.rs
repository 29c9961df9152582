//! Predicates written in Rust.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rrvm::{Engine, Exception, Term};

use crate::common::{Tier, answers, first, load};

fn tiers() -> impl Iterator<Item = Tier> {
    Tier::ALL.into_iter().chain(Tier::STRESSED)
}

#[test]
fn errors_become_exceptions() {
    let mut engine = Engine::new();
    engine
        .define("parse", |(text, radix): (String, u8)| Ok(Some((i64::from_str_radix(&text, radix.into())?,))))
        .unwrap();
    engine.define::<_, ()>("toss", |(ball,): (Term,)| Err(Exception::new(ball).into())).unwrap();
    for (goal, ball) in [
        ("parse(_, 2, _)", "error(instantiation_error,context(parse/3,_A))"),
        ("parse(a, b, _)", "error(type_error(integer,b),context(parse/3,_A))"),
        ("parse(a, 999, _)", "error(representation_error(u8),context(parse/3,_A))"),
        ("parse(a, 2, _)", "error(system_error(\"invalid digit found in string\"),context(parse/3,_A))"),
        ("_C = f(_C), toss(_C)", "error(representation_error(acyclic_term),context(toss/1,_A))"),
        ("toss(up(1))", "up(1)"),
    ] {
        assert_eq!(answers(&mut engine, &format!("catch(({goal}), E, true)")), [format!("E = {ball}")]);
    }
}

#[test]
fn variables_keep_their_identity_across_answers() {
    for tier in tiers() {
        let mut engine = tier.builder().build();
        engine
            .define_many("item", |(items,): (Vec<Term>,)| Ok(items.into_iter().map(|item| Ok((item,)))))
            .unwrap();
        let found = answers(&mut engine, "numlist(1, 99, _), item([A, 0, B], X), garbage_collect, X = 1");
        assert_eq!(found, ["A = 1, X = 1", "B = 1, X = 1"], "{tier:?}");
        assert!(first(&mut engine, "item([1, 2], 2)").is_last());
    }
}

#[test]
fn an_iterator_is_lazy_and_is_dropped_at_once() {
    const PROGRAM: &str = "cut :- natural(N), N > 2, !.
        both :- natural(_), setup_call_cleanup(true, natural(_), assertz(cleaned)), natural(_), !.";
    for tier in tiers() {
        let mut engine = load(tier.builder(), PROGRAM);
        let token = Arc::new(());
        let (maker, watcher) = (Arc::downgrade(&token), Arc::downgrade(&token));
        let naturals = move |()| {
            let held = maker.upgrade();
            Ok((0u64..).map(move |n| if n < 9 && held.is_some() { Ok((n,)) } else { Err("too far".into()) }))
        };
        engine.define_many("natural", naturals).unwrap();
        engine.define("open", move |()| Ok(Some((watcher.strong_count() - 1,)))).unwrap();
        for goal in [
            "natural(_), natural(_), open(2)",
            "cut, cut, open(0)",
            "both, open(0), cleaned",
            "\\+ \\+ natural(_), open(0)",
            "(natural(_) *-> open(1) ; fail)",
            "catch((natural(_), throw(up)), up, open(0))",
            "catch((natural(_), fail), error(system_error(_), context(natural/1, _)), open(0))",
        ] {
            assert!(engine.run(goal).unwrap(), "{goal} {tier:?}");
            assert_eq!(Arc::strong_count(&token), 1);
        }
        assert!(engine.run("natural(_), halt").is_err());
        assert_eq!(Arc::strong_count(&token), 1);
    }
}

#[test]
fn a_panic_is_an_exception() {
    struct Bomb;
    impl Drop for Bomb {
        fn drop(&mut self) {
            panic!("in drop");
        }
    }
    for tier in tiers() {
        let mut engine = load(tier.builder(), "down(N) :- check(N), M is N-1, down(M).");
        engine.define("check", |(n,): (i64,)| if n == 0 { panic!("zero") } else { Ok(Some(())) }).unwrap();
        engine
            .define_many("late", |()| Ok((0..3).map(|n| if n == 1 { panic!("at {n}") } else { Ok(()) })))
            .unwrap();
        let armed = |()| {
            let bomb = Bomb;
            Ok(std::iter::repeat_with(move || Ok(_ = std::ptr::from_ref(&bomb))))
        };
        engine.define_many("armed", armed).unwrap();
        assert!(engine.run("catch(down(500), error(rust_panic(\"zero\"), _), true)").unwrap());
        assert!(engine.run("catch((late, fail), error(rust_panic(\"at 1\"), _), true)").unwrap());
        assert!(engine.run("once(armed), check(1)").unwrap());
    }
}

#[test]
fn a_definition_reaches_compiled_callers_and_is_never_skipped() {
    const PROGRAM: &str =
        "tick(_). down(0) :- !. down(N) :- tick(N), M is N-1, down(M). next(X) :- succ(1, X).";
    for tier in Tier::ALL {
        let mut engine = load(tier.builder(), PROGRAM);
        assert!(engine.run("down(5000), next(2)").unwrap());
        let ticks = Arc::new(AtomicUsize::new(0));
        let own = ticks.clone();
        engine
            .define("tick", move |(_,): (Term,)| Ok(Some(_ = own.fetch_add(1, Ordering::Relaxed))))
            .unwrap();
        for step in [10, 20] {
            engine.define("succ", move |(n,): (i64,)| Ok(Some((n + step,)))).unwrap();
            assert!(engine.run(&format!("down(5000), next({})", step + 1)).unwrap(), "{tier:?}");
        }
        assert_eq!(ticks.load(Ordering::Relaxed), 10_000);
    }
}

#[test]
fn neither_side_changes_what_is_fixed() {
    let mut engine = Engine::new();
    for name in [",", "=", "is"] {
        assert!(engine.define(name, |(_, _): (Term, Term)| Ok(Some(()))).is_err(), "{name}");
    }
    engine.define("own", |()| Ok(Some((1,)))).unwrap();
    for goal in ["assertz(own(2))", "retract(own(_))", "abolish(own/1)", "dynamic(own/1)"] {
        assert!(answers(&mut engine, goal)[0].contains("no permission"), "{goal}");
    }
    assert_eq!(engine.consult_str("rival", "own(2).").unwrap().len(), 1);
    assert_eq!(answers(&mut engine, "elsewhere:own(X), predicate_property(own(_), foreign)"), ["X = 1"]);
}
