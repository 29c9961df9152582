//! What the methods do, as far as their documentation promises it.

use std::fs::{self, File};
use std::sync::mpsc;
use std::time::Duration;

use rrvm::num_bigint::{BigInt, BigUint};
use rrvm::report::{Class, Event, Finding, Verdict};
use rrvm::{ConversionError, Engine, Error, Exception, Mode, Severity, Term, ToTerm, View};

type Outcome = Result<(), Box<dyn std::error::Error>>;

const SCHEME: &str = "
:- unfold(down/2, double).
down(N, C) :- N > 1, !, M is N-1, down(M, B), C is B+1.
down(1, 0).
steps(K, (down(N, C) :- N > K, !, M is N-K, down(M, B), C is B+K)).
double(Rule, Doubled) :- steps(K, Rule), L is 2*K, steps(L, Doubled).
stray :- absent.
";

#[test]
fn it_builds_an_engine_with_every_setting() -> Outcome {
    let (folder, (sender, receiver)) = (tempfile::tempdir()?, mpsc::channel());
    let [output, errors] = ["output", "errors"].map(|name| folder.path().join(name));
    let mut engine = Engine::builder()
        .jit(Mode::Off)
        .unfold(Mode::Eager)
        .iso(true)
        .memory_limit(16 << 20)
        .threads(2)
        .timeout(Duration::from_secs(600))
        .input("said(hello).".as_bytes())
        .output(File::create(&output)?)
        .error_output(File::create(&errors)?)
        .line_buffered(true)
        .file_access(false)
        .arguments(["one"])
        .on_diagnostic(move |diagnostic| sender.send(diagnostic.clone()).unwrap())
        .build();
    assert!(engine.run("read(said(X)), write(X), current_prolog_flag(argv, L), write(user_error, L)")?);
    assert_eq!([fs::read_to_string(output)?, fs::read_to_string(errors)?], ["hello", "[one]"]);
    assert!(engine.run("2.0 is 4/2")?);
    assert!(engine.run("catch(open(notes, read, _), error(permission_error(_, _, _), _), true)")?);
    assert!(engine.run("catch(findall(x, repeat, _), error(resource_error(memory), _), true)")?);

    let diagnostics = engine.consult_str("pets", "cat(tom).\ndog(rex fido).")?;
    assert_eq!(diagnostics, receiver.try_iter().collect::<Vec<_>>());
    let at = diagnostics[0].location.as_ref().unwrap();
    assert_eq!((&*at.file, at.line, at.column, at.source_line()), ("pets", 2, 9, "dog(rex fido)."));
    assert_eq!(diagnostics[0].severity, Severity::Error);
    Ok(())
}

#[test]
fn it_takes_answers_apart() -> Outcome {
    let mut engine = Engine::default();
    let answers: Vec<_> = engine.query("member(N, [1, 2]), _M = N").collect::<Result<_, _>>()?;
    assert_eq!((answers[0].is_last(), answers[1].is_last()), (false, true));
    assert_eq!((answers[1].value::<u8>("N")?, answers[1].to_string()), (2, "N = 2".into()));
    assert_eq!(answers[0].bindings().collect::<Vec<_>>(), [("N", &1.to_term())]);
    assert_eq!(answers[0].value::<u8>("M").unwrap_err().found(), None);

    let answer = engine.query("_B is 2^70, T = f(1, _B, 0.5, a, \"s\", [x], V)").next().unwrap()?;
    let View::Compound("f", arguments) = answer.get("T").unwrap().view() else { panic!("{answer}") };
    let parts: Vec<Term> = arguments.collect();
    assert_eq!((parts[0].as_i64(), parts[1].to_bigint()), (Some(1), Some(BigInt::from(1) << 70)));
    assert_eq!((parts[2].as_f64(), parts[3].as_text()), (Some(0.5), Some("a")));
    assert_eq!(parts[5].to_list(), Some(vec![Term::atom("x")]));
    let views: Vec<View> = parts.iter().map(Term::view).collect();
    assert!(matches!(views[..3], [View::Integer(1), View::BigInteger(_), View::Float(0.5)]));
    assert!(matches!(views[3..], [View::Atom("a"), View::String("s"), View::Compound(".", _), _]));
    assert!(matches!(views[6], View::Variable("V")));
    Ok(())
}

#[test]
fn it_passes_values_in() -> Outcome {
    let mut engine = Engine::new();
    let term = Term::compound("f", [Term::variable("X"), Term::list([true]), Term::string("a b")]);
    assert_eq!(term.to_string(), "f(X,[true],\"a b\")");
    let query = engine.prepare("arg(N, Term, Part), Pair = (N, Part)", ["N", "Term"])?;
    let answer = engine.execute(&query, [&2, &term]).next().unwrap()?;
    assert_eq!(answer.value::<(u8, Vec<bool>)>("Pair")?, (2, vec![true]));
    assert_eq!(term.to::<i64>(), Err(ConversionError::expected("integer", &term)));
    assert_eq!(300.to_term().to::<u8>().unwrap_err().found(), Some(&300.to_term()));
    Ok(())
}

