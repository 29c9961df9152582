//! Sums of products that share their operands: products of polynomials and of matrices.
//!
//! Where operands are large and alike in size, each is transformed once, the sums are formed in the
//! transform domain, and each sum is transformed back once. Any other product is made on its own.

use num_bigint::{BigInt, Sign};

use super::ntt::{Kernel, Product};
use super::{Budget, mul};
use crate::error::Result;

/// The coefficients of the product of two polynomials. It is a square if both are the same slice.
pub fn convolve(left: &[BigInt], right: &[BigInt], budget: Budget) -> Result<Vec<BigInt>> {
    let sums = (left.len() + right.len()).saturating_sub(1);
    convolve_with(left, right, sums, |degree| vec![(degree, 1)], budget)
}

/// The product of two polynomials with `images[k]` in place of x^k, such as its remainder by a third.
/// There must be an image for each coefficient of the product, and all must be equally long.
pub fn convolve_mapped(
    left: &[BigInt],
    right: &[BigInt],
    images: &[Vec<i32>],
    budget: Budget,
) -> Result<Vec<BigInt>> {
    let uses = |degree: usize| {
        images[degree]
            .iter()
            .map(|&weight| i64::from(weight))
            .enumerate()
            .filter(|&(_, weight)| weight != 0)
            .collect()
    };
    convolve_with(left, right, images.first().map_or(0, Vec::len), uses, budget)
}

fn convolve_with(
    left: &[BigInt],
    right: &[BigInt],
    sums: usize,
    uses: impl Fn(usize) -> Vec<(usize, i64)>,
    budget: Budget,
) -> Result<Vec<BigInt>> {
    let is_square = std::ptr::eq(left, right);
    let (operands, mut products): (Vec<_>, _) = (left.iter().chain(right).collect(), Vec::new());
    for i in 0..left.len() {
        for j in if is_square { i } else { 0 }..right.len() {
            let mut uses = uses(i + j);
            if is_square && i != j {
                uses.iter_mut().for_each(|(_, weight)| *weight *= 2);
            }
            products.push(Product { left: i, right: if is_square { j } else { left.len() + j }, uses });
        }
    }
    sum(&operands, products, sums, budget)
}

/// The product of two matrices, all row by row. `left` has `inner` columns and `right` as many rows.
pub fn matrix_product(
    left: &[BigInt],
    right: &[BigInt],
    inner: usize,
    budget: Budget,
) -> Result<Vec<BigInt>> {
    let (rows, columns) = (left.len() / inner.max(1), right.len() / inner.max(1));
    let cells = (0..rows * columns).map(|at| (at, at / columns * inner, at % columns));
    // Most calls are on the small numbers at the leaves of a tree of products, where a plan costs too much.
    if right.iter().all(|entry| entry.bits() < SHARED) {
        let entry = |(_, row, column): (_, usize, usize)| {
            let term = |k: usize| mul(&left[row + k], &right[k * columns + column], budget);
            (1..inner).try_fold(term(0)?, |total, k| Ok(total + term(k)?))
        };
        return cells.map(entry).collect();
    }
    let terms = |(at, row, column)| {
        (0..inner).map(move |k| Product {
            left: row + k,
            right: left.len() + k * columns + column,
            uses: vec![(at, 1)],
        })
    };
    let operands: Vec<_> = left.iter().chain(right).collect();
    sum(&operands, cells.flat_map(terms).collect(), rows * columns, budget)
}

/// No kernel gains on operands with fewer bits.
const SHARED: u64 = 1 << 11;

fn sum(operands: &[&BigInt], products: Vec<Product>, sums: usize, budget: Budget) -> Result<Vec<BigInt>> {
    let kernel = Kernel::best();
    let sizes = |product: &Product| [product.left, product.right].map(|index| operands[index].bits());
    let longest = products.iter().flat_map(sizes).max().unwrap_or(0);
    let least = (kernel.threshold() / 2).max(longest / 8);
    let (shared, mut single): (Vec<_>, Vec<_>) =
        products.into_iter().partition(|product| sizes(product).iter().all(|&bits| bits >= least));
    let mut totals = vec![BigInt::ZERO; sums];
    if shared.len() < 2 || !transformed(kernel, operands, &shared, &mut totals, budget)? {
        single.extend(shared);
    }
    for Product { left, right, uses } in single {
        let product = mul(operands[left], operands[right], budget)?;
        for (sum, weight) in uses {
            if weight == 1 { totals[sum] += &product } else { totals[sum] += &product * weight }
        }
    }
    Ok(totals)
}

/// Sets the `totals` that `products` add to, or returns `false` if the kernel declines.
fn transformed(
    kernel: Kernel,
    operands: &[&BigInt],
    products: &[Product],
    totals: &mut [BigInt],
    budget: Budget,
) -> Result<bool> {
    // The kernel gets only the operands and the sums that occur, and the signs go into the weights.
    let place = |seen: &mut Vec<usize>, index: usize| {
        seen.iter().position(|&other| other == index).unwrap_or_else(|| {
            seen.push(index);
            seen.len() - 1
        })
    };
    let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
    let renumber = |Product { left, right, uses }: &Product| {
        let sign = if operands[*left].sign() * operands[*right].sign() == Sign::Minus { -1 } else { 1 };
        let uses = uses.iter().map(|&(sum, weight)| (place(&mut outputs, sum), sign * weight)).collect();
        Product { left: place(&mut inputs, *left), right: place(&mut inputs, *right), uses }
    };
    let products: Vec<_> = products.iter().map(renumber).collect();
    let magnitudes: Vec<_> = inputs.iter().map(|&index| operands[index].magnitude()).collect();
    let Some(sums) = kernel.sum(&magnitudes, &products, outputs.len(), budget)? else { return Ok(false) };
    outputs.into_iter().zip(sums).for_each(|(index, sum)| totals[index] = sum);
    Ok(true)
}
