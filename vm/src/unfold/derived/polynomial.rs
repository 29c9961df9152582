//! Polynomials in the step number, as the rules write them, and where they change sign.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};
use rrvm_runtime::arith::big::{self, Budget};
use rrvm_runtime::error::Type;
use rrvm_runtime::{Cell, Error, Result, View, atom};

use super::matrix::integer;
use crate::machine::Machine;

/// More than any term that the compiler writes.
pub(super) const MAX_DEPTH: usize = 200;
const MAX_DEGREE: usize = 256;

/// Coefficients from the constant up. The last is not 0.
#[derive(Clone, Default)]
pub(super) struct Polynomial(Vec<BigInt>);

impl Polynomial {
    pub fn new(mut coefficients: Vec<BigInt>) -> Polynomial {
        while coefficients.pop_if(|last| last.is_zero()).is_some() {}
        Polynomial(coefficients)
    }

    pub fn plus(mut self, other: Polynomial) -> Polynomial {
        self.0.resize(self.0.len().max(other.0.len()), BigInt::ZERO);
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own += other);
        Polynomial::new(self.0)
    }

    pub fn negated(self) -> Polynomial {
        Polynomial(self.0.into_iter().map(|coefficient| -coefficient).collect())
    }

    fn times(&self, other: &Polynomial, budget: Budget) -> Result<Polynomial> {
        let mut product = vec![BigInt::ZERO; self.0.len() + other.0.len()];
        for (i, a) in self.0.iter().enumerate() {
            for (b, sum) in other.0.iter().zip(&mut product[i..]) {
                *sum += big::mul(a, b, budget)?;
            }
        }
        Ok(Polynomial::new(product))
    }

    pub fn at(&self, x: &BigInt, budget: Budget) -> Result<BigInt> {
        self.0
            .iter()
            .rev()
            .try_fold(BigInt::ZERO, |sum, coefficient| Ok(big::mul(&sum, x, budget)? + coefficient))
    }

    /// `p(x + 1) - p(x)`.
    fn difference(&self) -> Polynomial {
        let mut shifted = self.0.clone();
        for first in 0..shifted.len() {
            for i in (first..shifted.len() - 1).rev() {
                shifted[i] = &shifted[i] + &shifted[i + 1];
            }
        }
        Polynomial(shifted).plus(self.clone().negated())
    }

    /// How many coefficients it has.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn small_coefficients(&self) -> Option<Vec<i64>> {
        self.0.iter().map(BigInt::to_i64).collect()
    }

    pub fn starts_negative(&self) -> bool {
        self.0.first().is_some_and(BigInt::is_negative)
    }

    /// The points above 0 at which it becomes negative or stops being so, in rising order. Those past `horizon` may
    /// be missing. It is monotone between the sign changes of its difference, where bisection finds its own.
    pub fn sign_changes(&self, horizon: &BigInt, budget: Budget) -> Result<Vec<BigInt>> {
        match &self.0[..] {
            [] | [_] => return Ok(Vec::new()),
            [constant, slope] if constant.is_negative() == slope.is_negative() => return Ok(Vec::new()),
            [constant, slope] => {
                let (quotient, remainder) = big::div_rem(&constant.abs(), &slope.abs(), budget)?;
                return Ok(vec![quotient + u8::from(slope.is_negative() || !remainder.is_zero())]);
            }
            _ => {}
        }
        let mut changes = Vec::new();
        let mut low = BigInt::ZERO;
        let turns =
            self.difference().sign_changes(horizon, budget)?.into_iter().filter(|turn| turn < horizon);
        for end in turns.chain([horizon.clone()]) {
            let was_negative = self.at(&low, budget)?.is_negative();
            let mut high = end.clone();
            if high > low && self.at(&high, budget)?.is_negative() != was_negative {
                while &high - &low > BigInt::from(1) {
                    budget.interrupt.check()?;
                    let middle: BigInt = (&low + &high) >> 1;
                    if self.at(&middle, budget)?.is_negative() == was_negative {
                        low = middle
                    } else {
                        high = middle
                    }
                }
                changes.push(high);
            }
            low = low.max(end);
        }
        Ok(changes)
    }

    /// Fujiwara's bound, rounded up to a power of two.
    pub fn beyond_roots(&self) -> BigInt {
        let (leading, degree) = (self.0[self.0.len() - 1].bits(), self.0.len() - 1);
        let bits = |(i, coefficient): (usize, &BigInt)| {
            Integer::div_ceil(&(coefficient.bits() + 1).saturating_sub(leading), &((degree - i) as u64))
        };
        BigInt::from(4) << self.0[..degree].iter().enumerate().map(bits).max().unwrap_or(0)
    }
}

/// An expression in `+`, `-`, `*` and `^` of the variable `step`, and in anything else of integers.
pub(super) fn polynomial(m: &mut Machine, step: Cell, term: Cell) -> Result<Polynomial> {
    polynomial_within(m, step, term, MAX_DEPTH)
}

fn polynomial_within(m: &mut Machine, step: Cell, term: Cell, depth: usize) -> Result<Polynomial> {
    let depth = depth.checked_sub(1).ok_or(Error::Type(Type::AcyclicTerm, term))?;
    let polynomial = match m.heap.view(term) {
        View::Var(var) if var == step => Polynomial(vec![0.into(), 1.into()]),
        View::Compound(name @ (atom::PLUS | atom::MINUS | atom::STAR | atom::CARET), &[left, right])
            if m.heap.any_subterm(term, |part| part == step) =>
        {
            let left = polynomial_within(m, step, left, depth)?;
            match name {
                atom::PLUS => left.plus(polynomial_within(m, step, right, depth)?),
                atom::MINUS => left.plus(polynomial_within(m, step, right, depth)?.negated()),
                atom::STAR => left.times(&polynomial_within(m, step, right, depth)?, m.budget())?,
                _ => {
                    let exponent = integer(m, right)?
                        .to_usize()
                        .filter(|&exponent| exponent <= MAX_DEGREE)
                        .ok_or(Error::OUT_OF_MEMORY)?;
                    (0..exponent)
                        .try_fold(Polynomial(vec![1.into()]), |power, _| power.times(&left, m.budget()))?
                }
            }
        }
        _ => Polynomial::new(vec![integer(m, term)?]),
    };
    if polynomial.0.len() > MAX_DEGREE { Error::OUT_OF_MEMORY.into() } else { Ok(polynomial) }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn sign_changes_are_those_that_counting_finds(roots in prop::collection::vec(-20..120i64, 1..6), scale in -3..4i64, shift in -50..50i64) {
            let product = roots.iter().fold(Polynomial::new(vec![scale.into()]), |p, root| p.times(&Polynomial(vec![(-root).into(), 1.into()]), Budget::UNLIMITED).unwrap());
            let polynomial = product.plus(Polynomial::new(vec![shift.into()]));
            let is_negative = |x: i64| polynomial.at(&x.into(), Budget::UNLIMITED).unwrap().is_negative();
            let counted: Vec<BigInt> = (1..400).filter(|&x| is_negative(x) != is_negative(x - 1)).map(BigInt::from).collect();
            prop_assert!(polynomial.len() < 2 || counted.iter().all(|change| *change <= polynomial.beyond_roots()));
            prop_assert_eq!(polynomial.sign_changes(&400.into(), Budget::UNLIMITED).unwrap(), counted);
        }
    }
}
