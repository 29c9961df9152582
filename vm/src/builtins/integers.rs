//! Relations between integers, of any size.

use std::cmp::Ordering;

use num_traits::ToPrimitive;
use rrvm_runtime::arith::{Binary, Number};
use rrvm_runtime::error::{Domain, Type};
use rrvm_runtime::{Cell, Error, Result};

use super::lists::build_list;
use crate::machine::{Machine, Next, Registry};

const ONE: Cell = Cell::small(1);

pub fn declare(registry: &mut Registry) {
    registry.relation("between", 3, between);
    registry.pure("succ", succ);
    registry.pure("plus", plus);
    registry.pure("numlist", numlist);
}

/// The order of two integers.
fn order(m: &Machine, a: Cell, b: Cell) -> Ordering {
    m.heap.compare(a, b, &m.atoms, m.options.dialect)
}

fn between(m: &mut Machine) -> Result<Next> {
    let [low, high, value] = m.args();
    m.expect_int(low)?;
    let is_endless = high.as_atom().is_some_and(|name| matches!(m.atoms.name(name), "inf" | "infinite"));
    if !is_endless {
        m.expect_int(high)?;
    }
    let is_within = |m: &Machine, value| is_endless || order(m, value, high).is_le();
    if value.is_var() {
        return if is_within(m, low) { count_up(m) } else { Ok(Next::Fail) };
    }
    m.expect_int(value)?;
    Ok((order(m, low, value).is_le() && is_within(m, value)).into())
}

/// The lower bound is an answer.
fn count_up(m: &mut Machine) -> Result<Next> {
    let [low, high, value] = m.args();
    match low.as_small() {
        _ if low == high => {}
        Some(small @ ..Cell::MAX_INT) => m.otherwise(count_up, [Cell::small(small + 1), high, value])?,
        _ if m.heap.identical(low, high) => {}
        _ => {
            // The offset waits in the choice point, so that backtracking frees each big integer.
            m.x[3] = Cell::count(0);
            return count_up_big(m);
        }
    }
    m.heap.bind(value, low);
    Ok(Next::Proceed)
}

fn count_up_big(m: &mut Machine) -> Result<Next> {
    let [low, high, value, offset] = m.args();
    m.otherwise(count_up_big, [low, high, value, Cell::count(offset.index() + 1)])?;
    let current = m.binary(Binary::Add, low, offset)?;
    if m.heap.identical(current, high) {
        m.commit(m.newest());
    }
    m.heap.bind(value, current);
    Ok(Next::Proceed)
}

fn succ(m: &mut Machine, [before, after]: [Cell; 2]) -> Result<bool> {
    if let (Some(small @ 0..Cell::MAX_INT), true) = (before.as_small(), after.is_var()) {
        return m.unify(after, Cell::small(small + 1));
    }
    for argument in [before, after] {
        if !argument.is_var() && m.expect_int(argument)? < 0 {
            return Error::Domain(Domain::NotLessThanZero, argument).into();
        }
    }
    Ok(after != Cell::small(0) && plus(m, [before, ONE, after])?)
}

fn plus(m: &mut Machine, args @ [a, b, sum]: [Cell; 3]) -> Result<bool> {
    for argument in args.into_iter().filter(|argument| !argument.is_var()) {
        m.expect_int(argument)?;
    }
    let (unknown, value) = match args.map(Cell::is_var) {
        [false, false, _] => (sum, m.binary(Binary::Add, a, b)?),
        [false, true, false] => (b, m.binary(Binary::Sub, sum, a)?),
        [true, false, false] => (a, m.binary(Binary::Sub, sum, b)?),
        _ => return Error::Instantiation.into(),
    };
    m.unify(unknown, value)
}

fn numlist(m: &mut Machine, [low, high, list]: [Cell; 3]) -> Result<bool> {
    let integer = |bound| match m.heap.as_number(bound).as_ref().and_then(Number::to_bigint) {
        Some(value) => Ok(value.into_owned()),
        None => m.wrong_type(Type::Integer, bound),
    };
    let (first, last) = (integer(low)?, integer(high)?);
    if first > last {
        return Ok(false);
    }
    let count = (&last - &first + 1u8).to_usize().ok_or(Error::OUT_OF_MEMORY)?;
    let numbers = match (low.as_small(), high.as_small()) {
        (Some(low), Some(_)) => build_list(m, count, Cell::NIL, |_, i| Cell::small(low + i as i64))?,
        _ => {
            let each = 128 + (first.bits().max(last.bits()) / 8) as usize;
            m.heap.admit(count.saturating_mul(each))?;
            m.heap.reserve(3 * count)?;
            let items: Vec<Cell> = (0..count).map(|i| m.heap.number(Number::from(&first + i))).collect();
            m.heap.list(&items)?
        }
    };
    m.unify(list, numbers)
}
