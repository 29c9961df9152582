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

use super::Registry;
use crate::machine::Machine;
use crate::streams::{Device, Direction, EofAction, Input, StreamId};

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

impl Machine {
    pub fn stream_term(&mut self, id: StreamId) -> Cell {
        self.term(STREAM, &[Cell::count(id.0)])
    }

    /// The stream of a stream term, open or not.
    pub fn as_stream(&self, term: Cell) -> Option<StreamId> {
        match self.heap.view(term) {
            View::Compound(name, &[number]) if self.atoms.name(name) == STREAM => {
                self.heap.deref(number).as_small()?.try_into().ok().map(StreamId)
            }
            _ => None,
        }
    }

    /// The open stream that a stream term or an alias names.
    pub fn expect_stream(&self, term: Cell) -> Result<StreamId> {
        let found = match self.heap.view(term) {
            View::Var(_) => return Error::Instantiation.into(),
            View::Atom(name) => match self.atoms.name(name) {
                "current_input" if !self.is_iso() => Some(self.streams.current(Direction::Input)),
                "current_output" if !self.is_iso() => Some(self.streams.current(Direction::Output)),
                alias => self.streams.by_alias(alias),
            },
            _ => {
                let id = self.as_stream(term).ok_or(Error::Domain(Domain::StreamOrAlias, term))?;
                self.streams.is_open(id).then_some(id)
            }
        };
        found.map_or_else(|| Error::Existence(Object::Stream, term).into(), Ok)
    }

    fn refuse_stream<T>(&mut self, named: Named, direction: Direction, object: Object) -> Result<T> {
        let culprit = named.unwrap_or_else(|| self.stream_term(self.streams.current(direction)));
        let action = if direction == Direction::Input { Action::Input } else { Action::Output };
        Error::Permission(action, object, culprit).into()
    }

    /// The same, if it goes in this direction.
    pub fn directed_stream(&mut self, named: Named, direction: Direction) -> Result<StreamId> {
        let Some(term) = named else { return Ok(self.streams.current(direction)) };
        let id = match self.streams.by_alias(direction.user_alias()) {
            Some(id) if term == atom::USER.cell() && !self.is_iso() => id,
            _ => self.expect_stream(term)?,
        };
        if self.streams[id].direction() == direction {
            Ok(id)
        } else {
            self.refuse_stream(named, direction, Object::Stream)
        }
    }

    fn stream_for(&mut self, named: Named, direction: Direction, unit: Unit) -> Result<StreamId> {
        let id = self.directed_stream(named, direction)?;
        let stream = &self.streams[id];
        if stream.is_binary == (unit == Unit::Byte)
            || !self.is_iso() && (stream.is_binary || stream.encoding().is_single_byte())
        {
            return Ok(id);
        }
        let object = if stream.is_binary { Object::BinaryStream } else { Object::TextStream };
        self.refuse_stream(named, direction, object)
    }

    /// A stream to which text may be written.
    pub fn text_output(&mut self, named: Named) -> Result<StreamId> {
        self.stream_for(named, Direction::Output, Unit::Text)
    }

    /// Writes to an output stream, in the form that a built-in returns.
    pub fn put_text(&mut self, id: StreamId, text: &str) -> Result<bool> {
        if self.streams[id].is_capture() {
            self.admit(text.len())?;
        }
        self.streams.write(id, text).map(|()| true)
    }

    /// A stream that is ready to be read from.
    fn input_stream(&mut self, named: Named, unit: Unit) -> Result<StreamId> {
        let id = self.stream_for(named, Direction::Input, unit)?;
        let input = self.input(id);
        match input.eof_action {
            EofAction::Error if input.is_past_end => {
                return self.refuse_stream(named, Direction::Input, Object::PastEndOfStream);
            }
            EofAction::Reset if input.is_past_end => input.reset(),
            _ => {}
        }
        self.show_prompt(id, unit).map(|()| id)
    }

    /// Flushes the output if reading may have to wait for someone who has not seen it.
    fn show_prompt(&mut self, id: StreamId, unit: Unit) -> Result<()> {
        let input = self.input(id);
        if input.may_wait && (unit == Unit::Text || input.is_starved()) {
            self.streams[StreamId::OUTPUT].flush()?;
            // A loop that waits for each line is too slow to reach a poll.
            self.check_interrupts()?;
        }
        Ok(())
    }

    /// The stream's direction must have been checked.
    fn input(&mut self, id: StreamId) -> &mut Input {
        match &mut self.streams[id].device {
            Device::Input(input) => input,
            Device::Output(_) => unreachable!("the stream is for input"),
        }
    }

    /// Gives the name and the value of each option to `take`, which is false for one that it does not know.
    /// The standard refuses those, and has the one error `domain` for every fault in an option.
    fn each_option(
        &self,
        list: Cell,
        domain: Domain,
        mut take: impl FnMut(&str, Cell) -> Result<bool>,
    ) -> Result<()> {
        for option in self.heap.list_items(list)? {
            let taken = match self.heap.view(option) {
                View::Compound(name, &[value]) => take(self.atoms.name(name), self.heap.deref(value)),
                View::Compound(atom::UNIFY, &[name, value]) if !self.is_iso() => {
                    take(self.atoms.name(self.expect_atom(name)?), self.heap.deref(value))
                }
                _ => self.wrong_type(Type::Option, option),
            };
            match taken {
                Ok(true) => {}
                Err(error) if !self.is_iso() || matches!(*error, Error::Instantiation) => return Err(error),
                _ if self.is_iso() => return Error::Domain(domain, option).into(),
                _ => {}
            }
        }
        Ok(())
    }
}
