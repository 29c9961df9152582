//! The built-ins on streams and files, and the way from a term to the stream that it names.
//!
//! A stream's term is `'$stream'(N)`. Under `--iso` a stream gives either text or bytes. Otherwise, as in
//! SWI-Prolog, any stream gives text, and one with a byte for each character gives bytes too.

mod characters;
mod files;
mod open;
mod properties;
mod read;
mod strings;

use rrvm_runtime::error::{Action, Domain, Object, Type};
use rrvm_runtime::{Cell, Error, Result, View, atom};

use crate::machine::{Machine, Registry};
use crate::streams::{Device, Direction, EofAction, Input, StreamId};

pub use strings::names_stream;

pub fn declare(registry: &mut Registry) {
    characters::declare(registry);
    files::declare(registry);
    open::declare(registry);
    properties::declare(registry);
    read::declare(registry);
    strings::declare(registry);
}

const STREAM: &str = "$stream";

/// A stream or an alias, or `None` for the current stream.
pub type Named = Option<Cell>;

/// What is read or written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Unit {
    Byte,
    Char,
    /// Any number of characters.
    Text,
}

pub fn stream_term(m: &mut Machine, id: StreamId) -> Cell {
    m.term(STREAM, &[Cell::count(id.0)])
}

/// The stream of a stream term, open or not.
pub fn as_stream(m: &Machine, term: Cell) -> Option<StreamId> {
    match m.heap.view(term) {
        View::Compound(name, &[number]) if m.atoms.name(name) == STREAM => {
            m.heap.deref(number).as_small()?.try_into().ok().map(StreamId)
        }
        _ => None,
    }
}

/// The open stream that a stream term or an alias names.
pub fn expect_stream(m: &Machine, term: Cell) -> Result<StreamId> {
    let found = match m.heap.view(term) {
        View::Var(_) => return Error::Instantiation.into(),
        View::Atom(name) => match m.atoms.name(name) {
            "current_input" if !m.is_iso() => Some(m.streams.current(Direction::Input)),
            "current_output" if !m.is_iso() => Some(m.streams.current(Direction::Output)),
            alias => m.streams.by_alias(alias),
        },
        _ => {
            let id = as_stream(m, term).ok_or(Error::Domain(Domain::StreamOrAlias, term))?;
            m.streams.is_open(id).then_some(id)
        }
    };
    found.map_or_else(|| Error::Existence(Object::Stream, term).into(), Ok)
}

fn refuse_stream<T>(m: &mut Machine, named: Named, direction: Direction, object: Object) -> Result<T> {
    let culprit = named.unwrap_or_else(|| stream_term(m, m.streams.current(direction)));
    let action = if direction == Direction::Input { Action::Input } else { Action::Output };
    Error::Permission(action, object, culprit).into()
}

/// The same, if it goes in this direction.
pub fn directed_stream(m: &mut Machine, named: Named, direction: Direction) -> Result<StreamId> {
    let Some(term) = named else { return Ok(m.streams.current(direction)) };
    let id = match m.streams.by_alias(direction.user_alias()) {
        Some(id) if term == atom::USER.cell() && !m.is_iso() => id,
        _ => expect_stream(m, term)?,
    };
    if m.streams[id].direction() == direction {
        Ok(id)
    } else {
        refuse_stream(m, named, direction, Object::Stream)
    }
}

fn stream_for(m: &mut Machine, named: Named, direction: Direction, unit: Unit) -> Result<StreamId> {
    let id = directed_stream(m, named, direction)?;
    let stream = &m.streams[id];
    if stream.is_binary == (unit == Unit::Byte)
        || !m.is_iso() && (stream.is_binary || stream.encoding().is_single_byte())
    {
        return Ok(id);
    }
    let object = if stream.is_binary { Object::BinaryStream } else { Object::TextStream };
    refuse_stream(m, named, direction, object)
}

/// A stream to which text may be written.
pub fn text_output(m: &mut Machine, named: Named) -> Result<StreamId> {
    stream_for(m, named, Direction::Output, Unit::Text)
}

/// Writes to an output stream, in the form that a built-in returns.
pub fn put_text(m: &mut Machine, id: StreamId, text: &str) -> Result<bool> {
    if m.streams[id].is_capture() {
        m.admit(text.len())?;
    }
    m.streams.write(id, text).map(|()| true)
}

/// A stream that is ready to be read from.
fn input_stream(m: &mut Machine, named: Named, unit: Unit) -> Result<StreamId> {
    let id = stream_for(m, named, Direction::Input, unit)?;
    let input = input(m, id);
    match input.eof_action {
        EofAction::Error if input.is_past_end => {
            return refuse_stream(m, named, Direction::Input, Object::PastEndOfStream);
        }
        EofAction::Reset if input.is_past_end => input.reset(),
        _ => {}
    }
    show_prompt(m, id, unit).map(|()| id)
}

/// Flushes the output if reading may have to wait for someone who has not seen it.
fn show_prompt(m: &mut Machine, id: StreamId, unit: Unit) -> Result<()> {
    let input = input(m, id);
    if input.may_wait && (unit == Unit::Text || input.is_starved()) {
        m.streams[StreamId::OUTPUT].flush()?;
    }
    Ok(())
}

/// The stream's direction must have been checked.
fn input(m: &mut Machine, id: StreamId) -> &mut Input {
    match &mut m.streams[id].device {
        Device::Input(input) => input,
        Device::Output(_) => unreachable!("the stream is for input"),
    }
}

/// Gives the name and the value of each option to `take`, which is false for one that it does not know.
/// The standard refuses those, and has the one error `domain` for every fault in an option.
pub(super) fn each_option(
    m: &Machine,
    list: Cell,
    domain: Domain,
    mut take: impl FnMut(&str, Cell) -> Result<bool>,
) -> Result<()> {
    for option in m.heap.list_items(list)? {
        let taken = match m.heap.view(option) {
            View::Compound(name, &[value]) => take(m.atoms.name(name), m.heap.deref(value)),
            View::Compound(atom::UNIFY, &[name, value]) if !m.is_iso() => {
                take(m.atoms.name(m.expect_atom(name)?), m.heap.deref(value))
            }
            _ => m.wrong_type(Type::Option, option),
        };
        match taken {
            Ok(true) => {}
            Err(error) if !m.is_iso() || matches!(*error, Error::Instantiation) => return Err(error),
            _ if m.is_iso() => return Error::Domain(domain, option).into(),
            _ => {}
        }
    }
    Ok(())
}
