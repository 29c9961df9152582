//! The part of the lexer that reads quoted items and their escape sequences.

use super::fault::{Fault, SyntaxError};
use super::lexer::{Lexer, Multiline, Token};

impl Lexer<'_, '_> {
    /// Reads from the opening quote at `at`, and returns `token` if all is well.
    #[inline]
    pub(super) fn quoted(&mut self, token: Token) -> Result<Token, SyntaxError> {
        let (quote, first) = (self.byte(self.at), self.at + 1);
        self.at = self.end_of_plain(first, quote);
        if self.byte(self.at) == quote && self.byte(self.at + 1) != quote {
            self.slice = Some(&self.text[first..self.at]);
            self.at += 1;
            return Ok(token);
        }
        self.slice = None;
        self.buffer.clear();
        self.buffer.push_str(&self.text[first..self.at]);
        self.rest_of_quoted(quote, token)
    }

    /// The end of the characters from `from` that stand for themselves.
    #[inline]
    fn end_of_plain(&self, from: usize, quote: u8) -> usize {
        let rest = &self.text.as_bytes()[from..];
        let special = |&byte: &u8| byte == quote || byte == b'\\' || byte.is_ascii_control();
        from + rest.iter().position(special).unwrap_or(rest.len())
    }

    /// Reads on to the closing quote even after an error, so that the next token is a real one.
    fn rest_of_quoted(&mut self, quote: u8, token: Token) -> Result<Token, SyntaxError> {
        let mut error = None;
        let mut line_start = self.start;
        let mut multiline = false;
        while let Some(&byte) = self.text.as_bytes().get(self.at) {
            let here = self.at;
            self.at += 1;
            match byte {
                b'\\' if !self.character_escapes => self.buffer.push('\\'),
                b'\\' => match self.escape() {
                    Ok(c) => self.buffer.extend(c),
                    Err(fault) => error = error.or(Some(fault.at(here))),
                },
                _ if byte == quote && self.byte(self.at) == quote => {
                    self.buffer.push(char::from(quote));
                    self.at += 1;
                }
                _ if byte == quote => {
                    if multiline {
                        self.note_multiline();
                    }
                    return error.map_or(Ok(token), Err);
                }
                b'\n' if self.recovering => {
                    if let Some(dot) = final_dot(&self.text[line_start..here]) {
                        self.at = line_start + dot + 1;
                        return Ok(Token::End);
                    }
                    line_start = self.at;
                }
                b'\n' if !self.is_swi() => return Err(Fault::UnclosedQuote.at(self.start)),
                _ if self.is_swi() => {
                    multiline |= byte == b'\n';
                    self.buffer.push(char::from(byte));
                }
                _ => error = error.or(Some(Fault::ControlCharacter.at(here))),
            }
            let end = self.end_of_plain(self.at, quote);
            self.buffer.push_str(&self.text[self.at..end]);
            self.at = end;
        }
        self.note_multiline();
        Err(Fault::UnclosedQuote.at(self.start))
    }

    fn note_multiline(&mut self) {
        let first_start = self.multiline.map_or(self.start, |earlier| earlier.first_start);
        self.multiline = Some(Multiline { first_start, last_end: self.at });
    }

    /// Whether some line of the text between two offsets looks like the last one of a clause.
    pub(super) fn swallows_end(&self, from: usize, to: usize) -> bool {
        self.text[from..to].lines().any(|line| final_dot(line).is_some())
    }

    /// Reads what follows a backslash. A continuation stands for no character.
    pub(super) fn escape(&mut self) -> Result<Option<char>, Fault> {
        let letter = self.char_at(self.at).ok_or(Fault::UndefinedEscape)?;
        if letter.is_digit(8) {
            return self.delimited_code(8).map(Some);
        }
        self.at += letter.len_utf8();
        Ok(Some(match letter {
            'a' => '\x07',
            'b' => '\x08',
            'f' => '\x0c',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'v' => '\x0b',
            '\\' | '\'' | '"' | '`' => letter,
            'x' => self.delimited_code(16)?,
            '\n' if !self.is_swi() => return Ok(None),
            _ if !self.is_swi() => return Err(Fault::UndefinedEscape),
            'e' => '\x1b',
            's' => ' ',
            'u' => self.fixed_code(4)?,
            'U' => self.fixed_code(8)?,
            'c' => {
                self.skip_blanks();
                return Ok(None);
            }
            '\n' => {
                while matches!(self.byte(self.at), b' ' | b'\t') {
                    self.at += 1;
                }
                return Ok(None);
            }
            _ => return Err(Fault::UndefinedEscape),
        }))
    }

    /// Digits and a backslash, which SWI-Prolog does not insist on.
    fn delimited_code(&mut self, radix: u32) -> Result<char, Fault> {
        let (code, count) = self.code(radix, usize::MAX);
        let closed = self.byte(self.at) == b'\\';
        self.at += usize::from(closed);
        if count == 0 || !(closed || self.is_swi()) {
            return Err(Fault::UndefinedEscape);
        }
        char::from_u32(code).ok_or(Fault::IllegalCharacterCode)
    }

    fn fixed_code(&mut self, length: usize) -> Result<char, Fault> {
        match self.code(16, length) {
            (code, count) if count == length => char::from_u32(code).ok_or(Fault::IllegalCharacterCode),
            _ => Err(Fault::UndefinedEscape),
        }
    }

    /// The value of up to `most` digits, and how many there were.
    fn code(&mut self, radix: u32, most: usize) -> (u32, usize) {
        let (mut code, mut count) = (0u32, 0);
        while count < most
            && let Some(digit) = self.digit(self.at, radix)
        {
            code = code.saturating_mul(radix).saturating_add(digit);
            count += 1;
            self.at += 1;
        }
        (code, count)
    }
}

/// The offset of a dot that only blanks and a comment follow.
fn final_dot(line: &str) -> Option<usize> {
    line.match_indices('.').map(|(dot, _)| dot).find(|dot| {
        let rest = line[dot + 1..].trim_start();
        rest.is_empty() || rest.starts_with('%')
    })
}
