//! The part of the lexer that reads numbers.
//!
//! A token is the longest text that is one, so in ISO Prolog `0xg` is `0` and `xg`, and `1.0e` is `1.0` and `e`.

use super::chars::Class;
use super::fault::{Fault, SyntaxError};
use super::lexer::{Lexer, Numeral, Token};
use super::reader::ReadOptions;
use crate::Dialect;
use crate::arith::Number;
use crate::arith::big::{self, Budget};

/// Reads a whole text as `number_codes/2` does: layout, an optional sign, a number and nothing more.
pub fn parse_number(text: &str, dialect: Dialect) -> Result<Number, SyntaxError> {
    parse_number_within(text, dialect, Budget::UNLIMITED).unwrap_or(Err(Fault::OutOfMemory.at(0)))
}

/// The same. The outer error is that of the budget.
pub fn parse_number_within(
    text: &str,
    dialect: Dialect,
    budget: Budget,
) -> crate::Result<Result<Number, SyntaxError>> {
    let mut buffer = String::new();
    let mut lexer = Lexer::new(text, 0, ReadOptions::new(dialect), &mut buffer);
    match sole_numeral(&mut lexer) {
        Ok((numeral, negative)) => lexer.value(numeral, negative, budget).map(Ok),
        Err(error) => Ok(Err(error)),
    }
}

/// Also tells whether it has a minus.
fn sole_numeral(lexer: &mut Lexer) -> Result<(Numeral, bool), SyntaxError> {
    let illegal = |error: SyntaxError| match error.fault {
        Fault::FloatOverflow | Fault::Rational => error,
        _ => Fault::IllegalNumber.at(error.offset),
    };
    lexer.advance().map_err(illegal)?;
    let signed = lexer.token == Token::Name && matches!(lexer.content(), "-" | "+");
    let negative = signed && lexer.content() == "-";
    if signed {
        lexer.advance().map_err(illegal)?;
    }
    let detached = signed && lexer.is_swi() && !lexer.is_adjacent();
    match lexer.token {
        Token::Number(numeral) if lexer.at == lexer.text.len() && !detached => Ok((numeral, negative)),
        _ => Err(Fault::IllegalNumber.at(lexer.start)),
    }
}

impl Lexer<'_, '_> {
    /// The value of the current token, which is `numeral`.
    #[inline]
    pub(super) fn value(&self, numeral: Numeral, negative: bool, budget: Budget) -> crate::Result<Number> {
        Ok(match numeral {
            Numeral::Int(value) => Number::Int(if negative { -value } else { value }),
            Numeral::Float(value) => Number::Float(if negative { -value } else { value }),
            Numeral::Big { radix } => {
                let value = big::from_digits(self.content(), radix, budget)?;
                Number::from(if negative { -value } else { value })
            }
        })
    }

    #[inline(always)]
    pub(super) fn digit(&self, at: usize, radix: u32) -> Option<u32> {
        char::from(self.byte(at)).to_digit(radix)
    }

    /// Reads from the digit at `at`.
    pub(super) fn numeral(&mut self) -> Result<Numeral, SyntaxError> {
        if self.byte(self.at) == b'0' {
            let radix = match self.byte(self.at + 1) {
                b'\'' => return self.character_code(),
                b'b' => Some(2),
                b'o' => Some(8),
                b'x' => Some(16),
                _ => None,
            };
            if let Some(radix) = radix.filter(|&radix| self.digit(self.at + 2, radix).is_some()) {
                self.at += 2;
                return Ok(self.integer(radix).0);
            }
        }
        let (integer, grouped) = self.integer(10);
        let digit_follows = self.digit(self.at + 1, 10).is_some();
        match (self.byte(self.at), integer) {
            (b'.', _) if digit_follows && !grouped => self.float(),
            _ if !self.is_swi() => Ok(integer),
            (b'e' | b'E', _) if !grouped && self.exponent_digits().is_some() => self.float(),
            (b'r', _) if digit_follows => Err(Fault::Rational.at(self.start)),
            (b'\'', Numeral::Int(radix @ 2..=36)) if self.digit(self.at + 1, radix as u32).is_some() => {
                self.at += 1;
                Ok(self.integer(radix as u32).0)
            }
            _ => Ok(integer),
        }
    }

