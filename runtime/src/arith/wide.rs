//! Expressions on integers of up to a few thousand bits, on a stack of fixed buffers.
//!
//! At these sizes an allocation costs more than the operation, and here only the result of a whole expression takes one.
//! Whatever is out of reach gives `None`: an error, an operation that is not here, or a value that is too long. The
//! general evaluator then starts again.

use std::cmp::Ordering;

use num_bigint::{BigInt, BigUint, Sign};

use super::{Binary, Number};

/// An operand has at most half of these, so that a product fits.
const LIMBS: usize = 64;
const DEPTH: usize = 8;

/// The limbs from `len` on mean nothing. The last before is not 0, and 0 is not negative.
#[derive(Clone)]
struct Wide {
    len: usize,
    is_negative: bool,
    limbs: [u64; LIMBS],
}

pub struct WideStack {
    /// With one more for an operation's own use.
    values: [Wide; DEPTH + 1],
    depth: usize,
}

impl Default for WideStack {
    fn default() -> WideStack {
        WideStack { values: [Wide::ZERO; DEPTH + 1], depth: 0 }
    }
}

/// Adds `b` to the start of `a`, and gives the carry from the end of `a`.
#[inline(always)]
fn add_to(a: &mut [u64], b: &[u64]) -> bool {
    let ((low, high), mut carry) = (a.split_at_mut(b.len()), false);
    low.iter_mut().zip(b).for_each(|(a, &b)| (*a, carry) = a.carrying_add(b, carry));
    high.iter_mut().for_each(|a| (*a, carry) = a.overflowing_add(carry.into()));
    carry
}

/// Takes `b` from the start of `a`, which is no less.
#[inline(always)]
fn take_from(a: &mut [u64], b: &[u64]) {
    let ((low, high), mut borrow) = (a.split_at_mut(b.len()), false);
    low.iter_mut().zip(b).for_each(|(a, &b)| (*a, borrow) = a.borrowing_sub(b, borrow));
    high.iter_mut().for_each(|a| (*a, borrow) = a.overflowing_sub(borrow.into()));
}

/// By fewer than 64 bits. Gives those that leave the end.
#[inline(always)]
fn shift_up(limbs: &mut [u64], bits: u32) -> u64 {
    limbs.iter_mut().fold(0, |carry, limb| {
        let wide = u128::from(*limb) << bits;
        *limb = wide as u64 | carry;
        (wide >> 64) as u64
    })
}

#[inline(always)]
fn shift_down(limbs: &mut [u64], bits: u32) {
    limbs.iter_mut().rev().fold(0, |carry, limb| {
        let wide = (u128::from(*limb) << 64) >> bits;
        *limb = (wide >> 64) as u64 | carry;
        wide as u64
    });
}

/// Long division, as in Knuth's algorithm D. `rest` has one limb more than the dividend needs, and ends as the remainder.
/// The divisor's highest bit is set.
#[inline(always)]
fn divide(rest: &mut [u64], divisor: &[u64], quotient: &mut [u64]) {
    let (count, top) = (divisor.len(), u128::from(divisor[divisor.len() - 1]));
    for at in (0..rest.len() - count).rev() {
        let window = &mut rest[at..=at + count];
        let head = u128::from(window[count]) << 64 | u128::from(window[count - 1]);
        // It is at most 2 too large.
        let mut digit = if head < top { 0 } else { (head / top).min(u64::MAX.into()) as u64 };
        let carry = window.iter_mut().zip(divisor).fold(0, |carry, (limb, &factor)| {
            let (low, high) = factor.carrying_mul(digit, carry);
            let borrows;
            (*limb, borrows) = limb.overflowing_sub(low);
            high + u64::from(borrows)
        });
        let mut is_short;
        (window[count], is_short) = window[count].overflowing_sub(carry);
        while is_short {
            (digit, is_short) = (digit - 1, !add_to(window, divisor));
        }
        quotient[at] = digit;
    }
}

impl Wide {
    const ZERO: Wide = Wide { len: 0, is_negative: false, limbs: [0; LIMBS] };

    #[inline(always)]
    fn digits(&self) -> &[u64] {
        &self.limbs[..self.len]
    }

