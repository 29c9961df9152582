//! Solving a guard: for how many steps does a condition on the step number hold?
//!
//! The condition is made of comparisons between polynomials in that number. The solver tests it at a step as
//! Prolog would, from the left and no further than it must. Each comparison that it comes to also tells for how
//! long its outcome lasts, and the solver goes on from there. So it computes nothing that the clauses would not,
//! and its work grows with the logarithm of the steps that it finds.

mod value;

use num_bigint::BigInt;
use rrvm_runtime::arith::{Comparison, big};
use rrvm_runtime::error::Type;
use rrvm_runtime::{Cell, Error, Result, View, atom};

use super::matrix::{integer, unify_integer};
use super::polynomial::{MAX_DEPTH, Polynomial, polynomial};
use super::tries::{bill, note_solution};
use crate::machine::{Machine, Registry};

/// Of one operation on the solver's integers.
const COST_OF_OPERATION: f64 = 20.0;
/// How far it first looks for the sign changes of a curve. Each later horizon is the square of the last.
const FIRST_HORIZON: u32 = 64;

#[cfg(test)]
thread_local! {
    /// A fault for the spot check to find.
    pub static OVERSHOOT: std::cell::Cell<u8> = const { std::cell::Cell::new(0) };
}

pub(super) fn declare(registry: &mut Registry) {
    // Fails if the condition never does.
    registry.pure("$steps", |m, [step, condition, count]| {
        let Some(first) = first_failure(m, step, condition, None)? else { return Ok(false) };
        #[cfg(test)]
        let first = first + OVERSHOOT.get();
        note_solution(m, &first);
        unify_integer(m, count, first)
    });
    registry.pure("$value", value::value);
    registry.test("$holds_for", |m, [step, condition, count]| {
        let count = integer(m, count)?;
        Ok(first_failure(m, step, condition, Some(&count))?.is_none())
    });
}

/// `None` if there is none below `end`.
fn first_failure(m: &mut Machine, step: Cell, term: Cell, end: Option<&BigInt>) -> Result<Option<BigInt>> {
    let (mut condition, mut at) = (Condition::Unread(term, MAX_DEPTH), BigInt::ZERO);
    while end.is_none_or(|end| at < *end) {
        match condition.at(m, step, &at)? {
            (false, _) => return Ok(Some(at)),
            (true, Some(until)) => at = until,
            (true, None) => break,
        }
    }
    Ok(None)
}

enum Condition {
    /// With how much deeper it may go.
    Unread(Cell, usize),
    Fixed(bool),
    Natural(Sign),
    /// A conjunction if `true`, else a disjunction. The second part counts where the first has that value.
    Pair(bool, Box<[Condition; 2]>),
}

/// Whether something holds at a step, and a later one up to which that lasts. `None` if it always does.
type Stretch = (bool, Option<BigInt>);

impl Condition {
    fn at(&mut self, m: &mut Machine, step: Cell, at: &BigInt) -> Result<Stretch> {
        match self {
            &mut Condition::Unread(term, depth) => {
                *self = match Condition::read(m, step, term, depth) {
                    // The clauses get to raise that themselves, if they come to it.
                    Err(error) if matches!(*error, Error::Resource(_) | Error::Evaluation(_)) => {
                        Condition::Fixed(false)
                    }
                    read => read?,
                };
                self.at(m, step, at)
            }
            Condition::Fixed(holds) => Ok((*holds, None)),
            Condition::Natural(sign) => sign.at(m, at),
            Condition::Pair(is_all, parts) => {
                let first = parts[0].at(m, step, at)?;
                if first.0 != *is_all {
                    return Ok(first);
                }
                let second = parts[1].at(m, step, at)?;
                Ok(if second.0 == *is_all {
                    (second.0, first.1.into_iter().chain(second.1).min())
                } else {
                    second
                })
            }
        }
    }

    fn read(m: &mut Machine, step: Cell, term: Cell, depth: usize) -> Result<Condition> {
        let depth = depth.checked_sub(1).ok_or(Error::Type(Type::AcyclicTerm, term))?;
        let (comparison, left, right) = match m.heap.view(term) {
            View::Compound(name @ (atom::COMMA | atom::SEMICOLON), &[first, second]) => {
                let parts = [first, second].map(|part| Condition::Unread(part, depth));
                return Ok(Condition::Pair(name == atom::COMMA, parts.into()));
            }
            View::Compound(atom::INTEGER, &[value]) => {
                return Ok(Condition::Fixed(matches!(m.heap.view(value), View::Int(_) | View::Big(_))));
            }
            View::Compound(name, &[left, right]) if let Some(comparison) = Comparison::from_atom(name) => {
                (comparison, left, right)
            }
            _ => return Ok(Condition::Fixed(m.heap.deref(term) == Cell::TRUE)),
        };
        let excess = polynomial(m, step, left)?.plus(polynomial(m, step, right)?.negated());
        bill(m, 4.0 * COST_OF_OPERATION * excess.len().pow(2) as f64, 0.0);
        let at_least = |excess: Polynomial, least: i32| {
            let polynomial = excess.plus(Polynomial::new(vec![(-least).into()]));
            Condition::Natural(Sign { polynomial, changes: Vec::new(), horizon: Some(BigInt::ZERO) })
        };
        let both = |is_all, least| {
            Condition::Pair(
                is_all,
                [at_least(excess.clone(), least), at_least(excess.clone().negated(), least)].into(),
            )
        };
        Ok(match comparison {
            Comparison::Equal => both(true, 0),
            Comparison::NotEqual => both(false, 1),
            Comparison::GreaterEqual => at_least(excess, 0),
            Comparison::Greater => at_least(excess, 1),
            Comparison::LessEqual => at_least(excess.negated(), 0),
            Comparison::Less => at_least(excess.negated(), 1),
        })
    }
}

/// That a polynomial is not negative.
struct Sign {
    polynomial: Polynomial,
    changes: Vec<BigInt>,
    /// The step from which `changes` may be incomplete.
    horizon: Option<BigInt>,
}

impl Sign {
    fn at(&mut self, m: &mut Machine, at: &BigInt) -> Result<Stretch> {
        if self.horizon.as_ref().is_some_and(|horizon| at >= horizon) {
            self.look_past(m, at)?;
        }
        let passed = self.changes.partition_point(|change| change <= at);
        let until = self.changes.get(passed).or(self.horizon.as_ref()).cloned();
        Ok((self.polynomial.starts_negative() != passed.is_multiple_of(2), until))
    }

    fn look_past(&mut self, m: &mut Machine, at: &BigInt) -> Result<()> {
        let size = self.polynomial.len();
        // A line needs only a division.
        let (mut horizon, mut is_whole) = (BigInt::ZERO, true);
        if size > 2 {
            let (end, square) = (self.polynomial.beyond_roots(), big::mul(at, at, m.budget())?);
            horizon = square.max(FIRST_HORIZON.into()).min(end.clone());
            is_whole = horizon == end;
            bill(m, COST_OF_OPERATION * (size * size * (size + horizon.bits() as usize)) as f64, 0.0);
        }
        self.changes = self.polynomial.sign_changes(&horizon, m.budget())?;
        self.horizon = (!is_whole).then_some(horizon);
        Ok(())
    }
}
