//! Deriving a predicate's rules, and keeping what the calls that run on them need.
//!
//! A call may outlive its plan, if the program changes. So the rules name a [`Ticket`], by a big integer that
//! nothing else makes. Those are counted by reference, which tells when no term on the heap has it any more.

use std::cell::{Cell as Mutable, OnceCell};
use std::rc::{Rc, Weak};
use std::time::Instant;

use hashbrown::HashMap;
use num_bigint::BigInt;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir::{Literal, Term};
use rrvm_compiler::recursion::{self, Derivation, Outcome, Periodicity, Reason, Refusal, Request, Sentence};
use rrvm_runtime::term::{Blob, Mark, Marks};
use rrvm_runtime::{Cell, Record, Result, View, atom};

use super::basis::{Basis, Survey};
use super::former::Former;
use super::stand_in::Prepared;
use super::{Derived, cycle_of};
use crate::database::{Directive, End, Kind, Origin};
use crate::machine::Machine;
use crate::options::Mode;

/// What needs more, about a second, is too complex.
pub(super) const MAX_BUDGET: u64 = 1 << 29;
/// Of compiling a rule or a clause of a loop to bytecode, for each cell of it, and of taking in a goal.
const COST_PER_CELL: u64 = 100;

pub(super) struct Plan {
    pub derivation: Derivation,
    pub ticket: Rc<Ticket>,
    /// A list with a list of one stand-in for each rule.
    pub term: Record,
    _bytes: Claim,
}

impl Plan {
    /// Whether recursive calls pass the gate too. If steps branch, a deep call that is missed costs
    /// exponential time, and polls fall too near the leaves to find it.
    pub fn is_gated_throughout(&self) -> bool {
        self.derivation.gate.is_some() && self.derivation.rules.iter().any(|rule| rule.class.order.is_some())
    }
}

pub(super) struct Ticket {
    pub predicate: PredicateId,
    pub basis: Basis,
    pub rules: Vec<Prepared>,
    name: Weak<BigInt>,
    /// Without markers and with them.
    former: [OnceCell<Former>; 2],
    _bytes: Claim,
}

impl Ticket {
    pub fn former(&self, m: &mut Machine, has_markers: bool) -> Result<&Former> {
        let cell = &self.former[usize::from(has_markers)];
        match cell.get() {
            Some(former) => Ok(former),
            None => Former::compile(m, &self.basis, has_markers).map(|former| cell.get_or_init(|| former)),
        }
    }
}

/// Bytes that count against the memory limit until this is dropped.
pub(super) struct Claim(usize, Rc<Mutable<usize>>);

impl Drop for Claim {
    fn drop(&mut self) {
        self.1.update(|total| total - self.0);
    }
}

#[derive(Default)]
pub(super) struct Tickets {
    /// By the low digit of the name.
    all: HashMap<u64, Rc<Ticket>>,
    issued: u64,
    /// The number at which to look for those that nothing names.
    sweep_at: usize,
    bytes: Rc<Mutable<usize>>,
}

impl Tickets {
    pub fn bytes(&self) -> usize {
        self.bytes.get()
    }

    pub fn claim(&self, bytes: usize) -> Claim {
        self.bytes.update(|total| total + bytes);
        Claim(bytes, self.bytes.clone())
    }

    fn next_name(&mut self) -> (u64, Rc<BigInt>) {
        if self.all.len() >= self.sweep_at {
            self.all.retain(|_, ticket| ticket.name.strong_count() > 0);
            self.sweep_at = 2 * self.all.len() + 8;
        }
        self.issued += 1;
        (self.issued, Rc::new((BigInt::from(1) << 64) + self.issued))
    }
}

impl Mark for Tickets {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep_all(self.all.values().map(|ticket| &ticket.basis));
        marks.keep_all(self.all.values().flat_map(|ticket| &ticket.rules));
    }
}

impl Mark for Plan {
    fn mark_atoms(&self, marks: &mut Marks) {
        let Derivation { rules, helper, gate, .. } = &self.derivation;
        marks.keep_all(
            rules.iter().map(|rule| &rule.rule).chain(helper).chain(gate).map(|sentence| &sentence.term),
        );
        marks.keep(&self.term);
    }
}

pub(super) fn ticket_of(m: &mut Machine, name: Cell) -> Rc<Ticket> {
    let View::Big(name) = m.state.heap.view(name) else { unreachable!("only a rule names a ticket") };
    Derived::of(&mut m.stores).tickets.all[&name.iter_u64_digits().next().unwrap_or(0)].clone()
}

/// What the analysis of one predicate is asked.
pub(super) struct Question<'q> {
    pub predicate: PredicateId,
    /// For its arguments.
    pub names: &'q [String],
    pub periodicity: Option<Periodicity>,
    /// The integers among the arguments of the call at hand.
    pub integers: &'q [Option<BigInt>],
    pub budget: u64,
}

