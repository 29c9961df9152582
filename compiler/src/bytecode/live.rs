//! What code still needs: the registers and slots that may be read before they are written.

use std::collections::BTreeSet;

use hashbrown::{HashMap, HashSet};

use super::{Access, Code, Instr, Reg, target};

/// For each position, the [`Reg`]s that are live just before it.
pub type Liveness = HashMap<usize, BTreeSet<i16>>;

/// What the machine must keep if it stops in the middle of a clause.
pub struct Suspension {
    pub regs: Vec<Reg>,
    /// Whether the clause may use the continuation, since it has no frame that saves it.
    pub needs_continuation: bool,
}

impl Instr {
    /// The slots that this `Resume` or `Live` declares.
    #[inline]
    pub fn declared_slots(&self) -> impl Iterator<Item = usize> + use<> {
        let (first, bits) = match *self {
            Instr::Resume { live, .. } => (0, u64::from(live)),
            Instr::Live { first, live } => (usize::from(first), live),
            _ => (0, 0),
        };
        let rests = std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
        rests.take_while(|&bits| bits != 0).map(move |bits| first + bits.trailing_zeros() as usize)
    }
}

impl Code {
    /// Where control can go from a position without passing through the stacks.
    fn next_positions(&self, at: usize) -> impl Iterator<Item = usize> {
        self.instrs()[at].successors().into_iter().map(move |offset| target(at, offset))
    }

    /// The positions that control can reach in that way from `start`, each before all that it leads to.
    /// `None` as soon as `admits` refuses an instruction.
    pub(crate) fn reach(&self, start: usize, mut admits: impl FnMut(&Instr) -> bool) -> Option<Vec<usize>> {
        let (mut order, mut entered, mut waiting) = (Vec::new(), HashSet::new(), vec![(start, false)]);
        while let Some((at, is_finished)) = waiting.pop() {
            if is_finished {
                order.push(at);
            } else if entered.insert(at) {
                if !admits(&self.instrs()[at]) {
                    return None;
                }
                waiting.push((at, true));
                waiting.extend(self.next_positions(at).map(|next| (next, false)));
            }
        }
        order.reverse();
        Some(order)
    }

    /// `order` comes from [`Code::reach`]. `afterwards` gives what else must hold a value after a position.
    pub(crate) fn liveness(&self, order: &[usize], afterwards: impl Fn(usize) -> BTreeSet<i16>) -> Liveness {
        let mut liveness = Liveness::with_capacity(order.len());
        for &at in order.iter().rev() {
            let mut live = afterwards(at);
            self.next_positions(at).for_each(|next| live.extend(&liveness[&next]));
            for access in self.instrs()[at].accesses().into_iter().rev() {
                match access {
                    Access::Read(reg) => live.insert(reg.0),
                    Access::Write(reg) => live.remove(&reg.0),
                };
            }
            liveness.insert(at, live);
        }
        liveness
    }

    /// For stopping just after `instr`, which falls through.
    pub fn suspension(&self, instr: &Instr) -> Suspension {
        use Instr::{Allocate, Branch, Call, Execute, Live, Proceed, Resume};
        let (instrs, start) = (self.instrs(), self.position(instr) + 1);
        let order = self.reach(start, |_| true).unwrap_or_default();
        // Beyond a call or a choice point, the slots are those that its `Resume` declares.
        let declared = |at: usize| {
            let resume = match instrs[at] {
                Resume { .. } => at,
                Call(_) => at + 1,
                Branch { alternative } => target(at, alternative) + 1,
                _ => return BTreeSet::new(),
            };
            let more = instrs[resume + 1..].iter().take_while(|instr| matches!(instr, Live { .. }));
            more.chain([&instrs[resume]])
                .flat_map(Instr::declared_slots)
                .map(|slot| Reg::slot(slot).0)
                .collect()
        };
        let is_frameless = |&at: &usize| {
            matches!(instrs[at], Allocate { .. } | Proceed { pop: false } | Execute { pop: false, .. })
        };
        Suspension {
            regs: self.liveness(&order, declared)[&start].iter().copied().map(Reg).collect(),
            needs_continuation: order.iter().any(is_frameless),
        }
    }
}
