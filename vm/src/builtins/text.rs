//! The forms in which a term holds text, and the way between each of them and a Rust string.

use std::rc::Rc;

use rrvm_runtime::arith::{Number, big};
use rrvm_runtime::error::{Limit, Type};
use rrvm_runtime::syntax::{Quotes as Form, write_float};
use rrvm_runtime::term::ListEnd;
use rrvm_runtime::{Atom, Cell, Error, Result, Tag, View};

use crate::machine::Machine;

impl Machine {
    /// The text of an atom, a string or a number.
    pub fn atomic_text(&self, term: Cell) -> Option<Rc<str>> {
        match self.heap.view(term) {
            View::Atom(name) => Some(self.atoms.text(name)),
            View::Str(text) => Some(text.clone()),
            View::Float(value) => {
                let mut text = String::new();
                write_float(&mut text, value, self.options.dialect);
                Some(text.into())
            }
            _ => self.heap.as_number(term).map(|integer| integer.to_string().into()),
        }
    }

    /// The same, or else a type error that names `expected`.
    pub fn expect_atomic(&self, term: Cell, expected: Type) -> Result<Rc<str>> {
        match self.heap.view(term) {
            View::Big(value) => Ok(self.decimal(&Number::Big(value.clone()))?.into()),
            _ => self.atomic_text(term).map_or_else(|| self.wrong_type(expected, term), Ok),
        }
    }

    /// The digits of an integer, which for a huge one take time and memory that the program may not have.
    pub fn decimal(&self, integer: &Number) -> Result<String> {
        let Number::Big(value) = integer else { return Ok(integer.to_string()) };
        let mut digits = String::new();
        big::push_decimal(&mut digits, value, self.budget())?;
        Ok(digits)
    }

    /// For an argument that the standard restricts to atoms, and SWI-Prolog does not.
    pub fn expect_name(&self, term: Cell, expected: Type) -> Result<Rc<str>> {
        if self.is_iso() {
            Ok(self.atoms.text(self.expect_atom(term)?))
        } else {
            self.expect_atomic(term, expected)
        }
    }

    /// The text of an atomic term or of a list of codes or characters. `[]` is the empty list.
    pub fn expect_text(&self, term: Cell, expected: Type) -> Result<Rc<str>> {
        let term = self.heap.deref(term);
        if term == Cell::NIL || term.tag() == Tag::List {
            self.list_text(term, None).map(Rc::from)
        } else {
            self.expect_atomic(term, expected)
        }
    }

    /// The same, but not of a number.
    pub fn expect_proper_text(&self, term: Cell) -> Result<Rc<str>> {
        match self.heap.as_number(term) {
            Some(_) => Error::Type(Type::Text, term).into(),
            None => self.expect_text(term, Type::Text),
        }
    }

    /// The text of a list of codes or characters. Without a `form`, the first item decides which.
    pub fn list_text(&self, list: Cell, form: Option<Form>) -> Result<String> {
        let (mut text, mut items) = (String::new(), self.heap.iter_list(list));
        let (mut are_codes, mut fault) = (form.map(|form| form == Form::Codes), None);
        for item in items.by_ref() {
            let is_code = *are_codes.get_or_insert(item.tag() == Tag::Int);
            match if is_code { self.expect_code(item) } else { self.expect_char(item) } {
                Ok(c) => text.push(c),
                Err(error) => {
                    fault = Some(error);
                    break;
                }
            }
        }
        match (fault, items.end()) {
            (Some(error), _) => Err(error),
            (None, ListEnd::Proper) => Ok(text),
            (None, ListEnd::Partial) => Error::Instantiation.into(),
            (None, ListEnd::Improper) => Error::Type(Type::List, list).into(),
        }
    }

    /// The character of a one-character atom.
    #[inline]
    pub fn as_char(&self, term: Cell) -> Option<char> {
        let mut chars = self.atoms.name(term.as_atom()?).chars();
        chars.next().filter(|_| chars.as_str().is_empty())
    }

