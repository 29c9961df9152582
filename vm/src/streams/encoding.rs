//! The ways in which a stream's bytes stand for characters.

use rrvm_runtime::Result;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf16Le,
    Utf16Be,
    Latin1,
    Ascii,
    Octet,
}

impl Encoding {
    /// The first name of each is the one that is reported.
    pub const NAMES: &[(&str, Encoding)] = &[
        ("utf8", Encoding::Utf8),
        ("utf16le", Encoding::Utf16Le),
        ("utf16be", Encoding::Utf16Be),
        ("iso_latin_1", Encoding::Latin1),
        ("ascii", Encoding::Ascii),
        ("octet", Encoding::Octet),
        ("text", Encoding::Utf8),
        ("default", Encoding::Utf8),
        ("UTF-8", Encoding::Utf8),
        ("utf-8", Encoding::Utf8),
        ("ISO-8859-1", Encoding::Latin1),
        ("unicode_le", Encoding::Utf16Le),
        ("unicode_be", Encoding::Utf16Be),
    ];

    pub const UNICODE: [Encoding; 3] = [Encoding::Utf8, Encoding::Utf16Le, Encoding::Utf16Be];

    pub fn is_single_byte(self) -> bool {
        !Encoding::UNICODE.contains(&self)
    }

    /// The byte order mark, which is empty where there is none.
    pub fn bom(self) -> &'static [u8] {
        match self {
            Encoding::Utf8 => b"\xef\xbb\xbf",
            Encoding::Utf16Le => b"\xff\xfe",
            Encoding::Utf16Be => b"\xfe\xff",
            _ => b"",
        }
    }

    /// `None` if some character has no bytes in this encoding.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        match self {
            Encoding::Utf8 => Some(text.into()),
            Encoding::Utf16Le => Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            Encoding::Utf16Be => Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            Encoding::Ascii => text.is_ascii().then(|| text.into()),
            Encoding::Latin1 | Encoding::Octet => text.chars().map(|c| u8::try_from(c).ok()).collect(),
        }
    }

    /// The first character and its width, asking for no byte that it does not need.
    ///
    /// A byte that is not UTF-8 is taken for Latin-1, which is what such a file most often is.
    #[inline]
    pub fn decode(self, mut byte: impl FnMut(usize) -> Result<Option<u8>>) -> Result<Option<(char, usize)>> {
        let Some(first) = byte(0)? else { return Ok(None) };
        let alone = (char::from(first), 1);
        Ok(Some(match self {
            Encoding::Utf8 if !first.is_ascii() => {
                let (mut bytes, width) = ([first; 4], (first.leading_ones() as usize).min(4));
                for (at, slot) in bytes[..width].iter_mut().enumerate().skip(1) {
                    let Some(next @ 0x80..=0xbf) = byte(at)? else { return Ok(Some(alone)) };
                    *slot = next;
                }
                let decoded = str::from_utf8(&bytes[..width]).ok().and_then(|text| text.chars().next());
                decoded.map_or(alone, |c| (c, width))
            }
            Encoding::Utf16Le | Encoding::Utf16Be => {
                let join = if self == Encoding::Utf16Le { u16::from_le_bytes } else { u16::from_be_bytes };
                let mut unit =
                    |at| -> Result<_> { Ok(byte(at)?.zip(byte(at + 1)?).map(|pair| join(pair.into()))) };
                let Some(high) = unit(0)? else { return Ok(Some((char::REPLACEMENT_CHARACTER, 1))) };
                let low = if (0xd800..0xdc00).contains(&high) { unit(2)? } else { None };
                match char::decode_utf16([high].into_iter().chain(low)).next() {
                    Some(Ok(c)) => (c, 2 * c.len_utf16()),
                    _ => (char::REPLACEMENT_CHARACTER, 2),
                }
            }
            _ => alone,
        }))
    }
}
