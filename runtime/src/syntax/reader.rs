//! Reads a text clause by clause, and finds the next clause after a faulty one.

use super::fault::{Fault, SyntaxError};
use super::lexer::{Lexer, Token};
use super::ops::Ops;
use super::outline::Outline;
use super::parser::{Parser, Stacks};
use crate::Dialect;
use crate::arith::big::Budget;
use crate::term::{Atoms, Cell, Heap};

/// What a text in double quotes or back quotes stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quotes {
    Codes,
    Chars,
    Atom,
    String,
}

#[derive(Clone, Copy, Debug)]
pub struct ReadOptions {
    pub dialect: Dialect,
    pub double_quotes: Quotes,
    pub back_quotes: Quotes,
    /// Whether only `_` starts a variable, so that a capital starts a name.
    pub var_prefix: bool,
    /// Whether a backslash between quotes starts an escape sequence.
    pub character_escapes: bool,
    /// Whether the end of the text may stand for the final dot.
    pub end_optional: bool,
    /// Whether to fill [`Parsed::positions`] and [`Parsed::outline`].
    pub positions: bool,
    /// Whether the text is the system's own, in which a name with a `$` is internal.
    pub is_system: bool,
}

impl ReadOptions {
    pub fn new(dialect: Dialect) -> ReadOptions {
        let double_quotes = match dialect {
            Dialect::Swi => Quotes::String,
            Dialect::Iso => Quotes::Codes,
        };
        ReadOptions {
            dialect,
            double_quotes,
            back_quotes: Quotes::Codes,
            var_prefix: false,
            character_escapes: true,
            end_optional: false,
            positions: false,
            is_system: false,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Variable<'t> {
    pub name: &'t str,
    pub cell: Cell,
    pub occurrences: u32,
    /// The byte offset of the first occurrence.
    pub offset: usize,
}

#[derive(Clone, Debug)]
pub struct Parsed<'t> {
    pub term: Cell,
    /// The byte offset of the first token.
    pub start: usize,
    /// In order of first occurrence, without `_`.
    pub variables: Vec<Variable<'t>>,
    /// For each argument of each compound term: the heap index of its cell, and the byte offset of its text.
    /// Sorted by heap index.
    pub positions: Vec<(usize, usize)>,
    pub outline: Outline,
}

/// Holds nothing but buffers, so that reading a clause seldom allocates.
#[derive(Default)]
pub struct Reader {
    stacks: Stacks,
    buffer: String,
}

impl Reader {
    /// Reads the clause at `position`, or returns `None` if only layout is left.
    ///
    /// Moves `position` past the end of the clause and one layout character, even if the clause is faulty.
    pub fn read<'t>(
        &mut self,
        text: &'t str,
        position: &mut usize,
        heap: &mut Heap,
        atoms: &mut Atoms,
        ops: &Ops,
        options: ReadOptions,
    ) -> Result<Option<Parsed<'t>>, SyntaxError> {
        let read = self.read_within(text, position, heap, atoms, ops, options, Budget::UNLIMITED);
        read.expect("nothing interrupts an unlimited budget")
    }

    /// The same, for a clause or a numeral that may be long. The outer error is that of the budget's
    /// interrupt, and leaves `position` as it was.
    #[allow(clippy::too_many_arguments)]
    pub fn read_within<'t>(
        &mut self,
        text: &'t str,
        position: &mut usize,
        heap: &mut Heap,
        atoms: &mut Atoms,
        ops: &Ops,
        options: ReadOptions,
        budget: Budget,
    ) -> crate::Result<Result<Option<Parsed<'t>>, SyntaxError>> {
        let mut lexer = Lexer::new(text, text.ceil_char_boundary(*position), options, &mut self.buffer);
        let result = if options.positions {
            Parser::<true>::new(&mut lexer, &mut self.stacks, heap, atoms, ops, options, budget).clause()
        } else {
            Parser::<false>::new(&mut lexer, &mut self.stacks, heap, atoms, ops, options, budget).clause()
        };
        self.stacks.reset();
        self.stacks.interruption.take().map_or(Ok(()), Err)?;
        let result = result.map_err(|error| lexer.recover(error));
        *position = lexer.after_clause();
        Ok(result)
    }
}

/// Whether `text` reaches the end of a clause, so that [`Reader::read`] needs no further line.
pub fn holds_clause(text: &str, dialect: Dialect) -> bool {
    ClauseScanner::new(ReadOptions::new(dialect)).finds_end(text)
}

/// Does the work of [`holds_clause`] on a text that grows, without going over the same tokens again.
pub struct ClauseScanner {
    options: ReadOptions,
    settled: usize,
}

impl ClauseScanner {
    pub fn new(options: ReadOptions) -> ClauseScanner {
        ClauseScanner { options, settled: 0 }
    }

    /// How much of the text will not be looked at again.
    pub fn settled(&self) -> usize {
        self.settled
    }

    /// Each text must extend the one before, and all but the last must end in layout or a `%`.
    pub fn finds_end(&mut self, text: &str) -> bool {
        let mut buffer = String::new();
        let mut lexer = Lexer::new(text, self.settled, self.options, &mut buffer);
        loop {
            match lexer.advance().map(|()| lexer.token) {
                Ok(Token::End) => return true,
                Ok(Token::EndOfText) => return false,
                // In ISO Prolog no later line can close a quote, except after a continuation.
                Err(SyntaxError { fault: Fault::UnclosedQuote, .. }) if lexer.multiline.is_none() => {
                    return true;
                }
                _ if lexer.at < text.len() => self.settled = lexer.at,
                _ => {}
            }
        }
    }
}