    /// The value is in the first `len` limbs.
    #[inline(always)]
    fn settle(&mut self, len: usize, is_negative: bool) {
        self.len = self.limbs[..len].iter().rposition(|&limb| limb != 0).map_or(0, |last| last + 1);
        self.is_negative = is_negative && self.len > 0;
    }

    #[inline(always)]
    fn assign(&mut self, digits: &[u64], is_negative: bool) {
        // Limb by limb, since a call of `memcpy` costs more than the few that there are.
        self.limbs.iter_mut().zip(digits).for_each(|(own, &digit)| *own = std::hint::black_box(digit));
        self.settle(digits.len(), is_negative);
    }

    /// Its first `len` limbs, with zeros beyond its own.
    #[inline(always)]
    fn padded(&mut self, len: usize) -> Option<&mut [u64]> {
        let limbs = self.limbs.get_mut(..len)?;
        limbs[self.len.min(len)..].iter_mut().for_each(|limb| *limb = std::hint::black_box(0));
        Some(limbs)
    }

    #[inline(always)]
    fn compare_sizes(&self, other: &Wide) -> Ordering {
        self.len.cmp(&other.len).then_with(|| self.digits().iter().rev().cmp(other.digits().iter().rev()))
    }

    /// `other` is used up.
    #[inline(always)]
    fn add(&mut self, other: &mut Wide) -> Option<()> {
        if self.is_negative == other.is_negative {
            let len = self.len.max(other.len) + 1;
            add_to(self.padded(len)?, other.digits());
            self.settle(len, self.is_negative);
        } else if self.compare_sizes(other).is_ge() {
            take_from(&mut self.limbs[..self.len], other.digits());
            self.settle(self.len, self.is_negative);
        } else {
            take_from(&mut other.limbs[..other.len], self.digits());
            self.assign(other.digits(), other.is_negative);
        }
        Some(())
    }

    #[inline(always)]
    fn multiply(&mut self, other: &Wide, product: &mut Wide) -> Option<()> {
        let (long, short) = if self.len >= other.len { (&*self, other) } else { (other, &*self) };
        let (len, is_negative) = (long.len + short.len, self.is_negative != other.is_negative);
        product.len = 0;
        let limbs = product.padded(len)?;
        for (at, &factor) in short.digits().iter().enumerate() {
            limbs[at + long.len] =
                limbs[at..].iter_mut().zip(long.digits()).fold(0, |carry, (sum, &limb)| {
                    let high;
                    (*sum, high) = limb.carrying_mul_add(factor, *sum, carry);
                    high
                });
        }
        self.assign(&product.limbs[..len], is_negative);
        Some(())
    }

    /// `divisor` is used up.
    #[inline(always)]
    fn divide(&mut self, op: Binary, divisor: &mut Wide, quotient: &mut Wide) -> Option<()> {
        let (bits, count) = (divisor.digits().last()?.leading_zeros(), divisor.len);
        let (len, is_negative) = (self.len.max(count) + 1, self.is_negative);
        shift_up(self.padded(len)?, bits);
        shift_up(&mut divisor.limbs[..count], bits);
        divide(&mut self.limbs[..len], &divisor.limbs[..count], &mut quotient.limbs);
        self.settle(count, is_negative);
        let differ = is_negative != divisor.is_negative;
        let rounds_down = matches!(op, Binary::Div | Binary::Mod) && differ && self.len > 0;
        if matches!(op, Binary::Rem | Binary::Mod) {
            if rounds_down {
                self.add(divisor)?;
            }
            shift_down(&mut self.limbs[..self.len], bits);
            self.settle(self.len, self.is_negative);
        } else {
            self.assign(&quotient.limbs[..len - count], differ);
            let len = self.len + 1;
            add_to(self.padded(len)?, &[rounds_down.into()]);
            self.settle(len, differ);
        }
        Some(())
    }

    #[inline(always)]
    fn bitwise(&mut self, other: &mut Wide, op: impl Fn(u64, u64) -> u64) -> Option<()> {
        (!self.is_negative && !other.is_negative).then_some(())?;
        let len = self.len.max(other.len);
        self.padded(len)?.iter_mut().zip(other.padded(len)?).for_each(|(a, b)| *a = op(*a, *b));
        self.settle(len, false);
        Some(())
    }

