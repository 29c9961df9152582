//! Deriving unfolding rules from ordinary clauses.
//!
//! ```text
//! clauses -> paths (guard, updates, calls) -> one class for each path -> a rule that covers K steps
//! ```
//!
//! A derived rule skips only steps at which its path is all that the predicate does, and hands the
//! remaining call to the ordinary clauses. So base cases, further answers and errors need no analysis. All else
//! that a rule rests on is listed in `assumptions`, where each is proved or becomes a test at run time.

mod algebra;
mod assembly;
mod assumptions;
mod classes;
mod commits;
mod derivation;
mod paths;
mod refusal;
mod residues;
mod roles;
mod sorts;
mod usage;
mod walks;
mod widening;
mod writer;

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use rrvm_runtime::arith::Function;
use rrvm_runtime::{Atom, Dialect, Functor};
use typed_arena::Arena;

use self::algebra::{Formula, Sym, Symbols, meter};
use self::paths::{Oracle, Split, Summary, Value};
use self::residues::Residues;
use self::widening::{Sightings, Widening};
use crate::bytecode::PredicateId;
use crate::ir::{Call, Clause};

pub use assembly::Watch;
pub use classes::{Class, Kind, Price};
pub use derivation::{Derivation, DerivedRule, Outcome, Peel, Request, derive};
pub use refusal::{Reason, Refusal, Site};
pub use residues::Periodicity;
pub use walks::{Limit, Walk, find_walk};
pub use writer::Sentence;

/// What a call means.
#[derive(Clone, Copy)]
pub enum Callee {
    /// A primitive, or a built-in with no side effect.
    Pure,
    Static(PredicateId),
    Refused(Reason),
}

/// The program around a recursion.
pub trait Program {
    fn callee(&mut self, call: &Call) -> Callee;
    /// `None` if there are too many, or one is too large.
    fn clauses(&mut self, predicate: PredicateId) -> Option<Rc<[Clause]>>;
    /// The predicates that lie on a cycle of calls with this one, itself included, in order. Empty if it is not recursive.
    fn cycle(&mut self, predicate: PredicateId) -> Rc<[PredicateId]>;
    fn is_pure(&mut self, predicate: PredicateId) -> bool;
    /// Whether the program can reach `setarg/3` or its kin.
    fn may_mutate(&self) -> bool;
    fn is_in_library(&self, predicate: PredicateId) -> bool;
    /// Whether it is declared a meta-predicate.
    fn takes_goals(&self, predicate: PredicateId) -> bool;
    fn function(&self, functor: Functor) -> Option<Function>;
    fn atom(&mut self, name: &str) -> Atom;
    fn name(&self, atom: Atom) -> Rc<str>;
    fn dialect(&self) -> Dialect;
    /// Whether to give up. What is derived from then on is sound, but not all that could be.
    fn is_interrupted(&self) -> bool;
}

/// The state of one derivation.
struct Analysis<'a> {
    program: &'a mut dyn Program,
    arena: &'a Arena<Rc<[Clause]>>,
    clauses: HashMap<PredicateId, Option<&'a [Clause]>>,
    symbols: Symbols,
    /// Parts of terms that only a rival would have taken apart, so that no guard can name them.
    nameless: HashSet<Sym>,
    /// The terms that some goal has done more with than evaluate them.
    inspected: HashSet<Sym>,
    /// The results of recursive calls.
    answers: HashSet<Sym>,
    residues: Residues,
    widening: Widening,
    sightings: Sightings,
    /// Why the goal at hand has stopped, if it is to be run again for each case.
    split: Option<Split>,
    /// By helper, and the position of its output.
    summaries: HashMap<(PredicateId, usize), Option<Rc<Summary>>>,
    oracle: Option<Oracle>,
    /// The predicates whose paths are being explored, the outermost first.
    open: Vec<PredicateId>,
    /// How many refutations are under way.
    refuting: usize,
    /// What holds wherever the rival at hand is to fail. Once that makes one of its goals fail, the rest do not matter.
    known: Formula,
    /// How many calls of helpers have been looked into.
    helpers_opened: usize,
    /// While this is set, none is.
    is_blind: bool,
    /// How many rivals that backtracking can reach have been ruled out only by what a helper does.
    open_rivals: usize,
    /// Whether a polynomial that was too large has got into a rule, which must then be dropped.
    has_written_overflow: bool,
    /// Bounds the states that are explored, whatever the budget.
    fuel: usize,
}

impl<'a> Analysis<'a> {
    const FUEL: usize = 3000;

    fn new(program: &'a mut dyn Program, arena: &'a Arena<Rc<[Clause]>>) -> Self {
        Analysis {
            program,
            arena,
            clauses: HashMap::new(),
            symbols: Symbols::default(),
            nameless: HashSet::new(),
            inspected: HashSet::new(),
            answers: HashSet::new(),
            residues: Residues::default(),
            widening: Widening::default(),
            sightings: Sightings::default(),
            split: None,
            summaries: HashMap::new(),
            oracle: None,
            open: Vec::new(),
            refuting: 0,
            known: Formula::TRUE,
            helpers_opened: 0,
            is_blind: false,
            open_rivals: 0,
            has_written_overflow: false,
            fuel: Self::FUEL,
        }
    }

    fn clauses(&mut self, predicate: PredicateId) -> Option<&'a [Clause]> {
        /// Each clause is a rival of all the others.
        const MAX_CLAUSES: usize = 64;
        if let Some(&known) = self.clauses.get(&predicate) {
            return known;
        }
        let clauses = self.program.clauses(predicate).filter(|clauses| clauses.len() <= MAX_CLAUSES);
        let clauses = clauses.map(|clauses| {
            let mut calls = clauses.len();
            clauses.iter().for_each(|clause| clause.body.each_call(&mut |_| calls += 1));
            meter::charge(300 * calls);
            &self.arena.alloc(self.with_cuts(predicate, clauses))[..]
        });
        self.clauses.insert(predicate, clauses);
        clauses
    }

    fn inspect(&mut self, value: &Value) {
        match value {
            Value::Unknown(sym) => drop(self.inspected.insert(*sym)),
            Value::Joined(joined) => {
                [&joined.list, &joined.items].into_iter().for_each(|it| self.inspect(it))
            }
            value => value.args().iter().for_each(|arg| self.inspect(arg)),
        }
    }

    /// False once the fuel has run out.
    fn spend(&mut self) -> bool {
        let is_interrupted = self.fuel.is_multiple_of(64) && self.program.is_interrupted();
        self.fuel = if is_interrupted || !meter::charge(400) { 0 } else { self.fuel.saturating_sub(1) };
        self.fuel > 0
    }

    fn nameless_term(&mut self) -> Sym {
        let sym = self.symbols.fresh();
        self.nameless.insert(sym);
        sym
    }
}
