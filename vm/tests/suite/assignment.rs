//! Random clauses that assign to the arguments of terms with shared variables, which must behave the same in
//! every tier, and however their clauses are selected.
//!
//! `PROGRAMS=100000 cargo test assignment` searches longer.

use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use crate::common::{Capture, Tier, load};

const SUPPORT: &str = "
    n(1). n(2).
    one(1).
    box(X, Box) :- ( integer(X), X > 0 -> Box = g(X) ; Box = h(X) ).
    replace(T, X, Old) :- nonvar(X), !, set(1, T, 7), Old = X.
    replace(_, X, X).
    open(f(X, _), X).
    caught(T, Copy) :- catch(throw(T), Ball, true), Copy = Ball.
    :- dynamic fact/2.
    fact(f(X, X), X).
    set(N, T, X) :- ( compound(T) -> setarg(N, T, X) ; true ).
    keep(N, T, X) :- ( compound(T), acyclic_term(X) -> nb_setarg(N, T, X) ; true ).
    show(X) :- ( cyclic_term(X) -> write(cyclic) ; \\+ \\+ ( numbervars(X), print(X) ) ), nl.
    run(Goal, Terms) :- catch((Goal, show(Terms), fail ; show(Terms)), error(E, _), (functor(E, N, _), show(N))).
    % In a clause, unlike a query, a variable can start its life inside a term.
    query(P) :- T = f(X, _), run(call(P, T, X, Y), [T, X, Y]).
    query(P) :- T = f(X, Y), one(X), n(Y), run(call(P, T, X, Y), [T, X, Y]).
    query(P) :- T = f(X, _), one(X), run(call(P, T, X, Y), [T, X, Y]).
    query(P) :- T = f(1, 2), run(call(P, T, 1, T), T).
    query(P) :- T = [X|_], n(X), run(call(P, T, X, Y), [T, X, Y]).
";
/// The first assignment to a structure, and to a list, changes how they are built. It may come before the clauses.
const OPENINGS: [&str; 3] = ["", ":- setarg(1, f(a), b).", ":- setarg(1, [a], b)."];

struct Generator {
    random: SplitMix64,
    /// Whether assignments may outlast backtracking.
    keeps: bool,
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        (self.random.next_u64() % bound as u64) as usize
    }

    /// Fills one of the templates: `S` is a variable that is likely to hold a compound term, `V` any other, `T` a
    /// term, `N` a position and `G` a goal.
    fn expand(&mut self, templates: &[&str], depth: usize) -> String {
        let fill = |this: &mut Self, symbol| match symbol {
            'S' => ["_P", "_P", "_Q", "_R"][this.below(4)].into(),
            'V' => ["_A", "_A", "_B", "_C", "_D"][this.below(5)].into(),
            'T' => this.expand(&["V", "V", "S", "0", "3", "a", "1.5", "g(V)", "[V|V]"], 0),
            'N' => this.expand(&["1", "1", "2"], 0),
            'G' => this.goal(depth - 1),
            _ => symbol.to_string(),
        };
        templates[self.below(templates.len())].chars().map(|symbol| fill(self, symbol)).collect()
    }

    fn goal(&mut self, depth: usize) -> String {
        #[rustfmt::skip]
        const SIMPLE: &[&str] = &[
            "S = f(V, V)", "S = f(V, _)", "S = [V|V]", "S = f(g(V), T)", "functor(S, f, 2)", "length(S, 2)",
            "open(S, V)", "fact(S, V)", "one(V)", "n(V)", "V = T", "V = 1", "box(V, V)", "replace(S, V, V)",
            "integer(V)", "nonvar(V)", "V \\== 0", "(compound(S) -> arg(N, S, V) ; true)", "S =.. [f, V, V]",
            "copy_term(S-V, S-V)", "copy_term(f(S, S), S)", "findall(S-V, n(_), [S-V|_])",
            "caught(f(V, V), S)", "show([V, V, S])",
        ];
        #[rustfmt::skip]
        const NESTED: &[&str] = &[
            "G, G", "G, G", "G, G, G", "(G ; G)", "(G -> G ; G)", "(G, fail ; G)", "\\+ \\+ (G)", "call((G, G))",
        ];
        match self.below(if depth == 0 { 6 } else { 16 }) {
            0 if self.keeps => self.expand(&["keep(N, S, T)"], 0),
            0 | 1 => self.expand(&["set(N, S, T)", "(compound(_P) -> setarg(N, _P, T) ; true)"], 0),
            2..6 => self.expand(&["ignore(X)", "X"], 0).replace('X', &self.expand(SIMPLE, 0)),
            _ => self.expand(NESTED, depth),
        }
    }

    /// The same clauses as `plain/3`, as `fronted/3` between two that never succeed and so are selected by other
    /// code, as the dynamic `stored/3`, and with their bodies as terms in `called/3`.
    fn program(&mut self) -> String {
        let mut texts =
            ["", "fronted(_, _, Z) :- Z == never, !.\n", ":- dynamic stored/3.\n", ""].map(String::from);
        let (head, guards) = match self.below(3) {
            0 => (
                "_P, _C, _D",
                ["_P = f(_A, _B), _A > 1", "_P = f(_A, _B), _A =< 1", "_P = f(_A, _B), _B > _C"],
            ),
            _ => ("_P, _A, _B", ["true", "integer(_A)", "nonvar(_A), !"]),
        };
        for _ in 0..1 + self.below(3) {
            let guard = guards[self.below(guards.len())];
            let body = self.expand(&["G, G", "G, G, show([_A, _B, _C, _P, _Q])", "G, G, fail"], 2);
            texts[0] += &format!("plain({head}) :- {guard}, {body}.\n");
            texts[1] += &format!("fronted({head}) :- {guard}, {body}.\n");
            texts[2] += &format!("stored({head}) :- {guard}, {body}.\n");
            texts[3] += &format!("called({head}) :- {guard}, call(({body})).\n");
        }
        texts[1] += "fronted(_, _, _) :- fail.\n";
        texts.concat()
    }
}

#[test]
fn assignments_agree_in_every_tier() {
    let count = std::env::var("PROGRAMS").map_or(120, |count| count.parse().unwrap());
    for seed in 0..count {
        let mut generator = Generator { random: SplitMix64::seed_from_u64(seed), keeps: seed % 2 == 0 };
        let program = format!("{}\n{}", OPENINGS[generator.below(3)], generator.program());
        let mut expected = None;
        for tier in [Tier::BYTECODE, Tier::STRESSED[0], [Tier::EAGER, Tier::STRESSED[1]][generator.below(2)]]
        {
            let output = Capture::default();
            let mut engine = load(tier.builder().output(output.clone()), &format!("{SUPPORT}{program}"));
            // A term in a called body is built once, and so keeps what `nb_setarg/3` has done to it on a redo.
            let names = &["plain", "fronted", "stored", "called"][..if generator.keeps { 3 } else { 4 }];
            // Compiling is most of the time, so native code runs only the first two.
            for name in names.iter().take(if tier.jit == rrvm::Mode::Off { 4 } else { 2 }) {
                assert!(engine.run(&format!("forall(query({name}), true)")).unwrap());
                let found = output.take();
                let expected = expected.get_or_insert_with(|| found.clone());
                assert_eq!(&found, expected, "{name}, seed {seed}, {tier:?}:\n{program}");
            }
        }
    }
}
