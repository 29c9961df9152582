//! The `Engine` as a host uses it.

mod files;
mod foreign;
mod reports;
#[cfg(feature = "serde")]
mod serial;
mod stopping;
mod values;

use std::io::{self, Write};
use std::sync::mpsc::{Sender, channel};
use std::time::Duration;

use rrvm::num_bigint::BigInt;
use rrvm::{Answer, Answers, Builder, Engine, Error, Term, View};

use crate::common::{Capture, answers, first, load};

fn value(engine: &mut Engine, query: &str) -> Term {
    first(engine, query).get("X").unwrap().clone()
}

#[test]
fn values_cross_threads_and_outlive_their_engine() {
    fn send<T: Send>() {}
    fn share<T: Send + Sync + 'static>() {}
    let _ =
        [send::<Engine>, send::<Builder>, send::<Answers>, share::<Answer>, share::<Term>, share::<Error>];
    let term = std::thread::spawn(|| value(&mut Engine::new(), "X = f(\"a\", b)")).join().unwrap();
    assert_eq!(term.to_string(), "f(\"a\",b)");
}

#[test]
fn answers_are_found_on_demand() {
    let output = Capture::default();
    let mut engine = Engine::builder().output(output.clone()).build();
    let mut query = engine.query("member(X, [a,b,c]), write(X)");
    assert_eq!(output.take(), "");
    for (item, is_last) in [("a", false), ("b", false), ("c", true)] {
        assert_eq!(query.next().unwrap().unwrap().is_last(), is_last);
        assert_eq!(output.take(), item);
    }
    assert!(query.next().is_none() && query.next().is_none());
}

#[test]
fn an_abandoned_query_leaves_nothing_behind() {
    let mut engine = Engine::new();
    for is_leaked in [false, true] {
        let mut query = engine.query("catch(member(X, [1,2,3]), _, true), assertz(seen(X))");
        query.next();
        if is_leaked {
            std::mem::forget(query)
        } else {
            drop(query)
        }
        assert_eq!(answers(&mut engine, "throw(up)"), ["error: uncaught exception: up"]);
        assert_eq!(answers(&mut engine, "retract(seen(X))"), ["X = 1"]);
    }
}

#[test]
fn an_error_is_the_last_item() {
    let found = answers(&mut Engine::new(), "member(X, [1,0,2]), Y is 6//X");
    assert_eq!(found.len(), 2);
    assert_eq!(found[0], "X = 1, Y = 6");
    assert!(found[1].ends_with("arithmetic error: zero divisor"), "{found:?}");
}

#[test]
fn answers_display_so_that_they_read_back() {
    let mut engine = Engine::new();
    for (query, shown) in [
        ("true.", "true"),
        ("var(X)", "true"),
        ("X = Y", "X = Y"),
        ("X = _Hidden, _Other = 1", "true"),
        ("X = (a:-b), Y = (<), Z = 'A b'", "X = (a:-b), Y = (<), Z = 'A b'"),
        ("X = f(_, _A, _, Y)", "X = f(_B,_A,_C,Y)"),
        ("X = '$VAR'(1), Y = {a}, Z = 1-(2-3)", "X = '$VAR'(1), Y = {a}, Z = 1-(2-3)"),
    ] {
        assert_eq!(answers(&mut engine, query), [shown]);
    }
}

#[test]
fn a_term_keeps_the_operators_of_its_time() {
    let mut engine = Engine::new();
    engine.run("op(700, xfx, likes)").unwrap();
    let before = value(&mut engine, "X = likes(a, b)");
    engine.run("op(0, xfx, likes)").unwrap();
    let after = value(&mut engine, "X = likes(a, b)");
    assert_eq!([before.to_string(), after.to_string()], ["a likes b", "likes(a,b)"]);
    assert_eq!(before, after);
}

#[test]
fn integers_convert_by_value() {
    let mut engine = Engine::new();
    for number in [0, -1, 1 << 60, i64::MAX, i64::MIN] {
        assert_eq!(value(&mut engine, &format!("X is {number}")).as_i64(), Some(number));
    }
    let beyond = value(&mut engine, "X is 2^63");
    assert_eq!((beyond.as_i64(), beyond.to_bigint()), (None, Some(BigInt::from(1u64 << 63))));
}

#[test]
fn conversions_refuse_other_kinds() {
    let items = value(&mut Engine::new(), "X = [1, 1.0, '1', \"1\", [], [1|_]]").to_list().unwrap();
    let positions =
        |converts: fn(&Term) -> bool| (0..items.len()).filter(|&i| converts(&items[i])).collect::<Vec<_>>();
    assert_eq!(positions(|term| term.to_bigint().is_some()), [0]);
    assert_eq!(positions(|term| term.as_f64().is_some()), [1]);
    assert_eq!(positions(|term| term.as_text().is_some()), [2, 3, 4]);
    assert_eq!(positions(|term| term.to_list().is_some()), [4]);
    for (i, item) in items.iter().enumerate() {
        assert_eq!(items.iter().position(|other| other == item), Some(i));
    }
}

