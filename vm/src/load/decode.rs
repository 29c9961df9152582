//! From the bytes of a file to its text, with `\n` for every line end.
//!
//! A byte order mark decides the encoding. Without one a file is UTF-8 until it declares otherwise. A byte
//! that is not UTF-8 could be from any code page, so it is let pass only where it cannot matter.

use std::ops::Range;
use std::rc::Rc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use rrvm_runtime::{Cell, Result};

use super::consult::loading;
use super::files::path_text;
use super::report_here;
use crate::diagnostic::Severity;
use crate::machine::Machine;

/// How much of a file is looked at to tell what kind it is.
const SAMPLE: usize = 1024;

pub(super) struct Text {
    pub chars: Rc<str>,
    /// The characters beyond ASCII that were made from a single byte: their offsets, and the bytes.
    singles: Vec<(usize, u8)>,
    basis: Basis,
}

/// What the reading of the bytes rests on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Basis {
    /// The host or a byte order mark, which no declaration overrules.
    Certain,
    Utf8,
    CodePage,
}

#[derive(Clone, Copy)]
enum Declared {
    Utf8,
    Latin1,
    CodePage(&'static Encoding),
    Utf16,
}

impl Declared {
    fn from_name(name: &str) -> Option<Declared> {
        Some(match &*name.to_lowercase().replace('_', "-") {
            "utf8" | "utf-8" | "text" | "ascii" | "default" => Declared::Utf8,
            "iso-latin-1" | "iso-8859-1" | "latin1" | "octet" => Declared::Latin1,
            "utf16" | "utf-16" | "utf16le" | "utf-16le" | "utf16be" | "utf-16be" | "unicode-le"
            | "unicode-be" => Declared::Utf16,
            label => {
                Declared::CodePage(Encoding::for_label(label.as_bytes()).filter(|it| it.is_single_byte())?)
            }
        })
    }
}

impl Text {
    pub fn from_host(text: &str) -> Text {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let chars = if text.contains('\r') {
            text.replace("\r\n", "\n").replace('\r', "\n").into()
        } else {
            text.into()
        };
        Text { chars, singles: Vec::new(), basis: Basis::Certain }
    }

    /// The error says why the file is not a text.
    pub fn from_file(mut bytes: Vec<u8>) -> std::result::Result<Text, &'static str> {
        if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
            return Err("the file is UTF-32; save it as UTF-8");
        }
        let bom = Encoding::for_bom(&bytes);
        if let Some((encoding, length)) = bom.filter(|&(encoding, _)| encoding != UTF_8) {
            let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[length..]);
            return text
                .map(|text| Text::from_host(&text))
                .ok_or("the file starts as UTF-16, but is damaged");
        }
        let sample = &bytes[..bytes.len().min(SAMPLE)];
        if sample.contains(&0) {
            let encoding = unmarked_utf16(sample).ok_or("the file is binary, not Prolog text")?;
            let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
            let declared = text.filter(|text| text.contains("encoding("));
            return declared
                .map(|text| Text::from_host(&text))
                .ok_or("the file looks like UTF-16 without a byte order mark; save it as UTF-8");
        }
        // DOS editors end a file with Ctrl-Z.
        bytes.pop_if(|byte| *byte == 0x1a);
        if bytes.contains(&b'\r') {
            let mut previous = 0;
            bytes.retain_mut(|byte| {
                let is_second_half = std::mem::replace(&mut previous, *byte) == b'\r' && *byte == b'\n';
                if *byte == b'\r' {
                    *byte = b'\n';
                }
                !is_second_half
            });
        }
        let text = Text::decode("", &bytes[bom.map_or(0, |(_, length)| length)..], Declared::Utf8);
        Ok(if bom.is_some() && text.singles.is_empty() {
            Text { basis: Basis::Certain, ..text }
        } else {
            text
        })
    }

    /// `before`, followed by the decoded bytes.
    fn decode(before: &str, bytes: &[u8], declared: Declared) -> Text {
        if let (Declared::Utf8, "", Ok(text)) = (declared, before, str::from_utf8(bytes)) {
            return Text { chars: text.into(), singles: Vec::new(), basis: Basis::Utf8 };
        }
        let (mut chars, mut singles) = (String::from(before), Vec::new());
        let mut push = |chars: &mut String, byte: u8| {
            singles.extend((!byte.is_ascii()).then_some((chars.len(), byte)));
            let page = match declared {
                Declared::CodePage(page) => page,
                Declared::Latin1 => return chars.push(char::from(byte)),
                _ => WINDOWS_1252,
            };
            chars.push_str(&page.decode_without_bom_handling(&[byte]).0);
        };
        let basis = if let Declared::Utf8 = declared {
            for chunk in bytes.utf8_chunks() {
                chars.push_str(chunk.valid());
                chunk.invalid().iter().for_each(|&byte| push(&mut chars, byte));
            }
            Basis::Utf8
        } else {
            bytes.iter().for_each(|&byte| push(&mut chars, byte));
            Basis::CodePage
        };
        Text { chars: chars.into(), singles, basis }
    }

    /// The text from `start` on.
    pub fn rest(&self, start: usize) -> Text {
        let singles = self.singles.iter().filter_map(|&(at, byte)| Some((at.checked_sub(start)?, byte)));
        Text { chars: self.chars[start..].into(), singles: singles.collect(), basis: self.basis }
    }

    /// The bytes that the text from `offset` on was made of.
    fn bytes_from(&self, mut offset: usize) -> Vec<u8> {
        let mut bytes = Vec::new();
        for &(at, byte) in &self.singles[self.singles.partition_point(|&(at, _)| at < offset)..] {
            bytes.extend(&self.chars.as_bytes()[offset..at]);
            bytes.push(byte);
            offset = self.chars.ceil_char_boundary(at + 1);
        }
        bytes.extend(&self.chars.as_bytes()[offset..]);
        bytes
    }

    /// The offset of a byte whose meaning matters and is unknown, and the message for it. The range
    /// starts outside any token.
    #[inline]
    pub fn unclear_byte(&self, range: Range<usize>) -> Option<(usize, String)> {
        if self.singles.is_empty() || self.basis != Basis::Utf8 {
            return None;
        }
        let within = &self.singles[self.singles.partition_point(|&(at, _)| at < range.start)..];
        let mut scanner = Scanner { bytes: self.chars.as_bytes(), at: range.start, within: Within::Code };
        let &(at, byte) = within.iter().take_while(|&&(at, _)| at < range.end).find(|&&(at, byte)| {
            match scanner.advance_to(at) {
                Within::LineComment | Within::BlockComment(_) => false,
                // A non-breaking space in every common code page.
                Within::Code => byte != 0xa0,
                Within::Quotes(_) => true,
            }
        })?;
        let guess = self.chars[at..].chars().next()?;
        let message = format!(
            "the byte 0x{byte:02X} is not UTF-8; save the file as UTF-8, or if the byte means {guess}, \
             start the file with :- encoding('windows-1252')."
        );
        Some((at, message))
    }
}

