//! Asking about a stream, and changing its settings and its position.

use rrvm_runtime::error::{Action, Domain, Object};
use rrvm_runtime::{Cell, Error, Result, View, atom};

use super::open::{TYPES, expect_stream_term};
use super::{Named, Unit, directed_stream, expect_stream, show_prompt, stream_term};
use crate::builtins::flags::{name_of, named};
use crate::machine::{Machine, Next, Registry};
use crate::streams::{Buffering, Device, Direction, Encoding, EofAction, OpenMode, Position, StreamId};

pub fn declare(registry: &mut Registry) {
    registry.control("stream_property", 2, stream_property).core();
    registry.effect("set_stream_position", set_stream_position).core();
    registry.effect("at_end_of_stream", |m, []| at_end_of_stream(m, None)).core();
    registry.effect("at_end_of_stream", |m, [stream]| at_end_of_stream(m, Some(stream))).core();
    registry.effect("set_stream", set_stream);
    registry.effect("line_count", |m, args| measure(m, args, |at| at.newlines + 1));
    registry.effect("line_position", |m, args| measure(m, args, |at| at.column));
    registry.effect("character_count", |m, args| measure(m, args, |at| at.chars));
    registry.effect("byte_count", |m, args| measure(m, args, |at| at.bytes));
}

const POSITION: &str = "$stream_position";

/// The value of a property, if the stream has it.
type GetProperty = fn(&mut Machine, StreamId) -> Result<Option<Cell>>;

/// The properties that have at most one value.
const PROPERTIES: &[(&str, GetProperty)] = &[
    ("file_name", |m, id| Ok(m.streams[id].file_name.map(|name| name.cell()))),
    ("mode", |m, id| name_of(m, OpenMode::NAMES, m.streams[id].mode).map(Some)),
    ("position", |m, id| Ok(Some(position_term(m, m.streams[id].position())))),
    ("end_of_stream", end_of_stream),
    ("eof_action", |m, id| match &m.streams[id].device {
        Device::Input(input) => name_of(m, EofAction::NAMES, input.eof_action).map(Some),
        Device::Output(_) => name_of(m, EofAction::NAMES, EofAction::Reset).map(Some),
    }),
    ("reposition", |m, id| Ok(Some(truth(m.streams[id].can_reposition)))),
    ("type", |m, id| name_of(m, TYPES, m.streams[id].is_binary).map(Some)),
    ("encoding", |m, id| name_of(m, Encoding::NAMES, m.streams[id].encoding()).map(Some)),
    ("bom", |m, id| Ok(m.streams[id].file_name.map(|_| truth(m.streams[id].has_bom)))),
];

fn truth(holds: bool) -> Cell {
    if holds { Cell::TRUE } else { atom::FALSE.cell() }
}

/// It never waits for input.
fn end_of_stream(m: &mut Machine, id: StreamId) -> Result<Option<Cell>> {
    let Device::Input(input) = &m.streams[id].device else { return Ok(None) };
    let state = if input.is_past_end {
        "past"
    } else if !input.may_wait && m.streams.read(id, &m.interrupts, |feed| feed.peek_byte(0))?.is_none() {
        "at"
    } else {
        "not"
    };
    Ok(Some(m.atom(state).cell()))
}

pub(super) fn position_term(m: &mut Machine, at: Position) -> Cell {
    let parts = [at.chars, at.newlines + 1, at.column, at.bytes].map(|count| m.heap.int(count as i64));
    m.term(POSITION, &parts)
}

