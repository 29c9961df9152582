//! The forms in which a term holds text, and the way between each of them and a Rust string.

use std::rc::Rc;

use hashbrown::HashSet;
use rrvm_runtime::arith::{Number, big};
use rrvm_runtime::error::{Limit, Type};
use rrvm_runtime::syntax::{Quotes as Form, write_float};
use rrvm_runtime::term::ListEnd;
use rrvm_runtime::{Atom, Cell, Error, Result, Tag, View};

use super::lists::build_list;
use crate::machine::Machine;

/// The text of an atom, a string or a number.
pub fn atomic_text(m: &Machine, term: Cell) -> Result<Option<Rc<str>>> {
    Ok(Some(match m.heap.view(term) {
        View::Atom(name) => m.atoms.text(name),
        View::Str(text) => text.clone(),
        View::Int(value) => value.to_string().into(),
        View::Big(value) => decimal(m, &Number::Big(value.clone()))?.into(),
        View::Float(value) => {
            let mut text = String::new();
            write_float(&mut text, value, m.options.dialect);
            text.into()
        }
        View::Var(_) | View::Compound(..) => return Ok(None),
    }))
}

/// The same, or else a type error that names `expected`.
pub fn expect_atomic(m: &Machine, term: Cell, expected: Type) -> Result<Rc<str>> {
    atomic_text(m, term)?.map_or_else(|| m.wrong_type(expected, term), Ok)
}

/// The digits of an integer, which for a huge one take time and memory that the program may not have.
pub fn decimal(m: &Machine, integer: &Number) -> Result<String> {
    let Number::Big(value) = integer else { return Ok(integer.to_string()) };
    let mut digits = String::new();
    big::push_decimal(&mut digits, value, m.budget())?;
    Ok(digits)
}

/// For an argument that the standard restricts to atoms, and SWI-Prolog does not.
pub fn expect_name(m: &Machine, term: Cell, expected: Type) -> Result<Rc<str>> {
    if m.is_iso() { Ok(m.atoms.text(m.expect_atom(term)?)) } else { expect_atomic(m, term, expected) }
}

/// The text of an atomic term or of a list of codes or characters. `[]` is the empty list.
pub fn expect_text(m: &Machine, term: Cell, expected: Type) -> Result<Rc<str>> {
    let term = m.heap.deref(term);
    if term == Cell::NIL || term.tag() == Tag::List {
        list_text(m, term, None).map(Rc::from)
    } else {
        expect_atomic(m, term, expected)
    }
}

/// The same, but not of a number.
pub fn expect_proper_text(m: &Machine, term: Cell) -> Result<Rc<str>> {
    match m.heap.as_number(term) {
        Some(_) => Error::Type(Type::Text, term).into(),
        None => expect_text(m, term, Type::Text),
    }
}

/// The text of a list of codes or characters. Without a `form`, the first item decides which.
pub fn list_text(m: &Machine, list: Cell, form: Option<Form>) -> Result<String> {
    let (mut text, mut items) = (String::new(), m.heap.iter_list(list));
    let (mut are_codes, mut fault) = (form.map(|form| form == Form::Codes), None);
    for item in items.by_ref() {
        let is_code = *are_codes.get_or_insert(item.tag() == Tag::Int);
        match if is_code { expect_code(m, item) } else { expect_char(m, item) } {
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
pub fn as_char(m: &Machine, term: Cell) -> Option<char> {
    let mut chars = m.atoms.name(term.as_atom()?).chars();
    chars.next().filter(|_| chars.as_str().is_empty())
}

#[inline]
pub fn expect_char(m: &Machine, term: Cell) -> Result<char> {
    as_char(m, term).map_or_else(|| m.wrong_type(Type::Character, term), Ok)
}

#[inline]
pub fn expect_code(m: &Machine, term: Cell) -> Result<char> {
    match as_code(term) {
        Some(c) => Ok(c),
        None if m.is_iso() => {
            m.expect_int(term)?;
            Error::Representation(Limit::CharacterCode).into()
        }
        None => m.wrong_type(Type::CharacterCode, term),
    }
}

/// A character in any form: a code, or an atom or a string of length one.
pub fn expect_any_char(m: &Machine, term: Cell) -> Result<char> {
    let found = match m.heap.view(term) {
        View::Str(text) => text.parse().ok(),
        _ => as_code(term),
    };
    found.map_or_else(|| expect_char(m, term), Ok)
}

pub fn char_atom(m: &mut Machine, c: char) -> Atom {
    m.atom(c.encode_utf8(&mut [0; 4]))
}

/// Builds `text` in the given form, within the memory limit.
pub fn make_text(m: &mut Machine, form: Form, text: &str) -> Result<Cell> {
    make_text_with_tail(m, form, text, Cell::NIL)
}

/// The same. A list ends in `tail`.
pub fn make_text_with_tail(m: &mut Machine, form: Form, text: &str, tail: Cell) -> Result<Cell> {
    let mut chars = text.chars();
    let mut next = || chars.next().unwrap_or_default();
    match form {
        Form::Atom => {
            let Some(known) = m.atoms.find(text) else {
                return m.admit(text.len()).map(|()| m.atom(text).cell());
            };
            m.atoms.note_use(known);
            m.notice_names();
            Ok(known.cell())
        }
        Form::String => m.heap.admit(text.len()).map(|()| m.heap.string(text)),
        Form::Codes => build_list(m, text.chars().count(), tail, |_, _| code(next())),
        Form::Chars => build_list(m, text.chars().count(), tail, |m, _| char_atom(m, next()).cell()),
    }
}

pub fn unify_text(m: &mut Machine, term: Cell, form: Form, text: &str) -> Result<bool> {
    let made = make_text(m, form, text)?;
    m.unify(term, made)
}

/// The same, but a dereferenced `term` that is atomic need only have the same text.
pub fn match_text(m: &mut Machine, term: Cell, form: Form, text: &str) -> Result<bool> {
    match atomic_text(m, term)? {
        Some(own) if !m.is_iso() => Ok(*own == *text),
        _ => unify_text(m, term, form, text),
    }
}

/// Gives `text` to a target such as `atom(A)` or `codes(Codes, Tail)`.
pub fn unify_target(m: &mut Machine, target: Target, text: &str) -> Result<bool> {
    let made = make_text_with_tail(m, target.form, text, target.tail)?;
    m.unify(target.result, made)
}

pub fn expect_target(m: &Machine, term: Cell) -> Result<Target> {
    let View::Compound(name, args) = m.heap.view(term) else {
        return m.wrong_type(Type::Output, term);
    };
    let form = match (m.atoms.name(name), args.len()) {
        ("atom", 1) => Form::Atom,
        ("string", 1) => Form::String,
        ("codes", 1 | 2) => Form::Codes,
        ("chars", 1 | 2) => Form::Chars,
        _ => return Error::Type(Type::Output, term).into(),
    };
    Ok(Target { form, result: args[0], tail: args.get(1).copied().unwrap_or(Cell::NIL) })
}

/// Tells whether a character is in `text`, in a time that does not grow with it.
pub fn is_among(text: &str) -> impl Fn(char) -> bool {
    const SHORT: usize = 64;
    let set: Option<HashSet<char>> = (text.len() > SHORT).then(|| {
        text.chars().fold(HashSet::new(), |mut set, c| {
            set.insert(c);
            set
        })
    });
    let ascii = text.bytes().filter(u8::is_ascii).fold(0u128, |bits, byte| bits | 1 << byte);
    move |c| match &set {
        _ if c.is_ascii() => ascii >> c as u32 & 1 == 1,
        Some(set) => set.contains(&c),
        None => text.contains(c),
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
