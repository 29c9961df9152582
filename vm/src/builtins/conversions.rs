//! Conversions between atoms, strings, lists of characters, numbers and terms.

use std::rc::Rc;

use rrvm_runtime::arith::Number;
use rrvm_runtime::arith::big::Budget;
use rrvm_runtime::error::{Limit, Type};
use rrvm_runtime::syntax::{
    Fault, Quotes as Form, ReadOptions, SyntaxError, WriteOptions, parse_number_within,
};
use rrvm_runtime::{Cell, Error, Result, Tag, View, atom};

use super::output::append_term;
use super::text::{
    atomic_text, char_atom, code, expect_atomic, expect_char, expect_code, expect_name, expect_proper_text,
    expect_text, list_text, match_text, unify_text,
};
use crate::machine::{Machine, Registry};

pub fn declare(registry: &mut Registry) {
    registry.pure("atom_codes", |m, [name, list]| atom_list(m, name, list, Form::Codes)).core();
    registry.pure("atom_chars", |m, [name, list]| atom_list(m, name, list, Form::Chars)).core();
    registry.pure("number_codes", |m, [number, list]| number_list(m, number, list, Form::Codes)).core();
    registry.pure("number_chars", |m, [number, list]| number_list(m, number, list, Form::Chars)).core();
    registry.pure("string_codes", |m, [string, list]| string_list(m, string, list, Form::Codes));
    registry.pure("string_chars", |m, [string, list]| string_list(m, string, list, Form::Chars));
    registry.pure("char_code", char_code).core();
    registry.pure("name", name);
    registry.pure("atom_number", atom_number);
    registry.pure("number_string", number_string);
    registry.pure("atom_string", |m, [name, string]| convert(m, (name, Form::Atom), (string, Form::String)));
    registry
        .pure("string_to_atom", |m, [string, name]| convert(m, (string, Form::String), (name, Form::Atom)));
    registry.pure("text_to_string", |m, [text, string]| {
        unify_text(m, string, Form::String, &expect_proper_text(m, text)?)
    });
    // These depend on the operators and the flags.
    registry.effect("term_to_atom", |m, [term, text]| term_text(m, term, text, Form::Atom));
    registry.effect("term_string", |m, [term, text]| term_text(m, term, text, Form::String));
    registry.effect("atom_to_term", atom_to_term);
}

/// The text of an argument that should be a list in `form`. SWI-Prolog takes either form, or a string.
fn spelled(m: &Machine, list: Cell, form: Form) -> Result<Rc<str>> {
    match m.heap.view(list) {
        View::Str(text) => Ok(text.clone()),
        _ => list_text(m, list, m.is_iso().then_some(form)).map(Rc::from),
    }
}

/// Unifies `list` with `text` in `form`, unless it already spells that text in another.
fn match_list(m: &mut Machine, list: Cell, form: Form, text: &str) -> Result<bool> {
    if !list.is_var() {
        match spelled(m, list, form) {
            Ok(own) => return Ok(*own == *text),
            Err(error) if m.is_iso() && !matches!(*error, Error::Instantiation) => return Err(error),
            Err(_) => {}
        }
    }
    unify_text(m, list, form, text)
}

fn atom_list(m: &mut Machine, name: Cell, list: Cell, form: Form) -> Result<bool> {
    if name.is_var() {
        unify_text(m, name, Form::Atom, &spelled(m, list, form)?)
    } else {
        match_list(m, list, form, &expect_name(m, name, Type::Atom)?)
    }
}

fn string_list(m: &mut Machine, string: Cell, list: Cell, form: Form) -> Result<bool> {
    if string.is_var() {
        unify_text(m, string, Form::String, &spelled(m, list, form)?)
    } else {
        match_list(m, list, form, &expect_text(m, string, Type::Text)?)
    }
}

fn number_text(m: &Machine, number: Cell) -> Result<Rc<str>> {
    match m.heap.as_number(number) {
        Some(_) => expect_atomic(m, number, Type::Number),
        None => m.wrong_type(Type::Number, number),
    }
}

fn unify_number(m: &mut Machine, term: Cell, number: Number) -> Result<bool> {
    let number = m.heap.number(number);
    m.unify(term, number)
}

pub(super) fn syntax_error(error: SyntaxError) -> Error {
    if error.fault == Fault::OutOfMemory { Error::OUT_OF_MEMORY } else { Error::Syntax(error.fault.name()) }
}

/// A complete list is parsed even if the number is known, because a number has many spellings.
fn number_list(m: &mut Machine, number: Cell, list: Cell, form: Form) -> Result<bool> {
    if !number.is_var() && m.heap.as_number(number).is_none() {
        return Error::Type(Type::Number, number).into();
    }
    match spelled(m, list, form) {
        Ok(text) => unify_number(m, number, parse_number(m, &text)?.map_err(syntax_error)?),
        Err(error) if number.is_var() => Err(error),
        Err(_) => match_list(m, list, form, &number_text(m, number)?),
    }
}

