//! Runtime repeated recursion unfolding (T. Frühwirth, arXiv 2503.10416).
//!
//! A rule has the form `Head :- Guard, !, Before, Calls, After`. For a given call, the [`unfolder`] asks a
//! *scheme* to unfold the recursive rule with itself, again and again, for as long as the result applies:
//! the rule at level i covers 2^i steps. The [`meta_interpreter`] applies those rules from the top level down,
//! and the [`round_robin`] processor takes turns among several recursive rules. All three run rules through
//! the [`rule_cache`], whether a program wrote the rules or they were [`derived`] from its clauses. Before
//! that, some clauses are [rewritten](rewrite) into others that copy less, or that rules can be derived from.

pub mod check;
mod derived;
mod meta_interpreter;
mod purity;
mod rewrite;
mod round_robin;
mod rule;
mod rule_cache;
mod sharing;
mod skeleton;
mod template;
mod trace;
mod unfolder;

use num_bigint::BigUint;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::recursion::Class;
use rrvm_runtime::Result;
use rrvm_runtime::machine::CodePtr;
use rrvm_runtime::term::Marks;

use self::derived::{Derived, call_companion, call_static, recheck};
use self::rewrite::Rewrites;
use self::rule_cache::{CachedRule, RuleCache};
use self::skeleton::Skeleton;
use self::template::{RuleLists, call_unfolded};
use crate::database::{Database, Directive, Kind};
use crate::machine::{ChoicePoint, Machine, Next, Registry, Store};
use crate::stats::Stats;

#[cfg(test)]
pub use derived::OVERSHOOT;
pub use derived::{Explanation, RuleText, Verdict, code_with_gate, cycle_of, explain};
pub use rewrite::explain_rewrites;
pub use template::fault_in_template;
pub use trace::{Event, Trace};

#[derive(Default)]
pub struct Unfolding {
    cache: RuleCache,
    trace: Option<Trace>,
    derived: Derived,
    rewrites: Rewrites,
    rule_lists: RuleLists,
    purity: purity::Cache,
    /// How many hand-written rules of each level were applied.
    applied: Vec<u64>,
    /// Kept for its buffers.
    skeleton: Skeleton,
}

impl Store for Unfolding {
    fn bytes(&self) -> usize {
        self.cache.bytes() + self.derived.bytes() + self.rewrites.bytes()
    }

    fn mark_atoms(&self, marks: &mut Marks) {
        let Unfolding { cache, trace, derived, rule_lists, rewrites: _, purity: _, applied: _, skeleton: _ } =
            self;
        marks.keep(&((cache, trace), (derived, rule_lists)));
    }

    fn on_link(m: &mut Machine, id: PredicateId) -> Result<Option<Next>> {
        match (m.db[id].kind, m.db[id].directive) {
            (Kind::Static, Some(Directive::With(scheme))) => call_unfolded(m, id, scheme).map(Some),
            (Kind::Static, _) => rewrite::consider(m, id).and_then(|()| call_static(m, id)),
            (Kind::Companion(of, role), _) => {
                rewrite::consider(m, of).and_then(|()| call_companion(m, id, of, role).map(Some))
            }
            _ => Ok(None),
        }
    }

    fn on_poll(m: &mut Machine, entered: CodePtr) -> Option<Next> {
        recheck(m, entered).or_else(|| {
            rewrite::watch_queues(m, entered);
            rewrite::wake(m);
            None
        })
    }

    fn on_query_end(m: &mut Machine) {
        m.lift_work_limit(ChoicePoint::BOTTOM);
        m.stores.get_mut::<Unfolding>().cache.clear_if_full();
    }
}

impl Unfolding {
    pub fn cached_rules(&self) -> &[CachedRule] {
        self.cache.entries()
    }

    /// The class of a derived rule that the predicate has had.
    pub fn class_of_rule(&self, id: PredicateId, rule: usize) -> Option<Class> {
        self.derived.class_of_rule(id, rule)
    }

    /// Lets the next call of each predicate that was analysed see the program as it is now.
    pub fn forget_stale_plans(&mut self, db: &mut Database) {
        self.derived.forget_stale_verdicts(db);
    }

    /// Starts afresh to note the rules that are built and applied.
    pub fn start_trace(&mut self) {
        self.trace = Some(Trace::default());
    }

    pub fn end_trace(&mut self) -> Option<Trace> {
        self.trace.take()
    }

    /// Fills in what is counted here.
    pub fn add_counts(&self, stats: &mut Stats) {
        let mut carry = 0u128;
        let counts = self.applied.iter().chain(&[0; 64]);
        let bits = counts.map(|&count| {
            let sum = carry + u128::from(count);
            carry = sum >> 1;
            (sum & 1) as u8
        });
        stats.steps_covered = BigUint::from_radix_le(&bits.collect::<Vec<_>>(), 2).unwrap_or_default();
        self.derived.add_counts(stats);
    }
}

pub fn declare(registry: &mut Registry) {
    registry.store(Unfolding::default());
    registry.control("unf", 3, unfolder::unf);
    registry.control("mip", 2, meta_interpreter::mip);
    registry.control("mip", 3, meta_interpreter::mip_with_continuation);
    registry.control("umr", 2, round_robin::umr);
    registry.neutrally(derived::declare);
    rewrite::declare(registry);
}

/// Declares a record of cells that waits in a frame or a choice point while Prolog runs.
macro_rules! cell_record {
    ($(#[$doc:meta])* struct $name:ident[$count:literal] { $($(#[$field_doc:meta])* $field:ident,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub(super) struct $name { $($(#[$field_doc])* pub $field: Cell,)* }

        impl $name {
            /// The fields, followed by `extra`.
            #[inline]
            fn cells<const N: usize>(self, extra: &[Cell]) -> [Cell; N] {
                let fields: [Cell; $count] = [$(self.$field,)*];
                debug_assert_eq!(N, $count + extra.len());
                std::array::from_fn(|i| if i < $count { fields[i] } else { extra[i - $count] })
            }

            /// The record at the start of `cells`, and the `N` cells after it.
            #[inline]
            fn from_cells<const N: usize>(cells: &[Cell]) -> (Self, [Cell; N]) {
                let [$($field,)*] = std::array::from_fn(|i| cells[i]);
                ($name { $($field,)* }, std::array::from_fn(|i| cells[$count + i]))
            }
        }
    };
}
use cell_record;
