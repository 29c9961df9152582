//! Looking ahead in a stream for the text of one clause, which the reader wants in one piece.

use std::collections::BTreeMap;

use rrvm_runtime::syntax::{ClauseScanner, ReadOptions};
use rrvm_runtime::{Error, Lookout, Result};

use super::Feed;

/// From each character that is converted to what it becomes.
pub type Conversions = BTreeMap<char, char>;

impl Feed<'_> {
    /// A text that reaches the end of the next clause, or of the stream. It consumes nothing, and has one
    /// character for each of the stream's.
    pub fn peek_clause(&mut self, options: ReadOptions, table: &Conversions, room: usize) -> Result<String> {
        let (mut text, mut ahead, mut last) = (String::with_capacity(128), 0, ' ');
        let (mut scanner, mut converter) = (ClauseScanner::new(options), Converter::default());
        // A long comment or quoted item is scanned anew each time, so it has to double first.
        let (mut next_scan, mut has_new_dot) = (0, false);
        let lookout = Lookout::new(self.interrupt);
        while let Some((c, width)) = self.peek_char(ahead)? {
            lookout.note(1)?;
            let c = if table.is_empty() { c } else { converter.convert(c, table) };
            text.push(c);
            ahead += width;
            if text.len() + ahead > room {
                return Error::OUT_OF_MEMORY.into();
            }
            let may_end = last == '.' && (c.is_whitespace() || c == '%');
            has_new_dot |= may_end;
            if (may_end && text.len() >= next_scan) || (c == '\n' && has_new_dot && self.input.may_wait) {
                if scanner.finds_end(&text) {
                    break;
                }
                (next_scan, has_new_dot) = (2 * text.len() - scanner.settled(), false);
            }
            last = c;
        }
        Ok(text)
    }
}

#[derive(Clone, Copy, Default)]
enum Lexeme {
    #[default]
    Outside,
    /// After `0'`.
    Code,
    Quoted(char),
    /// After a backslash, with the quote if there is one.
    Escape(Option<char>),
    /// In the digits of an escape sequence, which a backslash may close.
    Digits(char),
    LineComment,
    BlockComment,
}

/// Applies `char_conversion/2`, which spares quoted characters.
#[derive(Default)]
struct Converter {
    lexeme: Lexeme,
    /// The two characters before this one, the nearer first.
    before: [char; 2],
}

impl Converter {
    fn convert(&mut self, c: char, table: &Conversions) -> char {
        use Lexeme::{BlockComment, Code, Digits, Escape, LineComment, Outside, Quoted};
        let is_quoted = !matches!(self.lexeme, Outside | LineComment | BlockComment);
        let c = if is_quoted { c } else { table.get(&c).copied().unwrap_or(c) };
        self.lexeme = match (self.lexeme, c) {
            (Outside, '\'') if self.before[0] == '0' && !self.before[1].is_alphanumeric() => Code,
            (Outside, '\'' | '"' | '`') => Quoted(c),
            (Outside, '%') => LineComment,
            (Outside, '*') if self.before[0] == '/' => BlockComment,
            (Code, '\'') if self.before[1] == '0' => Code,
            (Code, '\\') => Escape(None),
            (Quoted(quote), '\\') => Escape(Some(quote)),
            (Quoted(quote) | Digits(quote), _) if c == quote => Outside,
            (Escape(Some(quote)), 'x' | '0'..='7') => Digits(quote),
            (Digits(quote), _) if c.is_ascii_hexdigit() => Digits(quote),
            (Escape(Some(quote)) | Digits(quote), _) => Quoted(quote),
            (Code | Escape(None), _) | (LineComment, '\n') => Outside,
            (BlockComment, '/') if self.before[0] == '*' => Outside,
            (lexeme, _) => lexeme,
        };
        self.before = [c, self.before[0]];
        c
    }
}
