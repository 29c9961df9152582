//! The gate, the twin, and the way from one through the rules to the other.

use std::rc::Rc;

use rrvm_compiler::bytecode::{self, Code, Entry, Inline, Linker, PredicateId};
use rrvm_compiler::ir;
use rrvm_compiler::recursion::{Peel, Sentence};
use rrvm_runtime::arith::Function;
use rrvm_runtime::machine::CodePtr;
use rrvm_runtime::{Atom, Cell, Functor, Result, atom};

use crate::database::{Kind, Purpose, Role};
use crate::machine::{Machine, Next};
use crate::unfold::round_robin;
use crate::unfold::rule::conjunction;

/// The module by which a gate names the predicate's rules.
const RULES: Atom = atom::EMPTY;

/// After this many tries with no rule applied, the gate is taken to be wrong about the calls of a branching step.
const MAX_VAIN_TRIES: u32 = 1024;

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

    pub fn note_replay(&mut self) {
        self.replays += 1;
        self.restart();
    }
}

/// Links the calls of a predicate's cycle to their companions of one role.
struct Redirecting<'m> {
    m: &'m mut Machine,
    predicate: PredicateId,
    cycle: Vec<PredicateId>,
    role: Role,
}

impl Linker for Redirecting<'_> {
    fn inline(&self, module: Atom, functor: Functor) -> Option<Inline> {
        self.m.inline(module, functor).filter(|_| module != RULES)
    }

    fn entry(&mut self, module: Atom, functor: Functor) -> Rc<Entry> {
        let db = &mut self.m.db;
        let id = match (module != RULES).then(|| db.resolve(module, functor)) {
            None => db.companion(self.predicate, Role::Rules),
            Some(id) if self.cycle.contains(&id) => db.companion(id, self.role),
            Some(id) => id,
        };
        db[id].entry.clone()
    }

    fn function(&self, functor: Functor) -> Option<Function> {
        Linker::function(self.m, functor)
    }
}

impl Machine {
    /// The code of a predicate that has rules: its gate, and then its clauses. `None` if it has none.
    pub fn compile_gated(&mut self, id: PredicateId) -> Result<Option<Rc<Code>>> {
        let Some(plan) = self.plan_of(id)? else { return Ok(None) };
        let gate = plan.derivation.gate.as_ref().and_then(|gate| self.with_scratch(|m| m.gate_clause(gate)));
        if plan.is_gated_throughout() {
            return self.compile_with_gate(id, gate, Vec::new());
        }
        self.compile_redirected(id, gate)
    }

    fn gate_clause(&mut self, gate: &Sentence) -> Option<ir::Clause> {
        let heap = &mut self.state.heap;
        let clause = gate.build(heap).0;
        let [head, test] = ir::Clause::split(heap, clause);
        let call = heap.compound(atom::COLON, &[RULES.cell(), head]);
        let body = conjunction(heap, &[test, atom::CUT.cell(), call]);
        let clause = heap.compound(atom::NECK, &[head, body]);
        ir::Clause::read(heap, clause, atom::SYSTEM, &self.db)
    }

    fn compile_redirected(&mut self, id: PredicateId, gate: Option<ir::Clause>) -> Result<Option<Rc<Code>>> {
        // A member of the cycle that lies on no rule's path keeps its own gate.
        let mut cycle = vec![id];
        let is_cold = self.unfolding.derived.cold.contains_key(&id);
        for member in self.cycle_of(id).iter().copied().filter(|_| !is_cold) {
            let partners = self.plan_of(member)?.map(|plan| plan.derivation.partners.clone());
            if let Some(partners) = partners.filter(|partners| member == id || partners.contains(&id)) {
                cycle.extend(partners.into_iter().chain([member]));
            }
        }
        if cycle.len() == 1 && !is_cold {
            // It has no rules, and lies on no rule's path.
            return Ok(self.code_of(id)?.cloned());
        }
        self.compile_with_gate(id, gate, cycle)
    }

    fn compile_with_gate(
        &mut self,
        id: PredicateId,
        gate: Option<ir::Clause>,
        cycle: Vec<PredicateId>,
    ) -> Result<Option<Rc<Code>>> {
        let Some(clauses) = self.predicate_ir(id)? else { return Ok(None) };
        self.compile_among(id, &Vec::from_iter(gate.into_iter().chain(clauses)), cycle, Role::Twin)
    }

