//! Random predicates with nested control, which must behave the same compiled as called from their terms.
//!
//! `call/1` walks a body without the compiler, so it checks clause selection and register allocation.
//! Programs that change the database, throw and clean up are also compared between the tiers.
//! `PROGRAMS=100000 cargo test generated` searches longer.

use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use rrvm::Engine;

use crate::common::{Capture, Tier, answers, load};

const SUPPORT: &str = "
    n(1). n(2).
    same(X, X).
    swap(A, B, B-A).
    pick(A, _, _, A). pick(_, _, C, C).
    outcome(Goal, Error) :- catch(Goal, error(Formal, _), functor(Formal, Error, _)).
    :- dynamic d/1.
    restart :- retractall(d(_)), assertz(d(1)), assertz((d(X) :- n(X))), assertz(d(a)).
    has_room :- findall(x, clause(d(_), _), Clauses), length(Clauses, Count), Count < 6.
";
const QUERIES: [&str; 7] =
    ["A, B, C", "1, 2, C", "A, A, 0", "2, B, B", "f(A, 1), [B|C], a", "0, 1, 2", "\"s\", 1.5, C"];

/// A SplitMix64 sequence, so that a seed means the same program everywhere.
struct Generator {
    random: SplitMix64,
    /// Keeps the variables of different clauses apart.
    clause: usize,
    has_effects: bool,
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        (self.random.next_u64() % bound as u64) as usize
    }

    fn choose(&mut self, options: &[&'static str]) -> &'static str {
        options[self.below(options.len())]
    }

    /// Fills one of the templates: `T` is a term, `V` a variable, `E` an expression and `G` a goal.
    fn expand(&mut self, templates: &[&'static str], depth: usize) -> String {
        let fill = |this: &mut Self, symbol| match symbol {
            'V' => format!("_{}{}", this.choose(&["A", "B", "C", "D", "E", "F"]), this.clause),
            'T' => this.term(depth.min(2)),
            'E' => this.expression(depth.min(2)),
            'G' => this.goal(depth - 1),
            _ => symbol.to_string(),
        };
        self.choose(templates).chars().map(|symbol| fill(self, symbol)).collect()
    }

    fn term(&mut self, depth: usize) -> String {
        if depth > 0 && self.below(4) == 0 {
            return self.expand(&["f(T, T)", "[T|T]", "g(T)"], depth - 1);
        }
        if self.below(8) == 0 {
            return self.choose(&["1.5", "1.0", "\"s\"", "\"t\"", "1152921504606846976"]).into();
        }
        self.expand(&["V", "V", "V", "V", "V", "V", "V", "_", "0", "1", "2", "a", "[]"], 0)
    }

    fn expression(&mut self, depth: usize) -> String {
        if depth > 0 && self.below(3) == 0 {
            return self.expand(&["(E + E)", "(E - E)", "(E * E)", "max(E, E)"], depth - 1);
        }
        self.expand(&["V", "V", "V", "0", "1", "2", "1152921504606846975"], 0)
    }

    fn goal(&mut self, depth: usize) -> String {
        #[rustfmt::skip]
        const SIMPLE: &[&str] = &[
            "V = T", "V = T", "V = V", "T = T", "V = 1", "V == T", "V \\== T", "V \\= T", "var(V)", "nonvar(V)",
            "integer(V)", "atom(V)", "V is E", "V is 1", "E < E", "E >= E", "(integer(V) -> true ; true)", "n(V)",
            "n(V)", "same(T, T)", "swap(V, V, V)", "pick(V, T, V, V)", "functor(f(V), V, _)", "write(x)",
            "write(y)", "!", "true", "fail",
        ];
        #[rustfmt::skip]
        const NESTED: &[&str] = &[
            "(G, G)", "(G, G)", "(G, G, G)", "(G, G, G)", "(G ; G)", "(G ; G)", "(G -> G ; G)", "(G -> G ; G)",
            "(G *-> G ; G)", "(G -> G)", "(G *-> G)", "\\+ (G)", "once((G))", "ignore((G))", "forall((G), (G))",
            "(findall(T, (G), _) ; G)", "catch((G), error(_, _), (G))",
        ];
        #[rustfmt::skip]
        const EFFECTS: &[&str] = &[
            "d(V)", "d(T)", "(has_room -> assertz(d(T)) ; true)", "(has_room -> asserta(d(T)) ; true)",
            "(has_room -> assertz((d(V) :- n(V), !)) ; true)", "retract(d(V))", "retract((d(_) :- V))",
            "retractall(d(T))", "clause(d(V), V)", "(V == 2 -> throw(error(ball(T), _)) ; true)",
        ];
        #[rustfmt::skip]
        const SCOPES: &[&str] = &[
            "setup_call_cleanup(write(s), (G), write(c))", "call_cleanup((G), (write(k), ignore(retract(d(1)))))",
            "catch((G, throw(error(ball(T), _))), error(ball(T), _), (G))", "catch((G), error(ball(V), _), (G))",
            "(d(V), G)",
        ];
        if self.has_effects && self.below(3) == 0 {
            return if depth == 0 { self.expand(EFFECTS, 1) } else { self.expand(SCOPES, depth) };
        }
        if depth == 0 || self.below(5) == 0 { self.expand(SIMPLE, 1) } else { self.expand(NESTED, depth) }
    }

    /// The same clauses as `compiled/3`, as the dynamic `stored/3`, and as one disjunction in `called/3`.
    fn program(&mut self) -> String {
        let (mut compiled, mut stored, mut branches) = (String::new(), String::new(), Vec::new());
        for clause in 0..1 + self.below(4) {
            self.clause = clause;
            let head = self.expand(&["T, T, T", "V, V, V", "V, V, T"], 2);
            let depth = 1 + self.below(4);
            let guard = self.expand(&["", "", "G, ", "G, !, ", "V > 0, ", "V =< V, !, "], 1);
            let body = guard + &self.expand(&["G", "G, G", "G, same(V, t(V, V, V))"], depth);
            compiled += &format!("compiled({head}) :- {body}.\n");
            stored += &format!("stored({head}) :- {body}.\n");
            branches.push(format!("Args = [{head}], {body}"));
        }
        let called = format!("called(X, Y, Z) :- Args = [X, Y, Z], call(({})).", branches.join(" ; "));
        format!("{compiled}:- dynamic stored/3.\n{stored}{called}\n")
    }
}

#[test]
fn compiled_clauses_agree_with_called_bodies() {
    let count = std::env::var("PROGRAMS").map_or(1500, |count| count.parse().unwrap());
    let tiers =
        [Tier::BYTECODE, Tier::STRESSED[0], Tier::BYTECODE, Tier::EAGER, Tier::BYTECODE, Tier::STRESSED[1]];
    let mut answered = 0;
    for (seed, tier) in (0..count).zip(tiers.into_iter().cycle()) {
        let (program, output) = (
            Generator { random: SplitMix64::seed_from_u64(seed), clause: 0, has_effects: false }.program(),
            Capture::default(),
        );
        let builder = tier.builder().memory_limit(16 << 20).output(output.clone());
        let mut engine = load(builder, &format!("{SUPPORT}{program}"));
        for arguments in QUERIES {
            let mut run =
                |name| (answers(&mut engine, &format!("outcome({name}({arguments}), E)")), output.take());
            let expected = run("called");
            answered += u64::from(expected.0.iter().any(|answer| !answer.contains("error")));
            for name in ["compiled", "stored"] {
                assert_eq!(run(name), expected, "{name}({arguments}), seed {seed}, {tier:?}:\n{program}");
            }
        }
    }
    assert!(answered > count, "too few queries have an answer to show anything");
}

#[test]
fn programs_with_effects_agree_in_every_tier() {
    let count = std::env::var("PROGRAMS").map_or(300, |count| count.parse().unwrap());
    let (mut changed, mut cleaned) = (0, 0);
    for (seed, tier) in (0..count).zip(Tier::ALL.into_iter().chain(Tier::STRESSED).cycle()) {
        let (program, output) = (
            Generator { random: SplitMix64::seed_from_u64(seed), clause: 0, has_effects: true }.program(),
            Capture::default(),
        );
        let [mut reference, mut engine] = [Tier::BYTECODE, tier]
            .map(|tier| load(tier.builder().output(output.clone()), &format!("{SUPPORT}{program}")));
        for arguments in QUERIES {
            let run = |engine: &mut Engine, name| {
                let found = answers(engine, &format!("restart, limit(50, outcome({name}({arguments}), E))"));
                (found, output.take(), answers(engine, "clause(d(X), Body)"))
            };
            let expected = run(&mut reference, "called");
            changed += u64::from(expected.2.len() != 3);
            cleaned += u64::from(expected.1.contains(['c', 'k']));
            for name in ["compiled", "stored", "called"] {
                assert_eq!(
                    run(&mut engine, name),
                    expected,
                    "{name}({arguments}), seed {seed}, {tier:?}:\n{program}"
                );
            }
        }
    }
    assert!(
        changed > count / 4 && cleaned > count / 4,
        "too few effects to show anything: {changed}, {cleaned}"
    );
}