fn stream_property(m: &mut Machine) -> Result<Next> {
    let [stream, property] = m.args();
    let ids: Vec<StreamId> = if stream.is_var() {
        m.streams.iter().map(|(id, _)| id).collect()
    } else {
        vec![expect_stream_term(m, stream)?]
    };
    let wanted = m.heap.functor(property).map(|functor| (m.atoms.text(functor.name()), functor.arity()));
    let is_known = match wanted.as_ref().map(|(name, arity)| (&**name, *arity)) {
        Some(("input" | "output", 0) | ("alias", 1)) => true,
        Some((name, 1)) => PROPERTIES.iter().any(|(other, _)| *other == name),
        _ => property.is_var(),
    };
    if !is_known && m.is_iso() {
        return Error::Domain(Domain::StreamProperty, property).into();
    }
    let mut candidates = Vec::new();
    for id in ids {
        let aliases: Vec<Cell> = m.streams.aliases(id).map(|alias| m.atoms.intern(alias).cell()).collect();
        m.heap.reserve(8 * (PROPERTIES.len() + aliases.len()))?;
        let direction = if m.streams[id].direction() == Direction::Input { "input" } else { "output" };
        let mut found = vec![m.atom(direction).cell()];
        found.extend(aliases.into_iter().map(|alias| m.term("alias", &[alias])));
        for (name, get) in PROPERTIES {
            if wanted.as_ref().is_none_or(|(wanted, _)| **wanted == **name) {
                found.extend(get(m, id)?.map(|value| m.term(name, &[value])));
            }
        }
        let owner = if stream.is_var() { stream_term(m, id) } else { stream };
        candidates.extend(found.into_iter().map(|found| m.heap.compound(atom::MINUS, &[owner, found])));
    }
    let pattern = m.heap.compound(atom::MINUS, &[stream, property]);
    m.each_of(pattern, candidates)
}

fn set_stream_position(m: &mut Machine, [stream, position]: [Cell; 2]) -> Result<bool> {
    if position.is_var() {
        return Error::Instantiation.into();
    }
    let (id, name) = (expect_stream(m, stream)?, m.atom(POSITION));
    let counts = m.heap.unpack(position, name).map(|parts| parts.map(|part| m.expect_count(part).ok()));
    let Some([Some(chars), Some(line @ 1..), Some(column), Some(bytes)]) = counts else {
        return Error::Domain(Domain::StreamPosition, position).into();
    };
    if !m.streams[id].can_reposition {
        return Error::Permission(Action::Reposition, Object::Stream, stream).into();
    }
    m.streams[id].set_position(Position { chars, newlines: line - 1, column, bytes }).map(|()| true)
}

fn at_end_of_stream(m: &mut Machine, stream: Named) -> Result<bool> {
    // The standard defines it by the property, which an output stream does not have.
    if let Some(stream) = stream.filter(|_| m.is_iso())
        && m.streams[expect_stream(m, stream)?].direction() == Direction::Output
    {
        return Ok(false);
    }
    let id = directed_stream(m, stream, Direction::Input)?;
    show_prompt(m, id, Unit::Byte)?;
    Ok(m.streams.read(id, &m.interrupts, |feed| feed.peek_byte(0))?.is_none())
}

fn set_stream(m: &mut Machine, [stream, attribute]: [Cell; 2]) -> Result<bool> {
    let id = expect_stream(m, stream)?;
    let (name, value) = match m.heap.view(attribute) {
        View::Var(_) => return Error::Instantiation.into(),
        View::Compound(name, &[value]) => (name, value),
        _ => return Error::Domain(Domain::StreamAttribute, attribute).into(),
    };
    match m.atoms.name(name) {
        "alias" => m.streams.set_alias(m.atoms.name(m.expect_atom(value)?), id),
        "encoding" => {
            let encoding = named(m, Encoding::NAMES, value, Domain::Encoding)?;
            m.streams[id].set_encoding(encoding);
        }
        "type" => {
            let is_binary = named(m, TYPES, value, Domain::Type)?;
            let stream = &mut m.streams[id];
            stream.is_binary = is_binary;
            stream.set_encoding(if is_binary { Encoding::Octet } else { Encoding::Utf8 });
            if let Device::Input(input) = &mut stream.device {
                input.joins_crlf = !is_binary;
            }
        }
        "eof_action" => {
            let action = named(m, EofAction::NAMES, value, Domain::EofAction)?;
            if let Device::Input(input) = &mut m.streams[id].device {
                input.eof_action = action;
            }
        }
        "buffer" => {
            let buffering = named(m, Buffering::NAMES, value, Domain::Buffer)?;
            if let Device::Output(output) = &mut m.streams[id].device {
                output.buffering = buffering;
            }
        }
        _ => return Error::Domain(Domain::StreamAttribute, attribute).into(),
    }
    Ok(true)
}

fn measure(m: &mut Machine, [stream, count]: [Cell; 2], part: fn(Position) -> usize) -> Result<bool> {
    let found = part(m.streams[expect_stream(m, stream)?].position());
    let found = m.heap.int(found as i64);
    m.unify(count, found)
}
