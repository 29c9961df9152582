//! Running clauses on a few symbolic items, in Prolog's own order.
//!
//! Only the comparisons of items are open, and [`Ranks`] decides those. So a step has one course, with its cuts and its
//! backtracking, and nothing needs to be proved about rivals. A goal that is not known to be harmless leaves it stuck.

use std::rc::Rc;

use super::contract::{Contract, Redo};
use super::node::{Item, Node};
use super::ranks::Ranks;
use super::{Prover, Stop};
use crate::bytecode::PredicateId;
use crate::ir::{Clause, Goal};
use crate::recursion::algebra::meter;

enum Task<'a> {
    /// With the number of its clause's first variable.
    Goal(&'a Goal, usize),
    /// The rest of a conjunction, in the same way.
    Goals(&'a [Goal], usize),
    /// These clauses in turn, on these arguments.
    Clauses(&'a [Clause], Rc<[Node]>),
    /// Cuts back to this many choices.
    Commit(usize),
    /// What a contract says of the choice points that its call has left.
    Leftover(Redo),
}

/// A task, and those after it.
struct Link<'a>(Task<'a>, Agenda<'a>);

/// A chain is as long as the fuel allows, which is too long to recurse over.
impl Drop for Link<'_> {
    fn drop(&mut self) {
        let mut rest = self.1.take();
        while let Some(mut link) = rest.and_then(Rc::into_inner) {
            rest = link.1.take();
        }
    }
}

type Agenda<'a> = Option<Rc<Link<'a>>>;

pub struct Step<'s, 'p, 'a> {
    pub prover: &'s mut Prover<'p, 'a>,
    /// The contract that is being proved, and the items of its list. Without one, all clauses are simply run.
    pub hypothesis: Option<(&'s Contract, Vec<Item>)>,
    pub ranks: Ranks,
    /// A bit for each item.
    pub exposed: u16,
    /// Whether its course may have depended on the order of two hidden items.
    pub has_asked_order: bool,
    pub bindings: Vec<Option<Node>>,
    pub trail: Vec<usize>,
    agenda: Agenda<'a>,
    /// Each with the length of the trail.
    choices: Vec<(Agenda<'a>, usize)>,
    /// Once there is an answer, what backtracking has come to since.
    redo: Option<Redo>,
    fuel: usize,
}

impl<'s, 'p, 'a> Step<'s, 'p, 'a> {
    pub fn new(prover: &'s mut Prover<'p, 'a>, ranks: Ranks, fuel: usize) -> Self {
        meter::charge(200);
        Step {
            prover,
            hypothesis: None,
            ranks,
            exposed: 0,
            has_asked_order: false,
            bindings: Vec::new(),
            trail: Vec::new(),
            agenda: None,
            choices: Vec::new(),
            redo: None,
            fuel,
        }
    }

    pub fn spend(&mut self) -> Result<(), Stop> {
        self.fuel = self.fuel.checked_sub(1).filter(|_| meter::charge(20)).ok_or(Stop::Stuck)?;
        Ok(())
    }

    pub fn expose(&mut self, item: Item) {
        self.exposed |= 1 << item;
    }

    pub fn is_exposed(&self, item: Item) -> bool {
        self.exposed & 1 << item != 0
    }

    /// Whether the call has an answer.
    pub fn first_answer(&mut self, predicate: PredicateId, args: Rc<[Node]>) -> Result<bool, Stop> {
        self.open(predicate, args)?;
        self.run()
    }

    /// What comes of backtracking into that answer.
    pub fn rest(&mut self) -> Redo {
        self.redo = Some(Redo::Fails);
        let (demands, contracts) = (self.prover.demands, self.prover.contracts.len());
        match (self.backtrack().then(|| self.run()), self.redo) {
            (None | Some(Ok(false)), Some(redo)) => redo,
            _ => {
                // Nothing is claimed of it, so nothing that it has needed or proved is kept.
                self.prover.demands = demands;
                self.prover.contracts.truncate(contracts);
                Redo::Unknown
            }
        }
    }

    /// A name is being looked up, which after an answer may have another meaning.
    pub fn note_call(&mut self) {
        self.redo = self.redo.map(|redo| redo.max(Redo::FailsIfUnchanged));
    }

    pub fn open(&mut self, predicate: PredicateId, args: Rc<[Node]>) -> Result<(), Stop> {
        let clauses = self.prover.analysis.clauses(predicate).ok_or(Stop::Stuck)?;
        self.push(Task::Clauses(clauses, args));
        Ok(())
    }

    pub fn leave(&mut self, redo: Redo) {
        self.or_else(Task::Leftover(redo));
    }

    fn push(&mut self, task: Task<'a>) {
        self.agenda = Some(Rc::new(Link(task, self.agenda.take())));
    }

    fn or_else(&mut self, task: Task<'a>) {
        self.choices.push((Some(Rc::new(Link(task, self.agenda.clone()))), self.trail.len()));
    }

    fn backtrack(&mut self) -> bool {
        let Some((agenda, mark)) = self.choices.pop() else { return false };
        self.agenda = agenda;
        self.undo(mark);
        true
    }

    fn run(&mut self) -> Result<bool, Stop> {
        while let Some(link) = self.agenda.take() {
            self.spend()?;
            self.agenda = link.1.clone();
            if !self.perform(&link.0)? && !self.backtrack() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn perform(&mut self, task: &Task<'a>) -> Result<bool, Stop> {
        match *task {
            Task::Goal(goal, base) => return self.goal(goal, base),
            Task::Goals(goals, base) => return self.conjunction(goals, base),
            Task::Clauses(clauses, ref args) => return self.enter(clauses, args),
            Task::Commit(level) => self.choices.truncate(level),
            Task::Leftover(Redo::Unknown) => return Err(Stop::Stuck),
            Task::Leftover(redo) => {
                self.redo = self.redo.map(|so_far| so_far.max(redo));
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn enter(&mut self, clauses: &'a [Clause], args: &Rc<[Node]>) -> Result<bool, Stop> {
        let Some((clause, later)) = clauses.split_first() else { return Ok(false) };
        let (level, base) = (self.choices.len(), self.bindings.len());
        self.or_else(Task::Clauses(later, args.clone()));
        meter::charge(40 + 2 * clause.vars);
        self.bindings.resize(base + clause.vars, None);
        self.bind(base + Clause::LEVEL.index(), Node::Level(level));
        self.push(Task::Goal(&clause.body, base));
        for (own, arg) in clause.head.iter().zip(args.iter()) {
            if !self.unify(&Node::of(own, base)?, arg)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn conjunction(&mut self, goals: &'a [Goal], base: usize) -> Result<bool, Stop> {
        let Some((first, rest)) = goals.split_first() else { return Ok(true) };
        if !rest.is_empty() {
            self.push(Task::Goals(rest, base));
        }
        self.goal(first, base)
    }

    fn goal(&mut self, goal: &'a Goal, base: usize) -> Result<bool, Stop> {
        let level = self.choices.len();
        match goal {
            Goal::Fail => return Ok(false),
            Goal::Call(call) => {
                let args = call.args.iter().map(|arg| self.resolve(&Node::of(arg, base)?));
                return self.call(call, args.collect::<Result<_, _>>()?);
            }
            Goal::And(goals) => return self.conjunction(goals, base),
            Goal::Barrier(var, goal) => {
                self.bind(base + var.index(), Node::Level(level));
                self.push(Task::Goal(goal, base));
            }
            Goal::Cut(var) => {
                let Some(Node::Level(level)) = self.bindings[base + var.index()] else {
                    return Err(Stop::Stuck);
                };
                self.choices.truncate(level);
            }
            Goal::Or(branches) => {
                self.or_else(Task::Goal(&branches[1], base));
                self.push(Task::Goal(&branches[0], base));
            }
            Goal::If(parts) => {
                self.or_else(Task::Goal(&parts[2], base));
                self.push(Task::Goal(&parts[1], base));
                self.push(Task::Commit(level));
                self.push(Task::Goal(&parts[0], base));
            }
            Goal::SoftIf(_) => return Err(Stop::Stuck),
        }
        Ok(true)
    }
}