    /// Reads digits, and tells whether they came in groups.
    #[inline(always)]
    fn integer(&mut self, radix: u32) -> (Numeral, bool) {
        let first = self.at;
        let (mut value, mut grouped) = (Some(0i64), false);
        loop {
            while let Some(digit) = self.digit(self.at, radix) {
                value = value.and_then(|value| value.checked_mul(radix.into())?.checked_add(digit.into()));
                self.at += 1;
            }
            if !self.skip_group_separator(radix) {
                break;
            }
            grouped = true;
        }
        if let Some(value) = value {
            return (Numeral::Int(value), grouped);
        }
        self.slice = None;
        self.buffer.clear();
        self.buffer.extend(self.text[first..self.at].chars().filter(char::is_ascii_alphanumeric));
        (Numeral::Big { radix }, grouped)
    }

    /// SWI-Prolog groups digits with one space, or with an underscore and any blanks.
    #[inline(always)]
    fn skip_group_separator(&mut self, radix: u32) -> bool {
        let before = self.at;
        match self.byte(before) {
            b' ' if self.is_swi() && radix <= 10 => self.at += 1,
            b'_' if self.is_swi() => {
                self.at += 1;
                self.skip_blanks();
            }
            _ => return false,
        }
        if self.digit(self.at, radix).is_none() {
            self.at = before;
        }
        self.at != before
    }

    /// Where the digits start, if an exponent stands at `at`.
    fn exponent_digits(&self) -> Option<usize> {
        let digits = self.at + 1 + usize::from(matches!(self.byte(self.at + 1), b'+' | b'-'));
        (matches!(self.byte(self.at), b'e' | b'E') && self.byte(digits).is_ascii_digit()).then_some(digits)
    }

    fn skip_digits(&mut self, from: usize) {
        self.at = from + self.text[from..].bytes().take_while(u8::is_ascii_digit).count();
    }

    /// Reads what follows the integer part.
    fn float(&mut self) -> Result<Numeral, SyntaxError> {
        if self.byte(self.at) == b'.' {
            self.skip_digits(self.at + 1);
        }
        if let Some(digits) = self.exponent_digits() {
            self.skip_digits(digits);
        }
        let value: f64 =
            self.text[self.start..self.at].parse().or(Err(Fault::IllegalNumber.at(self.start)))?;
        let special = match self.text.as_bytes().get(self.at..self.at + 3) {
            Some(b"Inf") if self.is_swi() && value == 1.0 => f64::INFINITY,
            Some(b"NaN") if self.is_swi() && 1.0 < value && value < 2.0 => f64::NAN,
            _ if value.is_infinite() => return Err(Fault::FloatOverflow.at(self.start)),
            _ => return Ok(Numeral::Float(value)),
        };
        self.at += 3;
        Ok(Numeral::Float(special))
    }

    /// Reads from the `0'` at `at`.
    fn character_code(&mut self) -> Result<Numeral, SyntaxError> {
        let illegal = Fault::IllegalNumber.at(self.start);
        self.at += 2;
        let first = self.char_at(self.at).ok_or(illegal)?;
        self.at += first.len_utf8();
        let code = match (first, self.byte(self.at)) {
            ('\'', b'\'') => {
                self.at += 1;
                first
            }
            // Neither is a character, so the quote opens a name after the integer 0.
            ('\'', _) | ('\\', b'\n') if !self.is_swi() => {
                self.at = self.start + 1;
                '\0'
            }
            ('\\', _) => self.escape().map_err(|fault| fault.at(self.start))?.ok_or(illegal)?,
            (' ', _) => first,
            _ if !self.is_swi() && (first.is_control() || Class::of(first) == Class::Layout) => {
                return Err(illegal);
            }
            _ => first,
        };
        Ok(Numeral::Int(u32::from(code).into()))
    }
}
