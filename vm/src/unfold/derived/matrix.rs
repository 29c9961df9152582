//! Integers, vectors and matrices on their way between terms and Rust.

use num_bigint::BigInt;
use rrvm_runtime::arith::Number;
use rrvm_runtime::arith::big::{self, Budget};
use rrvm_runtime::error::{Domain, Type};
use rrvm_runtime::{Cell, Error, Heap, Result, atom};

use crate::machine::Machine;

/// A square matrix as a rule writes it: `Rows`, `Rows/Denominator`, or either `mod Modulus`.
pub(super) struct Matrix<T> {
    pub rows: Vec<Vec<T>>,
    pub denominator: BigInt,
    /// 0 for none.
    pub modulus: BigInt,
}

pub(super) fn dot<'v>(
    left: impl IntoIterator<Item = &'v BigInt>,
    right: impl IntoIterator<Item = &'v BigInt>,
    budget: Budget,
) -> Result<BigInt> {
    left.into_iter().zip(right).map(|(a, b)| big::mul(a, b, budget)).sum()
}

/// For a division that leaves no remainder.
pub(super) fn exact_quotient(dividend: BigInt, divisor: &BigInt, budget: Budget) -> Result<BigInt> {
    if num_traits::One::is_one(divisor) {
        Ok(dividend)
    } else {
        Ok(big::div_rem(&dividend, divisor, budget)?.0)
    }
}

pub(super) fn most_bits<'v>(values: impl IntoIterator<Item = &'v BigInt>) -> u64 {
    values.into_iter().map(BigInt::bits).max().unwrap_or(0)
}

/// The value of an expression that is to be an integer.
pub(super) fn integer(m: &mut Machine, expression: Cell) -> Result<BigInt> {
    match m.evaluate(expression)? {
        Number::Int(value) => Ok(value.into()),
        Number::Big(value) => Ok(std::rc::Rc::unwrap_or_clone(value)),
        float => Error::NumberType(Type::Integer, float).into(),
    }
}

pub(super) fn unify_integer(m: &mut Machine, term: Cell, value: BigInt) -> Result<bool> {
    let value = m.heap.number(value.into());
    m.unify(term, value)
}

pub(super) fn vector(m: &mut Machine, list: Cell) -> Result<Vec<BigInt>> {
    m.heap.list_items(list)?.into_iter().map(|item| integer(m, item)).collect()
}

pub(super) fn vector_term(heap: &mut Heap, vector: Vec<BigInt>) -> Result<Cell> {
    let items: Vec<Cell> = vector.into_iter().map(|value| heap.number(value.into())).collect();
    heap.list(&items)
}

/// Reads a matrix that acts on vectors of `size`.
pub(super) fn read_matrix<T>(
    m: &mut Machine,
    term: Cell,
    size: usize,
    entry: impl Fn(&mut Machine, Cell) -> Result<T>,
) -> Result<Matrix<T>> {
    let [fraction, modulus] = m.heap.unpack(term, atom::MOD).unwrap_or([term, Cell::small(0)]);
    let [rows, denominator] = m.heap.unpack(fraction, atom::SLASH).unwrap_or([fraction, Cell::small(1)]);
    let rows = m.heap.list_items(rows)?;
    let row =
        |row| m.heap.list_items(row)?.into_iter().map(|item| entry(m, item)).collect::<Result<Vec<T>>>();
    let rows = rows.into_iter().map(row).collect::<Result<Vec<_>>>()?;
    let (denominator, modulus) = (integer(m, denominator)?, integer(m, modulus)?);
    if rows.len() != size || rows.iter().any(|row| row.len() != size) || denominator == BigInt::ZERO {
        return Error::Domain(Domain::Matrix, term).into();
    }
    Ok(Matrix { rows, denominator, modulus })
}

/// Refuses `count` numbers of `bits` each if they would not fit, and lets the host stop the query.
pub(super) fn admit_numbers(m: &Machine, count: usize, bits: f64) -> Result<()> {
    m.interrupts.check()?;
    m.heap.admit((count as f64 * bits / 8.0) as usize)
}