    #[inline(always)]
    fn shift(&mut self, op: Binary, count: &Wide) -> Option<()> {
        (!count.is_negative && count.len <= 1).then_some(())?;
        let count = count.digits().first().copied().unwrap_or(0);
        let (whole, bits, len) = ((count / 64) as usize, (count % 64) as u32, self.len);
        if op == Binary::ShiftLeft {
            let limbs = self.padded(len + whole + 1)?;
            limbs.rotate_right(whole);
            shift_up(limbs, bits);
            self.settle(len + whole + 1, self.is_negative);
        } else {
            (!self.is_negative).then_some(())?;
            let left = len.saturating_sub(whole);
            if whole > 0 {
                self.limbs.copy_within(len - left..len, 0);
            }
            shift_down(&mut self.limbs[..left], bits);
            self.settle(left, false);
        }
        Some(())
    }
}

impl WideStack {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.depth = 0;
    }

    #[inline(always)]
    fn push(&mut self) -> Option<&mut Wide> {
        let top = self.values[..DEPTH].get_mut(self.depth)?;
        self.depth += 1;
        Some(top)
    }

    #[inline(always)]
    pub fn push_int(&mut self, value: i64) -> Option<()> {
        let top = self.push()?;
        (top.limbs[0], top.len, top.is_negative) = (value.unsigned_abs(), usize::from(value != 0), value < 0);
        Some(())
    }

    #[inline(always)]
    pub fn push_big(&mut self, value: &BigInt) -> Option<()> {
        let digits = Some(value.iter_u64_digits()).filter(|digits| digits.len() < LIMBS / 2)?;
        let top = self.push()?;
        (top.len, top.is_negative) = (digits.len(), value.sign() == Sign::Minus);
        top.limbs.iter_mut().zip(digits).for_each(|(own, digit)| *own = std::hint::black_box(digit));
        Some(())
    }

    /// Replaces the two newest values by their result, which is the same in both dialects.
    #[inline]
    pub fn apply(&mut self, op: Binary) -> Option<()> {
        let [a, b, spare] = self.values.get_mut(self.depth.checked_sub(2)?..)?.first_chunk_mut()?;
        self.depth -= 1;
        match op {
            Binary::Add | Binary::Sub => {
                b.is_negative ^= op == Binary::Sub && b.len > 0;
                a.add(b)
            }
            Binary::Mul => a.multiply(b, spare),
            Binary::IntDivide | Binary::Div | Binary::Rem | Binary::Mod => a.divide(op, b, spare),
            Binary::And => a.bitwise(b, |a, b| a & b),
            Binary::Or => a.bitwise(b, |a, b| a | b),
            Binary::Xor => a.bitwise(b, |a, b| a ^ b),
            Binary::ShiftLeft | Binary::ShiftRight => a.shift(op, b),
            _ => None,
        }
    }

    /// The oldest value.
    #[inline]
    pub fn result(&self) -> Number {
        let value = &self.values[0];
        let magnitude = match *value.digits() {
            [] => return Number::Int(0),
            [limb] if let Ok(limb) = i64::try_from(limb) => {
                return Number::Int(if value.is_negative { -limb } else { limb });
            }
            [limb] => limb.into(),
            ref digits => {
                let halves: smallvec::SmallVec<[[u32; 2]; LIMBS]> =
                    digits.iter().map(|&limb| [limb as u32, (limb >> 32) as u32]).collect();
                BigUint::from_slice(halves.as_flattened())
            }
        };
        BigInt::from_biguint(if value.is_negative { Sign::Minus } else { Sign::Plus }, magnitude).into()
    }

    /// Of the two oldest values.
    #[inline]
    pub fn ordering(&self) -> Ordering {
        let [a, b] = [&self.values[0], &self.values[1]];
        let by_size = || if a.is_negative { b.compare_sizes(a) } else { a.compare_sizes(b) };
        b.is_negative.cmp(&a.is_negative).then_with(by_size)
    }
}
