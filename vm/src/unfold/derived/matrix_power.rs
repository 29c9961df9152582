//! The arithmetic behind the scheme of the linear class, which is in `prolog/linear_scheme.pl`.
//!
//! The vectors v, Mv, M²v, ... satisfy a recurrence, say of order r. With the remainder of x^K by that
//! recurrence's polynomial as the weights, the K-th vector is a sum of the first r. So the scheme squares
//! a polynomial rather than a matrix. The recurrence is the shortest that this very v satisfies, so the
//! weights grow no faster than the numbers of the plain program do.

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};
use rrvm_runtime::arith::big::{self, Budget};
use rrvm_runtime::error::Domain;
use rrvm_runtime::{Cell, Error, Result, atom};

use super::matrix::{
    Matrix, admit_numbers, dot, exact_quotient, integer, most_bits, read_matrix, unify_integer, vector,
    vector_term,
};
use super::tries::bill;
use crate::machine::{Machine, Registry};
use crate::unfold::round_robin;
use crate::unfold::rule::items;
use crate::unfold::trace::{Event, trace};

pub(super) fn declare(registry: &mut Registry) {
    registry.pure("$recurrence", recurrence);
    registry.pure("$ring_times", times);
    registry.effect("$ring_double", double);
    registry.pure("$ring_combine", combine);
    registry.control("$unfold_with", 3, |m| {
        let [scheme, goal, lists] = m.args();
        let (lists, scheme) = (items(&m.heap, lists)?, m.expect_atom(scheme)?);
        round_robin::start(m, goal, &lists, [atom::SYSTEM.cell(), scheme.cell()], None)
    });
}

/// Below this size, weights are not transformed, and it is cheaper to reduce their product afterwards.
const FUSED_BITS: u64 = 1 << 13;

/// Polynomials in x, where x^r is the sum of `recurrence[j] * x^j`. As a term, `ring(Recurrence, Modulus)`.
struct Ring {
    recurrence: Vec<BigInt>,
    modulus: BigInt,
}

impl Ring {
    fn read(m: &mut Machine, term: Cell) -> Result<Ring> {
        let &[recurrence, modulus] = m.heap.args(term) else {
            return Error::Domain(Domain::Matrix, term).into();
        };
        Ok(Ring { recurrence: vector(m, recurrence)?, modulus: integer(m, modulus)? })
    }

    fn normal(&self, value: BigInt, budget: Budget) -> Result<BigInt> {
        if self.modulus.is_zero() {
            return Ok(value);
        }
        let (_, rem) = big::div_rem(&value, &self.modulus, budget)?;
        Ok(if rem.sign() == -self.modulus.sign() { rem + &self.modulus } else { rem })
    }

    fn reduce(&self, mut coefficients: Vec<BigInt>, budget: Budget) -> Result<Vec<BigInt>> {
        let order = self.recurrence.len();
        while coefficients.len() > order {
            let (top, first) =
                (self.normal(coefficients.pop().unwrap_or_default(), budget)?, coefficients.len() - order);
            for (sum, factor) in coefficients[first..].iter_mut().zip(&self.recurrence) {
                match factor.to_i8() {
                    Some(0) => {}
                    Some(1) => *sum += &top,
                    _ => *sum += big::mul(&top, factor, budget)?,
                }
            }
        }
        coefficients.resize(order, BigInt::ZERO);
        coefficients.into_iter().map(|coefficient| self.normal(coefficient, budget)).collect()
    }

    /// `left` times `right` times x^`shift`.
    fn product(
        &self,
        left: &[BigInt],
        right: &[BigInt],
        shift: usize,
        budget: Budget,
    ) -> Result<Vec<BigInt>> {
        // Reducing before the transforms back saves nearly half of them.
        if most_bits(left) >= FUSED_BITS
            && let Some(powers) = self.small_powers(shift + left.len() + right.len())
        {
            return self.reduce(big::convolve_mapped(left, right, &powers[shift..], budget)?, budget);
        }
        let mut product = big::convolve(left, right, budget)?;
        product.splice(..0, std::iter::repeat_n(BigInt::ZERO, shift));
        self.reduce(product, budget)
    }

    /// The first `count` powers of x, if all their coefficients are small.
    fn small_powers(&self, count: usize) -> Option<Vec<Vec<i32>>> {
        let recurrence: Vec<i32> = self.recurrence.iter().map(BigInt::to_i32).collect::<Option<_>>()?;
        let mut powers = vec![(0..recurrence.len()).map(|i| i32::from(i == 0)).collect::<Vec<_>>()];
        while powers.len() < count {
            let (top, lower) = powers.last()?.split_last()?;
            let shifted = [0].iter().chain(lower).zip(&recurrence);
            let next = shifted.map(|(own, factor)| top.checked_mul(*factor)?.checked_add(*own));
            powers.push(next.collect::<Option<_>>()?);
        }
        Some(powers)
    }
}

