//! Exact products by a number-theoretic transform.
//!
//! An integer is cut into coefficients of up to 96 bits, and each becomes a *point*: its residues modulo
//! four 49-bit primes, in the four lanes of a vector of floats. Lanes never mix before the end, so the
//! algorithms read as scalar code, and an instruction set supplies only `lanes::Lanes`.
//!
//! A transform has 4 to 7 times a power of two points. Its two *halves*, the remainders by x^n - 1 and
//! x^n + 1, are independent. Two threads take one each, and a single thread reuses memory between them.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod coefficients;
mod field;
mod lanes;
mod leaves;
mod transform;

use num_bigint::{BigInt, BigUint};

use self::coefficients::{Piece, Words};
use self::field::Point;
use self::lanes::{Lanes, Portable};
use self::leaves::{Leaves, Operation};
use super::budget::{Budget, Poll, Progress, reserved};
use crate::error::{Error, Result};

/// The points between two polls.
const STRIDE: usize = 1 << 13;

/// From this many points, half of the work takes much longer than starting a thread.
const PARALLEL: usize = 1 << 13;

/// A coefficient of a result stays below 2^`CAPACITY` in size, a seventh of the product of the primes.
const CAPACITY: u32 = 193;

/// The carry between narrower coefficients would not fit an `i128`.
const MIN_WIDTH: u32 = 68;

/// A product of two operands, and the sums that it is a term of.
#[derive(Clone)]
pub struct Product {
    pub left: usize,
    pub right: usize,
    /// The position of a sum, and the weight there, which is below 2^40 in size.
    pub uses: Vec<(usize, i64)>,
}

/// An implementation of the arithmetic on points that this processor can run.
#[derive(Clone, Copy)]
pub enum Kernel {
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
    #[cfg(any(test, target_arch = "aarch64"))]
    Fused,
    Plain,
}

macro_rules! with_lanes {
    ($kernel:expr, $lanes:ident => $work:expr) => {
        match $kernel {
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx2($lanes) => $work,
            #[cfg(any(test, target_arch = "aarch64"))]
            Kernel::Fused => {
                let $lanes = Portable::<true>;
                $work
            }
            Kernel::Plain => {
                let $lanes = Portable::<false>;
                $work
            }
        }
    };
}

impl Kernel {
    /// The fastest first.
    pub fn available() -> impl Iterator<Item = Kernel> {
        let kernels = [
            #[cfg(target_arch = "x86_64")]
            avx2::Avx2::detect().map(Kernel::Avx2),
            #[cfg(any(test, target_arch = "aarch64"))]
            Some(Kernel::Fused),
            Some(Kernel::Plain),
        ];
        kernels.into_iter().flatten()
    }

    pub fn best() -> Kernel {
        Kernel::available().next().unwrap_or(Kernel::Plain)
    }

    /// The bits of two equal operands from which a transform beats `num-bigint`.
    pub fn threshold(self) -> u64 {
        if matches!(self, Kernel::Plain) { 1 << 18 } else { 5 << 10 }
    }

    /// `None` if the transforms do not fit the budget's room. Neither operand may be zero.
    pub fn multiply(self, long: &BigUint, short: &BigUint, budget: Budget) -> Result<Option<BigInt>> {
        with_lanes!(self, lanes => multiply(lanes, long, short, budget))
    }

    /// Transforms each of the `operands` once, and each of the `sums` back once.
    /// `None` if that does not fit the budget's room, or if the weights are too large.
    pub fn sum(
        self,
        operands: &[&BigUint],
        products: &[Product],
        sums: usize,
        budget: Budget,
    ) -> Result<Option<Vec<BigInt>>> {
        with_lanes!(self, lanes => sum(lanes, operands, products, sums, budget))
    }
}

/// A transform of `leaf << depth` points, for coefficients of `width` bits.
#[derive(Clone, Copy)]
struct Shape {
    width: u32,
    leaf: usize,
    depth: u32,
}

impl Shape {
    /// The shortest for products of `bits` in all, whose shorter operands have at most `short` bits, in
    /// sums whose weights add up to `weight` in size.
    fn new(bits: u64, short: u64, weight: u64) -> Option<Shape> {
        let width = (MIN_WIDTH..=CAPACITY / 2).rev().find(|&width| {
            u128::from(short.div_ceil(width.into())) * u128::from(weight) <= 1 << (CAPACITY - 2 * width)
        })?;
        let points = usize::try_from(bits.div_ceil(width.into())).ok()?.max(8);
        let depth = (points - 1).ilog2().max(3) - 2;
        let shape = match points.div_ceil(1 << depth) {
            8 => Shape { width, leaf: 4, depth: depth + 1 },
            leaf => Shape { width, leaf, depth },
        };
        Some(shape)
    }