    /// Compiles clauses of `predicate`, whose calls of the `cycle` go to the companions in this role.
    pub(super) fn compile_among(
        &mut self,
        predicate: PredicateId,
        clauses: &[ir::Clause],
        cycle: Vec<PredicateId>,
        role: Role,
    ) -> Result<Option<Rc<Code>>> {
        let functor = self.db[predicate].functor();
        self.compile(|m| {
            Ok(bytecode::compile_predicate(functor, clauses, &mut Redirecting { m, predicate, cycle, role }))
        })
    }

    /// The `Dispatch` instruction of a companion.
    pub fn call_companion(&mut self, id: PredicateId, of: PredicateId, role: Role) -> Result<Next> {
        match role {
            Role::Rules => return self.try_rules(of),
            Role::Former => return Ok(self.enter(of)),
            Role::Twin | Role::OneStep if self.db[of].kind != Kind::Static => return Ok(self.enter(of)),
            Role::Twin | Role::OneStep => {}
        }
        let code =
            if role == Role::Twin { self.compile_redirected(of, None)? } else { self.compile_plainly(of)? };
        let Some(code) = code else { return self.walk_clauses(of, Purpose::Call, Cell::NIL) };
        if role == Role::Twin {
            self.unfolding.derived.twins.insert(code.start(), of);
        }
        self.db.link(id, code);
        Ok(self.enter(id))
    }

    /// Runs the predicate's clauses, in the given role, on the registers.
    pub fn enter_as(&mut self, id: PredicateId, role: Role) -> Next {
        let companion = self.db.companion(id, role);
        self.enter(companion)
    }

    /// The gate has let the call through.
    fn try_rules(&mut self, id: PredicateId) -> Result<Next> {
        let Some(plan) = self.plan_for_call(id)? else { return Ok(self.enter_as(id, Role::Twin)) };
        let is_unbound = |position: usize| self.heap.deref(self.x[position]).is_var();
        let must_peel = |peel: &Peel| match *peel {
            Peel::IfBound(position) => !is_unbound(position),
            Peel::IfUnbound(position) => is_unbound(position),
        };
        if plan.derivation.peels.iter().any(must_peel) {
            return Ok(self.enter_as(id, Role::OneStep));
        }
        if let Some(patience) = self.patience(id) {
            if !std::mem::take(&mut patience.is_recheck) {
                patience.replays = 0;
            }
            patience.restart();
        }
        let functor = self.db[id].functor();
        let goal = self.state.heap.compound(functor.name(), &self.state.x[..functor.arity()]);
        let term = self.heap.load(&plan.term)?;
        let [lists, retreat] = [0, 1].map(|position| self.heap.args(term)[position]);
        let lists = self.heap.list_items(lists)?;
        let (is_gated, tries) = (plan.is_gated_throughout(), &mut self.unfolding.derived.vain_tries);
        *tries = tries.saturating_add(is_gated.into());
        let role = if is_gated && *tries < MAX_VAIN_TRIES { Role::OneStep } else { Role::Twin };
        let rest = self.db.companion(id, role);
        round_robin::start(
            self,
            goal,
            &lists,
            [atom::SYSTEM.cell(), round_robin::NO_SCHEME],
            Some(rest),
            retreat,
        )
    }

    pub(super) fn patience(&mut self, id: PredicateId) -> Option<&mut Patience> {
        self.unfolding.derived.analysed.get_mut(&id).map(|known| &mut known.patience)
    }

    /// Called when the `Enter` at `code` has polled. If that starts a twin, tells where the call should go instead.
    #[cold]
    pub fn recheck(&mut self, code: CodePtr) -> Option<Next> {
        let id =
            self.unfolding.derived.twins.get(&code).copied().filter(|&id| self.db.is_twin_code(id, code))?;
        if self.warms_up(id) {
            return Some(self.enter(id));
        }
        let known = self.unfolding.derived.analysed.get_mut(&id).filter(|known| known.is_cheap_to_try())?;
        if let Some(wait) = known.patience.wait.checked_sub(1) {
            known.patience.wait = wait;
            return None;
        }
        known.patience.is_recheck = true;
        known.patience.restart();
        if known.has_gated_variants() {
            return Some(self.enter(id));
        }
        // Past the gate, which may not see what makes this call deep.
        Some(self.enter_as(id, Role::Rules))
    }
}
