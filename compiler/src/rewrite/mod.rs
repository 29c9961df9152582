//! Rewriting the clauses of a predicate into others that do the same in less time.
//!
//! ```text
//! clauses -> ranges -> closures -> counters -> lengths -> queues -> tails -> clauses, and generated predicates
//! ```
//!
//! A rewritten clause stays right whatever becomes of the program, since it may be running when that changes. So all
//! that rests on the clauses of a predicate, or on what a name will mean, is in a *generated* predicate. That has a
//! *fallback*: clauses which do its job by calling the program as it is then. The machine puts them in its place as
//! soon as anything changes that [`Program`] has shown.

mod build;
mod closures;
mod copiers;
mod counters;
mod flow;
mod lengths;
mod notes;
mod open_lists;
mod purity;
mod queues;
mod ranges;
mod tails;

use std::rc::Rc;

use rrvm_runtime::{Atom, Functor, atom};

use crate::bytecode::PredicateId;
use crate::ir::{Call, Clause, Goal, Term, Var};

pub use notes::{Note, Reason, Technique};

/// A test that fails. The analysis of a [model](Generated::is_model) passes over it.
pub const MAY_SKIP: &str = "$may_skip";
/// Counts a range of which a part was skipped.
pub const SKIPPED: &str = "$skipped";

/// Tests that a term is a proper list, of so few items that copying it takes a constant time.
pub const IS_SHORT_LIST: &str = "$is_short_list";

/// For one predicate. Beyond that, its goals stay as they are.
const MAX_GENERATED: usize = 64;
/// Of one kind. Each may be made in the midst of another, so this bounds the native stack.
const MAX_VERSIONS: usize = 8;

/// The predicate that a name means.
#[derive(Clone, Copy)]
pub struct Callee {
    pub id: PredicateId,
    pub module: Atom,
    pub functor: Functor,
    /// Whether no module may define the name for itself.
    pub is_core: bool,
    pub is_pure_builtin: bool,
    /// Whether it is such a built-in, and leaves no choice point.
    pub is_inline: bool,
}

/// The program around the predicate.
pub trait Program {
    /// `None` if it is not defined.
    fn callee(&mut self, module: Atom, functor: Functor) -> Option<Callee>;
    /// `None` unless it is static and small, and may be rewritten. The outcome rests on what this gives.
    fn clauses(&mut self, predicate: PredicateId) -> Option<Rc<[Clause]>>;
    /// Whether rewriting the predicate itself might drop a complexity class. A copy of its clauses would miss that.
    fn promises_much(&mut self, predicate: PredicateId) -> bool;
    /// The clause that has these arguments in its head, and this body.
    fn read(&mut self, head: &[Term], body: &Term, module: Atom) -> Option<Clause>;
    /// An internal name that nothing has, and another for each position.
    fn unused_name(&mut self, position: usize) -> Atom;
    fn atom(&mut self, name: &str) -> Atom;
    fn name(&self, atom: Atom) -> Rc<str>;
}

pub struct Request<'r> {
    /// The predicate's, in which the generated ones are too.
    pub module: Atom,
    pub functor: Functor,
    pub clauses: &'r [Clause],
    /// The predicates on a cycle of calls with it.
    pub cycle: &'r [PredicateId],
    /// Whether a range of any length is worth skipping.
    pub is_eager: bool,
    /// Whether a queue is to be kept open. Short ones would lose by it.
    pub opens_queue: bool,
}

pub struct Generated {
    pub functor: Functor,
    /// The predicate that its errors name.
    pub shown_as: Functor,
    pub clauses: Rc<[Clause]>,
    /// Empty if it keeps its clauses, since nothing calls it after a change that they could tell.
    pub fallback: Vec<Clause>,
    /// Whether it is a recursion over a range whose steps only derived rules make. Its first two arguments are the
    /// bounds of the range, and the caller will go through all that is not skipped.
    pub is_model: bool,
}

pub struct Outcome {
    /// One for each clause of the request.
    pub clauses: Vec<Clause>,
    /// Empty if no clause has changed.
    pub generated: Vec<Generated>,
    pub notes: Vec<Note>,
    /// Whether the predicate has a queue, open or not.
    pub has_queue: bool,
}

pub fn rewrite(program: &mut dyn Program, request: &Request) -> Outcome {
    let vars = request.clauses.iter().map(|clause| clause.vars).max().unwrap_or(1);
    let mut rewriter =
        Rewriter { program, request, generated: Vec::new(), notes: Vec::new(), clause: 0, vars };
    let mut clauses = request.clauses.to_vec();
    for (position, clause) in clauses.iter_mut().enumerate() {
        rewriter.clause = position;
        for visit in [Rewriter::skip_range, Rewriter::specialise, Rewriter::fuse, Rewriter::count_answers] {
            clause.body = rewriter.each_place(clause, visit);
        }
    }
    let has_queue = rewriter.open_queue(&mut clauses);
    rewriter.drop_appends(&mut clauses);
    clauses.iter_mut().for_each(|clause| clause.vars = rewriter.vars);
    Outcome { clauses, generated: rewriter.generated, notes: rewriter.notes, has_queue }
}

