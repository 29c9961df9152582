//! The product class: a vector times K matrices whose entries are polynomials in the step number.
//!
//! The matrices of a stretch of steps are multiplied as a balanced tree, so that all large products have
//! operands of one size. Each stretch is about as large as the vector has become, which keeps that
//! balance, and spends nothing on large factors while the vector stays small.

use num_bigint::BigInt;
use num_traits::{One, ToPrimitive};
use rrvm_runtime::arith::big;
use rrvm_runtime::{Cell, Result};

use super::matrix::{
    Matrix, admit_numbers, exact_quotient, integer, most_bits, read_matrix, unify_integer, vector,
};
use super::polynomial::{Polynomial, polynomial};
use crate::machine::{Machine, Registry};

/// The size of a stretch's entries while the vector is smaller than this.
const MIN_BITS: u64 = 1024;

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

/// `'$matrix_product'(-Step, +Matrix, +K, +Start, ?Results)`: the first entries of the vector after K steps.
fn matrix_product(m: &mut Machine, [step, matrix, count, start, results]: [Cell; 5]) -> Result<bool> {
    let (count, mut vector) = (integer(m, count)?, vector(m, start)?);
    let matrix = read_matrix(m, matrix, vector.len(), |m, entry| polynomial(m, step, entry))?;
    let (size, first_bits) = (vector.len(), most_bits(&vector));
    // No program waits for more steps than that.
    let (total, mut done, mut bits_per_step) = (count.to_u64().unwrap_or(u64::MAX), 0, 64);
    while done < total && most_bits(&vector) > 0 {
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
        (done, bits_per_step) = (done + level.steps, most_bits(&level.entries) / level.steps + 1);
    }
    for (result, value) in m.heap.list_items(results)?.into_iter().zip(vector) {
        if !unify_integer(m, result, value)? {
            return Ok(false);
        }
    }
    Ok(true)
}