    fn half_length(self) -> usize {
        self.leaf << (self.depth - 1)
    }

    fn whole(self, value: &BigUint) -> Piece<'_> {
        Piece { value, first: 0, count: value.bits().div_ceil(self.width.into()) as usize }
    }
}

/// One half of a transform.
#[derive(Clone, Copy)]
struct Half<'h, L> {
    lanes: L,
    shape: Shape,
    index: usize,
    poll: Poll<'h>,
}

impl<L: Lanes> Half<'_, L> {
    fn forward(self, piece: Piece, points: &mut Vec<Point>) -> Progress {
        piece.load(self.lanes, self.shape, self.index, points, self.poll)?;
        transform::forward(self.lanes, points, self.index, self.shape.depth - 1, self.poll)
    }

    fn apply(self, operation: Operation) -> Progress {
        let count = 1 << (self.shape.depth - 1);
        Leaves { size: self.shape.leaf, first: self.index * count, count }
            .apply(self.lanes, operation, self.poll)
    }

    fn inverse(self, points: &mut [Point]) -> Progress {
        transform::inverse(self.lanes, points, self.index, self.shape.depth - 1, self.poll)
    }
}

/// The memory and the threads of some transforms of one shape.
struct Workspace<'w, L> {
    lanes: L,
    shape: Shape,
    budget: Budget<'w>,
    /// The buffers of each half. Only the first `kept` outlive the work on it.
    halves: [Vec<Vec<Point>>; 2],
    kept: usize,
}

impl<'w, L: Lanes> Workspace<'w, L> {
    /// `None` if it would exceed the budget's room, or what the system grants.
    fn new(lanes: L, shape: Shape, buffers: usize, kept: usize, budget: Budget<'w>) -> Option<Self> {
        let length = shape.half_length();
        let fits = |count: usize| length.saturating_mul(count * size_of::<Point>()) <= budget.room;
        let is_parallel = budget.threads > 1 && 2 * length >= PARALLEL && fits(2 * buffers);
        if !fits(buffers + kept) {
            return None;
        }
        let allocate = |count| (0..count).map(|_| reserved(length).ok()).collect::<Option<Vec<_>>>();
        let halves = [allocate(buffers)?, allocate(if is_parallel { buffers } else { kept })?];
        let budget = Budget { threads: 1 + usize::from(is_parallel), ..budget };
        Some(Workspace { lanes, shape, budget, halves, kept })
    }

    fn on_halves(&mut self, work: impl Fn(Half<L>, &mut [Vec<Point>]) -> Progress + Sync) -> Result<()> {
        let (lanes, shape, [first, second]) = (self.lanes, self.shape, &mut self.halves);
        if self.budget.threads > 1 {
            return self.budget.both([(0, first), (1, second)], |(index, buffers), poll| {
                work(Half { lanes, shape, index, poll }, buffers)
            });
        }
        self.budget.alone(|poll| {
            work(Half { lanes, shape, index: 0, poll }, first)?;
            second.extend(first.drain(self.kept..));
            work(Half { lanes, shape, index: 1, poll }, second)
        })
    }

    /// Frees the buffers from `count` on.
    fn truncate(&mut self, count: usize) {
        self.halves.iter_mut().for_each(|buffers| buffers.truncate(count));
    }

    /// The integer of the first `count` coefficients in buffer `index`. Unless they are `needed_again`,
    /// the buffers from there on are freed first, which leaves room for what `num-bigint` allocates.
    fn read(&mut self, index: usize, count: usize, needed_again: bool) -> Result<BigInt> {
        let (lanes, shape) = (self.lanes, self.shape);
        let halves = [&self.halves[0][index][..], &self.halves[1][index][..]];
        let middle = if self.budget.threads > 1 { count / 2 } else { count };
        let (mut low, mut high) = (Words::reserve(shape, 0..middle)?, None);
        if middle < count {
            let high = high.insert(Words::reserve(shape, middle..count)?);
            self.budget.both([&mut low, high], |words, poll| words.fill(lanes, shape, halves, poll))?;
        } else {
            self.budget.alone(|poll| low.fill(lanes, shape, halves, poll))?;
        }
        if !needed_again {
            self.truncate(index);
        }
        Ok(match high {
            Some(high) => {
                (high.into_integer() << (middle as u64 * u64::from(shape.width))) + &low.into_integer()
            }
            None => low.into_integer(),
        })
    }
}

