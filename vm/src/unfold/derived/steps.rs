//! Solving a guard: for how many steps does a condition on the step number hold?
//!
//! The condition is made of comparisons between polynomials in that number. A linear one is solved by a
//! division. Any other is monotone between the sign changes of its difference, where bisection finds its own.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};
use rrvm_runtime::arith::Comparison;
use rrvm_runtime::arith::big::{self, Budget};
use rrvm_runtime::error::Type;
use rrvm_runtime::{Cell, Error, Result, View, atom};

use super::matrix::{integer, unify_integer};
use crate::machine::{Machine, Registry};

/// More than any term that the compiler writes.
const MAX_DEPTH: usize = 200;
const MAX_DEGREE: usize = 256;

pub(super) fn declare(registry: &mut Registry) {
    // Fails if the condition never does.
    registry.pure("$steps", |m, [step, condition, count]| match first_failure(m, step, condition)? {
        Some(first) => unify_integer(m, count, first),
        None => Ok(false),
    });
    registry.test("$holds_for", |m, [step, condition, count]| {
        let count = integer(m, count)?;
        Ok(first_failure(m, step, condition)?.is_none_or(|first| first >= count))
    });
}

/// Coefficients from the constant up. The last is not 0.
#[derive(Clone, Default)]
pub(super) struct Polynomial(Vec<BigInt>);

impl Polynomial {
    fn new(mut coefficients: Vec<BigInt>) -> Polynomial {
        while coefficients.pop_if(|last| last.is_zero()).is_some() {}
        Polynomial(coefficients)
    }

    fn plus(mut self, other: Polynomial) -> Polynomial {
        self.0.resize(self.0.len().max(other.0.len()), BigInt::ZERO);
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own += other);
        Polynomial::new(self.0)
    }

    fn negated(self) -> Polynomial {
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

    /// The points above 0 at which it becomes negative or stops being so, in rising order.
    fn sign_changes(&self, budget: Budget) -> Result<Vec<BigInt>> {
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
        for end in self.difference().sign_changes(budget)?.into_iter().chain([self.beyond_roots()]) {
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
    fn beyond_roots(&self) -> BigInt {
        let (leading, degree) = (self.0[self.0.len() - 1].bits(), self.0.len() - 1);
        let bits = |(i, coefficient): (usize, &BigInt)| {
            Integer::div_ceil(&(coefficient.bits() + 1).saturating_sub(leading), &((degree - i) as u64))
        };
        BigInt::from(4) << self.0[..degree].iter().enumerate().map(bits).max().unwrap_or(0)
    }
}

enum StepCondition {
    /// Whether it holds at 0, and where that changes.
    Alternating(bool, Vec<BigInt>),
    All(Vec<StepCondition>),
    Any(Vec<StepCondition>),
}

impl StepCondition {
    /// The first step from `from` on at which it does not hold.
    fn first_failure(&self, from: &BigInt) -> Option<BigInt> {
        match self {
            StepCondition::Alternating(holds_at_first, changes) => {
                let passed = changes.partition_point(|change| change <= from);
                if *holds_at_first == passed.is_multiple_of(2) {
                    changes.get(passed).cloned()
                } else {
                    Some(from.clone())
                }
            }
            StepCondition::All(parts) => parts.iter().filter_map(|part| part.first_failure(from)).min(),
            StepCondition::Any(parts) => {
                let mut at = from.clone();
                loop {
                    let next = parts
                        .iter()
                        .try_fold(at.clone(), |latest, part| Some(latest.max(part.first_failure(&at)?)))?;
                    if next == at {
                        return Some(at);
                    }
                    at = next;
                }
            }
        }
    }

    fn never_holds(&self) -> bool {
        match self {
            StepCondition::Alternating(holds, changes) => !holds && changes.is_empty(),
            StepCondition::All(parts) => parts.iter().any(StepCondition::never_holds),
            StepCondition::Any(parts) => parts.iter().all(StepCondition::never_holds),
        }
    }
}

fn first_failure(m: &mut Machine, step: Cell, condition: Cell) -> Result<Option<BigInt>> {
    Ok(read_condition(m, step, condition, MAX_DEPTH)?.first_failure(&BigInt::ZERO))
}

fn read_condition(m: &mut Machine, step: Cell, term: Cell, depth: usize) -> Result<StepCondition> {
    let depth = depth.checked_sub(1).ok_or(Error::Type(Type::AcyclicTerm, term))?;
    let (comparison, left, right) = match m.heap.view(term) {
        View::Compound(atom::COMMA, &[first, second]) => {
            // The first may be what makes the second safe to evaluate.
            let first = read_condition(m, step, first, depth)?;
            return Ok(if first.never_holds() {
                first
            } else {
                StepCondition::All(vec![first, read_condition(m, step, second, depth)?])
            });
        }
        View::Compound(atom::SEMICOLON, &[first, second]) => {
            return Ok(StepCondition::Any(vec![
                read_condition(m, step, first, depth)?,
                read_condition(m, step, second, depth)?,
            ]));
        }
        View::Compound(atom::INTEGER, &[value]) => {
            return Ok(StepCondition::Alternating(
                matches!(m.heap.view(value), View::Int(_) | View::Big(_)),
                Vec::new(),
            ));
        }
        View::Compound(name, &[left, right]) if let Some(comparison) = Comparison::from_atom(name) => {
            (comparison, left, right)
        }
        _ => return Ok(StepCondition::Alternating(m.heap.deref(term) == Cell::TRUE, Vec::new())),
    };
    let excess =
        polynomial_within(m, step, left, depth)?.plus(polynomial_within(m, step, right, depth)?.negated());
    let at_least = |excess: Polynomial, least: i32| -> Result<StepCondition> {
        let excess = excess.plus(Polynomial::new(vec![(-least).into()]));
        Ok(StepCondition::Alternating(
            !excess.0.first().is_some_and(BigInt::is_negative),
            excess.sign_changes(m.budget())?,
        ))
    };
    Ok(match comparison {
        Comparison::GreaterEqual => at_least(excess, 0)?,
        Comparison::Greater => at_least(excess, 1)?,
        Comparison::LessEqual => at_least(excess.negated(), 0)?,
        Comparison::Less => at_least(excess.negated(), 1)?,
        Comparison::Equal => {
            StepCondition::All(vec![at_least(excess.clone(), 0)?, at_least(excess.negated(), 0)?])
        }
        Comparison::NotEqual => {
            StepCondition::Any(vec![at_least(excess.clone(), 1)?, at_least(excess.negated(), 1)?])
        }
    })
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
            prop_assert_eq!(polynomial.sign_changes(Budget::UNLIMITED).unwrap(), counted);
        }
    }
}
