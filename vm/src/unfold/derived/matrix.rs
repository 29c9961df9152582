//! Integers, vectors and matrices on their way between terms and Rust.

use num_bigint::BigInt;
use rrvm_runtime::arith::Number;
use rrvm_runtime::arith::big::{self, Budget};
use rrvm_runtime::error::{Domain, Type};
use rrvm_runtime::{Cell, Error, Result, atom};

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

impl Machine {
    /// The value of an expression that is to be an integer.
    pub(super) fn integer(&mut self, expression: Cell) -> Result<BigInt> {
        match self.evaluate(expression)? {
            Number::Int(value) => Ok(value.into()),
            Number::Big(value) => Ok(std::rc::Rc::unwrap_or_clone(value)),
            float => Error::NumberType(Type::Integer, float).into(),
        }
    }

    pub(super) fn unify_integer(&mut self, term: Cell, value: BigInt) -> Result<bool> {
        let value = self.heap.number(value.into());
        self.unify(term, value)
    }

    pub(super) fn vector(&mut self, list: Cell) -> Result<Vec<BigInt>> {
        self.heap.list_items(list)?.into_iter().map(|item| self.integer(item)).collect()
    }

    pub(super) fn vector_term(&mut self, vector: Vec<BigInt>) -> Result<Cell> {
        let items: Vec<Cell> = vector.into_iter().map(|value| self.heap.number(value.into())).collect();
        self.heap.list(&items)
    }

    /// Reads a matrix that acts on vectors of `size`.
    pub(super) fn matrix<T>(
        &mut self,
        term: Cell,
        size: usize,
        entry: impl Fn(&mut Machine, Cell) -> Result<T>,
    ) -> Result<Matrix<T>> {
        let [fraction, modulus] = self.heap.unpack(term, atom::MOD).unwrap_or([term, Cell::small(0)]);
        let [rows, denominator] =
            self.heap.unpack(fraction, atom::SLASH).unwrap_or([fraction, Cell::small(1)]);
        let rows = self.heap.list_items(rows)?;
        let row = |row| {
            self.heap.list_items(row)?.into_iter().map(|item| entry(self, item)).collect::<Result<Vec<T>>>()
        };
        let rows = rows.into_iter().map(row).collect::<Result<Vec<_>>>()?;
        let (denominator, modulus) = (self.integer(denominator)?, self.integer(modulus)?);
        if rows.len() != size || rows.iter().any(|row| row.len() != size) || denominator == BigInt::ZERO {
            return Error::Domain(Domain::Matrix, term).into();
        }
        Ok(Matrix { rows, denominator, modulus })
    }

    /// Refuses `count` numbers of `bits` each if they would not fit, and lets the host stop the query.
    pub(super) fn admit_numbers(&self, count: usize, bits: f64) -> Result<()> {
        self.interrupts.check()?;
        self.heap.admit((count as f64 * bits / 8.0) as usize)
    }
}
