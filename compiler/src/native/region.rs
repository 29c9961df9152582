//! The instructions that one function covers, and the registers that are live at each.

use std::collections::BTreeSet;

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use crate::bytecode::{Access, Code, Instr, Offset};

/// Beyond this size, a compilation would be a pause that people notice.
const MAX_SIZE: usize = 6000;

/// What can run from a landing until control passes to another. It has no cycle.
pub struct Region<'a> {
    pub(super) code: &'a Code,
    /// Positions in the code, each before all that it leads to. The first is the landing.
    pub(super) order: Vec<usize>,
    size: usize,
}

/// For each position, the registers that may be read from there on before they are written.
pub(super) type Liveness = HashMap<usize, BTreeSet<i16>>;

impl<'a> Region<'a> {
    /// `None` if it is too large to compile.
    pub fn of(code: &'a Code, landing: &Instr) -> Option<Region<'a>> {
        let (mut order, mut size, mut entered) = (Vec::new(), 0, HashSet::new());
        let mut waiting = vec![(code.position(landing), false)];
        while let Some((at, is_finished)) = waiting.pop() {
            if is_finished {
                order.push(at);
            } else if entered.insert(at) {
                size += 1 + code.instrs()[at].accesses().len();
                if size > MAX_SIZE {
                    return None;
                }
                waiting.push((at, true));
                waiting.extend(successors(code, at).into_iter().map(|next| (next, false)));
            }
        }
        order.reverse();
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
        let mut liveness = Liveness::with_capacity(self.order.len());
        for &at in self.order.iter().rev() {
            let mut live = BTreeSet::new();
            for next in successors(self.code, at) {
                live.extend(&liveness[&next]);
            }
            for access in self.code.instrs()[at].accesses().into_iter().rev() {
                match access {
                    Access::Read(reg) => live.insert(reg.0),
                    Access::Write(reg) => live.remove(&reg.0),
                };
            }
            liveness.insert(at, live);
        }
        liveness
    }
}

pub(super) fn target(at: usize, offset: Offset) -> usize {
    at.wrapping_add_signed(offset.0.into())
}

/// Where control can go from an instruction without passing through the stacks.
fn successors(code: &Code, at: usize) -> SmallVec<[usize; 4]> {
    code.instrs()[at].successors().into_iter().map(|offset| target(at, offset)).collect()
}
