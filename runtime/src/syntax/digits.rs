//! The only two conversions between big integers and digits. Both take less than quadratic time.

use std::fmt::Write;

use num_bigint::{BigInt, BigUint};

/// Up to this many digits, the quadratic conversion of `num-bigint` is the faster one.
const CHUNK: usize = 1024;

/// `digits` holds at least one digit of `radix`, and nothing else.
pub(super) fn from_digits(digits: &str, radix: u32) -> BigInt {
    let convert = |digits| BigUint::parse_bytes(digits, radix).expect("the lexer passes only digits");
    if digits.len() <= CHUNK || radix.is_power_of_two() {
        return convert(digits.as_bytes()).into();
    }
    // Joining neighbours, least significant first, keeps the products balanced.
    let mut parts: Vec<BigUint> = digits.as_bytes().rchunks(CHUNK).map(convert).collect();
    let mut scale = BigUint::from(radix).pow(CHUNK as u32);
    while parts.len() > 2 {
        parts = parts
            .chunks(2)
            .map(|pair| pair.get(1).map_or(BigUint::ZERO, |high| high * &scale) + &pair[0])
            .collect();
        scale = &scale * &scale;
    }
    (&parts[1] * scale + &parts[0]).into()
}

/// Appends `value` in decimal, with its sign.
pub(super) fn push_digits(out: &mut String, value: &BigInt) {
    let _ = write!(out, "{value}");
}