#[test]
fn it_defines_predicates() -> Outcome {
    let mut engine = Engine::new();
    engine.define("half", |(n,): (i64,)| match n {
        0 => Err(Exception::new(Term::atom("zero")).into()),
        ..0 => Err(Exception::error(Term::atom("negative")).into()),
        _ => Ok((n % 2 == 0).then_some((n / 2,))),
    })?;
    engine.define_many("upto", |(n,): (u8,)| Ok((1..=n).map(|i| Ok((i,)))))?;
    assert!(engine.run("findall(H, (upto(4, N), half(N, H)), [1, 2])")?);
    assert!(engine.run("catch(half(0, _), zero, true)")?);
    assert!(engine.run("catch(half(-1, _), error(negative, context(half/2, _)), true)")?);
    assert!(engine.run("catch(half(a, _), error(type_error(integer, a), _), true)")?);
    Ok(())
}

#[test]
fn it_meets_every_error() {
    let mut engine = Engine::new();
    assert!(matches!(engine.run("f(,)"), Err(Error::Syntax(fault)) if fault.location.is_some()));
    assert!(matches!(engine.run("throw(1)"), Err(Error::Exception { term, .. }) if term == 1.to_term()));
    assert!(matches!(engine.run("halt(3)"), Err(Error::Halt(3))));
    assert!(matches!(1.to_term().to::<bool>().map_err(Error::from), Err(Error::Conversion(_))));
    let handle = engine.cancel_handle();
    let mut answers = engine.query("repeat, fail");
    handle.cancel();
    assert!(matches!(answers.next(), Some(Err(Error::Cancelled))));
    let mut hasty = Engine::builder().timeout(Duration::from_millis(1)).build();
    assert!(matches!(hasty.run("repeat, fail"), Err(Error::Timeout)));
}

#[test]
fn it_asks_what_was_derived() -> Outcome {
    let mut engine = Engine::new();
    engine.consult_str("sum", "sum(0, 0).\nsum(N, S) :- N > 0, M is N-1, sum(M, T), S is T+N.")?;
    let explanation = engine.explain()?.remove(0);
    assert_eq!((&*explanation.predicate, explanation.place.unwrap().to_string()), ("sum/2", "sum:1".into()));
    let Verdict::Derived { rules, .. } = explanation.verdict else { panic!("sum/2 has no rule") };
    assert_eq!((rules[0].class, rules[0].line), (Class::Polynomial, Some(2)));
    engine.start_trace();
    assert!(engine.run("sum(1000000, 500000500000)")?);
    assert!(matches!(engine.end_trace().events[..], [Event::Derived { rule: 1, .. }, ..]));
    assert!(engine.stats().steps_covered > BigUint::from(999_000u32));
    Ok(())
}

#[test]
fn it_checks_a_scheme() -> Outcome {
    let (folder, mut engine) = (tempfile::tempdir()?, Engine::new());
    let file = folder.path().join("down.pl");
    fs::write(&file, SCHEME)?;
    assert_eq!(Engine::new().consult_file(&file)?, []);
    let check = engine.check_file(&file)?;
    assert_eq!((check.diagnostics.len(), check.undefined_calls.len()), (0, 1));
    assert!(
        matches!(&engine.explain()?[0].verdict, Verdict::HandWritten { scheme, .. } if scheme == "double/2")
    );
    let finding = engine.check_schemes()?.remove(0).finding;
    assert!(matches!(finding, Finding::Passed { .. }) && !finding.is_fault(), "{finding}");
    Ok(())
}

#[cfg(feature = "serde")]
#[test]
fn it_serializes() -> Outcome {
    use serde_json::{from_value, json, to_value};

    let mut engine = Engine::new();
    let answer = engine.query("X = f(1, [a])").next().unwrap()?;
    let expected = json!({"compound": "f", "args": [{"integer": "1"}, {"list": [{"atom": "a"}]}]});
    assert_eq!(to_value(&answer)?, json!({"X": expected}));
    assert_eq!(Some(&from_value::<Term>(expected.clone())?), answer.get("X"));
    assert_eq!(to_value(answer.get("X"))?, expected);
    let stats = to_value(engine.stats())?;
    let counts = "rules_built rules_applied calls_shared replays cache_hits cache_misses rule_compilations \
                  predicate_compilations collections peak_memory";
    let times = "load_time analysis_time bytecode_time native_time unfold_time gc_time run_time";
    assert!(counts.split(' ').all(|name| stats[name].is_u64()), "{stats}");
    assert!(times.split(' ').all(|name| stats[name].is_f64()), "{stats}");
    assert_eq!(stats["steps_covered"], "0");
    Ok(())
}
