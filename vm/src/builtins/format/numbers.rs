//! The digits of `format/2`'s numeric directives. They are exact: an integer never passes through a float.

use std::fmt::Write;
use std::iter::repeat_n;

use rrvm_runtime::Result;
use rrvm_runtime::arith::Number;
use rrvm_runtime::arith::big::{self, Budget};

/// A float has no more digits than this after its point, nor after its first digit.
const FLOAT_DIGITS: usize = 1100;

/// Writes the sign of an integer, and returns its digits.
fn unsigned(out: &mut String, value: &Number, budget: Budget) -> Result<String> {
    let mut digits = String::new();
    in_radix(&mut digits, value, 10, false, budget)?;
    if value.is_negative() {
        out.push(digits.remove(0));
    }
    Ok(digits)
}

pub fn in_radix(
    out: &mut String,
    value: &Number,
    radix: u32,
    upper_case: bool,
    budget: Budget,
) -> Result<()> {
    let start = out.len();
    match value {
        Number::Int(value) if radix == 10 => _ = write!(out, "{value}"),
        _ => value
            .to_bigint()
            .map_or(Ok(()), |value| big::push_digits(out, &value, radix, budget))
            .inspect_err(|_| out.truncate(start))?,
    }
    if upper_case {
        out[start..].make_ascii_uppercase();
    }
    Ok(())
}

/// An integer with a point before its last `decimals` digits. `groups` is a separator and a width.
pub fn scaled(out: &mut String, integer: &str, decimals: usize, groups: Option<(char, usize)>) {
    let (sign, digits) = integer.split_at(usize::from(integer.starts_with('-')));
    out.push_str(sign);
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(decimals));
    match groups {
        _ if whole.is_empty() => out.push('0'),
        Some((separator, width @ 1..)) => {
            for (i, digit) in whole.char_indices() {
                out.extend((i > 0 && (whole.len() - i).is_multiple_of(width)).then_some(separator));
                out.push(digit);
            }
        }
        _ => out.push_str(whole),
    }
    if decimals > 0 {
        out.push('.');
        out.extend(repeat_n('0', decimals - fraction.len()));
        out.push_str(fraction);
    }
}

/// C's `%f`, of a finite number.
pub fn fixed(out: &mut String, value: &Number, decimals: usize, budget: Budget) -> Result<()> {
    let written = if value.is_integer() { 0 } else { decimals.min(FLOAT_DIGITS) };
    if let Number::Float(value) = value {
        let _ = write!(out, "{value:.written$}");
    } else {
        in_radix(out, value, 10, false, budget)?;
        out.extend((decimals > 0).then_some('.'));
    }
    out.extend(repeat_n('0', decimals - written));
    Ok(())
}

/// Writes the sign, and returns the first `count` digits, rounded, with the exponent of the first.
fn significant(out: &mut String, value: &Number, count: usize, budget: Budget) -> Result<(String, i64)> {
    let (mut digits, mut exponent);
    if let Number::Float(value) = value {
        out.extend(value.is_sign_negative().then_some('-'));
        let text = format!("{:.*e}", (count - 1).min(FLOAT_DIGITS), value.abs());
        let (mantissa, power) = text.split_once('e').expect("the notation has an exponent");
        (digits, exponent) = (mantissa.replace('.', ""), power.parse().expect("the exponent is an integer"));
    } else {
        digits = unsigned(out, value, budget)?;
        exponent = digits.len() as i64 - 1;
        let dropped = digits.split_off(count.min(digits.len()));
        // Ties go to the even digit in a machine integer and up in a larger one, as in SWI-Prolog.
        let is_even = digits.ends_with(['0', '2', '4', '6', '8']) && matches!(value, Number::Int(_));
        if dropped.as_str() >= "5" && !(is_even && dropped.trim_end_matches('0') == "5") {
            digits.truncate(digits.trim_end_matches('9').len());
            let last = digits.pop();
            exponent += i64::from(last.is_none());
            digits.push(last.map_or('1', |digit| char::from(digit as u8 + 1)));
        }
    }
    digits.extend(repeat_n('0', count - digits.len()));
    Ok((digits, exponent))
}

/// Writes `digits` with a point after the first `whole`, unless none follow.
fn with_point(out: &mut String, digits: &str, whole: usize) {
    out.push_str(&digits[..whole]);
    if digits.len() > whole {
        out.push('.');
        out.push_str(&digits[whole..]);
    }
}

/// C's `%e`, of a finite number.
pub fn exponential(out: &mut String, value: &Number, decimals: usize, budget: Budget) -> Result<()> {
    let (digits, exponent) = significant(out, value, decimals + 1, budget)?;
    with_point(out, &digits, 1);
    let _ = write!(out, "e{exponent:+03}");
    Ok(())
}

/// C's `%g`, of a finite number.
pub fn general(out: &mut String, value: &Number, count: usize, budget: Budget) -> Result<()> {
    let (digits, exponent) = significant(out, value, count.max(1), budget)?;
    let trimmed = |whole: usize| &digits[..digits.trim_end_matches('0').len().max(whole)];
    match exponent {
        -4..0 => {
            out.push_str("0.");
            out.extend(repeat_n('0', (-exponent - 1) as usize));
            out.push_str(trimmed(0));
        }
        0.. if exponent < digits.len() as i64 => {
            let whole = exponent as usize + 1;
            with_point(out, trimmed(whole), whole);
        }
        _ => {
            with_point(out, trimmed(1), 1);
            let _ = write!(out, "e{exponent:+03}");
        }
    }
    Ok(())
}