/// The outer error is an interrupt, or a lack of memory.
fn parse_number(m: &Machine, text: &str) -> Result<std::result::Result<Number, SyntaxError>> {
    parse_number_within(text, m.options.dialect, Budget { interrupt: &m.interrupts, ..Budget::UNLIMITED })
}

/// The number that `text` spells, with no layout before it.
fn bare_number(m: &Machine, text: &str) -> Result<Option<Number>> {
    let may_be = text.starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '+');
    Ok(if may_be { parse_number(m, text)?.ok() } else { None })
}

fn char_code(m: &mut Machine, [character, number]: [Cell; 2]) -> Result<bool> {
    let known = if character.is_var() { None } else { Some(expect_char(m, character)?) };
    if let (Some(c), true) = (known, number.is_var()) {
        return m.unify(number, code(c));
    }
    if m.expect_int(number)? > i64::from(u32::from(char::MAX)) {
        return Error::Representation(Limit::CharacterCode).into();
    }
    let name = char_atom(m, expect_code(m, number)?);
    m.unify(character, name.cell())
}

fn name(m: &mut Machine, [atomic, list]: [Cell; 2]) -> Result<bool> {
    if !atomic.is_var() && (atomic.is_compound() || !m.heap.is_ground(list)) {
        return unify_text(m, list, Form::Codes, &expect_atomic(m, atomic, Type::Atomic)?);
    }
    let text = spelled(m, list, Form::Codes)?;
    match bare_number(m, &text)? {
        _ if atomic_text(m, atomic)?.is_some_and(|own| own == text) => Ok(true),
        Some(number) => unify_number(m, atomic, number),
        None => unify_text(m, atomic, Form::Atom, &text),
    }
}

fn atom_number(m: &mut Machine, [name, number]: [Cell; 2]) -> Result<bool> {
    let parsed = match m.heap.view(name) {
        View::Var(_) => return unify_text(m, name, Form::Atom, &number_text(m, number)?),
        View::Atom(name) => bare_number(m, m.atoms.name(name))?,
        View::Str(text) => bare_number(m, text)?,
        _ => return Error::Type(Type::Atom, name).into(),
    };
    parsed.map_or(Ok(false), |parsed| unify_number(m, number, parsed))
}

fn number_string(m: &mut Machine, [number, string]: [Cell; 2]) -> Result<bool> {
    if string.is_var() {
        return unify_text(m, string, Form::String, &number_text(m, number)?);
    }
    bare_number(m, &expect_proper_text(m, string)?)?
        .map_or(Ok(false), |parsed| unify_number(m, number, parsed))
}

/// Each side is a term and the form that it gets if it is unbound.
fn convert(m: &mut Machine, left: (Cell, Form), right: (Cell, Form)) -> Result<bool> {
    let ((from, own), (to, form)) = if left.0.is_var() { (right, left) } else { (left, right) };
    let text = match own {
        Form::Atom if from.tag() != Tag::List => expect_atomic(m, from, Type::Atom)?,
        _ => expect_text(m, from, Type::Text)?,
    };
    match_text(m, to, form, &text)
}

/// The flags that the writer does not heed are left out, so that a term survives the way through a text.
pub(super) fn options_for_text(m: &Machine) -> ReadOptions {
    ReadOptions { var_prefix: false, character_escapes: true, ..m.flags.read }
}

/// The first term of a text, and the list of `Name = Variable` for it.
fn parse(m: &mut Machine, text: Cell) -> Result<(Cell, Cell)> {
    let text = if text == Cell::NIL { "[]".into() } else { expect_text(m, text, Type::Text)? };
    let options = ReadOptions { end_optional: true, ..options_for_text(m) };
    let Some(parsed) = m.read_term(&text, &mut 0, options)?.map_err(syntax_error)? else {
        return Ok((atom::END_OF_FILE.cell(), Cell::NIL));
    };
    let Machine { state, atoms, .. } = m;
    state.heap.reserve(3 * parsed.variables.len())?;
    let mut bindings = Vec::new();
    for variable in &parsed.variables {
        bindings.push(state.heap.compound(atom::UNIFY, &[atoms.intern(variable.name).cell(), variable.cell]));
    }
    Ok((parsed.term, state.heap.list(&bindings)?))
}

fn term_text(m: &mut Machine, term: Cell, text: Cell, form: Form) -> Result<bool> {
    if !text.is_var() {
        let (parsed, _) = parse(m, text)?;
        return m.unify(term, parsed);
    }
    let mut written = String::new();
    append_term(
        m,
        &mut written,
        term,
        &WriteOptions { quoted: true, ..WriteOptions::new(m.options.dialect) },
    )?;
    unify_text(m, text, form, &written)
}

fn atom_to_term(m: &mut Machine, [text, term, bindings]: [Cell; 3]) -> Result<bool> {
    let (parsed, names) = parse(m, text)?;
    Ok(m.heap.unify(term, parsed) && m.heap.unify(bindings, names))
}
