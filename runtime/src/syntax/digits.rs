//! The value of a numeral that is too long for a machine integer.

use num_bigint::BigInt;

use crate::arith::big::{self, Budget};

/// `digits` holds at least one digit of `radix`, and nothing else.
pub(super) fn from_digits(digits: &str, radix: u32) -> BigInt {
    // The lexer has no error for a lack of memory. The slow conversion needs less than the text took.
    big::from_digits(digits, radix, Budget::UNLIMITED).unwrap_or_else(|_| {
        BigInt::parse_bytes(digits.as_bytes(), radix).expect("the lexer passes only digits")
    })
}