/// The state of one rewriting.
struct Rewriter<'a> {
    program: &'a mut dyn Program,
    request: &'a Request<'a>,
    generated: Vec<Generated>,
    notes: Vec<Note>,
    /// The position of the clause at hand.
    clause: usize,
    /// The variables of every clause that has been seen are numbered below this.
    vars: usize,
}

/// A predicate with clauses, of the program's or generated.
#[derive(Clone)]
struct Definition {
    module: Atom,
    functor: Functor,
    shown_as: Functor,
    clauses: Rc<[Clause]>,
}

impl Definition {
    fn key(&self) -> (Atom, Functor) {
        (self.module, self.functor)
    }
}

impl Rewriter<'_> {
    fn fresh(&mut self) -> Term {
        self.vars += 1;
        Term::Var(Var(self.vars as u32 - 1))
    }

    fn fresh_list(&mut self, count: usize) -> Vec<Term> {
        (0..count).map(|_| self.fresh()).collect()
    }

    fn callee(&mut self, call: &Call) -> Option<Callee> {
        call.primitive.is_none().then(|| self.program.callee(call.module, call.functor))?
    }

    /// The name, if the call means the system's predicate.
    fn system_name(&mut self, call: &Call) -> Option<Rc<str>> {
        let callee = self.callee(call).filter(|callee| callee.module == atom::SYSTEM)?;
        Some(self.program.name(callee.functor.name()))
    }

    fn is_system(&mut self, call: &Call, name: &str, arity: usize) -> bool {
        call.args.len() == arity && self.system_name(call).is_some_and(|own| *own == *name)
    }

    fn definition(&mut self, call: &Call) -> Option<Definition> {
        if let Some(own) = self.generated.iter().find(|own| own.functor == call.functor) {
            let (functor, shown_as, clauses) = (own.functor, own.shown_as, own.clauses.clone());
            return Some(Definition { module: self.request.module, functor, shown_as, clauses });
        }
        let Callee { id, module, functor, .. } = self.callee(call)?;
        let clauses = self.program.clauses(id)?;
        self.vars = clauses.iter().map(|clause| clause.vars).fold(self.vars, usize::max);
        Some(Definition { module, functor, shown_as: functor, clauses })
    }

    /// Whether the call means that predicate.
    fn calls(&mut self, call: &Call, definition: &Definition) -> bool {
        self.callee(call).is_some_and(|callee| (callee.module, callee.functor) == definition.key())
    }

    /// A generated predicate that has no clauses yet, by its position.
    fn declare(&mut self, arity: usize, shown_as: Functor) -> Result<usize, Reason> {
        const MAX_ARITY: usize = 200;
        let position = self.generated.len();
        if position == MAX_GENERATED || arity > MAX_ARITY {
            return Err(Reason::TooLarge);
        }
        let functor = Functor::new(self.program.unused_name(position), arity);
        self.generated.push(Generated {
            functor,
            shown_as,
            clauses: Rc::default(),
            fallback: Vec::new(),
            is_model: false,
        });
        Ok(position)
    }

    fn define(&mut self, position: usize, clauses: Vec<Clause>, fallback: Vec<Clause>) {
        let own = &mut self.generated[position];
        (own.clauses, own.fallback) = (clauses.into(), fallback);
    }

    fn call_generated(&self, position: usize, args: impl Into<Vec<Term>>) -> Goal {
        build::call(self.request.module, self.generated[position].functor.name(), args)
    }

    fn call_system(&mut self, name: &str, args: impl Into<Vec<Term>>) -> Goal {
        build::call(atom::SYSTEM, self.program.atom(name), args)
    }

    /// Notes how a rewrite went. One that is refused leaves no predicate behind.
    fn attempt<T>(
        &mut self,
        technique: Technique,
        work: impl FnOnce(&mut Self) -> Result<T, Reason>,
    ) -> Option<T> {
        let first = self.generated.len();
        let result = work(self);
        if result.is_err() {
            self.generated.truncate(first);
        }
        let verdict = result.as_ref().map(|_| first..self.generated.len()).map_err(|reason| *reason);
        self.notes.push(Note { technique, clause: self.clause, verdict });
        result.ok()
    }

    /// The body of a clause that has no cut of its own and only distinct variables in its head, for these arguments.
    fn instantiate(&mut self, clause: &Clause, args: &[Term]) -> Option<Goal> {
        let mut terms = vec![None; clause.vars];
        for (formal, actual) in clause.head.iter().zip(args) {
            if terms[formal.as_var()?.index()].replace(actual.clone()).is_some() {
                return None;
            }
        }
        let mut term_of = |var: Var| terms[var.index()].get_or_insert_with(|| self.fresh()).clone();
        (!clause.body.cuts_to(Clause::LEVEL)).then(|| build::substitute(&clause.body, &mut term_of))
    }

    /// What a call comes to, if its predicate only hands its arguments on.
    fn unwrap(&mut self, call: &Call) -> Option<Goal> {
        let definition = self.definition(call).filter(|definition| definition.module != atom::SYSTEM)?;
        let [clause] = &definition.clauses[..] else { return None };
        self.instantiate(clause, &call.args)
    }
}
