//! The product class: a vector times K matrices whose entries are polynomials in the step number.
//!
//! The matrices of a stretch of steps are multiplied as a balanced tree, so that all large products have
//! operands of one size. Each stretch is about as large as the vector has become, which keeps that
//! balance, and spends nothing on large factors while the vector stays small.

use std::ops::Range;

use num_bigint::BigInt;
use num_traits::{One, ToPrimitive};
use rrvm_runtime::arith::big;
use rrvm_runtime::{Cell, Result};

use super::matrix::{
    Matrix, admit_numbers, exact_quotient, integer, most_bits, read_matrix, unify_integer, vector,
};
use super::polynomial::{Polynomial, polynomial};
use super::tries::{bill, cost_of_large_step};
use crate::machine::{Machine, Registry};

/// The size of a stretch's entries while the vector is smaller than this.
const MIN_BITS: u64 = 1024;

/// Of one step in a stretch, for each product of two entries.
const COST_OF_STEP: usize = 10;

pub(super) fn declare(registry: &mut Registry) {
    registry.pure("$matrix_product", matrix_product);
}

/// The steps of one stretch as one matrix, row by row.
struct Level {
    entries: Vec<BigInt>,
    steps: u64,
}

/// The product for the `count` steps from `first`. Recurses to the logarithm of `count`.
fn stretch(m: &Machine, matrix: &Matrix<Polynomial>, first: u64, count: u64) -> Result<Level> {
    let (size, budget) = (matrix.rows.len(), m.budget());
    if count == 1 {
        return Ok(Level {
            entries: matrix
                .rows
                .iter()
                .flatten()
                .map(|entry| entry.at(&first.into(), budget))
                .collect::<Result<_>>()?,
            steps: 1,
        });
    }
    let (early, late) =
        (stretch(m, matrix, first, count / 2)?, stretch(m, matrix, first + count / 2, count - count / 2)?);
    if count >= 256 {
        admit_numbers(m, 3 * size * size, (most_bits(&early.entries) + most_bits(&late.entries)) as f64)?;
    }
    Ok(Level { entries: big::matrix_product(&late.entries, &early.entries, size, budget)?, steps: count })
}

/// Makes the steps one by one for as long as machine integers suffice, and tells how far it has come.
fn small_steps(
    m: &Machine,
    matrix: &Matrix<Polynomial>,
    vector: &mut Vec<BigInt>,
    steps: Range<u64>,
) -> Result<u64> {
    let Some(mut now) = vector.iter().map(BigInt::to_i64).collect::<Option<Vec<_>>>() else {
        return Ok(steps.start);
    };
    let entries: Option<Vec<Vec<i64>>> =
        matrix.rows.iter().flatten().map(Polynomial::small_coefficients).collect();
    let Some((entries, denominator)) = entries.zip(matrix.denominator.to_i64()) else {
        return Ok(steps.start);
    };
    let (mut next, mut step) = (now.clone(), steps.start);
    while step < steps.end && now.iter().any(|&value| value != 0) {
        let term = |sum: i64, (entry, &value): (&Vec<i64>, &i64)| {
            let factor = entry
                .iter()
                .rev()
                .try_fold(0, |high: i64, &low| high.checked_mul(step as i64)?.checked_add(low))?;
            sum.checked_add(factor.checked_mul(value)?)
        };
        let mut rows = entries.chunks(now.len()).zip(&mut next);
        let fits = rows.all(|(row, next)| {
            let sum = row.iter().zip(&now).try_fold(0, term);
            sum.map(|sum| *next = if denominator == 1 { sum } else { sum / denominator }).is_some()
        });
        if !fits {
            break;
        }
        std::mem::swap(&mut now, &mut next);
        step += 1;
        if step.is_multiple_of(1 << 16) {
            m.interrupts.check()?;
        }
    }
    *vector = now.into_iter().map(BigInt::from).collect();
    Ok(step)
}

/// `'$matrix_product'(-Step, +Matrix, +K, +Start, ?Results)`: the first entries of the vector after K steps.
fn matrix_product(m: &mut Machine, [step, matrix, count, start, results]: [Cell; 5]) -> Result<bool> {
    let (count, mut vector) = (integer(m, count)?, vector(m, start)?);
    let matrix = read_matrix(m, matrix, vector.len(), |m, entry| polynomial(m, step, entry))?;
    let (size, first_bits) = (vector.len(), most_bits(&vector));
    // No program waits for more steps than that.
    let (total, mut done, mut bits_per_step) = (count.to_u64().unwrap_or(u64::MAX), 0, 64);
    while done < total && most_bits(&vector) > 0 {
        // The products of a stretch grow even where the vector does not.
        done = small_steps(m, &matrix, &mut vector, done..total)?;
        if done == total {
            break;
        }
        let bits = most_bits(&vector);
        let growth = bits.saturating_sub(first_bits);
        let final_bits = if growth > 64 * MIN_BITS && growth > done {
            growth as f64 * big::to_f64(&count) / done as f64
        } else {
            bits as f64
        };
        admit_numbers(m, size, final_bits)?;
        // A short last stretch would cost another pass over the whole vector.
        let wanted = (2 * bits.max(MIN_BITS) / bits_per_step).max(1);
        let level = stretch(m, &matrix, done, if total - done < 2 * wanted { total - done } else { wanted })?;
        let denominator = if matrix.denominator.is_one() {
            BigInt::one()
        } else {
            big::pow(&matrix.denominator, level.steps, m.budget())?
        };
        vector = big::matrix_product(&level.entries, &vector, size, m.budget())?
            .into_iter()
            .map(|entry| exact_quotient(entry, &denominator, m.budget()))
            .collect::<Result<_>>()?;
        bill(
            m,
            (COST_OF_STEP * size * size * size) as f64 * level.steps as f64,
            level.steps as f64 * cost_of_large_step(bits),
        );
        (done, bits_per_step) = (done + level.steps, most_bits(&level.entries) / level.steps + 1);
    }
    for (result, value) in m.heap.list_items(results)?.into_iter().zip(vector) {
        if !unify_integer(m, result, value)? {
            return Ok(false);
        }
    }
    Ok(true)
}
