//! What is known of one recursive predicate, from its first call until it changes.

use std::rc::Rc;

use hashbrown::HashMap;
use rrvm_compiler::bytecode::{Code, PredicateId};
use rrvm_runtime::term::{Mark, Marks};

use super::accounts::Account;
use super::basis::Basis;
use super::plan::{Claim, Plan};
use super::promise::Build;
use crate::database::Database;

pub(super) struct Recursion {
    /// The [`stamp`] of its predicate.
    pub stamp: (u64, usize),
    pub build: Build,
    pub account: Account,
    pub stage: Stage,
    /// The clauses, whose recursive calls go to twins. `None` if they run from their table.
    pub plain: Option<Rc<Code>>,
}

/// Changes whenever the predicate loses its code.
pub(super) fn stamp(db: &Database, id: PredicateId) -> (u64, usize) {
    db.version_of_code(id)
}

pub(super) enum Stage {
    /// Not analysed. Its calls from outside are looked at, for as long as the purse pays for that.
    Cold {
        /// What looking has cost.
        watched: u64,
    },
    Refused(Rc<(Basis, Claim)>),
    /// The rules of another member of its cycle pass through it.
    Partner,
    Planned(Box<Planned>),
}

impl Stage {
    pub const COLD: Stage = Stage::Cold { watched: 0 };

    /// Whether it is a verdict on a program that has changed since.
    pub fn is_stale(&self, db: &mut Database) -> bool {
        match self {
            Stage::Cold { .. } | Stage::Partner => false,
            Stage::Refused(refused) => !refused.0.is_current(db),
            Stage::Planned(planned) => !planned.plan.ticket.basis.is_current(db),
        }
    }
}

pub(super) struct Planned {
    pub plan: Rc<Plan>,
    /// For a periodic recursion, by the residues of its arguments. `None` if they were refused.
    pub variants: HashMap<Vec<(usize, u32)>, Option<Rc<Plan>>>,
    /// The gate, and then the clauses.
    pub gated: Option<Rc<Code>>,
    pub gate: Gate,
    /// While the gate is closed, the promise of a call that is worth opening it for.
    pub bar: u64,
    /// How many polls have found it running since a rule was last applied.
    pub idle_polls: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gate {
    Open,
    /// It has let no call through for long, so until the clock says this, only polls look for a deep one.
    Resting(u64),
    /// The rules have lost, and are not tried until then.
    Closed(u64),
}

impl Recursion {
    pub fn planned(&mut self) -> Option<&mut Planned> {
        if let Stage::Planned(planned) = &mut self.stage { Some(planned) } else { None }
    }

    pub fn codes(&self) -> impl Iterator<Item = &Rc<Code>> {
        self.plain.iter().chain(if let Stage::Planned(planned) = &self.stage {
            &planned.gated
        } else {
            &None
        })
    }

    pub fn plans(&self) -> impl Iterator<Item = &Plan> {
        let planned = if let Stage::Planned(planned) = &self.stage { Some(planned) } else { None };
        planned
            .into_iter()
            .flat_map(|it| [&it.plan].into_iter().chain(it.variants.values().flatten()))
            .map(|plan| &**plan)
    }
}

impl Mark for Recursion {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep_all(self.plans());
        if let Stage::Refused(refused) = &self.stage {
            marks.keep(&refused.0);
        }
    }
}
