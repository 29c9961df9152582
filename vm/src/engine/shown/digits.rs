//! The ends and the length of a huge integer, without converting all of it to decimal.

use num_bigint::{BigInt, BigUint, Sign};
use rrvm_runtime::Result;
use rrvm_runtime::arith::big::{self, Budget};

/// The digits to show at each end.
const END: usize = 20;
/// The bits kept of a power of ten. Each squaring loses about one.
const PRECISION: u64 = 256;

/// For an integer of well over `2 * END` digits.
pub fn shortened(value: &BigInt, budget: Budget) -> Result<String> {
    let magnitude = value.magnitude();
    let dropped = (magnitude.bits() as f64 * std::f64::consts::LOG10_2) as u64 - END as u64 - 2;
    let first = leading(magnitude, dropped, budget)?.to_string();
    let last = (magnitude % BigUint::from(10u128.pow(END as u32))).to_string();
    let sign = if value.sign() == Sign::Minus { "-" } else { "" };
    Ok(format!("{sign}{}...{last:0>END$}<{} digits>", &first[..END], grouped(dropped + first.len() as u64)))
}

/// `value` without its last `dropped` digits.
fn leading(value: &BigUint, dropped: u64, budget: Budget) -> Result<BigUint> {
    // 10^dropped lies between these two, times 2^shift.
    let (mut low, mut high, mut shift) = (BigUint::from(1u8), BigUint::from(1u8), 0);
    for bit in (0..u64::BITS - dropped.leading_zeros()).rev() {
        let factor = if dropped >> bit & 1 == 1 { 10u8 } else { 1 };
        (low, high) = (&low * &low * factor, &high * &high * factor);
        let excess = high.bits().saturating_sub(PRECISION);
        (low, high, shift) = (low >> excess, (high >> excess) + u8::from(excess > 0), 2 * shift + excess);
    }
    let top = value >> shift;
    let least = &top / high;
    if least == (top + 1u8) / low {
        return Ok(least);
    }
    // The digits run on with zeros or nines, as those of a power of ten do, so only all of them can tell.
    // The number is there already, and showing it must not fail for the memory limit.
    let budget = Budget { room: usize::MAX, ..budget };
    let fives = big::pow(&5.into(), dropped, budget)?;
    Ok(big::div_rem(&(value >> dropped).into(), &fives, budget)?.0.into_parts().1)
}

/// With commas between the thousands.
pub fn grouped(number: u64) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", grouped(number / 1000), number % 1000)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ends_and_the_length_are_exact() {
        for base in [2, 3, 7, 10, 100] {
            for exponent in [300u32, 301, 1000, 4097] {
                for offset in -1..=1 {
                    let value: BigInt = BigInt::from(base).pow(exponent) + offset;
                    let all = value.to_string();
                    let (first, last, length) = (&all[..END], &all[all.len() - END..], all.len() as u64);
                    assert_eq!(
                        shortened(&-value, Budget::UNLIMITED).unwrap(),
                        format!("-{first}...{last}<{} digits>", grouped(length))
                    );
                }
            }
        }
    }
}