    #[inline]
    pub fn expect_char(&self, term: Cell) -> Result<char> {
        self.as_char(term).map_or_else(|| self.wrong_type(Type::Character, term), Ok)
    }

    #[inline]
    pub fn expect_code(&self, term: Cell) -> Result<char> {
        match as_code(term).filter(|&c| c <= self.flags.max_char_code) {
            Some(c) => Ok(c),
            None if self.is_iso() => {
                self.expect_int(term)?;
                Error::Representation(Limit::CharacterCode).into()
            }
            None => self.wrong_type(Type::CharacterCode, term),
        }
    }

    /// A character in any form: a code, or an atom or a string of length one.
    pub fn expect_any_char(&self, term: Cell) -> Result<char> {
        let found = match self.heap.view(term) {
            View::Str(text) => text.parse().ok(),
            _ => as_code(term),
        };
        found.map_or_else(|| self.expect_char(term), Ok)
    }

    pub fn char_atom(&mut self, c: char) -> Atom {
        self.atom(c.encode_utf8(&mut [0; 4]))
    }

    /// Builds `text` in the given form, within the memory limit.
    pub fn make_text(&mut self, form: Form, text: &str) -> Result<Cell> {
        self.make_text_with_tail(form, text, Cell::NIL)
    }

    /// The same. A list ends in `tail`.
    pub fn make_text_with_tail(&mut self, form: Form, text: &str, tail: Cell) -> Result<Cell> {
        let mut chars = text.chars();
        let mut next = || chars.next().unwrap_or_default();
        match form {
            Form::Atom => {
                let known = self.atoms.find(text);
                known.map_or_else(|| self.admit(text.len()).map(|()| self.atom(text)), Ok).map(Atom::cell)
            }
            Form::String => self.heap.admit(text.len()).map(|()| self.heap.string(text)),
            Form::Codes => self.build_list(text.chars().count(), tail, |_, _| code(next())),
            Form::Chars => self.build_list(text.chars().count(), tail, |m, _| m.char_atom(next()).cell()),
        }
    }

    pub fn unify_text(&mut self, term: Cell, form: Form, text: &str) -> Result<bool> {
        let made = self.make_text(form, text)?;
        self.unify(term, made)
    }

    /// The same, but a dereferenced `term` that is atomic need only have the same text.
    pub fn match_text(&mut self, term: Cell, form: Form, text: &str) -> Result<bool> {
        match self.atomic_text(term) {
            Some(own) if !self.is_iso() => Ok(*own == *text),
            _ => self.unify_text(term, form, text),
        }
    }

    /// Gives `text` to a target such as `atom(A)` or `codes(Codes, Tail)`.
    pub fn unify_target(&mut self, target: Target, text: &str) -> Result<bool> {
        let made = self.make_text_with_tail(target.form, text, target.tail)?;
        self.unify(target.result, made)
    }

    pub fn expect_target(&self, term: Cell) -> Result<Target> {
        let View::Compound(name, args) = self.heap.view(term) else {
            return self.wrong_type(Type::Output, term);
        };
        let form = match (self.atoms.name(name), args.len()) {
            ("atom", 1) => Form::Atom,
            ("string", 1) => Form::String,
            ("codes", 1 | 2) => Form::Codes,
            ("chars", 1 | 2) => Form::Chars,
            _ => return Error::Type(Type::Output, term).into(),
        };
        Ok(Target { form, result: args[0], tail: args.get(1).copied().unwrap_or(Cell::NIL) })
    }
}

/// A term that takes the place of an output stream.
#[derive(Clone, Copy)]
pub struct Target {
    form: Form,
    result: Cell,
    tail: Cell,
}

pub fn code(c: char) -> Cell {
    Cell::count(c as usize)
}

#[inline]
pub fn as_code(term: Cell) -> Option<char> {
    char::from_u32(term.as_small()?.try_into().ok()?)
}
