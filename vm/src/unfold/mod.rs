//! Runtime repeated recursion unfolding (T. Frühwirth, arXiv 2503.10416).
//!
//! A rule has the form `Head :- Guard, !, Before, Calls, After`. For a given call, the [`unfolder`] asks a
//! *scheme* to unfold the recursive rule with itself, again and again, for as long as the result applies:
//! the rule at level i covers 2^i steps. The [`meta_interpreter`] applies those rules from the top level down,
//! and the [`round_robin`] processor takes turns among several recursive rules. All three run rules through
//! the [`rule_cache`], whether a program wrote the rules or they were [`derived`] from its clauses.

pub mod check;
mod derived;
mod directives;
mod meta_interpreter;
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
use rrvm_runtime::{Atom, Atoms};

use self::derived::Derived;
use self::rule_cache::RuleCache;
use self::skeleton::Skeleton;
use crate::builtins::Registry;
use crate::diagnostic::Location;

pub use derived::{Explanation, RuleText, Verdict};
pub use directives::Directive;
pub use trace::{Event, Trace};

pub struct Unfolding {
    pub cache: RuleCache,
    pub trace: Option<Trace>,
    derived: Derived,
    /// The directives that wait for the end of their file, each with the depth of its load.
    unchecked: Vec<(usize, PredicateId, Location)>,
    /// The scheme of `unf/3` and `umr/2`.
    simp_unf: Atom,
    /// How many hand-written rules of each level were applied.
    applied: Vec<u64>,
    /// Kept for its buffers.
    skeleton: Skeleton,
}

impl Unfolding {
    pub fn new(atoms: &mut Atoms) -> Unfolding {
        Unfolding {
            cache: RuleCache::default(),
            trace: None,
            derived: Derived::default(),
            unchecked: Vec::new(),
            simp_unf: atoms.intern("simp_unf"),
            applied: Vec::new(),
            skeleton: Skeleton::default(),
        }
    }

    /// The steps of the original recursions that all applied rules stood for.
    pub fn steps_covered(&self) -> BigUint {
        let mut carry = 0u128;
        let counts = self.applied.iter().chain(&[0; 64]);
        let bits = counts.map(|&count| {
            let sum = carry + u128::from(count);
            carry = sum >> 1;
            (sum & 1) as u8
        });
        BigUint::from_radix_le(&bits.collect::<Vec<_>>(), 2).unwrap_or_default() + &self.derived.steps
    }
}

pub fn declare(registry: &mut Registry) {
    registry.control("unf", 3, unfolder::unf);
    registry.control("mip", 2, meta_interpreter::mip);
    registry.control("mip", 3, meta_interpreter::mip_with_continuation);
    registry.control("umr", 2, round_robin::umr);
    derived::declare(registry);
    directives::declare(registry);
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
