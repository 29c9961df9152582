//! A clause as a tree of control constructs over calls, with numbered variables.
//!
//! The IR is only built for clauses of bounded size and depth (see [`Clause::read`]), which is why the
//! passes over it may recurse. Larger clauses are data rather than code, and the machine runs them from
//! their terms.

mod control;
mod meta;
mod primitive;
mod read;
mod var_set;
mod write;

use rrvm_runtime::term::{Blob, Mark, Marks};
use rrvm_runtime::{Atom, Cell, Functor, Heap, atom};

pub use control::Control;
pub use meta::{MetaArgument, MetaSpec};
pub use primitive::{Primitive, TypeTest};
pub use read::Scope;
pub use var_set::VarSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A constant that does not fit in a cell.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    /// The bits of a float.
    Float(u64),
    Blob(Blob),
}

impl Literal {
    pub fn build(&self, heap: &mut Heap) -> Cell {
        match self {
            Literal::Float(bits) => heap.float(f64::from_bits(*bits)),
            Literal::Blob(blob) => heap.blob(blob.clone()),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Var(Var),
    /// An atom or a small integer.
    Immediate(Cell),
    Literal(Literal),
    Compound(Functor, Vec<Term>),
}

impl Term {
    pub fn as_var(&self) -> Option<Var> {
        if let Term::Var(var) = self { Some(*var) } else { None }
    }

    pub fn as_small(&self) -> Option<i64> {
        if let Term::Immediate(cell) = self { cell.as_small() } else { None }
    }

    pub fn args(&self) -> &[Term] {
        if let Term::Compound(_, args) = self { args } else { &[] }
    }

    /// Visits every occurrence, from left to right.
    pub fn each_var(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Term::Var(var) => visit(*var),
            term => term.args().iter().for_each(|arg| arg.each_var(visit)),
        }
    }

    pub fn contains(&self, var: Var) -> bool {
        self.as_var() == Some(var) || self.args().iter().any(|arg| arg.contains(var))
    }

    /// An atom if there are no arguments.
    pub fn new(name: Atom, args: impl Into<Vec<Term>>) -> Term {
        let args = args.into();
        if args.is_empty() {
            Term::Immediate(name.cell())
        } else {
            Term::Compound(Functor::new(name, args.len()), args)
        }
    }

    /// That of a compound term or an atom.
    pub fn functor(&self) -> Option<Functor> {
        match self {
            Term::Compound(functor, _) => Some(*functor),
            Term::Immediate(cell) => cell.as_atom().map(|name| Functor::new(name, 0)),
            Term::Var(_) | Term::Literal(_) => None,
        }
    }

    /// With a term in place of each variable.
    pub fn map_vars(&self, change: &mut impl FnMut(Var) -> Term) -> Term {
        match self {
            Term::Var(var) => change(*var),
            Term::Compound(functor, args) => {
                Term::Compound(*functor, args.iter().map(|arg| arg.map_vars(change)).collect())
            }
            constant => constant.clone(),
        }
    }
}

impl Mark for Term {
    fn mark_atoms(&self, marks: &mut Marks) {
        match self {
            Term::Immediate(cell) => marks.keep(cell),
            Term::Compound(functor, args) => marks.keep(&(functor, &args[..])),
            Term::Var(_) | Term::Literal(_) => {}
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    pub module: Atom,
    pub functor: Functor,
    pub args: Vec<Term>,
    /// Set if the name means the built-in of that name, and the compiler knows that built-in.
    pub primitive: Option<Primitive>,
    /// The heap index of the cell that held this goal, by which the reader knows its place in the text.
    pub origin: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Goal {
    Fail,
    /// Cuts back to the level in this variable: the clause's, or that of a `Barrier` around it.
    Cut(Var),
    Call(Call),
    /// `true` if empty. Never directly inside another.
    And(Vec<Goal>),
    Or(Box<[Goal; 2]>),
    /// Condition, then, else.
    If(Box<[Goal; 3]>),
    SoftIf(Box<[Goal; 3]>),
    /// Keeps the cuts of a goal inside it.
    Barrier(Var, Box<Goal>),
}

impl Goal {
    pub const TRUE: Goal = Goal::And(Vec::new());

    pub fn and(goals: impl IntoIterator<Item = Goal>) -> Goal {
        let mut flat = Vec::new();
        for goal in goals {
            match goal {
                Goal::And(inner) => flat.extend(inner),
                goal => flat.push(goal),
            }
        }
        match <[Goal; 1]>::try_from(flat) {
            Ok([only]) => only,
            Err(flat) => Goal::And(flat),
        }
    }

    pub fn negation(goal: Goal) -> Goal {
        Goal::If(Box::new([goal, Goal::Fail, Goal::TRUE]))
    }

    /// This goal as a conjunction.
    pub fn conjuncts(&self) -> &[Goal] {
        if let Goal::And(goals) = self { goals } else { std::slice::from_ref(self) }
    }

    pub fn children(&self) -> &[Goal] {
        match self {
            Goal::Fail | Goal::Cut(_) | Goal::Call(_) => &[],
            Goal::And(goals) => goals,
            Goal::Or(goals) => &goals[..],
            Goal::If(goals) | Goal::SoftIf(goals) => &goals[..],
            Goal::Barrier(_, goal) => std::slice::from_ref(goal),
        }
    }

    /// How deeply its control constructs nest.
    pub fn depth(&self) -> usize {
        1 + self.children().iter().map(Goal::depth).max().unwrap_or(0)
    }

    /// The same construct over other goals.
    pub fn map_children(&self, mut change: impl FnMut(&Goal) -> Goal) -> Goal {
        match self {
            Goal::Fail | Goal::Cut(_) | Goal::Call(_) => self.clone(),
            Goal::And(goals) => Goal::and(goals.iter().map(change)),
            Goal::Or(goals) => Goal::Or(goals.each_ref().map(change).into()),
            Goal::If(goals) => Goal::If(goals.each_ref().map(change).into()),
            Goal::SoftIf(goals) => Goal::SoftIf(goals.each_ref().map(change).into()),
            Goal::Barrier(level, goal) => Goal::Barrier(*level, change(goal).into()),
        }
    }

    /// With a goal in place of each call, in the order of the text.
    pub fn map_calls(&self, change: &mut impl FnMut(&Call) -> Goal) -> Goal {
        match self {
            Goal::Call(call) => change(call),
            goal => goal.map_children(|child| child.map_calls(change)),
        }
    }

    /// Visits the calls in the order of the text.
    pub fn each_call<'g>(&'g self, visit: &mut impl FnMut(&'g Call)) {
        match self {
            Goal::Call(call) => visit(call),
            goal => goal.children().iter().for_each(|child| child.each_call(visit)),
        }
    }

    /// Visits every occurrence, those of cut levels too.
    pub fn each_var(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Goal::Cut(level) => visit(*level),
            Goal::Call(call) => call.args.iter().for_each(|arg| arg.each_var(visit)),
            goal => goal.children().iter().for_each(|child| child.each_var(visit)),
        }
    }

    pub fn cuts_to(&self, level: Var) -> bool {
        *self == Goal::Cut(level) || self.children().iter().any(|child| child.cuts_to(level))
    }

    pub fn as_primitive(&self) -> Option<(Primitive, &[Term])> {
        if let Goal::Call(call) = self { Some((call.primitive?, &call.args)) } else { None }
    }
}

impl Mark for Goal {
    fn mark_atoms(&self, marks: &mut Marks) {
        self.each_call(&mut |call| marks.keep(&((call.module, call.functor), &call.args[..])));
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clause {
    pub head: Vec<Term>,
    pub body: Goal,
    /// The variables are numbered below this.
    pub vars: usize,
    /// Whether the program can assign to the arguments of the terms that the clause is given.
    pub may_mutate: bool,
}

impl Clause {
    /// Holds the newest choice point at the time of the call.
    pub const LEVEL: Var = Var(0);

    /// The head and body of `Head :- Body` or of a fact, dereferenced.
    pub fn split(heap: &Heap, clause: Cell) -> [Cell; 2] {
        heap.unpack(clause, atom::NECK).unwrap_or([heap.deref(clause), Cell::TRUE])
    }
}
