//! What a look at the arguments tells about a clause before it runs.
//!
//! A *filter* binds nothing and raises nothing. If it says no, the clause would fail in its head or in
//! its leading tests, with no error either. If all say yes, the clause may be known to reach its cut.

use hashbrown::HashMap;
use rrvm_runtime::Cell;
use rrvm_runtime::arith::Comparison;

use super::Linker;
use super::boxed::Boxed;
use super::clause::{is_test, retries_only_last};
use super::instr::Probe;
use crate::ir::{Clause, Goal, Primitive, Term, TypeTest, Var, VarSet};

/// What a head asks of the top of an argument.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key<'c> {
    /// The bits of an atom, a small integer or a functor.
    Cell(u64),
    Boxed(Boxed<'c>),
}

impl Key<'_> {
    /// What [`key_of`](super::key_of) gives for the terms that have this key.
    pub fn cell(self) -> Cell {
        match self {
            Key::Cell(bits) => Cell::from_bits(bits),
            Key::Boxed(_) => Cell::FLOAT_HEADER,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Filter<'c> {
    Key(usize, Key<'c>),
    Compare(Comparison, Probe, Probe),
    Type(TypeTest, usize),
}

impl Filter<'_> {
    /// Whether it looks at an argument of a compound term.
    pub fn looks_inside(&self) -> bool {
        matches!(self, Filter::Compare(_, Probe::Field(..), _) | Filter::Compare(_, _, Probe::Field(..)))
    }
}

/// Whether the clause reaches a cut once its filters have said yes.
#[derive(Clone, Copy, PartialEq)]
pub enum Commit {
    Unknown,
    Surely,
    /// If this argument is unbound: binding one variable cannot fail.
    IfUnbound(usize),
    /// The same, or if it has its key.
    IfUnboundOrKey(usize),
}

impl Commit {
    /// The one argument that the head may bind.
    pub fn output(self) -> Option<usize> {
        match self {
            Commit::IfUnbound(position) | Commit::IfUnboundOrKey(position) => Some(position),
            Commit::Unknown | Commit::Surely => None,
        }
    }
}

pub struct Outline<'c> {
    /// The keys first, then the tests in the order in which they run.
    pub filters: Vec<Filter<'c>>,
    pub commit: Commit,
    /// Tests between a head of distinct variables and a cut. They decide alone, with no choice point.
    pub guard: Option<&'c [Goal]>,
    /// The goals after that guard and cut, or else all.
    pub body: &'c [Goal],
}

impl<'c> Outline<'c> {
    pub fn of(clause: &'c Clause, linker: &dyn Linker) -> Outline<'c> {
        let goals = clause.body.conjuncts();
        let mut head = Head::default();
        clause.head.iter().enumerate().for_each(|(position, arg)| head.equate(position, arg));

        let is_plain = head.simple.is_empty() && head.complex.is_empty();
        let tests =
            goals.iter().take_while(|goal| is_test(linker, goal, &|var| head.seen.contains(var))).count();
        let is_cut = |position| goals.get(position) == Some(&Goal::Cut(Clause::LEVEL));
        let guard =
            (is_plain && is_cut(tests) && retries_only_last(&goals[..tests])).then(|| &goals[..tests]);

        let equations = goals.iter().take_while(|goal| head.absorb(goal)).count();
        let keys = head.filters.len();
        head.filters.extend(goals[equations..].iter().map_while(|goal| test_filter(goal, &head.probes)));
        // A variable may be bound by the head after it has passed `var/1`.
        let is_stable = !head.filters.iter().any(|filter| matches!(filter, Filter::Type(TypeTest::Var, _)));
        let commit = match (&head.complex[..], &head.simple[..]) {
            _ if !(is_stable && is_cut(equations + head.filters.len() - keys)) => Commit::Unknown,
            ([], []) => Commit::Surely,
            ([], [.., output]) => Commit::IfUnboundOrKey(*output),
            ([output], _) => Commit::IfUnbound(*output),
            _ => Commit::Unknown,
        };
        Outline {
            filters: head.filters,
            commit,
            guard,
            body: if guard.is_some() { &goals[tests + 1..] } else { goals },
        }
    }

    pub fn key(&self, position: usize) -> Option<Key<'c>> {
        self.filters.iter().find_map(|filter| match *filter {
            Filter::Key(at, key) if at == position => Some(key),
            _ => None,
        })
    }
}

#[derive(Default)]
struct Head<'c> {
    filters: Vec<Filter<'c>>,
    seen: VarSet,
    probes: HashMap<Var, Probe>,
    /// Arguments that match whenever their key does.
    simple: Vec<usize>,
    /// The other arguments that are not a new variable.
    complex: Vec<usize>,
}

impl<'c> Head<'c> {
    fn equate(&mut self, position: usize, term: &'c Term) {
        let probe = |field: Option<usize>| match field {
            None => Some(Probe::Arg(position.try_into().ok()?)),
            Some(field) => Some(Probe::Field(position.try_into().ok()?, field.try_into().ok()?)),
        };
        let mut name = |term: &Term, field| match *term {
            Term::Var(var) if self.seen.insert(var) => {
                self.probes.extend(probe(field).map(|probe| (var, probe)));
                true
            }
            _ => {
                term.each_var(&mut |var| _ = self.seen.insert(var));
                false
            }
        };
        let (key, is_simple) = match term {
            Term::Var(_) if name(term, None) => return,
            Term::Var(_) => (None, false),
            Term::Immediate(cell) => (Some(Key::Cell(cell.bits())), true),
            Term::Literal(literal) => (Some(Key::Boxed(Boxed::of(literal))), true),
            Term::Compound(functor, args) => {
                let named = args.iter().enumerate().filter(|&(field, arg)| name(arg, Some(field))).count();
                (Some(Key::Cell(functor.cell().bits())), named == args.len())
            }
        };
        self.filters.extend(key.map(|key| Filter::Key(position, key)));
        if is_simple { &mut self.simple } else { &mut self.complex }.push(position);
    }

    /// Takes `Argument = Term` as part of the head, once for each argument.
    fn absorb(&mut self, goal: &'c Goal) -> bool {
        let Some((Primitive::Unify, [Term::Var(var), term] | [term, Term::Var(var)])) = goal.as_primitive()
        else {
            return false;
        };
        let Some(&Probe::Arg(position)) = self.probes.get(var) else { return false };
        let position = usize::from(position);
        let is_first = !self.simple.contains(&position) && !self.complex.contains(&position);
        if is_first {
            self.equate(position, term);
        }
        is_first
    }
}

fn test_filter(goal: &Goal, probes: &HashMap<Var, Probe>) -> Option<Filter<'static>> {
    let probe = |term: &Term| match term {
        Term::Var(var) => probes.get(var).copied(),
        _ => Some(Probe::Int(term.as_small()?.try_into().ok()?)),
    };
    match goal.as_primitive()? {
        (Primitive::Compare(comparison), [left, right]) => {
            Some(Filter::Compare(comparison, probe(left)?, probe(right)?))
        }
        (Primitive::Type(test), [term]) => match probe(term)? {
            Probe::Arg(position) => Some(Filter::Type(test, position.into())),
            _ => None,
        },
        _ => None,
    }
}
