//! Loading files, and the directives that belong to that.

use rrvm_runtime::{Cell, Result, atom};

use super::Registry;
use crate::diagnostic::Severity;
use crate::machine::{Machine, Next};

pub fn declare(registry: &mut Registry) {
    registry.control("consult", 1, |m| load_each(m, consult_one));
    registry.control(".", 2, |m| {
        m.x[0] = m.state.heap.cons(m.state.x[0], m.state.x[1]);
        load_each(m, consult_one)
    });
    registry.control("ensure_loaded", 1, |m| load_each(m, ensure_one_loaded));
    registry.control("use_module", 1, |m| load_each(m, ensure_one_loaded));
    registry.control("use_module", 2, ensure_one_loaded);
    registry.control("$consult_text", 2, |m| {
        let [name, text] = m.args();
        m.consult_text(m.expect_atom(name)?, text)
    });
    registry.control("initialization", 1, initialization).core();
    registry.effect("$report_uncaught", |m, [ball]| {
        let message = m.describe_ball(ball);
        m.report_here(Severity::Error, message);
        Ok(true)
    });
}

/// Runs `load` on the file, or on each of the list of files, in the first register.
fn load_each(m: &mut Machine, load: fn(&mut Machine) -> Result<Next>) -> Result<Next> {
    for file in m.sequence(m.x[0])?.into_iter().rev() {
        m.then(load, [file])?;
    }
    Ok(Next::Proceed)
}

fn consult_one(m: &mut Machine) -> Result<Next> {
    let path = m.find_source(m.x[0])?;
    m.consult(path)
}

fn ensure_one_loaded(m: &mut Machine) -> Result<Next> {
    let library = m.atom("library");
    if m.heap.unpack::<1>(m.x[0], library).is_some() {
        return Ok(Next::Proceed);
    }
    let path = m.find_source(m.x[0])?;
    if m.loader.has_loaded(&path) { Ok(Next::Proceed) } else { m.consult(path) }
}

fn initialization(m: &mut Machine) -> Result<Next> {
    let [goal]: [Cell; 1] = m.args();
    let record = m.heap.record(goal)?;
    if m.loader.run_after_loading(record) { Ok(Next::Proceed) } else { m.call_goal(goal, atom::USER) }
}
