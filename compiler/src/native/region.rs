//! The instructions that one function covers, and the registers that are live at each.

use std::collections::BTreeSet;

pub(super) use crate::bytecode::Liveness;
use crate::bytecode::{Code, Instr};

/// Beyond this size, a compilation would be a pause that people notice.
const MAX_SIZE: usize = 6000;

/// What can run from a landing until control passes to another. It has no cycle.
pub struct Region<'a> {
    pub(super) code: &'a Code,
    /// Positions in the code, each before all that it leads to. The first is the landing.
    pub(super) order: Vec<usize>,
    size: usize,
}

impl<'a> Region<'a> {
    /// `None` if it is too large to compile.
    pub fn of(code: &'a Code, landing: &Instr) -> Option<Region<'a>> {
        let mut size = 0;
        let order = code.reach(code.position(landing), |instr| {
            size += 1 + instr.accesses().len();
            size <= MAX_SIZE
        })?;
        Some(Region { code, order, size })
    }

    /// The regions through which control normally enters the code.
    pub fn all(code: &'a Code) -> impl Iterator<Item = Region<'a>> {
        let instrs = code.instrs();
        // The `Resume` of a disjunction's second branch belongs to the region of its `Trust`.
        let is_inner = |at: usize| {
            matches!(instrs[at], Instr::Resume { .. }) && matches!(instrs[at - 1], Instr::Trust { .. })
        };
        (0..instrs.len())
            .filter(move |&at| instrs[at].native().is_some() && !is_inner(at))
            .filter_map(|at| Region::of(code, &instrs[at]))
    }

    pub fn landing(&self) -> &'a Instr {
        &self.code.instrs()[self.order[0]]
    }

    /// The number of instructions and operands, which the time to compile follows.
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn contains(&self, instr: &Instr) -> bool {
        self.order.contains(&self.code.position(instr))
    }

    pub(super) fn liveness(&self) -> Liveness {
        self.code.liveness(&self.order, |_| BTreeSet::new())
    }
}
