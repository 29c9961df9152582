//! The classes of recursion, and the rule that each makes of a path.

mod arithmetic;
mod blocks;
mod collector;
mod differences;
mod gate;
mod joins;
mod lists;
mod nested;
mod offsets;
mod price;
mod solution;
mod swap;
mod system;
mod transition;

use std::fmt;

use super::algebra::Formula;
use super::assembly::Assembled;
use super::paths::Path;
use super::refusal::Site;
use super::writer::Sentence;

pub(super) use collector::order_term;
pub(super) use gate::Gate;
pub(super) use joins::{Join, Order};
pub(super) use lists::joins_lists;
pub(super) use nested::Results;
pub use price::Price;
pub(super) use transition::Transition;

/// In rising order of cost. A rule that does several things has the kind of the costliest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// One step that leads to another rule.
    Swap,
    Polynomial,
    Linear,
    Product,
    Append,
    Insertion,
    Sort,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Class {
    pub kind: Kind,
    /// With several recursive calls, how far the farthest reaches.
    pub order: Option<usize>,
    pub is_modular: bool,
    /// How many steps of the predicate make one step of the rule.
    pub period: usize,
    pub is_mutual: bool,
    pub is_nested: bool,
}

impl Class {
    fn of(kind: Kind, path: &Path) -> Class {
        let (is_mutual, is_nested) = (!path.partners.is_empty(), !path.inner_steps.is_empty());
        Class { kind, order: None, is_modular: false, period: path.extra_rounds + 1, is_mutual, is_nested }
    }
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.kind {
            Kind::Swap => "single step into another rule",
            Kind::Polynomial => "polynomial",
            Kind::Linear => "linear",
            Kind::Product => "product",
            Kind::Append => "append at the end",
            Kind::Insertion => "ordered insertion",
            Kind::Sort => "sort",
        })?;
        let notes = [
            self.order.map(|order| format!("recurrence of order {order}")),
            self.is_modular.then(|| "modular".into()),
            (self.period > 1).then(|| format!("periodic with period {}", self.period)),
            self.is_mutual.then(|| "mutual".into()),
            self.is_nested.then(|| "nested".into()),
        ];
        notes.into_iter().flatten().try_for_each(|note| write!(f, ", {note}"))
    }
}

/// A rule as a class has written it.
pub(super) struct Draft {
    pub class: Class,
    pub assembled: Assembled,
    /// The clauses of a loop that the rule calls.
    pub helper: Vec<Sentence>,
    pub gate: Gate,
    /// When the rule is likely to gain, in terms of any part of the arguments.
    pub is_deep: Formula,
    pub price: Price,
    pub is_batched: bool,
    /// Whether its gate may rest while no call is deep. It may not if the steps that run before a poll finds a deep
    /// call are far slower than the others, as when each multiplies or copies the whole result.
    pub is_gate_optional: bool,
    pub site: Option<Site>,
}