/// Mostly ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(sample: &[u8]) -> Option<&'static Encoding> {
    let zeros = |first| sample.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let is_high_half = |half: usize| zeros(half) > sample.len() / 4 && zeros(1 - half) <= sample.len() / 32;
    [UTF_16BE, UTF_16LE].into_iter().enumerate().find(|&(half, _)| is_high_half(half)).map(|(_, it)| it)
}

#[derive(Clone, Copy)]
enum Within {
    Code,
    Quotes(u8),
    LineComment,
    /// With its depth.
    BlockComment(usize),
}

/// Tells comments from the rest.
struct Scanner<'t> {
    bytes: &'t [u8],
    at: usize,
    within: Within,
}

impl Scanner<'_> {
    fn advance_to(&mut self, offset: usize) -> Within {
        while self.at < offset {
            let follows_digit = self.at > 0 && self.bytes[self.at - 1].is_ascii_digit();
            let (within, length) = match (self.within, &self.bytes[self.at..]) {
                (Within::Code, [b'%', ..]) => (Within::LineComment, 1),
                (Within::Code, [b'/', b'*', ..]) => (Within::BlockComment(1), 2),
                // A character code such as 0'% or 0'\', or a radix.
                (Within::Code, [b'\'', b'\\', ..] | [b'\'', b'\'', b'\'', ..]) if follows_digit => {
                    (Within::Code, 3)
                }
                (Within::Code, [b'\'', ..]) if follows_digit => (Within::Code, 2),
                (Within::Code, &[quote @ (b'\'' | b'"' | b'`'), ..]) => (Within::Quotes(quote), 1),
                (Within::Quotes(_), [b'\\', ..]) => (self.within, 2),
                (Within::Quotes(quote), &[byte, ..]) if byte == quote => (Within::Code, 1),
                (Within::LineComment, [b'\n', ..]) => (Within::Code, 1),
                (Within::BlockComment(1), [b'*', b'/', ..]) => (Within::Code, 2),
                (Within::BlockComment(depth), [b'*', b'/', ..]) => (Within::BlockComment(depth - 1), 2),
                (Within::BlockComment(depth), [b'/', b'*', ..]) => (Within::BlockComment(depth + 1), 2),
                _ => (self.within, 1),
            };
            (self.within, self.at) = (within, self.at + length);
        }
        self.within
    }
}

/// The directive `encoding/1`, which holds for the rest of the file.
pub(super) fn declare_encoding(m: &mut Machine, name: Cell) -> Result<()> {
    let text = path_text(m, name)?;
    let Some(declared) = Declared::from_name(&text) else {
        let domain = m.atom("encoding").cell();
        return m.raise("domain_error", &[domain, name]);
    };
    let input = &mut loading(m).input;
    match (input.text.basis, declared) {
        (Basis::Certain, _) | (Basis::Utf8, Declared::Utf8) => {}
        (_, Declared::Utf16) => {
            report_here(m, Severity::Warning, "the file is not UTF-16, so this is ignored".into());
        }
        _ => {
            let rest = input.text.bytes_from(input.position);
            input.text = Text::decode(&input.text.chars[..input.position], &rest, declared);
        }
    }
    Ok(())
}
