//! Opening and closing streams, and choosing the current ones, in the standard's way and in Edinburgh's.

use std::path::Path;

use rrvm_runtime::error::{Action, Domain, Object};
use rrvm_runtime::{Cell, Error, Result, View, atom};

use super::files::{expect_path, file_error};
use super::{Named, as_stream, directed_stream, each_option, expect_stream, stream_term};
use crate::builtins::flags::named;
use crate::builtins::messages::warn_of_options;
use crate::machine::{Machine, Registry};
use crate::streams::Direction::{self, Input, Output};
use crate::streams::{Buffering, Device, Encoding, EofAction, OpenMode, Opening, Stream, StreamId};

pub fn declare(registry: &mut Registry) {
    registry.effect("open", |m, [file, mode, stream]| open(m, [file, mode, stream, Cell::NIL])).core();
    registry.effect("open", open).core();
    registry.effect("close", |m, [stream]| close(m, [stream, Cell::NIL])).core();
    registry.effect("close", close).core();
    registry.effect("current_input", |m, [stream]| current(m, stream, Input)).core();
    registry.effect("current_output", |m, [stream]| current(m, stream, Output)).core();
    registry.effect("set_input", |m, [stream]| set_current(m, stream, Input)).core();
    registry.effect("set_output", |m, [stream]| set_current(m, stream, Output)).core();
    registry.effect("flush_output", |m, []| flush(m, None)).core();
    registry.effect("flush_output", |m, [stream]| flush(m, Some(stream))).core();
    registry.effect("ttyflush", |m, []| m.streams[StreamId::OUTPUT].flush().map(|()| true));
    registry.effect("is_stream", |m, [stream]| Ok(expect_stream(m, stream).is_ok()));
    registry.effect("see", |m, [file]| divert(m, file, OpenMode::Read));
    registry.effect("tell", |m, [file]| divert(m, file, OpenMode::Write));
    registry.effect("append", |m, [file]| divert(m, file, OpenMode::Append));
    registry.effect("seeing", |m, [stream]| diverted(m, stream, Input));
    registry.effect("telling", |m, [stream]| diverted(m, stream, Output));
    registry.effect("seen", |m, []| end_diversion(m, Input));
    registry.effect("told", |m, []| end_diversion(m, Output));
}

/// The values of the `type` option, and whether each is binary.
pub const TYPES: &[(&str, bool)] = &[("text", false), ("binary", true)];

/// The values of the `newline` option, and whether each has a carriage return before the line feed.
const NEWLINES: &[(&str, Option<bool>)] = &[("posix", Some(false)), ("dos", Some(true)), ("detect", None)];

fn defaults(m: &Machine, mode: OpenMode) -> Opening {
    Opening::new(mode, if m.is_iso() { EofAction::Error } else { EofAction::EofCode })
}

fn open(m: &mut Machine, [file, mode, result, options]: [Cell; 4]) -> Result<bool> {
    if file.is_var() {
        return Error::Instantiation.into();
    }
    let mut opening = defaults(m, named(m, OpenMode::NAMES, mode, Domain::IoMode)?);
    if m.is_iso() && opening.mode == OpenMode::Update {
        return Error::Domain(Domain::IoMode, mode).into();
    }
    let (mut aliases, mut ignored, mut buffering, mut is_dos) = (Vec::new(), Vec::new(), None, None);
    each_option(m, options, Domain::StreamOption, |name, value| {
        match name {
            "type" => opening.is_binary = named(m, TYPES, value, Domain::Type)?,
            "alias" => aliases.push(m.expect_atom(value)?),
            "eof_action" => opening.eof_action = named(m, EofAction::NAMES, value, Domain::EofAction)?,
            "reposition" => opening.reposition = Some(m.expect_bool(value)?),
            "encoding" => opening.encoding = Some(named(m, Encoding::NAMES, value, Domain::Encoding)?),
            "bom" => opening.bom = Some(m.expect_bool(value)?),
            _ if m.is_iso() => return Ok(false),
            "buffer" => buffering = Some(named(m, Buffering::NAMES, value, Domain::Buffer)?),
            "newline" => is_dos = named(m, NEWLINES, value, Domain::StreamOption)?,
            "lock" if m.show(value) != "none" => ignored.push("lock"),
            "create" if m.show(value) != "[default]" => ignored.push("create"),
            "locale" => ignored.push("locale"),
            _ => return Ok(false),
        }
        Ok(true)
    })?;
    match m.heap.view(result) {
        View::Var(_) => {}
        View::Atom(alias) if !m.is_iso() => aliases.push(alias),
        _ => return Error::Uninstantiation(result).into(),
    }
    if let Some(taken) = aliases.iter().find(|&&alias| m.streams.by_alias(m.atoms.name(alias)).is_some()) {
        return refuse_option(m, "alias", taken.cell());
    }
    let mut stream = open_file(m, file, &opening)?;
    match &mut stream.device {
        Device::Input(input) => input.joins_crlf = is_dos.unwrap_or(input.joins_crlf),
        Device::Output(output) => {
            output.buffering = buffering.unwrap_or(output.buffering);
            ignored.extend((is_dos == Some(true)).then_some("newline(dos)"));
        }
    }
    warn_of_options(m, &ignored, "open/4");
    if opening.reposition == Some(true) && !stream.can_reposition {
        return refuse_option(m, "reposition", Cell::TRUE);
    }
    let id = m.streams.add(stream);
    aliases.into_iter().for_each(|alias| m.streams.set_alias(m.atoms.name(alias), id));
    let term = stream_term(m, id);
    Ok(!result.is_var() || m.heap.unify(result, term))
}

