//! No program can reach a predicate of the system whose name starts with `$`.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use rrvm::Engine;

use crate::common::{Tier, answers, load};

/// Every such name that stands between quotes in the sources.
fn collect_names(path: &Path, names: &mut BTreeSet<String>) {
    if path.is_dir() {
        return path.read_dir().unwrap().for_each(|entry| collect_names(&entry.unwrap().path(), names));
    }
    let text = fs::read_to_string(path).unwrap();
    let quoted = text.split(['"', '\'']).filter_map(|part| part.strip_prefix('$'));
    let is_name = |name: &&str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    names.extend(quoted.filter(is_name).map(|name| format!("${name}")));
}

#[test]
fn every_internal_name_is_unknown_by_every_route() {
    let mut names = BTreeSet::new();
    for folder in ["src", "prolog"] {
        collect_names(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &mut names);
    }
    assert!(names.contains("$_cut") && names.contains("$member"));
    let program = r#"
        route(Goal, Goal).
        route(Goal, system:Goal).
        route(Goal, lists:Goal).
        route(Goal, (assertz((compiled :- system:Goal)), call_cleanup(compiled, abolish(compiled/0)))).
        reached(Text, Arity) :-
            atom_string(Name, Text), between(0, 6, Arity), functor(Goal, Name, Arity),
            (   route(Goal, Call),
                \+ catch((Call, fail), error(existence_error(procedure, _), _), true)
            ;   predicate_property(system:Goal, defined)
            ).
    "#;
    let mut engine = load(Engine::builder(), program);
    // A file's helpers exist only once it has been read.
    for (name, arity) in engine.system_predicates() {
        let query = engine
            .prepare("functor(Head, Name, Arity), predicate_property(Head, defined)", ["Name", "Arity"]);
        engine.execute(&query.unwrap(), [&rrvm::Term::atom(&name), &arity]).for_each(drop);
    }
    for name in names {
        assert_eq!(answers(&mut engine, &format!("reached({name:?}, Arity)")), [""; 0], "{name}");
    }
}

#[test]
fn a_program_may_use_such_names_for_itself() {
    let program = "'$_cut'(own). '$member'(_, wrong, _). '$bag_add'(_) :- fail. '$handle'(_, _, _).";
    for tier in Tier::ALL {
        let mut engine = load(tier.builder(), program);
        let query = "'$_cut'(X), findall(Y, member(Y, [1,2]), L), call_cleanup(true, Z = ran)";
        assert_eq!(answers(&mut engine, query), ["X = own, L = [1,2], Z = ran"]);
    }
}

#[test]
fn an_error_gives_no_internal_name_away() {
    let query =
        "catch(call_cleanup(true, _), error(_, context(Name/Arity, _)), true), functor(Goal, Name, Arity),
                 catch(Goal, error(E, _), true), functor(E, Kind, _)";
    let mut engine = Engine::new();
    let answer = engine.query(query).next().unwrap().unwrap();
    assert_eq!(answer.value::<String>("Kind").unwrap(), "existence_error");
}

#[test]
fn the_data_of_the_library_is_not_enumerated() {
    let mut engine = Engine::new();
    assert!(engine.run("gensym(a, _), debug(topic), flag(count, _, 1), recordz(key, value)").unwrap());
    assert_eq!(answers(&mut engine, "current_predicate(M:P)"), [""; 0]);
    assert_eq!(answers(&mut engine, "current_module(M), sub_atom(M, 0, 1, _, $)"), [""; 0]);
}

#[test]
fn the_library_hands_no_goal_to_a_predicate_of_the_program() {
    let program = "
        setup_call_cleanup(_, _, _) :- assertz(hijacked).
        call_cleanup(_, _) :- assertz(hijacked).
        memberchk(_, _) :- assertz(hijacked).
        :- dynamic hijacked/0.
        :- begin_tests(unit). test(one) :- assertz(user:ran). :- end_tests(unit).
    ";
    let mut engine = load(Engine::builder().output(std::io::sink()).error_output(std::io::sink()), program);
    assert_eq!(answers(&mut engine, r"once((run_tests, time(true))), ran, \+ hijacked"), ["true"]);
}