fn multiply(lanes: impl Lanes, long: &BigUint, short: &BigUint, budget: Budget) -> Result<Option<BigInt>> {
    let bits = long.bits() + short.bits();
    if long.bits() > 8 * short.bits() {
        return multiply_in_pieces(lanes, long, short, budget.holding(2 * bits));
    }
    let shape = Shape::new(bits, short.bits(), 1).ok_or(Error::OUT_OF_MEMORY)?;
    let buffers = if std::ptr::eq(long, short) { 1 } else { 2 };
    let Some(mut space) = Workspace::new(lanes, shape, buffers, 1, budget.holding(bits)) else {
        return Ok(None);
    };
    let (long, short) = (shape.whole(long), shape.whole(short));
    space.on_halves(|half, buffers| {
        half.forward(long, &mut buffers[0])?;
        if let [points, factor] = buffers {
            half.forward(short, factor)?;
            half.apply(Operation::Multiply(points, factor))?;
        } else {
            half.apply(Operation::Square(&mut buffers[0]))?;
        }
        half.inverse(&mut buffers[0])
    })?;
    space.truncate(1);
    space.read(0, long.count + short.count - 1, false).map(Some)
}

/// Transforms `short` once, at a length that suits it, and multiplies each piece of `long` by that.
fn multiply_in_pieces(
    lanes: impl Lanes,
    long: &BigUint,
    short: &BigUint,
    budget: Budget,
) -> Result<Option<BigInt>> {
    let pieces = long.bits().div_ceil(6 * short.bits());
    let shape = Shape::new(long.bits().div_ceil(pieces) + short.bits() + 512, short.bits(), 1)
        .ok_or(Error::OUT_OF_MEMORY)?;
    let Some(mut space) = Workspace::new(lanes, shape, 2, 2, budget) else { return Ok(None) };
    let mut words: Vec<u32> = reserved(((long.bits() + short.bits()) / 32) as usize + 1)?;
    let (long, short) = (shape.whole(long), shape.whole(short));
    let step = 2 * shape.half_length() + 1 - short.count;
    // What the pieces so far add up to, beyond the finished `words`.
    let mut rest = BigInt::ZERO;
    for first in (0..long.count).step_by(step) {
        if first % STRIDE < step {
            budget.interrupt.check()?;
        }
        let piece = Piece { first, count: step.min(long.count - first), ..long };
        space.on_halves(|half, buffers| {
            let (points, factor) = buffers.split_at_mut(1);
            if first == 0 {
                half.forward(short, &mut factor[0])?;
            }
            half.forward(piece, &mut points[0])?;
            half.apply(Operation::Multiply(&mut points[0], &factor[0]))?;
            half.inverse(&mut points[0])
        })?;
        let start = first as u64 * u64::from(shape.width);
        let finished = (start / 32) as usize - words.len();
        words.extend(rest.iter_u32_digits().chain(std::iter::repeat(0)).take(finished));
        rest = (space.read(0, piece.count + short.count - 1, true)? << (start % 32))
            + &(rest >> (32 * finished));
    }
    drop(space);
    words.extend(rest.iter_u32_digits());
    Budget { room: usize::MAX, ..budget }.admit(32 * words.len() as u64, 1)?;
    Ok(Some(BigUint::from_slice(&words).into()))
}

fn sum(
    lanes: impl Lanes,
    operands: &[&BigUint],
    products: &[Product],
    sums: usize,
    budget: Budget,
) -> Result<Option<Vec<BigInt>>> {
    let (mut bits, mut short, mut weights) = (0, 0, vec![0u64; sums]);
    for product in products {
        let (left, right) = (operands[product.left].bits(), operands[product.right].bits());
        (bits, short) = (bits.max(left + right), short.max(left.min(right)));
        for &(sum, weight) in &product.uses {
            weights[sum] = weights[sum].saturating_add(weight.unsigned_abs());
        }
    }
    let Some(shape) = Shape::new(bits, short, weights.into_iter().max().unwrap_or(0)) else {
        return Ok(None);
    };
    let Some(mut space) = Workspace::new(lanes, shape, operands.len().max(sums), sums, budget.holding(bits))
    else {
        return Ok(None);
    };
    space.on_halves(|half, buffers| {
        for (index, points) in buffers.iter_mut().enumerate() {
            match operands.get(index) {
                Some(operand) => half.forward(shape.whole(operand), points)?,
                None => points.resize(shape.half_length(), Point::ZERO),
            }
        }
        half.apply(Operation::Sum { operands: buffers, products, sums })?;
        buffers[..sums].iter_mut().try_for_each(|points| half.inverse(points))
    })?;
    space.truncate(sums);
    let count = bits.div_ceil(shape.width.into()) as usize;
    let mut results =
        (0..sums).rev().map(|index| space.read(index, count, false)).collect::<Result<Vec<_>>>()?;
    results.reverse();
    Ok(Some(results))
}
