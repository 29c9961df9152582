//! Cuts text into tokens, one at a time and without allocating.
//!
//! Invariants:
//! - `at` lies on a character boundary.
//! - Every call of [`Lexer::advance`] before the end of the text moves on, even one that fails.

use super::chars::{Class, end_of_run, is_typographic_quote};
use super::fault::{Fault, SyntaxError};
use super::reader::ReadOptions;
use crate::Dialect;

/// Tokens that have a text leave it in [`Lexer::content`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token {
    Name,
    QuotedName,
    Variable,
    DoubleQuoted,
    BackQuoted,
    Number(Numeral),
    Open,
    Close,
    OpenList,
    CloseList,
    OpenCurly,
    CloseCurly,
    Comma,
    Bar,
    End,
    EndOfText,
}

/// A number without its sign.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Numeral {
    Int(i64),
    Float(f64),
    /// An integer whose digits are the token's content.
    Big {
        radix: u32,
    },
}

/// The quoted items that ran over the end of a line, which is how a forgotten quote first shows.
#[derive(Clone, Copy)]
pub(super) struct Multiline {
    pub first_start: usize,
    pub last_end: usize,
}

pub(super) struct Lexer<'t, 'b> {
    pub text: &'t str,
    pub dialect: Dialect,
    var_prefix: bool,
    pub character_escapes: bool,
    pub token: Token,
    /// Where the token before the current one ends.
    pub previous_end: usize,
    /// Where the current token starts.
    pub start: usize,
    /// Where the current token ends.
    pub at: usize,
    /// The content of the current token, unless that is a plain slice of the text.
    pub buffer: &'b mut String,
    pub slice: Option<&'t str>,
    pub multiline: Option<Multiline>,
    /// Whether the rest of a faulty clause is being skipped, so that quotes cannot be trusted.
    pub recovering: bool,
}

impl<'t, 'b> Lexer<'t, 'b> {
    /// There is no current token until the first call of `advance`.
    pub fn new(text: &'t str, at: usize, options: ReadOptions, buffer: &'b mut String) -> Self {
        Lexer {
            text,
            dialect: options.dialect,
            var_prefix: options.var_prefix,
            character_escapes: options.character_escapes,
            token: Token::EndOfText,
            previous_end: at,
            start: at,
            at,
            buffer,
            slice: None,
            multiline: None,
            recovering: false,
        }
    }

    /// The byte at an offset, or 0 beyond the text.
    #[inline(always)]
    pub fn byte(&self, at: usize) -> u8 {
        self.text.as_bytes().get(at).copied().unwrap_or(0)
    }

    #[inline]
    pub fn char_at(&self, at: usize) -> Option<char> {
        self.text[at..].chars().next()
    }

    #[inline]
    pub fn is_swi(&self) -> bool {
        self.dialect == Dialect::Swi
    }

    /// The current token without its quotes, and with its escape sequences resolved.
    #[inline]
    pub fn content(&self) -> &str {
        self.slice.unwrap_or(self.buffer)
    }

    /// Whether no layout precedes the current token.
    #[inline]
    pub fn is_adjacent(&self) -> bool {
        self.previous_end == self.start
    }

    pub fn advance(&mut self) -> Result<(), SyntaxError> {
        self.previous_end = self.at;
        self.skip_layout()?;
        self.start = self.at;
        let Some(&byte) = self.text.as_bytes().get(self.at) else {
            self.token = Token::EndOfText;
            return Ok(());
        };
        self.token = match byte {
            b'(' => self.single(Token::Open),
            b')' => self.single(Token::Close),
            b'[' => self.single(Token::OpenList),
            b']' => self.single(Token::CloseList),
            b'{' => self.single(Token::OpenCurly),
            b'}' => self.single(Token::CloseCurly),
            b',' => self.single(Token::Comma),
            b'|' => self.single(Token::Bar),
            b'!' | b';' => self.up_to(self.at + 1, Token::Name),
            b'0'..=b'9' => Token::Number(self.numeral()?),
            b'\'' => self.quoted(Token::QuotedName)?,
            b'"' => self.quoted(Token::DoubleQuoted)?,
            b'`' => self.quoted(Token::BackQuoted)?,
            b'.' if self.ends_clause(self.at + 1) => self.single(Token::End),
            _ if byte.is_ascii() => self.word(char::from(byte))?,
            _ => self.word(self.char_at(self.at).unwrap_or_default())?,
        };
        Ok(())
    }

