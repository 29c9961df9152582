//! Reading and writing single characters, codes and bytes.

use rrvm_runtime::arith::Number;
use rrvm_runtime::error::{Limit, Type};
use rrvm_runtime::{Cell, Error, Result, atom};

use self::CharReading::{Get, Peek};
use self::Item::{Byte, Char, Code};
use super::{Named, Unit, input, input_stream, put_text, stream_for, text_output};
use crate::builtins::output::output;
use crate::builtins::text::{as_char, as_code, char_atom, code, expect_any_char, expect_char, expect_code};
use crate::machine::{Machine, Registry};
use crate::streams::{Direction, StreamId};

pub fn declare(registry: &mut Registry) {
    registry.effect("get_char", |m, [item]| read(m, None, item, Get, Char)).core();
    registry.effect("get_char", |m, [from, item]| read(m, Some(from), item, Get, Char)).core();
    registry.effect("get_code", |m, [item]| read(m, None, item, Get, Code)).core();
    registry.effect("get_code", |m, [from, item]| read(m, Some(from), item, Get, Code)).core();
    registry.effect("get_byte", |m, [item]| read(m, None, item, Get, Byte)).core();
    registry.effect("get_byte", |m, [from, item]| read(m, Some(from), item, Get, Byte)).core();
    registry.effect("peek_char", |m, [item]| read(m, None, item, Peek, Char)).core();
    registry.effect("peek_char", |m, [from, item]| read(m, Some(from), item, Peek, Char)).core();
    registry.effect("peek_code", |m, [item]| read(m, None, item, Peek, Code)).core();
    registry.effect("peek_code", |m, [from, item]| read(m, Some(from), item, Peek, Code)).core();
    registry.effect("peek_byte", |m, [item]| read(m, None, item, Peek, Byte)).core();
    registry.effect("peek_byte", |m, [from, item]| read(m, Some(from), item, Peek, Byte)).core();
    registry.effect("put_char", |m, [item]| put(m, None, item, Char)).core();
    registry.effect("put_char", |m, [to, item]| put(m, Some(to), item, Char)).core();
    registry.effect("put_code", |m, [item]| put(m, None, item, Code)).core();
    registry.effect("put_code", |m, [to, item]| put(m, Some(to), item, Code)).core();
    registry.effect("put_byte", |m, [item]| put_byte(m, None, item)).core();
    registry.effect("put_byte", |m, [to, item]| put_byte(m, Some(to), item)).core();
    registry.effect("nl", |m, []| output(m, "\n")).core();
    registry.effect("nl", |m, [to]| text_output(m, Some(to)).and_then(|id| put_text(m, id, "\n"))).core();
    registry.effect("tab", |m, [count]| tab(m, None, count));
    registry.effect("tab", |m, [to, count]| tab(m, Some(to), count));
    registry.effect("prompt", prompt);
}

/// `new` is looked at last, so that `prompt(Old, Old)` changes nothing.
fn prompt(m: &mut Machine, [old, new]: [Cell; 2]) -> Result<bool> {
    let current = input(m, StreamId::INPUT).prompt.clone();
    let current = m.atom(&current).cell();
    if !m.unify(old, current)? {
        return Ok(false);
    }
    input(m, StreamId::INPUT).prompt = m.atoms.name(m.expect_atom(new)?).into();
    Ok(true)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Item {
    Char,
    Code,
    Byte,
}

#[derive(Clone, Copy)]
enum CharReading {
    Get,
    Peek,
}

const END: Cell = Cell::small(-1);

fn as_byte(term: Cell) -> Option<u8> {
    term.as_small()?.try_into().ok()
}

/// The standard wants an error for a term that no reading could give.
fn check_result(m: &Machine, term: Cell, item: Item) -> Result<()> {
    match item {
        Char if as_char(m, term).is_none() && term != atom::END_OF_FILE.cell() => {
            Error::Type(Type::InCharacter, term).into()
        }
        Code if as_code(term).is_none() && term != END => {
            m.expect_int(term).and(Error::Representation(Limit::InCharacterCode).into())
        }
        Byte if as_byte(term).is_none() && term != END => Error::Type(Type::InByte, term).into(),
        _ => Ok(()),
    }
}

fn read(m: &mut Machine, from: Named, result: Cell, reading: CharReading, item: Item) -> Result<bool> {
    if m.is_iso() && !result.is_var() && !from.is_some_and(Cell::is_var) {
        check_result(m, result, item)?;
    }
    let id = input_stream(m, from, if item == Byte { Unit::Byte } else { Unit::Char })?;
    let found = m.streams.read(id, &m.interrupts, |feed| {
        Ok(match (reading, item) {
            (Get, Byte) => feed.get_byte()?.map(char::from),
            (Peek, Byte) => feed.peek_byte(0)?.map(char::from),
            (Get, _) => feed.get_char()?,
            (Peek, _) => feed.peek_char(0)?.map(|(c, _)| c),
        })
    })?;
    let found = match item {
        Char => found.map_or(atom::END_OF_FILE, |c| char_atom(m, c)).cell(),
        Code | Byte => found.map_or(END, code),
    };
    m.unify(result, found)
}

fn put(m: &mut Machine, to: Named, term: Cell, item: Item) -> Result<bool> {
    if term.is_var() {
        return Error::Instantiation.into();
    }
    let id = text_output(m, to)?;
    let c = match item {
        _ if !m.is_iso() => expect_any_char(m, term)?,
        Char => expect_char(m, term)?,
        _ => expect_code(m, term)?,
    };
    put_text(m, id, c.encode_utf8(&mut [0; 4]))
}

fn put_byte(m: &mut Machine, to: Named, term: Cell) -> Result<bool> {
    let Some(byte) = as_byte(term) else { return m.wrong_type(Type::Byte, term) };
    let id = stream_for(m, to, Direction::Output, Unit::Byte)?;
    m.streams.write_byte(id, byte).map(|()| true)
}

fn tab(m: &mut Machine, to: Named, expression: Cell) -> Result<bool> {
    let id = text_output(m, to)?;
    let count = match m.evaluate(expression)? {
        Number::Float(_) => return Error::Type(Type::IntegerExpression, expression).into(),
        count if count.is_negative() => 0,
        Number::Int(count) => count.try_into().unwrap_or(usize::MAX),
        Number::Big(_) => usize::MAX,
    };
    m.heap.admit(count)?;
    put_text(m, id, &" ".repeat(count))
}
