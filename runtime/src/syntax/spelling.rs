//! The text of a single atom, string or float.

use std::fmt::Write;

use super::chars::{is_bare_atom, is_visible};
use crate::Dialect;

/// Appends an atom. If `quoted`, it has quotes where it needs them, with SWI-Prolog's escape sequences.
pub fn write_atom(out: &mut String, name: &str, quoted: bool) {
    if quoted && !is_bare_atom(name) {
        write_quoted(out, name, '\'', Dialect::Swi)
    } else {
        out.push_str(name)
    }
}

/// Either dialect reads what this writes for the other. They differ only in custom.
pub(super) fn write_quoted(out: &mut String, text: &str, quote: char, dialect: Dialect) {
    out.push(quote);
    for c in text.chars() {
        match c {
            '\\' => out.push_str("\\\\"),
            '\x07' => out.push_str("\\a"),
            '\x08' => out.push_str("\\b"),
            '\t' => out.push_str("\\t"),
            '\n' => out.push_str("\\n"),
            '\x0b' => out.push_str("\\v"),
            '\x0c' => out.push_str("\\f"),
            '\r' => out.push_str("\\r"),
            _ if c == quote => out.extend([if dialect == Dialect::Swi { '\\' } else { quote }, quote]),
            _ if is_visible(c) => out.push(c),
            _ => {
                let _ = match dialect {
                    Dialect::Swi => write!(out, "\\x{:X}\\", u32::from(c)),
                    Dialect::Iso => write!(out, "\\{:o}\\", u32::from(c)),
                };
            }
        }
    }
    out.push(quote);
}

/// Appends the shortest digits that read back as `value`.
pub fn write_float(out: &mut String, value: f64, dialect: Dialect) {
    let swi = dialect == Dialect::Swi;
    if value.is_nan() {
        return out.push_str(if swi { "1.5NaN" } else { "nan" });
    }
    if value.is_sign_negative() {
        out.push('-');
    }
    let (size, start) = (value.abs(), out.len());
    if size.is_infinite() {
        out.push_str(if swi { "1.0Inf" } else { "inf" });
    } else if size == 0.0 || (1e-4..1e15).contains(&size) {
        let _ = write!(out, "{size}");
        if size.fract() == 0.0 {
            out.push_str(".0");
        }
    } else {
        let _ = write!(out, "{size:e}");
        let exponent = out.rfind('e').unwrap_or(start);
        if swi && size > 1.0 {
            out.insert(exponent + 1, '+');
        }
        if exponent == start + 1 {
            out.insert_str(exponent, ".0");
        }
    }
}
