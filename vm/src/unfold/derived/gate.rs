//! Compiling a predicate with its gate in front, and with its recursive calls sent to companions.

use std::rc::Rc;

use rrvm_compiler::bytecode::{self, Code, Entry, Inline, Linker, PredicateId};
use rrvm_compiler::ir;
use rrvm_compiler::recursion::Sentence;
use rrvm_runtime::arith::Function;
use rrvm_runtime::{Atom, Functor, Result, atom};

use super::plan::plan_of;
use super::{Derived, cycle_of};
use crate::database::Role;
use crate::machine::Machine;
use crate::unfold::rule::conjunction;

/// The module by which a gate names the predicate's rules.
const RULES: Atom = atom::EMPTY;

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

/// The code of a predicate that has rules: its gate, and then its clauses. `None` if it has none.
pub fn compile_gated(m: &mut Machine, id: PredicateId) -> Result<Option<Rc<Code>>> {
    let Some(plan) = plan_of(m, id)? else { return Ok(None) };
    let gate = plan.derivation.gate.as_ref().and_then(|gate| m.with_scratch(|m| gate_clause(m, gate)));
    if plan.is_gated_throughout() {
        return compile_with_gate(m, id, gate, Vec::new());
    }
    compile_redirected(m, id, gate)
}

fn gate_clause(m: &mut Machine, gate: &Sentence) -> Option<ir::Clause> {
    let heap = &mut m.state.heap;
    let clause = gate.build(heap).0;
    let [head, test] = ir::Clause::split(heap, clause);
    let call = heap.compound(atom::COLON, &[RULES.cell(), head]);
    let body = conjunction(heap, &[test, atom::CUT.cell(), call]);
    let clause = heap.compound(atom::NECK, &[head, body]);
    ir::Clause::read(heap, clause, atom::SYSTEM, &m.db)
}

pub(super) fn compile_redirected(
    m: &mut Machine,
    id: PredicateId,
    gate: Option<ir::Clause>,
) -> Result<Option<Rc<Code>>> {
    // A member of the cycle that lies on no rule's path keeps its own gate.
    let mut cycle = vec![id];
    let is_cold = Derived::of(&mut m.stores).cold.contains(id);
    for member in cycle_of(m, id).iter().copied().filter(|_| !is_cold) {
        let partners = plan_of(m, member)?.map(|plan| plan.derivation.partners.clone());
        if let Some(partners) = partners.filter(|partners| member == id || partners.contains(&id)) {
            cycle.extend(partners.into_iter().chain([member]));
        }
    }
    if cycle.len() == 1 && !is_cold {
        // It has no rules, and lies on no rule's path.
        return m.code_of(id);
    }
    compile_with_gate(m, id, gate, cycle)
}

fn compile_with_gate(
    m: &mut Machine,
    id: PredicateId,
    gate: Option<ir::Clause>,
    cycle: Vec<PredicateId>,
) -> Result<Option<Rc<Code>>> {
    let Some(clauses) = m.predicate_ir(id)? else { return Ok(None) };
    compile_among(m, id, &Vec::from_iter(gate.into_iter().chain(clauses)), cycle, Role::Twin)
}

/// Compiles clauses of `predicate`, whose calls of the `cycle` go to the companions in this role.
pub(super) fn compile_among(
    m: &mut Machine,
    predicate: PredicateId,
    clauses: &[ir::Clause],
    cycle: Vec<PredicateId>,
    role: Role,
) -> Result<Option<Rc<Code>>> {
    let functor = m.db[predicate].functor();
    m.compile(|m| {
        Ok(bytecode::compile_predicate(functor, clauses, &mut Redirecting { m, predicate, cycle, role }))
    })
}