    #[inline(always)]
    fn single(&mut self, token: Token) -> Token {
        self.at += 1;
        token
    }

    #[inline(always)]
    fn up_to(&mut self, end: usize, token: Token) -> Token {
        self.slice = Some(&self.text[self.at..end]);
        self.at = end;
        token
    }

    #[inline(always)]
    fn word(&mut self, first: char) -> Result<Token, SyntaxError> {
        let (text, at) = (self.text, self.at);
        Ok(match Class::of(first) {
            Class::Lower => self.up_to(end_of_run(text, at, Class::is_alphanumeric), Token::Name),
            Class::Upper => {
                let token = if self.var_prefix && first != '_' { Token::Name } else { Token::Variable };
                self.up_to(end_of_run(text, at, Class::is_alphanumeric), token)
            }
            Class::Symbol => self.up_to(end_of_run(text, at, |class| class == Class::Symbol), Token::Name),
            _ => {
                self.at += first.len_utf8();
                let typographic = is_typographic_quote(first);
                return Err(
                    if typographic { Fault::TypographicQuote } else { Fault::IllegalCharacter }.at(at)
                );
            }
        })
    }

    /// Whether a dot just before `at` is an end token.
    fn ends_clause(&self, at: usize) -> bool {
        self.char_at(at).is_none_or(|c| c == '%' || Class::of(c) == Class::Layout)
    }

    #[inline(always)]
    pub fn skip_blanks(&mut self) {
        self.at = end_of_run(self.text, self.at, |class| class == Class::Layout);
    }

    #[inline(always)]
    fn skip_layout(&mut self) -> Result<(), SyntaxError> {
        loop {
            self.skip_blanks();
            if !self.skip_comment()? {
                return Ok(());
            }
        }
    }

    /// False if none starts here.
    #[inline(always)]
    pub fn skip_comment(&mut self) -> Result<bool, SyntaxError> {
        match self.byte(self.at) {
            b'%' => self.at = self.text[self.at..].find('\n').map_or(self.text.len(), |n| self.at + n),
            b'/' if self.byte(self.at + 1) == b'*' => self.skip_block_comment()?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Block comments nest in SWI-Prolog, but not in ISO Prolog.
    fn skip_block_comment(&mut self) -> Result<(), SyntaxError> {
        self.start = self.at;
        let body = self.at + 2;
        let mut depth = 1usize;
        for (offset, pair) in self.text.as_bytes()[body..].windows(2).enumerate() {
            match pair {
                b"*/" if depth == 1 => {
                    self.at = body + offset + 2;
                    return Ok(());
                }
                b"*/" => depth -= 1,
                b"/*" if self.is_swi() => depth += 1,
                _ => {}
            }
        }
        self.at = self.text.len();
        Err(Fault::UnclosedComment.at(self.start))
    }

    /// Where the next clause may start, once the current token has ended this one.
    pub fn after_clause(&self) -> usize {
        let layout = self.char_at(self.at).filter(|&c| Class::of(c) == Class::Layout);
        self.at + layout.map_or(0, char::len_utf8)
    }

    /// Moves to the end of the clause in which `error` was found, and returns the error to report.
    ///
    /// A forgotten quote pairs up with one on a later line, and the error then shows right behind that
    /// one. The blame goes back to the first quote, and the clauses that it swallowed are read again.
    #[cold]
    pub fn recover(&mut self, mut error: SyntaxError) -> SyntaxError {
        self.at = self.start;
        if let Some(Multiline { first_start, last_end }) = self.multiline
            && last_end >= self.previous_end
            && error.offset >= first_start
            && self.swallows_end(first_start, last_end)
        {
            self.at = first_start;
            error = Fault::UnclosedQuote.at(first_start);
        }
        self.recovering = true;
        while self.advance().is_err() || !matches!(self.token, Token::End | Token::EndOfText) {}
        error
    }
}
