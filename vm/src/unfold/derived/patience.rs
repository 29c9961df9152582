//! Sending a twin that runs for long back to the rules, in case it has come to a deep phase.

use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::machine::CodePtr;

use super::Derived;
use super::calls::enter_as;
use crate::database::Role;
use crate::machine::{Machine, Next};

/// How often a twin is sent back to the gate, in polls.
pub(super) struct Patience {
    /// Polls to let pass.
    wait: u32,
    /// Replays since the last call from outside. Each makes the wait longer.
    replays: u32,
    is_recheck: bool,
}

impl Default for Patience {
    fn default() -> Self {
        // The twin polls on its first call.
        Patience { wait: 1, replays: 0, is_recheck: false }
    }
}

impl Patience {
    fn restart(&mut self) {
        // At least one, or a call that no rule applies to might never take a step.
        self.wait = 1 << (2 * self.replays).min(30);
    }

    /// The rules are about to be tried.
    pub fn note_try(&mut self) {
        if !std::mem::take(&mut self.is_recheck) {
            self.replays = 0;
        }
        self.restart();
    }

    pub fn note_replay(&mut self) {
        self.replays += 1;
        self.restart();
    }
}

pub(super) fn patience(m: &mut Machine, id: PredicateId) -> Option<&mut Patience> {
    Derived::of(&mut m.stores).analysed.get_mut(&id).map(|known| &mut known.patience)
}

/// Called when the `Enter` at `code` has polled. If that starts a twin, tells where the call should go instead.
#[cold]
pub fn recheck(m: &mut Machine, code: CodePtr) -> Option<Next> {
    let derived = Derived::of(&mut m.stores);
    let id = derived.twins.get(&code).copied().filter(|&id| m.db.is_twin_code(id, code))?;
    if derived.cold.warms_up(id) {
        return Some(m.enter(id));
    }
    let known = derived.analysed.get_mut(&id).filter(|known| known.is_cheap_to_try())?;
    if let Some(wait) = known.patience.wait.checked_sub(1) {
        known.patience.wait = wait;
        return None;
    }
    known.patience.is_recheck = true;
    known.patience.restart();
    if known.has_gated_variants() {
        return Some(m.enter(id));
    }
    // Past the gate, which may not see what makes this call deep.
    Some(enter_as(m, id, Role::Rules))
}