/// The first vectors, as long as they are independent, and the weights that make the next of them.
fn krylov(
    matrix: &Matrix<BigInt>,
    mut vector: Vec<BigInt>,
    budget: Budget,
) -> Result<(Vec<Vec<BigInt>>, Vec<BigInt>)> {
    let size = vector.len();
    // Bareiss's elimination, on rows that hold a vector and then the weights that made it.
    let (mut vectors, mut pivots): (_, Vec<(usize, Vec<BigInt>)>) = (Vec::new(), Vec::new());
    loop {
        let mut row = vector.clone();
        row.extend((0..=size).map(|i| BigInt::from(u8::from(i == vectors.len()))));
        let mut previous = &BigInt::from(1);
        for (column, pivot) in &pivots {
            let factor = row[*column].clone();
            let eliminate = |(own, other)| {
                exact_quotient(
                    big::mul(own, &pivot[*column], budget)? - big::mul(other, &factor, budget)?,
                    previous,
                    budget,
                )
            };
            row = row.iter().zip(pivot).map(eliminate).collect::<Result<_>>()?;
            previous = &pivot[*column];
        }
        let Some(column) = row[..size].iter().position(|entry| !entry.is_zero()) else {
            let weights = row[size..][..vectors.len()]
                .iter()
                .map(|weight| exact_quotient(-weight, previous, budget))
                .collect::<Result<_>>()?;
            return Ok((vectors, weights));
        };
        pivots.push((column, row));
        let next = matrix
            .rows
            .iter()
            .map(|row| exact_quotient(dot(row, &vector, budget)?, &matrix.denominator, budget))
            .collect::<Result<_>>()?;
        vectors.push(std::mem::replace(&mut vector, next));
    }
}

/// `'$recurrence'(+Matrix, +Start, -Ring, -Vectors, -One-X)`, with the ring's 1 and x.
fn recurrence(m: &mut Machine, [matrix, start, ring, vectors, units]: [Cell; 5]) -> Result<bool> {
    let start = vector(m, start)?;
    let matrix = read_matrix(m, matrix, start.len(), integer)?;
    let (first, recurrence) = krylov(&matrix, start, m.budget())?;
    // The elimination works on minors of all the vectors.
    let (size, limbs) = (first.len() as f64, first.iter().map(most_bits).sum::<u64>() as f64 / 64.0);
    bill(m, size * size * size * limbs * limbs.min(200.0) / 2.0, 0.0);
    let own = Ring { recurrence, modulus: matrix.modulus };
    let (one, x) =
        (own.reduce(vec![1.into()], m.budget())?, own.reduce(vec![0.into(), 1.into()], m.budget())?);
    let pair = [vector_term(&mut m.heap, one)?, vector_term(&mut m.heap, x)?];
    let first =
        first.into_iter().map(|vector| vector_term(&mut m.heap, vector)).collect::<Result<Vec<_>>>()?;
    let parts = [vector_term(&mut m.heap, own.recurrence)?, m.heap.number(own.modulus.into())];
    let found = [m.term("ring", &parts), m.heap.list(&first)?, m.heap.compound(atom::MINUS, &pair)];
    Ok([ring, vectors, units].into_iter().zip(found).all(|(wanted, found)| m.heap.unify(wanted, found)))
}

fn times(m: &mut Machine, [ring, left, right, product]: [Cell; 4]) -> Result<bool> {
    let (ring, right) = (Ring::read(m, ring)?, vector(m, right)?);
    if right.iter().enumerate().all(|(i, coefficient)| *coefficient == u8::from(i == 0).into()) {
        return m.unify(product, left);
    }
    let left = vector(m, left)?;
    admit_numbers(m, 2 * left.len(), (most_bits(&left) + most_bits(&right)) as f64)?;
    let result = ring.product(&left, &right, 0, m.budget())?;
    let result = vector_term(&mut m.heap, result)?;
    m.unify(product, result)
}

/// `'$ring_double'(+Ring, +K, +V, +Power, -W, -Next)`. From x^V, where the bits of V start those of K,
/// to x^W, where W has one more of them.
fn double(m: &mut Machine, [ring, goal, steps, power, more, next]: [Cell; 6]) -> Result<bool> {
    let (ring, goal, steps, power) =
        (Ring::read(m, ring)?, integer(m, goal)?, integer(m, steps)?, vector(m, power)?);
    let Some(bits_left) = goal.bits().checked_sub(steps.bits() + 1) else { return Ok(false) };
    let (order, bits, covered) = (power.len() as f64, most_bits(&power) as f64, big::to_f64(&steps));
    // Weights that are this large this late grow exponentially, so their final size is known now.
    let is_exponential =
        ring.modulus.is_zero() && covered > 1024.0 * order * order && 8.0 * order * bits > covered;
    admit_numbers(
        m,
        power.len(),
        if is_exponential { bits * big::to_f64(&goal) / covered } else { 4.0 * bits },
    )?;
    let square = ring.product(&power, &power, goal.bit(bits_left).into(), m.budget())?;
    let (result, steps) = (vector_term(&mut m.heap, square)?, goal >> bits_left);
    trace(m, |_| Event::Squared { steps: steps.magnitude().clone() });
    Ok(m.heap.unify(next, result) && unify_integer(m, more, steps)?)
}

/// `'$ring_combine'(+Ring, +Weights, +Vectors, ?Results)`: the first entries of the weighted sum.
fn combine(m: &mut Machine, [ring, weights, vectors, results]: [Cell; 4]) -> Result<bool> {
    let (ring, weights) = (Ring::read(m, ring)?, vector(m, weights)?);
    let vectors =
        m.heap.list_items(vectors)?.into_iter().map(|list| vector(m, list)).collect::<Result<Vec<_>>>()?;
    for (i, result) in m.heap.list_items(results)?.into_iter().enumerate() {
        let sum = dot(&weights, vectors.iter().filter_map(|vector| vector.get(i)), m.budget())?;
        let sum = ring.normal(sum, m.budget())?;
        if !unify_integer(m, result, sum)? {
            return Ok(false);
        }
    }
    Ok(true)
}
