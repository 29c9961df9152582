//! Products in the transform domain.
//!
//! A leaf is a polynomial of 4 to 7 coefficients modulo x^n - r, and leaves multiply by the school method.
//! That costs little more than the last two levels of three transforms would, and it gives four lengths
//! in each octave. Values come in below 1.8 primes in size, and leave reduced.

use super::super::budget::{Poll, Progress};
use super::field::{Point, ROOTS};
use super::lanes::Lanes;
use super::{Product, STRIDE};

/// What to do to every leaf of one half of a transform.
pub enum Operation<'o> {
    Square(&'o mut [Point]),
    /// Replaces the first operand.
    Multiply(&'o mut [Point], &'o [Point]),
    /// Replaces the first `sums` of the `operands`, which may be fewer than that before.
    Sum {
        operands: &'o mut [Vec<Point>],
        products: &'o [Product],
        sums: usize,
    },
}

/// `count` leaves of `size` points, of which the first is node `first` of its level.
#[derive(Clone, Copy)]
pub struct Leaves {
    pub size: usize,
    pub first: usize,
    pub count: usize,
}

impl Leaves {
    pub fn apply(self, lanes: impl Lanes, operation: Operation, poll: Poll) -> Progress {
        match self.size {
            4 => self.apply_sized::<4>(lanes, operation, poll),
            5 => self.apply_sized::<5>(lanes, operation, poll),
            6 => self.apply_sized::<6>(lanes, operation, poll),
            _ => self.apply_sized::<7>(lanes, operation, poll),
        }
    }

    fn apply_sized<const N: usize>(self, lanes: impl Lanes, operation: Operation, poll: Poll) -> Progress {
        match operation {
            Operation::Square(points) => {
                let leaves = points.as_chunks_mut::<N>().0;
                self.each(
                    lanes,
                    poll,
                    #[inline(always)]
                    |at, wrap| leaves[at] = square(lanes, &leaves[at], wrap),
                )
            }
            Operation::Multiply(points, factor) => {
                let (leaves, factor) = (points.as_chunks_mut::<N>().0, factor.as_chunks().0);
                self.each(
                    lanes,
                    poll,
                    #[inline(always)]
                    |at, wrap| leaves[at] = multiply(lanes, &leaves[at], &factor[at], wrap),
                )
            }
            Operation::Sum { operands, products, sums } => {
                let mut totals = vec![[Point::ZERO; N]; sums];
                self.each(
                    lanes,
                    poll,
                    #[inline(always)]
                    |at, wrap| {
                        for product in products {
                            let leaf = |operand: usize| &operands[operand].as_chunks::<N>().0[at];
                            let value = if product.left == product.right {
                                square(lanes, leaf(product.left), wrap)
                            } else {
                                multiply(lanes, leaf(product.left), leaf(product.right), wrap)
                            };
                            for &(sum, weight) in &product.uses {
                                accumulate(lanes, &mut totals[sum], &value, weight);
                            }
                        }
                        for (operand, total) in operands.iter_mut().zip(&mut totals) {
                            operand.as_chunks_mut().0[at] = std::mem::replace(total, [Point::ZERO; N]);
                        }
                    },
                )
            }
        }
    }

    /// Calls `visit` with the position of each leaf, and the value of x^n there.
    #[inline(always)]
    fn each(self, lanes: impl Lanes, poll: Poll, mut visit: impl FnMut(usize, Point)) -> Progress {
        lanes.enter(
            #[inline(always)]
            || {
                for at in 0..self.count {
                    if (at + 1).is_multiple_of(STRIDE / 8) {
                        poll()?;
                    }
                    let node = self.first + at;
                    let root = lanes.root(&ROOTS, node / 2);
                    visit(at, if node.is_multiple_of(2) { root } else { lanes.sub(Point::ZERO, root) });
                }
                Ok(())
            },
        )
    }
}

/// Runs `$body` with each `$index` below `$count`, which is at most 7. The optimiser leaves nested loops
/// rolled, and then the coefficients do not stay in registers.
macro_rules! unrolled {
    ($index:ident < $count:expr => $body:block) => {
        unrolled!($index < $count => $body 0 1 2 3 4 5 6)
    };
    ($index:ident < $count:expr => $body:block $($value:literal)+) => {
        $(let $index: usize = std::convert::identity($value); if $index < $count $body)+
    };
}

/// Each term is below 0.91 primes, so that seven can be added.
#[inline(always)]
fn multiply<const N: usize>(lanes: impl Lanes, a: &[Point; N], b: &[Point; N], wrap: Point) -> [Point; N] {
    let (mut product, mut wrapped) = (*a, *b);
    for coefficient in &mut wrapped[1..] {
        *coefficient = lanes.mul(*coefficient, wrap);
    }
    unrolled!(k < N => {
        let mut sum = lanes.mul(a[0], b[k]);
        for i in 1..N {
            sum = lanes.add(sum, lanes.mul(a[i], if i <= k { b[k - i] } else { wrapped[N + k - i] }));
        }
        product[k] = lanes.reduce(sum);
    });
    product
}

#[inline(always)]
fn square<const N: usize>(lanes: impl Lanes, a: &[Point; N], wrap: Point) -> [Point; N] {
    let (mut product, mut wrapped) = (*a, *a);
    for coefficient in &mut wrapped[N / 2..] {
        *coefficient = lanes.mul(*coefficient, wrap);
    }
    unrolled!(k < N => {
        // Zero with a minus sign is the one that the optimiser may drop from a sum.
        let (mut once, mut twice) = (Point::splat(-0.0), Point::splat(-0.0));
        for i in 0..N {
            let (j, factors) = if i <= k { (k - i, a) } else { (N + k - i, &wrapped) };
            if i < j {
                twice = lanes.add(twice, lanes.mul(a[i], factors[j]));
            } else if i == j {
                once = lanes.add(once, lanes.mul(a[i], factors[j]));
            }
        }
        product[k] = lanes.reduce(lanes.add(once, lanes.add(twice, twice)));
    });
    product
}

#[inline(always)]
fn accumulate<const N: usize>(lanes: impl Lanes, total: &mut [Point; N], value: &[Point; N], weight: i64) {
    let factor = Point::splat(weight as f64);
    for (total, &value) in total.iter_mut().zip(value) {
        let term = if weight == 1 { value } else { lanes.mul(value, factor) };
        *total = lanes.reduce(lanes.add(*total, term));
    }
}
