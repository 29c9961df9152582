//! Strings from streams, and streams on strings.

use rrvm_runtime::error::Type;
use rrvm_runtime::syntax::Quotes as Form;
use rrvm_runtime::{Cell, Result};

use super::{Registry, Unit};
use crate::builtins::text::code;
use crate::machine::Machine;
use crate::streams::{Device, Direction, Input, Output, Stream};

pub fn declare(registry: &mut Registry) {
    registry.effect("open_string", open_string);
    registry.effect("read_string", read_counted);
    registry.effect("read_string", read_delimited);
    registry.effect("$capture_begin", capture_begin);
    registry.effect("$capture_end", capture_end);
}

fn open_string(m: &mut Machine, [text, result]: [Cell; 2]) -> Result<bool> {
    let text = m.expect_text(text, Type::Text)?;
    m.admit(size_of::<Stream>() + text.len())?;
    let mut stream = Stream::new(Device::Input(Input::from_text(&text)));
    stream.can_reposition = true;
    let id = m.streams.add(stream);
    let term = m.stream_term(id);
    m.unify(result, term)
}

fn read_counted(m: &mut Machine, [from, length, string]: [Cell; 3]) -> Result<bool> {
    let (most, room) = (m.optional_count(length)?, m.heap.room());
    let id = m.input_stream(Some(from), Unit::Text)?;
    let (text, _) = m.input(id).get_text(most.unwrap_or(usize::MAX), |_| false, room)?;
    Ok((most.is_some() || m.heap.unify(length, Cell::count(text.chars().count())))
        && m.unify_text(string, Form::String, &text)?)
}

fn read_delimited(m: &mut Machine, [from, separators, padding, end, string]: [Cell; 5]) -> Result<bool> {
    let (separators, padding) = (m.expect_text(separators, Type::Text)?, m.expect_text(padding, Type::Text)?);
    let (id, room) = (m.input_stream(Some(from), Unit::Text)?, m.heap.room());
    // Padding goes first, so that a separator which is also padding makes no empty fields.
    for _ in 0..room {
        let input = m.input(id);
        if !input.peek_char(0)?.is_some_and(|(c, _)| padding.contains(c)) {
            break;
        }
        input.get_char()?;
    }
    let (text, separator) = m.input(id).get_text(usize::MAX, |c| separators.contains(c), room)?;
    Ok(m.heap.unify(end, separator.map_or(Cell::small(-1), code))
        && m.unify_text(string, Form::String, text.trim_end_matches(|c| padding.contains(c)))?)
}

/// Diverts the output to memory, or to a stream if the target names one. Gives the streams that are current
/// before and after.
fn capture_begin(m: &mut Machine, [target, outer, inner]: [Cell; 3]) -> Result<bool> {
    let before = m.streams.current(Direction::Output);
    if m.names_stream(target) {
        let id = m.text_output(Some(target))?;
        m.streams.set_current(id);
    } else {
        m.expect_target(target)?;
        m.streams.divert(Stream::new(Device::Output(Output::to_memory())));
    }
    let (before, after) = (m.stream_term(before), m.stream_term(m.streams.current(Direction::Output)));
    Ok(m.heap.unify(outer, before) && m.heap.unify(inner, after))
}

/// Undoes that, and gives the text to the target if the goal has succeeded.
fn capture_end(m: &mut Machine, [target, outer, inner, succeeded]: [Cell; 4]) -> Result<bool> {
    let capture = if m.names_stream(target) { None } else { m.streams.remove(m.expect_stream(inner)?) };
    if let Ok(id) = m.expect_stream(outer) {
        m.streams.set_current(id);
    }
    match capture.as_ref().map(|stream| &stream.device) {
        Some(Device::Output(output)) if succeeded == Cell::TRUE => {
            m.unify_target(m.expect_target(target)?, output.captured().unwrap_or_default())
        }
        _ => Ok(true),
    }
}

impl Machine {
    /// Whether a dereferenced target of output is meant as a stream, and not as a term such as `atom(A)`.
    pub fn names_stream(&self, target: Cell) -> bool {
        target.as_atom().is_some() || self.as_stream(target).is_some()
    }
}
