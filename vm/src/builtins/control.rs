//! Control constructs called as terms, exceptions, and `halt/1`.

use rrvm_runtime::error::Stop;
use rrvm_runtime::{Atom, Error, Result, atom};

use super::Registry;
use crate::machine::{Machine, Next};

pub fn declare(registry: &mut Registry) {
    registry.test("true", |_, []| Ok(true)).core();
    registry.test("!", |_, []| Ok(true)).core();
    registry.test("fail", |_, []| Ok(false)).core();
    registry.test("false", |_, []| Ok(false)).core();
    registry.control(",", 2, |m| construct(m, atom::COMMA)).core();
    registry.control(";", 2, |m| construct(m, atom::SEMICOLON)).core();
    registry.control("->", 2, |m| construct(m, atom::ARROW)).core();
    registry.control("*->", 2, |m| construct(m, atom::SOFT_ARROW)).core();
    registry.control(":", 2, |m| construct(m, atom::COLON)).core();
    registry.control("call", 1, |m| m.call_goal(m.x[0], atom::USER)).core();
    for arity in 2..=11 {
        registry.control("call", arity, |m| m.call_closure(m.arity - 1)).core();
    }
    registry.control("catch", 3, catch).core();
    registry
        .pure("throw", |_, [ball]| {
            if ball.is_var() { Error::Instantiation } else { Error::Ball(ball) }.into()
        })
        .core();
    registry.effect("halt", |_, []| Error::Stop(Stop::Halt(0)).into()).core();
    registry
        .effect("halt", |m, [status]| Error::Stop(Stop::Halt(m.expect_int(status)? as i32)).into())
        .core();
    registry.control("garbage_collect", 0, |m| m.collect_garbage(0).map(|()| Next::Proceed));
}

fn construct(m: &mut Machine, name: Atom) -> Result<Next> {
    let args: [_; 2] = m.args();
    let goal = m.heap.compound(name, &args);
    m.call_goal(goal, atom::USER)
}

fn catch(m: &mut Machine) -> Result<Next> {
    let [goal, catcher, recovery] = m.args();
    m.push_catch(catcher, recovery)?;
    m.call_goal(goal, atom::USER)
}
