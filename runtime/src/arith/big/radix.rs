//! Conversions between integers and digits, by halving the digits until `num-bigint` is the faster.
//!
//! All pieces at one level have the same number of digits, and so share one power of the radix.

use num_bigint::{BigInt, BigUint};
use num_traits::Signed;

use super::quotient::Divisor;
use super::{Budget, low_bits, mul, pow};
use crate::Lookout;
use crate::error::{Error, Result};

/// The most digits in a piece that is not halved.
const PIECE: usize = 600;

/// Pieces of this many digits take long enough to poll for.
const POLLED: usize = 1 << 13;

/// What a conversion holds besides the digits and its products, in units of the integer's size.
const SCRATCH: u64 = 6;

/// The digits in the smallest pieces, and `base` to the power of that, twice that, and so on, up to half
/// of `digits` or a little more.
fn ladder(base: u32, digits: usize, budget: Budget) -> Result<(usize, Vec<BigInt>)> {
    let levels = digits.div_ceil(PIECE).next_power_of_two().ilog2();
    let piece = digits.div_ceil(1 << levels);
    let mut powers = vec![pow(&base.into(), piece as u64, budget)?];
    for level in 1..levels as usize {
        powers.push(mul(&powers[level - 1], &powers[level - 1], budget)?);
    }
    Ok((piece, powers))
}

/// `digits` holds at least one digit of `radix`, and nothing else.
pub fn from_digits(digits: &str, radix: u32, budget: Budget) -> Result<BigInt> {
    if digits.len() <= 4 * PIECE || radix.is_power_of_two() {
        return Ok(parse(digits.as_bytes(), radix));
    }
    budget.admit(digits.len() as u64 * u64::from(radix.ilog2() + 1), SCRATCH)?;
    // The twos in the radix are shifts.
    let twos = radix.trailing_zeros();
    let (piece, powers) = ladder(radix >> twos, digits.len(), budget)?;
    let lookout = Lookout::new(budget.interrupt);
    let parse = |piece: &[u8]| lookout.note(piece.len()).map(|()| parse(piece, radix));
    let mut parts: Vec<BigInt> = digits.as_bytes().rchunks(piece).map(parse).collect::<Result<_>>()?;
    for (level, power) in powers.iter().enumerate() {
        let zeros = (piece << level) as u64 * u64::from(twos);
        let join = |pair: &[BigInt]| match pair {
            [low, high] => {
                lookout.note(piece << level)?;
                Ok((mul(high, power, budget)? << zeros) + low)
            }
            _ => Ok(pair[0].clone()),
        };
        parts = parts.chunks(2).map(join).collect::<Result<_>>()?;
    }
    Ok(parts.swap_remove(0))
}

fn parse(digits: &[u8], radix: u32) -> BigInt {
    BigUint::parse_bytes(digits, radix).expect("the caller passes only digits").into()
}

/// Appends `value` in decimal, with its sign. After an error, some of the digits may be there.
pub fn push_decimal(out: &mut String, value: &BigInt, budget: Budget) -> Result<()> {
    push_digits(out, value, 10, budget)
}

/// The same in a radix from 2 to 36, with small letters.
pub fn push_digits(out: &mut String, value: &BigInt, radix: u32, budget: Budget) -> Result<()> {
    let digits = (value.bits() as f64 / f64::from(radix).log2()) as usize + 2;
    if digits <= 2 * PIECE {
        out.push_str(&value.to_str_radix(radix));
        return Ok(());
    }
    budget.admit(value.bits(), SCRATCH)?;
    out.try_reserve(digits + 1).map_err(|_| Error::OUT_OF_MEMORY)?;
    if value.is_negative() {
        out.push('-');
    }
    if radix.is_power_of_two() {
        return push_bit_fields(out, value, radix, budget);
    }
    // Dividing by 10^k is a shift, and a division by the shorter 5^k.
    let twos = u64::from(radix.trailing_zeros());
    let (piece, powers) = ladder(radix >> twos, digits, budget)?;
    let prepare = |(level, power): (usize, _)| {
        let quotient_bits = BigInt::bits(power) + (piece << level) as u64 * twos;
        Divisor::new(power, quotient_bits, 1 << (powers.len() - 1 - level), budget)
    };
    let divisors = powers.iter().enumerate().map(prepare).collect::<Result<Vec<_>>>()?;
    Printer { out, radix, piece, budget, has_begun: false }.print(value.abs(), &divisors)
}

/// In a radix that is a power of two, each digit is a few bits.
fn push_bit_fields(out: &mut String, value: &BigInt, radix: u32, budget: Budget) -> Result<()> {
    let (width, lookout) = (u64::from(radix.ilog2()), Lookout::new(budget.interrupt));
    let count = value.bits().div_ceil(width);
    budget.admit(8 * count, 1)?;
    let limbs = value.magnitude().to_u64_digits();
    let limb = |at: u64| u128::from(limbs.get(at as usize).copied().unwrap_or(0));
    (0..count).rev().map(|digit| digit * width).try_for_each(|bit| {
        let field = ((limb(bit / 64 + 1) << 64 | limb(bit / 64)) >> (bit % 64)) as u32;
        out.extend(char::from_digit(field & (radix - 1), radix));
        lookout.note(1)
    })
}

struct Printer<'p> {
    out: &'p mut String,
    radix: u32,
    piece: usize,
    budget: Budget<'p>,
    /// Whether a digit has been written, after which zeros count.
    has_begun: bool,
}

impl Printer<'_> {
    /// `value` has at most `piece << divisors.len()` digits.
    fn print(&mut self, value: BigInt, divisors: &[Divisor]) -> Result<()> {
        let Some((divisor, smaller)) = divisors.split_last() else {
            if self.has_begun || value.is_positive() {
                let digits = value.to_str_radix(self.radix);
                let zeros = if self.has_begun { self.piece - digits.len() } else { 0 };
                self.out.extend(std::iter::repeat_n('0', zeros));
                self.out.push_str(&digits);
                self.has_begun = true;
            }
            return Ok(());
        };
        let count = self.piece << smaller.len();
        if count >= POLLED {
            self.budget.interrupt.check()?;
        }
        let shift = count as u64 * u64::from(self.radix.trailing_zeros());
        let bottom = low_bits(&value, shift);
        let (high, rem) = divisor.div_rem(&(value >> shift), self.budget)?;
        let low = (rem << shift) + bottom;
        self.print(high, smaller)?;
        self.print(low, smaller)
    }
}
