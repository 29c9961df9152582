//! Running the rules that the compiler derives from ordinary clauses.
//!
//! ```text
//! caller -> predicate: gate, clauses --deep--> rules: round robin --remaining call--> twin: clauses
//!                             \--------------------shallow---------------------------^   \--^
//! ```
//!
//! The *gate* is a test in front of the clauses. Their recursive calls go to the *twin*, which has no gate,
//! so a shallow or refused call pays for one test and not for one at each step. Only a recursion with several
//! calls in a step passes the gate at each of them. Until the [`accounts`] allow its analysis, and whenever its
//! gate does not pay, a recursion is just its twin.

mod accounts;
mod analysis;
mod basis;
mod call_graph;
mod calls;
mod code;
mod explain;
mod former;
mod joins;
mod matrix;
mod matrix_power;
mod matrix_product;
mod plan;
mod polls;
mod polynomial;
mod promise;
mod recursion;
mod replay;
mod retrace;
mod stand_in;
mod steps;
mod tries;

use std::collections::BTreeSet;
use std::rc::Rc;

use hashbrown::HashMap;
use num_bigint::BigUint;
use rrvm_compiler::bytecode::{Code, PredicateId};
use rrvm_compiler::recursion::{Class, Walk, find_walk};
use rrvm_runtime::machine::CodePtr;
use rrvm_runtime::term::{Mark, Marks};

use self::accounts::Ledger;
use self::basis::Survey;
use self::call_graph::CallGraph;
use self::plan::Tickets;
use self::polls::Rescue;
use self::recursion::{Recursion, Stage, stamp};
use self::tries::Try;
use crate::database::Database;
use crate::machine::{Machine, Next, Registry, Stores};
use crate::stats::Stats;
use crate::unfold::Unfolding;

pub use calls::{call_companion, call_static, code_with_gate};
pub use explain::{Explanation, RuleText, Verdict, explain};
pub use polls::recheck;
pub use stand_in::{STAND_IN, before_stand_in, instantiate_stand_in};
#[cfg(test)]
pub use steps::OVERSHOOT;
pub use tries::{end_try, resume_try};

#[derive(Default)]
pub struct Derived {
    graph: CallGraph,
    recursions: HashMap<PredicateId, Recursion>,
    /// For the code of each recursion, its predicate. Some of the code may be gone.
    owners: HashMap<CodePtr, PredicateId>,
    tickets: Tickets,
    ledger: Ledger,
    trying: Option<Try>,
    /// How often the rules of each recursion have been tried since [`Unfolding::take_tries`].
    tries: HashMap<PredicateId, u64>,
    /// When to open which gate.
    reopenings: BTreeSet<(u64, PredicateId)>,
    rescue: Rescue,
    /// The clock at the last poll that counted.
    polled_at: u64,
    steps_covered: BigUint,
}

impl Derived {
    fn of(stores: &mut Stores) -> &mut Derived {
        &mut stores.get_mut::<Unfolding>().derived
    }

    fn recursion(&mut self, id: PredicateId) -> &mut Recursion {
        self.recursions.get_mut(&id).expect("it has been refreshed")
    }

    fn note_owner(&mut self, code: &Code, id: PredicateId) {
        if self.owners.len() > 4 * self.recursions.len() + 64 {
            let codes =
                self.recursions.iter().flat_map(|(&id, it)| it.codes().map(move |code| (code.start(), id)));
            self.owners = codes.collect();
        }
        self.owners.insert(code.start(), id);
    }

    pub fn bytes(&self) -> usize {
        self.graph.bytes() + self.tickets.bytes() + self.recursions.len() * 2 * size_of::<Recursion>()
    }

    pub fn add_counts(&self, stats: &mut Stats) {
        stats.steps_covered += &self.steps_covered;
        (stats.unfolding_cost, stats.work_saved) = (self.ledger.spent(), self.ledger.saved());
    }

    /// The class of a rule that the predicate has had.
    pub fn class_of_rule(&self, id: PredicateId, rule: usize) -> Option<Class> {
        self.recursions
            .get(&id)?
            .plans()
            .find_map(|plan| plan.derivation.rules.get(rule))
            .map(|rule| rule.class)
    }

    /// Lets the next call of each recursion be looked at, unless its verdict still holds.
    pub fn forget_stale_verdicts(&mut self, db: &mut Database) {
        self.recursions.retain(|&id, recursion| recursion.stamp == stamp(db, id));
        for (&id, recursion) in &mut self.recursions {
            if recursion.stage.is_stale(db) || matches!(recursion.stage, Stage::Cold { .. }) {
                recursion.stage = Stage::COLD;
                db.unlink(id);
            }
        }
    }
}

/// What the optimisers above share with this one.
impl Unfolding {
    /// Enters in the purse what one of them has cost and saved, and gives the balance.
    pub fn settle(&mut self, cost: u64, saving: u64, now: u64) -> i64 {
        self.derived.ledger.settle(cost, saving, now)
    }

    /// The walk down a list that the predicate makes, and what it has cost to tell.
    pub fn walk_of(m: &mut Machine, id: PredicateId, budget: u64) -> (Option<Walk>, u64) {
        if !m.db[id].is_small_and_static() || *cycle_of(m, id) != [id] {
            return (None, 0);
        }
        find_walk(&mut Survey::new(m), id, budget)
    }

    pub fn take_tries(&mut self) -> Vec<(PredicateId, u64)> {
        let mut tries: Vec<_> = self.derived.tries.drain().collect();
        tries.sort_unstable();
        tries
    }

    /// Runs the clauses of a recursion that has rules on the registers, past its gate.
    pub fn step_past_rules(m: &mut Machine, id: PredicateId) -> Option<Next> {
        let recursion =
            Derived::of(&mut m.stores).recursions.get_mut(&id).filter(|it| it.stamp == stamp(&m.db, id))?;
        let code = recursion.plain.clone().filter(|_| recursion.planned().is_some())?;
        Some(m.enter_code(&code))
    }
}

impl Mark for Derived {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep_all(self.recursions.values());
        marks.keep(&(&self.tickets, &self.graph));
    }
}

/// The predicates on a cycle of calls with this one, itself included, in order. Empty if it is not recursive.
pub fn cycle_of(m: &mut Machine, id: PredicateId) -> Rc<[PredicateId]> {
    let (now, Derived { graph, ledger, .. }) = (m.work(), Derived::of(&mut m.stores));
    let cycle = graph.cycle_of(&mut m.db, id, ledger.balance(now) > 0);
    ledger.pay(graph.take_cost());
    cycle
}

pub fn declare(registry: &mut Registry) {
    joins::declare(registry);
    matrix_power::declare(registry);
    matrix_product::declare(registry);
    replay::declare(registry);
    retrace::declare(registry);
    steps::declare(registry);
    tries::declare(registry);
}
