//! Running the rules that the compiler derives from ordinary clauses.
//!
//! A recursive predicate is analysed once it is no longer [`cold`]. If it has rules, it gets two hidden companions:
//!
//! ```text
//! caller -> predicate: gate, clauses --deep--> rules: round robin --remaining call--> twin: clauses
//!                             \--------------------shallow---------------------------^   \--^
//! ```
//!
//! The *gate* is a test in front of the clauses. Their recursive calls go to the *twin*, which has no gate,
//! so a shallow or refused call pays for one test and not for one at each step. A twin that runs for long is
//! sent back to the gate now and then, in case it has come to a deep phase. Only a recursion with several calls
//! in a step passes the gate at each of them.

mod call_graph;
mod calls;
mod cold;
mod explain;
mod gains;
mod gate;
mod joins;
mod matrix;
mod matrix_power;
mod matrix_product;
mod patience;
mod plan;
mod program;
mod replay;
mod steps;

use std::rc::Rc;

use hashbrown::HashMap;
use num_bigint::BigUint;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::machine::CodePtr;
use rrvm_runtime::term::{Mark, Marks};
use rrvm_runtime::{Cell, Result};

use self::call_graph::CallGraph;
use self::cold::ColdPredicates;
use self::gains::Gains;
use self::matrix::integer;
use self::plan::Analysed;
use super::trace::{Event, trace};
use crate::machine::{Machine, Registry, Stores};
use crate::unfold::Unfolding;

pub use calls::{call_companion, call_static, code_with_gate};
pub use explain::{Explanation, RuleText, Verdict, explain};
pub use patience::recheck;
pub use replay::expect_replay;

#[derive(Default)]
pub struct Derived {
    graph: CallGraph,
    cold: ColdPredicates,
    analysed: HashMap<PredicateId, Analysed>,
    /// For the code of each twin, the predicate that it stands for.
    twins: HashMap<CodePtr, PredicateId>,
    gains: Gains,
}

impl Derived {
    fn of(stores: &mut Stores) -> &mut Derived {
        &mut stores.get_mut::<Unfolding>().derived
    }

    pub fn steps_covered(&self) -> &BigUint {
        self.gains.steps()
    }
}

impl Mark for Derived {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep_all(self.analysed.values());
    }
}

/// The predicates on a cycle of calls with this one, itself included. Empty if it is not recursive.
pub fn cycle_of(m: &mut Machine, id: PredicateId) -> Rc<[PredicateId]> {
    Derived::of(&mut m.stores).graph.cycle_of(&m.db, id)
}

pub fn declare(registry: &mut Registry) {
    registry.effect("$_covered", covered);
    registry.effect("$short_run", |m, []| Ok(Derived::of(&mut m.stores).gains.take_short_run()));
    joins::declare(registry);
    matrix_power::declare(registry);
    matrix_product::declare(registry);
    replay::declare(registry);
    steps::declare(registry);
}

/// The rule for `count` rounds of `period` steps has been built and is being applied.
fn covered(m: &mut Machine, [tag, count, period]: [Cell; 3]) -> Result<bool> {
    let steps = integer(m, count)?.into_parts().1 * m.expect_count(period)?;
    m.stats.rules_built += 1;
    Derived::of(&mut m.stores).gains.note_covered(&steps);
    let (predicate, rule) = plan::untag(m.expect_count(tag)?);
    trace(m, |_| Event::Derived { predicate, rule, steps });
    Ok(true)
}
