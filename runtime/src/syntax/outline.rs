//! Where the parts of a clause stand in its text: what `subterm_positions` and `comments` report.
//!
//! The parser lists the parts as it finishes them, so each comes after those that it is made of. That
//! order lets one stack turn the list into a term of any depth.

use std::ops::Range;

use super::lexer::{Lexer, Token};
use super::reader::ReadOptions;
use crate::Result;
use crate::term::{Atoms, Cell, Heap, atom};

#[derive(Clone, Copy, Debug)]
pub(super) enum Form {
    /// An atomic term, a variable, or the name of a compound term.
    Token,
    /// In double quotes or back quotes.
    Text,
    Parentheses,
    Curly,
    /// The tail, if it is written, follows the items.
    List {
        items: usize,
        has_tail: bool,
    },
    /// The name stands among the arguments, after `before` of them.
    Compound {
        arity: usize,
        before: usize,
    },
}

/// The parts of a term, with their byte offsets.
#[derive(Clone, Debug, Default)]
pub struct Outline(Vec<(Form, Range<usize>)>);

impl Outline {
    /// That of a term which is one token.
    pub fn token(bytes: Range<usize>) -> Outline {
        Outline(vec![(Form::Token, bytes)])
    }

    pub(super) fn push(&mut self, form: Form, bytes: Range<usize>) {
        self.0.push((form, bytes));
    }

    /// Where the last part ends.
    pub(super) fn end(&self) -> usize {
        self.0.last().map_or(0, |(_, bytes)| bytes.end)
    }

    /// The term of SWI-Prolog's `subterm_positions`. It counts characters, and `text` starts at `origin`.
    pub fn to_term(&self, text: &str, origin: usize, heap: &mut Heap, atoms: &mut Atoms) -> Result<Cell> {
        let trailing: Vec<usize> = (0..text.len()).filter(|&at| !text.is_char_boundary(at)).collect();
        let count =
            |offset: usize| Cell::count(origin + offset - trailing.partition_point(|&at| at < offset));
        let [string, parentheses, curly, list, compound, none] = [
            "string_position",
            "parentheses_term_position",
            "brace_term_position",
            "list_position",
            "term_position",
            "none",
        ]
        .map(|name| atoms.intern(name));
        let mut done: Vec<Cell> = Vec::new();
        let pop = |done: &mut Vec<Cell>| done.pop().expect("a part follows those that it is made of");
        for (form, bytes) in &self.0 {
            let (from, to) = (count(bytes.start), count(bytes.end));
            let (name, rest): (_, &[Cell]) = match *form {
                Form::Token => (atom::MINUS, &[]),
                Form::Text => (string, &[]),
                Form::Parentheses => (parentheses, &[pop(&mut done)]),
                Form::Curly => (curly, &[pop(&mut done)]),
                Form::List { items, has_tail } => {
                    let tail = if has_tail { pop(&mut done) } else { none.cell() };
                    (list, &[heap.list(&done.split_off(done.len() - items))?, tail])
                }
                Form::Compound { arity, before } => {
                    let mut arguments = done.split_off(done.len() - arity - 1);
                    let name = heap.args(arguments.remove(before));
                    (compound, &[name[0], name[1], heap.list(&arguments)?])
                }
            };
            let arguments = [&[from, to], rest].concat();
            heap.reserve(arguments.len() + 1)?;
            done.push(heap.compound(name, &arguments));
        }
        Ok(pop(&mut done))
    }
}

/// The comments before the end of the first clause of `text`, which must have no syntax error.
///
/// As in SWI-Prolog, a `%` that starts the line after a line comment continues that comment.
pub fn comments(text: &str, options: ReadOptions) -> Vec<Range<usize>> {
    let (mut found, mut buffer) = (Vec::<Range<usize>>::new(), String::new());
    let mut lexer = Lexer::new(text, 0, options, &mut buffer);
    loop {
        lexer.skip_blanks();
        let start = lexer.at;
        if lexer.skip_comment() == Ok(true) {
            let goes_on = |last: &Range<usize>| {
                text[last.start..].starts_with('%') && text.as_bytes()[last.end..=start] == *b"\n%"
            };
            let start = found.pop_if(|last| goes_on(last)).map_or(start, |last| last.start);
            found.push(start..lexer.at);
        } else if lexer.advance().is_err() || matches!(lexer.token, Token::End | Token::EndOfText) {
            return found;
        }
    }
}
