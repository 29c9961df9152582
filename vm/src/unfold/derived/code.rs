//! The two blocks of code of a recursion, and which of them its entries lead to.

use std::rc::Rc;

use rrvm_compiler::bytecode::{self, Code, Entry, Inline, Linker, PredicateId};
use rrvm_compiler::ir;
use rrvm_compiler::recursion::Sentence;
use rrvm_runtime::arith::Function;
use rrvm_runtime::{Atom, Functor, Result, atom};

use super::calls::may_derive;
use super::recursion::{Gate, Stage, stamp};
use super::{Derived, cycle_of};
use crate::database::{Compiled, Database, Role};
use crate::machine::Machine;
use crate::unfold::rule::conjunction;

/// The module by which a gate names the predicate's rules.
const RULES: Atom = atom::DERIVED;

/// Links a recursion's calls within its cycle to twins. A member with a cycle of its own keeps its gate.
struct Redirecting<'m> {
    m: &'m mut Machine,
    predicate: PredicateId,
    cycle: Rc<[PredicateId]>,
}

impl Linker for Redirecting<'_> {
    fn inline(&self, module: Atom, functor: Functor) -> Option<Inline> {
        self.m.inline(module, functor).filter(|_| module != RULES)
    }

    fn entry(&mut self, module: Atom, functor: Functor) -> Rc<Entry> {
        let (db, graph) = (&mut self.m.db, &Derived::of(&mut self.m.stores).graph);
        let is_partner = |db: &Database, id| {
            self.cycle.binary_search(&id).is_ok() && may_derive(db, id) && !graph.calls_itself(id)
        };
        let id = match (module != RULES).then(|| db.resolve(module, functor)) {
            None => db.companion(self.predicate, Role::Rules),
            Some(id) if id == self.predicate || is_partner(db, id) => db.companion(id, Role::Twin),
            Some(id) => id,
        };
        db[id].entry.clone()
    }

    fn function(&self, functor: Functor) -> Option<Function> {
        Linker::function(self.m, functor)
    }
}

pub(super) fn compile_plain(m: &mut Machine, id: PredicateId) -> Result<Option<Rc<Code>>> {
    compile(m, id, None)
}

/// `None` if there is no gate.
pub(super) fn compile_gated(
    m: &mut Machine,
    id: PredicateId,
    gate: Option<&Sentence>,
) -> Result<Option<Rc<Code>>> {
    gate.and_then(|gate| m.with_scratch(|m| gate_clause(m, gate)))
        .map_or(Ok(None), |gate| compile(m, id, Some(gate)))
}

fn gate_clause(m: &mut Machine, gate: &Sentence) -> Option<ir::Clause> {
    let heap = &mut m.state.heap;
    let clause = gate.build(heap).0;
    let [head, test] = ir::Clause::split(heap, clause);
    let body = conjunction(heap, &[test, atom::CUT.cell()]);
    let clause = heap.compound(atom::NECK, &[head, body]);
    let (functor, gate) = (heap.functor(head)?, ir::Clause::read(heap, clause, atom::SYSTEM, &m.db)?);
    // It is not read, since then its name would be looked up.
    let call = ir::Call { module: RULES, functor, args: gate.head.clone(), primitive: None, origin: 0 };
    Some(ir::Clause { body: ir::Goal::and([gate.body, ir::Goal::Call(call)]), ..gate })
}

fn compile(m: &mut Machine, predicate: PredicateId, gate: Option<ir::Clause>) -> Result<Option<Rc<Code>>> {
    let (functor, cycle) = (m.db[predicate].functor(), cycle_of(m, predicate));
    let code = m.compile(|m| {
        let Some(clauses) = m.runnable_ir(predicate)? else { return Ok(None) };
        let compile =
            if gate.is_some() { bytecode::compile_behind_gate } else { bytecode::compile_predicate };
        let clauses = Vec::from_iter(gate.into_iter().chain(clauses));
        Ok(compile(functor, &clauses, &mut Redirecting { m, predicate, cycle }))
    })?;
    code.iter().for_each(|code| Derived::of(&mut m.stores).note_owner(code, predicate));
    Ok(code)
}

/// Points the predicate's entry and that of its twin at what its stage calls for. The registers stay as they are.
pub(super) fn link(m: &mut Machine, id: PredicateId) {
    let (now, Derived { ledger, recursions, .. }) = (m.work(), Derived::of(&mut m.stores));
    let Some(recursion) = recursions.get(&id).filter(|it| it.stamp == stamp(&m.db, id)) else { return };
    let Some(plain) = &recursion.plain else { return m.db.set_code(id, None) };
    let (outer, inner) = match &recursion.stage {
        // It has one chance at its rules in each call, so no gate may decide.
        _ if m.db[id].is_model() => (None, plain),
        Stage::Cold { watched }
            if *watched == 0 || (*watched < recursion.account.bid() && ledger.spare(0, now) > 0) =>
        {
            (None, plain)
        }
        // Its callers get ordinary code, which leads them to the gate of the member that has the rules.
        Stage::Partner => (None, plain),
        Stage::Planned(planned) if let (Gate::Open, Some(gated)) = (planned.gate, &planned.gated) => {
            (Some(gated), if planned.plan.is_gated_throughout() { gated } else { plain })
        }
        // Polls fall near the leaves, and would seldom find the deep call.
        Stage::Planned(planned)
            if matches!(planned.gate, Gate::Resting(_)) && planned.plan.is_gated_throughout() =>
        {
            (Some(planned.gated.as_ref().unwrap_or(plain)), plain)
        }
        _ => (Some(plain), plain),
    };
    let twin = m.db.companion(id, Role::Twin);
    for (id, code) in [(id, outer), (twin, Some(inner))] {
        match (code, m.db[id].compiled()) {
            (Some(code), Compiled::Whole(own)) if Rc::ptr_eq(code, own) => m.db.link(id),
            (Some(code), _) => {
                m.db.set_code(id, Some(code.clone()));
                m.db.link(id);
            }
            (None, Compiled::NotYet) => {}
            (None, _) => m.db.drop_code(id),
        }
    }
}
