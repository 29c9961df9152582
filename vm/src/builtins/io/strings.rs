//! Strings from streams, and streams on strings.

use rrvm_runtime::error::Type;
use rrvm_runtime::syntax::Quotes as Form;
use rrvm_runtime::{Cell, Result};

use super::{Unit, as_stream, expect_stream, input_stream, stream_term, text_output};
use crate::builtins::text::{code, expect_target, expect_text, is_among, unify_target, unify_text};
use crate::machine::{Machine, Registry};
use crate::streams::{Device, Direction, Input, Output, Stream};

pub fn declare(registry: &mut Registry) {
    registry.effect("open_string", open_string);
    registry.effect("read_string", read_counted);
    registry.effect("read_string", read_delimited);
    registry.effect("$capture_begin", capture_begin);
    registry.effect("$capture_end", capture_end);
}

fn open_string(m: &mut Machine, [text, result]: [Cell; 2]) -> Result<bool> {
    let text = expect_text(m, text, Type::Text)?;
    m.admit(size_of::<Stream>() + text.len())?;
    let mut stream = Stream::new(Device::Input(Input::from_text(&text)));
    stream.can_reposition = true;
    let id = m.streams.add(stream);
    let term = stream_term(m, id);
    m.unify(result, term)
}

fn read_counted(m: &mut Machine, [from, length, string]: [Cell; 3]) -> Result<bool> {
    let (most, room) = (m.optional_count(length)?, m.heap.room());
    let id = input_stream(m, Some(from), Unit::Text)?;
    let (text, _) = m
        .streams
        .read(id, &m.interrupts, |feed| feed.get_text(most.unwrap_or(usize::MAX), |_| false, room))?;
    Ok((most.is_some() || m.heap.unify(length, Cell::count(text.chars().count())))
        && unify_text(m, string, Form::String, &text)?)
}

fn read_delimited(m: &mut Machine, [from, separators, padding, end, string]: [Cell; 5]) -> Result<bool> {
    let (separators, padding) =
        (expect_text(m, separators, Type::Text)?, expect_text(m, padding, Type::Text)?);
    let (id, room) = (input_stream(m, Some(from), Unit::Text)?, m.heap.room());
    let is_padding = &is_among(&padding);
    let (text, separator) = m.streams.read(id, &m.interrupts, |feed| {
        // Padding goes first, so that a separator which is also padding makes no empty fields.
        feed.skip(is_padding, room)?;
        feed.get_text(usize::MAX, is_among(&separators), room)
    })?;
    Ok(m.heap.unify(end, separator.map_or(Cell::small(-1), code))
        && unify_text(m, string, Form::String, text.trim_end_matches(is_padding))?)
}

/// Diverts the output to memory, or to a stream if the target names one. Gives the streams that are current
/// before and after.
fn capture_begin(m: &mut Machine, [target, outer, inner]: [Cell; 3]) -> Result<bool> {
    let before = m.streams.current(Direction::Output);
    if names_stream(m, target) {
        let id = text_output(m, Some(target))?;
        m.streams.set_current(id);
    } else {
        expect_target(m, target)?;
        m.streams.divert(Stream::new(Device::Output(Output::to_memory())));
    }
    let (before, after) = (stream_term(m, before), stream_term(m, m.streams.current(Direction::Output)));
    Ok(m.heap.unify(outer, before) && m.heap.unify(inner, after))
}

/// Undoes that, and gives the text to the target if the goal has succeeded.
fn capture_end(m: &mut Machine, [target, outer, inner, succeeded]: [Cell; 4]) -> Result<bool> {
    let capture = if names_stream(m, target) { None } else { m.streams.remove(expect_stream(m, inner)?) };
    if let Ok(id) = expect_stream(m, outer) {
        m.streams.set_current(id);
    }
    match capture.as_ref().map(|stream| &stream.device) {
        Some(Device::Output(output)) if succeeded == Cell::TRUE => {
            unify_target(m, expect_target(m, target)?, output.captured().unwrap_or_default())
        }
        _ => Ok(true),
    }
}

/// Whether a dereferenced target of output is meant as a stream, and not as a term such as `atom(A)`.
pub fn names_stream(m: &Machine, target: Cell) -> bool {
    target.as_atom().is_some() || as_stream(m, target).is_some()
}