fn refuse_option<T>(m: &mut Machine, name: &str, value: Cell) -> Result<T> {
    Error::Permission(Action::Open, Object::SourceSink, m.term(name, &[value])).into()
}

fn open_file(m: &mut Machine, file: Cell, opening: &Opening) -> Result<Stream> {
    if m.is_iso() && !file.is_var() && file.as_atom().is_none() {
        return Error::Domain(Domain::SourceSink, file).into();
    }
    let name = expect_path(m, file)?;
    m.admit(size_of::<Stream>())?;
    let opened = opening.open(Path::new(&*name));
    let opened = opened.map_err(|error| file_error(m, &error, Action::Open, Object::SourceSink, file))?;
    let mut stream = opening.stream(opened, &m.interrupts)?;
    stream.file_name = Some(m.atom(&name));
    Ok(stream)
}

fn close(m: &mut Machine, [stream, options]: [Cell; 2]) -> Result<bool> {
    if stream.is_var() {
        return Error::Instantiation.into();
    }
    let mut is_forced = false;
    each_option(m, options, Domain::CloseOption, |name, value| {
        if name == "force" {
            is_forced = m.expect_bool(value)?;
        }
        Ok(name == "force")
    })?;
    let closed = close_stream(m, expect_stream(m, stream)?);
    if is_forced { Ok(true) } else { closed }
}

/// The stream is gone even if its last output cannot be written.
fn close_stream(m: &mut Machine, id: StreamId) -> Result<bool> {
    let flushed = m.streams[id].flush();
    // A capture belongs to its `with_output_to/2`.
    if !m.streams[id].is_capture() {
        m.streams.remove(id);
    }
    flushed.map(|()| true)
}

fn current(m: &mut Machine, stream: Cell, direction: Direction) -> Result<bool> {
    let id = m.streams.current(direction);
    if stream.is_var() {
        let term = stream_term(m, id);
        return m.unify(stream, term);
    }
    Ok(expect_stream_term(m, stream)? == id)
}

/// For an argument in which the standard allows no alias.
pub(super) fn expect_stream_term(m: &Machine, term: Cell) -> Result<StreamId> {
    if m.is_iso() && !as_stream(m, term).is_some_and(|id| m.streams.is_open(id)) {
        return Error::Domain(Domain::Stream, term).into();
    }
    expect_stream(m, term)
}

fn set_current(m: &mut Machine, stream: Cell, direction: Direction) -> Result<bool> {
    let id = directed_stream(m, Some(stream), direction)?;
    m.streams.set_current(id);
    Ok(true)
}

fn flush(m: &mut Machine, stream: Named) -> Result<bool> {
    let id = directed_stream(m, stream, Output)?;
    m.streams[id].flush().map(|()| true)
}

/// Makes a stream or a file current. A file that was made so before goes on where it was left.
fn divert(m: &mut Machine, target: Cell, mode: OpenMode) -> Result<bool> {
    let direction = if mode == OpenMode::Read { Input } else { Output };
    if target == atom::USER.cell() {
        let alias = m.atom(direction.user_alias());
        return set_current(m, alias.cell(), direction);
    }
    if as_stream(m, target).is_some() || expect_stream(m, target).is_ok() {
        return set_current(m, target, direction);
    }
    let name = expect_path(m, target)?;
    let name = Some(m.atom(&name));
    let earlier = m.streams.iter().find(|(_, stream)| {
        stream.displaced.is_some() && stream.file_name == name && stream.direction() == direction
    });
    if let Some(id) = earlier.map(|(id, _)| id) {
        m.streams.set_current(id);
    } else {
        let stream = open_file(m, target, &defaults(m, mode))?;
        m.streams.divert(stream);
    }
    Ok(true)
}

fn diverted(m: &mut Machine, stream: Cell, direction: Direction) -> Result<bool> {
    let id = m.streams.current(direction);
    let is_user = m.streams.by_alias(direction.user_alias()) == Some(id);
    let term = if is_user { atom::USER.cell() } else { stream_term(m, id) };
    m.unify(stream, term)
}

fn end_diversion(m: &mut Machine, direction: Direction) -> Result<bool> {
    close_stream(m, m.streams.current(direction))
}