#[test]
fn terms_a_million_deep_need_no_native_stack() {
    const PROGRAM: &str = "nest(0, z) :- !. nest(N, s(T, a)) :- M is N-1, nest(M, T).";
    let work = || {
        let mut engine = load(Engine::builder(), PROGRAM);
        let [term, same, shorter] =
            [1_000_000, 1_000_000, 999_999].map(|n| value(&mut engine, &format!("nest({n}, X)")));
        assert!(term.clone() == same && term != shorter);
        let View::Compound("s", mut arguments) = term.view() else { panic!() };
        assert!(arguments.next() == Some(shorter));
        assert_eq!(format!("{term:?}").len(), 5_000_001);
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn answers_that_are_no_finite_tree_are_refused() {
    const PROGRAM: &str = "twice(0, a) :- !. twice(N, T-T) :- M is N-1, twice(M, T).";
    let mut engine = load(Engine::builder().memory_limit(4 << 20), PROGRAM);
    for query in ["X = f(X)", "X = [a|X]", "_X = f(_X, _X), throw(_X)"] {
        assert_eq!(answers(&mut engine, query), ["error: the term is cyclic"]);
    }
    assert!(answers(&mut engine, "twice(100, X)")[0].contains("out of memory"));
    assert_eq!(answers(&mut engine, "twice(100, _X), _Y = f(_Y)"), ["true"]);
    assert_eq!(answers(&mut engine, "twice(2, X)"), ["X = a-a-(a-a)"]);
}

#[test]
fn a_syntax_error_has_its_place() {
    let mut engine = Engine::new();
    for (query, place) in [("", (1, 1)), ("a b", (1, 3)), ("a,\n  'é' b", (2, 7)), ("true. fail.", (1, 7))] {
        let Err(Error::Syntax(diagnostic)) = engine.run(query) else { panic!("{query} was read") };
        assert_eq!(diagnostic.location.map(|at| (at.line, at.column)), Some(place), "{query}");
    }
}

#[test]
fn a_timeout_stops_one_long_operation_on_integers() {
    for threads in [1, 2] {
        let mut engine = Engine::builder().threads(threads).timeout(Duration::from_millis(20)).build();
        for goal in ["_ is 3^(10^9)", "_ is X*X", "_ is X // (X >> 10^8)", "atom_length(X, _)", "write(X)"] {
            let result = engine.run(&format!("X is (1 << (2*10^8)) - 1, {goal}"));
            assert!(matches!(result, Err(Error::Timeout)), "{goal}");
        }
    }
}

#[test]
fn recurrences_with_huge_terms_agree_with_their_closed_forms() {
    let program = "
        two(0, 2). two(1, 1).
        two(N, X) :- N > 1, A is N-1, B is N-2, two(A, P), two(B, Q), X is P + 6*Q.
        three(0, 3). three(1, 4). three(2, 38).
        three(N, X) :- N > 2, A is N-1, B is N-2, C is N-3, three(A, P), three(B, Q), three(C, R),
            X is 4*P + 11*Q - 30*R.";
    for threads in [1, 2] {
        let mut engine = load(Engine::builder().threads(threads), program);
        assert!(engine.run("N = 700001, two(N, X), X =:= 3^N + (-2)^N").unwrap());
        assert!(engine.run("N = 500002, three(N, X), X =:= 2^N + (-3)^N + 5^N").unwrap());
    }
}

#[test]
fn no_program_catches_a_halt_or_a_timeout() {
    let builder = Engine::builder().timeout(Duration::from_millis(200));
    let mut engine = load(builder, "spin :- spin. stubborn :- catch(spin, _, stubborn).");
    assert!(matches!(engine.run("catch(halt(4), _, true)"), Err(Error::Halt(4))));
    assert!(matches!(engine.run("stubborn"), Err(Error::Timeout)));
    assert!(matches!(engine.query("repeat").last(), Some(Err(Error::Timeout))));
    assert!(matches!(engine.consult_str("endless", ":- spin."), Err(Error::Timeout)));
    assert!(engine.run("true").unwrap());
}

#[test]
fn extreme_settings_are_harmless() {
    let mut generous = Engine::builder().memory_limit(usize::MAX).timeout(Duration::MAX).build();
    assert_eq!(answers(&mut generous, "X is 1+1"), ["X = 2"]);
    let mut starved = Engine::builder().memory_limit(0).build();
    assert!(answers(&mut starved, "findall(x, repeat, _)")[0].contains("out of memory"));
}

/// Sends each piece that it is given, and fails once nobody listens.
struct Pieces(Sender<String>);

impl Write for Pieces {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send(String::from_utf8_lossy(bytes).into()).map_err(|_| io::Error::other("nobody listens"))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn output_goes_out_by_line_or_by_query() {
    for (by_line, pieces) in [(true, &["a\n", "b"][..]), (false, &["a\nb"])] {
        let (sender, receiver) = channel();
        let mut engine = Engine::builder().output(Pieces(sender)).line_buffered(by_line).build();
        engine.run("write(a), nl, write(b)").unwrap();
        assert_eq!(receiver.try_iter().collect::<Vec<_>>(), pieces);
    }
}

#[test]
fn a_broken_output_is_an_error() {
    let mut engine = Engine::builder().output(Pieces(channel().0)).build();
    assert_eq!(answers(&mut engine, "write(a)"), ["error: nobody listens"]);
}
