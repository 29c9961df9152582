//! Control constructs called as terms, exceptions, and `halt/1`.

use std::time::{Duration, Instant};

use rrvm_compiler::ir::Control;
use rrvm_runtime::error::Stop;
use rrvm_runtime::{Atom, Cell, Error, Result, atom};

use crate::machine::{Machine, Next, Registry};

pub fn declare(registry: &mut Registry) {
    for &(functor, control) in Control::ALL {
        let name = functor.name().well_known_name();
        match control {
            Control::True | Control::Cut => registry.test(name, |_, []| Ok(true)).core(),
            Control::Fail => registry.test(name, |_, []| Ok(false)).core(),
            Control::And => registry.control(name, 2, |m| construct(m, atom::COMMA)).neutral().core(),
            Control::Or => registry.control(name, 2, |m| construct(m, atom::SEMICOLON)).neutral().core(),
            Control::If => registry.control(name, 2, |m| construct(m, atom::ARROW)).neutral().core(),
            Control::SoftIf => registry.control(name, 2, |m| construct(m, atom::SOFT_ARROW)).neutral().core(),
            Control::Qualified => registry.control(name, 2, |m| construct(m, atom::COLON)).neutral().core(),
            // These have clauses in `control.pl`.
            Control::Not | Control::Once | Control::Ignore | Control::Forall | Control::Findall => {}
        }
    }
    registry.test("$is_connective", |m, [goal]| Ok(m.heap.functor(goal).is_some_and(Control::is_connective)));
    registry.control("call", 1, |m| m.call_goal(m.x[0], atom::USER)).neutral().core();
    for arity in 2..=11 {
        registry.control("call", arity, |m| m.call_closure(m.arity() - 1)).neutral().core();
    }
    registry.control("catch", 3, catch).neutral().core();
    registry
        .pure("throw", |_, [ball]| {
            if ball.is_var() { Error::Instantiation } else { Error::Ball(ball) }.into()
        })
        .core();
    registry.effect("halt", |_, []| Error::Stop(Stop::Halt(0)).into()).core();
    registry
        .effect("halt", |m, [status]| Error::Stop(Stop::Halt(m.expect_int(status)? as i32)).into())
        .core();
    registry.control("$call_cleanup", 4, |m| m.call_with_cleanup(m.args()));
    registry.effect("$set_alarm", set_alarm);
    registry.control("garbage_collect_atoms", 0, |m| m.collect_all_garbage().map(|()| Next::Proceed));
    registry.control("garbage_collect", 0, |m| m.collect_garbage().map(|()| Next::Proceed));
}

fn construct(m: &mut Machine, name: Atom) -> Result<Next> {
    let args: [_; 2] = m.args();
    let goal = m.heap.compound(name, &args);
    m.call_goal(goal, atom::USER)
}

fn set_alarm(m: &mut Machine, [seconds]: [Cell; 1]) -> Result<bool> {
    let seconds = m.evaluate(seconds)?.to_f64();
    if seconds <= 0.0 {
        return Error::Ball(atom::TIME_LIMIT_EXCEEDED.cell()).into();
    }
    let at = Duration::try_from_secs_f64(seconds).ok().and_then(|limit| Instant::now().checked_add(limit));
    m.set_alarm(at);
    Ok(true)
}

fn catch(m: &mut Machine) -> Result<Next> {
    let [goal, catcher, recovery] = m.args();
    m.push_catch(catcher, recovery)?;
    m.call_goal(goal, atom::USER)
}