/// The rules of a predicate or why it has none, and what that rests on. They name their ticket by `name`.
pub(super) fn derive(m: &mut Machine, question: Question, name: Term) -> (Outcome, Basis) {
    let Question { predicate: id, names, periodicity, integers, budget } = question;
    let is_recursive = !cycle_of(m, id).is_empty();
    let reason = match (m.db[id].kind, &m.db[id].directive) {
        (_, Some(Directive::Never)) => Some(Reason::OptedOut),
        (Kind::Dynamic, _) => Some(Reason::Dynamic),
        _ => (!is_recursive).then_some(Reason::NotRecursive),
    };
    if let Some(reason) = reason {
        return (Outcome { verdict: Some(Err(reason.at(None))), cost: 0 }, Survey::new(m).finish());
    }
    let start = Instant::now();
    let (functor, is_eager) = (m.db[id].functor(), m.options.unfold == Mode::Eager);
    let residues = periodicity
        .iter()
        .flat_map(|periodicity| &periodicity.arguments)
        .map(|(_, residue)| format!(" {residue}"));
    let helper = m.atoms.system(&format!("$collect {}{}", id.0, residues.collect::<String>()));
    let request = Request {
        predicate: id,
        functor,
        names,
        helper,
        plan: name,
        budget,
        is_eager,
        periodicity,
        integers,
    };
    let mut survey = Survey::new(m);
    let mut outcome = recursion::derive(&mut survey, &request);
    if budget == MAX_BUDGET {
        outcome.verdict.get_or_insert(Err(Reason::TooComplex.at(None)));
    }
    if let (Some(Ok(_)), true) = (&outcome.verdict, survey.has_found_purity) {
        outcome.cost += COST_PER_CELL * survey.reach_all() as u64;
    }
    let basis = survey.finish();
    if cfg!(debug_assertions) && is_eager {
        // An analysis must stop cleanly wherever its budget ends, and few tests would come to that by themselves.
        let budget = outcome.cost.min(1 << 20) * (outcome.cost % 101) / 101;
        recursion::derive(&mut Survey::new(m), &Request { budget, ..request });
    }
    m.stats.analysis_time += start.elapsed();
    (outcome, basis)
}

pub(super) enum Verdict {
    Rules(Rc<Plan>),
    Refused(Refusal, Basis),
    OutOfBudget,
}

/// Also tells what it has cost.
pub(super) fn make_plan(m: &mut Machine, question: Question) -> Result<(Verdict, u64)> {
    let (predicate, (number, name)) = (question.predicate, Derived::of(&mut m.stores).tickets.next_name());
    let (Outcome { verdict, cost }, basis) =
        derive(m, question, Term::Literal(Literal::Blob(Blob::Big(name.clone()))));
    // An analysis that was cut short must not be kept.
    m.interrupts.check()?;
    let derivation = match verdict {
        None => return Ok((Verdict::OutOfBudget, cost)),
        Some(Err(refusal)) => return Ok((Verdict::Refused(refusal, basis), cost)),
        Some(Ok(derivation)) => derivation,
    };
    let mut rules = Vec::new();
    let term = m.with_scratch(|m| {
        m.unnoticed(|m| define_helper(m, &derivation.helper))?;
        let (mut lists, name) = (Vec::new(), m.heap.blob(Blob::Big(name.clone())));
        for (position, rule) in derivation.rules.iter().enumerate() {
            let (prepared, stand_in) = Prepared::new(m, rule, [name, Cell::count(position)])?;
            rules.push(prepared);
            lists.push(m.heap.cons(stand_in, Cell::NIL));
        }
        let term = m.heap.list(&lists)?;
        m.heap.record(term)
    });
    let cells: usize = rules.iter().map(Prepared::len).sum();
    let (own_bytes, basis_bytes) = (64 * cells, 8 * cells + basis.bytes(&m.db));
    // The clauses need no more room, so a call is not to fail for want of it.
    let Ok(term) = m.admit(own_bytes + basis_bytes).and(term) else {
        return Ok((Verdict::Refused(Reason::TooComplex.at(None), basis), cost));
    };
    let tickets = &mut Derived::of(&mut m.stores).tickets;
    let ticket = Rc::new(Ticket {
        predicate,
        basis,
        rules,
        name: Rc::downgrade(&name),
        former: Default::default(),
        _bytes: tickets.claim(basis_bytes),
    });
    tickets.all.insert(number, ticket.clone());
    let cost = cost + COST_PER_CELL * cells as u64;
    Ok((Verdict::Rules(Rc::new(Plan { derivation, ticket, term, _bytes: tickets.claim(own_bytes) })), cost))
}

fn define_helper(m: &mut Machine, clauses: &[Sentence]) -> Result<()> {
    for (position, clause) in clauses.iter().enumerate() {
        let clause = clause.build(&mut m.heap).0;
        let clause = m.check_clause(clause, atom::SYSTEM)?;
        let id = m.db.declare(atom::SYSTEM, clause.functor);
        if position == 0 {
            m.abolish(id);
            m.db[id].kind = Kind::Static;
        }
        m.db.add_clause(id, clause, Origin::ASSERTED, End::Back);
    }
    Ok(())
}
