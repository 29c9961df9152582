//! Running and translating grammar rules.

use rrvm_runtime::error::Type;
use rrvm_runtime::{Cell, Error, Functor, Result, atom};

use crate::database::strip_module;
use crate::load::{translate_body, translate_rule};
use crate::machine::{Machine, Next, Registry};

pub fn declare(registry: &mut Registry) {
    registry
        .control("phrase", 2, |m| {
            m.x[2] = Cell::NIL;
            phrase(m)
        })
        .neutral();
    registry.control("phrase", 3, phrase).neutral();
    registry.control("call_dcg", 3, call_dcg).neutral();
    registry.pure("dcg_translate_rule", |m, [rule, clause]| {
        let Some([head, body]) = m.heap.unpack(rule, atom::GRAMMAR) else { return Ok(false) };
        let translated = translate_rule(&mut m.heap, head, body, false)?;
        m.unify(clause, translated)
    });
}

/// Looks only at the first cell of each list, so that a call costs the same however much input is left.
fn phrase(m: &mut Machine) -> Result<Next> {
    let [_, start, end] = m.args();
    for list in [start, end] {
        if !(list.is_var() || list == Cell::NIL || m.heap.functor(list) == Some(Functor::LIST)) {
            return Error::Type(Type::List, list).into();
        }
    }
    call_dcg(m)
}

fn call_dcg(m: &mut Machine) -> Result<Next> {
    let [body, start, end] = m.args();
    let (body, module) = strip_module(&m.heap, body, atom::USER);
    if body.is_var() {
        return Error::Instantiation.into();
    }
    let goal = translate_body(&mut m.heap, body, start, end)?;
    m.call_goal(goal, module)
}
