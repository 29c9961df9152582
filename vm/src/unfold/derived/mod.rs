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

use hashbrown::HashMap;
use num_bigint::BigUint;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::machine::CodePtr;
use rrvm_runtime::term::{Mark, Marks};
use rrvm_runtime::{Cell, Result};

use self::call_graph::CallGraph;
use self::matrix::integer;
use self::plan::Analysed;
use super::trace::{Event, trace};
use crate::machine::{Machine, Registry};
use crate::unfold::Unfolding;

pub use call_graph::cycle_of;
pub use calls::{call_companion, call_static, code_with_gate};
pub use explain::{Explanation, RuleText, Verdict, explain};
pub use patience::recheck;
pub use plan::{class_of_rule, forget_stale_plans};
pub use replay::expect_replay;

const LONG_RUN_BITS: u64 = 9;
const SHORT_RUNS: u32 = 12;

#[derive(Default)]
pub struct Derived {
    graph: CallGraph,
    cold: HashMap<PredicateId, cold::Cold>,
    analysed: HashMap<PredicateId, Analysed>,
    /// For the code of each twin, the predicate that it stands for.
    twins: HashMap<CodePtr, PredicateId>,
    /// The steps that derived rules have covered.
    pub steps: BigUint,
    /// How many rules that gain nothing may still be applied. Each long run pays for a few.
    short_runs: u32,
    /// How often the rules of a branching recursion have been tried since any rule applied.
    vain_tries: u32,
}

pub fn declare(registry: &mut Registry) {
    registry.effect("$_covered", covered);
    registry.effect("$short_run", |m, []| {
        let left = &mut m.stores.get_mut::<Unfolding>().derived.short_runs;
        Ok(std::mem::replace(left, left.saturating_sub(1)) > 0)
    });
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
    m.stores.get_mut::<Unfolding>().derived.vain_tries = 0;
    m.stores.get_mut::<Unfolding>().derived.steps += &steps;
    if steps.bits() > LONG_RUN_BITS {
        m.stores.get_mut::<Unfolding>().derived.short_runs = SHORT_RUNS;
    }
    let (predicate, rule) = plan::untag(m.expect_count(tag)?);
    trace(m, |_| Event::Derived { predicate, rule, steps });
    Ok(true)
}

impl Mark for Derived {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep_all(self.analysed.values());
    }
}
