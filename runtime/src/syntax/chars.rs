//! The classes of characters from which tokens are made.

use unicode_ident::{is_xid_continue, is_xid_start};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    /// Starts a name. Letters of scripts without case belong here.
    Lower,
    /// Starts a variable. The underscore belongs here.
    Upper,
    Digit,
    /// Continues a name or a variable but starts neither, as a combining accent does.
    Mark,
    Symbol,
    Layout,
    Other,
}

impl Class {
    #[inline(always)]
    pub fn of(c: char) -> Class {
        if c.is_ascii() { ASCII[c as usize] } else { beyond_ascii(c) }
    }

    #[inline(always)]
    pub fn is_alphanumeric(self) -> bool {
        matches!(self, Class::Lower | Class::Upper | Class::Digit | Class::Mark)
    }
}

static ASCII: [Class; 128] = {
    let mut table = [Class::Other; 128];
    let mut byte = 0u8;
    while byte < 128 {
        table[byte as usize] = match byte {
            b'a'..=b'z' => Class::Lower,
            b'A'..=b'Z' | b'_' => Class::Upper,
            b'0'..=b'9' => Class::Digit,
            b'#' | b'$' | b'&' | b'*' | b'+' | b'-' | b'.' | b'/' | b':' => Class::Symbol,
            b'<' | b'=' | b'>' | b'?' | b'@' | b'\\' | b'^' | b'~' => Class::Symbol,
            b' ' | b'\t'..=b'\r' => Class::Layout,
            _ => Class::Other,
        };
        byte += 1;
    }
    table
};

fn beyond_ascii(c: char) -> Class {
    match c {
        _ if is_xid_start(c) && c.is_uppercase() => Class::Upper,
        _ if is_xid_start(c) => Class::Lower,
        _ if is_xid_continue(c) => Class::Mark,
        // A byte order mark is left in the middle of a text when files are joined.
        _ if c.is_whitespace() || c == '\u{feff}' => Class::Layout,
        _ if c.is_numeric() || is_typographic_quote(c) || !is_visible(c) => Class::Other,
        _ => Class::Symbol,
    }
}

/// What word processors and web pages put in place of `'` and `"`.
pub(super) fn is_typographic_quote(c: char) -> bool {
    matches!(c, '\u{2018}'..='\u{201f}' | '«' | '»' | '‹' | '›' | '´')
}

/// Whether `c` can stand for itself between quotes without misleading a person.
pub(super) fn is_visible(c: char) -> bool {
    if c.is_ascii() {
        return !c.is_ascii_control();
    }
    // `escape_debug` is the standard library's only access to its table of printable characters.
    is_xid_continue(c) || c.escape_debug().len() == 1
}

/// The end of the run of characters from `at` whose class is `wanted`.
#[inline(always)]
pub(super) fn end_of_run(text: &str, mut at: usize, wanted: impl Fn(Class) -> bool) -> usize {
    while let Some(&byte) = text.as_bytes().get(at) {
        if !byte.is_ascii() {
            let rest = &text[at..];
            return at + rest.find(|c| !wanted(Class::of(c))).unwrap_or(rest.len());
        }
        if !wanted(ASCII[usize::from(byte)]) {
            break;
        }
        at += 1;
    }
    at
}

/// Whether `name` reads as an atom without quotes.
pub(super) fn is_bare_atom(name: &str) -> bool {
    match name.chars().next().map(Class::of) {
        Some(Class::Lower) => end_of_run(name, 0, Class::is_alphanumeric) == name.len(),
        Some(Class::Symbol) => {
            end_of_run(name, 0, |class| class == Class::Symbol) == name.len()
                && name != "."
                && !name.starts_with("/*")
        }
        _ => matches!(name, "[]" | "{}" | "!" | ";"),
    }
}

pub(super) fn is_variable_name(name: &str) -> bool {
    name.starts_with(|c| Class::of(c) == Class::Upper)
        && end_of_run(name, 0, Class::is_alphanumeric) == name.len()
}
