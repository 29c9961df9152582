//! The open streams of an engine, their aliases, and which of them are current.
//!
//! Invariants:
//! - An identifier is never used twice, so the term of a closed stream stays invalid.
//! - The three standard streams are never closed.
//! - The current streams and all aliases name open streams.

mod clauses;
mod encoding;
mod file;
mod input;
mod output;
mod stream;
mod waiting;

use std::collections::BTreeMap;
use std::io::{self, BufRead, Write};
use std::ops::{Index, IndexMut};

use rrvm_runtime::arith::big::Interrupt;
use rrvm_runtime::term::{Mark, Marks};
use rrvm_runtime::{Error, Result};

pub use clauses::Conversions;
pub use encoding::Encoding;
pub use file::Opening;
pub use input::{EofAction, Feed, Input};
pub use output::{Buffering, Output};
pub use stream::{Device, OpenMode, Position, Stream};
pub use waiting::read_at_most;

pub type Sink = Box<dyn Write + Send>;
pub type HostInput = Box<dyn BufRead + Send>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct StreamId(pub usize);

impl StreamId {
    pub const INPUT: StreamId = StreamId(0);
    pub const OUTPUT: StreamId = StreamId(1);
    pub const ERROR: StreamId = StreamId(2);

    fn is_standard(self) -> bool {
        self <= StreamId::ERROR
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
}

impl Direction {
    /// The alias of the stream that is current at first.
    pub fn user_alias(self) -> &'static str {
        STANDARD_ALIASES[self as usize]
    }
}

/// By the identifier of the stream that has it at first.
const STANDARD_ALIASES: [&str; 3] = ["user_input", "user_output", "user_error"];

pub struct Streams {
    open: BTreeMap<StreamId, Stream>,
    aliases: BTreeMap<Box<str>, StreamId>,
    /// By direction.
    current: [StreamId; 2],
    opened: usize,
    bytes: usize,
    /// The table of `char_conversion/2`.
    pub conversions: Conversions,
}

impl Default for Streams {
    fn default() -> Self {
        Streams::standard(None, Output::to_host(Box::new(io::stdout()), false), Box::new(io::stderr()))
    }
}

impl Streams {
    /// With nothing to read, and no place for errors.
    pub fn new(output: Sink) -> Streams {
        Streams::standard(Some(Box::new(io::empty())), Output::to_host(output, false), Box::new(io::sink()))
    }

    /// Without an `input`, it reads the process's standard input.
    pub fn standard(input: Option<HostInput>, output: Output, errors: Sink) -> Streams {
        let devices = [
            Device::Input(Input::from_host(input)),
            Device::Output(output),
            Device::Output(Output::to_host(errors, false)),
        ];
        let ids = || (0..).map(StreamId);
        Streams {
            opened: devices.len(),
            open: ids().zip(devices.map(Stream::new)).collect(),
            aliases: STANDARD_ALIASES.into_iter().map(Box::from).zip(ids()).collect(),
            current: [StreamId::INPUT, StreamId::OUTPUT],
            bytes: 0,
            conversions: Conversions::default(),
        }
    }

    /// What the streams that the program has opened hold in memory.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn add(&mut self, mut stream: Stream) -> StreamId {
        let id = StreamId(self.opened);
        self.opened += 1;
        stream.bytes = stream.footprint();
        self.bytes += stream.bytes;
        self.open.insert(id, stream);
        id
    }

    /// Adds a stream that is current until it is closed.
    pub fn divert(&mut self, stream: Stream) -> StreamId {
        let direction = stream.direction();
        let id = self.add(Stream { displaced: Some(self.current(direction)), ..stream });
        self.set_current(id);
        id
    }

    pub fn is_open(&self, id: StreamId) -> bool {
        self.open.contains_key(&id)
    }

    /// Oldest first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (StreamId, &Stream)> {
        self.open.iter().map(|(&id, stream)| (id, stream))
    }

    pub fn current(&self, direction: Direction) -> StreamId {
        self.current[direction as usize]
    }

    pub fn set_current(&mut self, id: StreamId) {
        self.current[self[id].direction() as usize] = id;
    }

    pub fn by_alias(&self, alias: &str) -> Option<StreamId> {
        self.aliases.get(alias).copied()
    }

    pub fn aliases(&self, id: StreamId) -> impl Iterator<Item = &str> {
        self.aliases.iter().filter(move |(_, owner)| **owner == id).map(|(alias, _)| &**alias)
    }

    /// Takes the alias from any stream that has it.
    pub fn set_alias(&mut self, alias: &str, id: StreamId) {
        self.aliases.insert(alias.into(), id);
    }

    /// Takes a stream out of the table, unless it is a standard one. Dropping it closes it.
    pub fn remove(&mut self, id: StreamId) -> Option<Stream> {
        let stream = if id.is_standard() { None } else { self.open.remove(&id) }?;
        self.bytes -= stream.bytes;
        self.aliases.retain(|alias, owner| {
            if *owner == id {
                *owner = STANDARD_ALIASES.iter().position(|name| *name == &**alias).map_or(id, StreamId);
            }
            *owner != id
        });
        let direction = stream.direction();
        if self.current(direction) == id {
            let displaced = stream.displaced.filter(|&displaced| self.is_open(displaced));
            self.current[direction as usize] = displaced.unwrap_or(StreamId(direction as usize));
        }
        Some(stream)
    }

    /// Closes the streams of the calls to `with_output_to/2` that a stopped query has left.
    pub fn abandon_captures(&mut self) {
        let captures = self.iter().rev().filter(|(_, stream)| stream.is_capture()).map(|(id, _)| id);
        for id in captures.collect::<Vec<_>>() {
            self.remove(id);
        }
    }

    /// Does one read from an input stream.
    #[inline]
    pub fn read<T>(
        &mut self,
        id: StreamId,
        interrupt: &dyn Interrupt,
        work: impl FnOnce(&mut Feed) -> Result<T>,
    ) -> Result<T> {
        let stream = self.open.get_mut(&id).expect("the stream is open");
        let Device::Input(input) = &mut stream.device else { unreachable!("the stream is for input") };
        let outcome = input.read(interrupt, work);
        // What has been read ahead stays.
        let bytes = stream.footprint();
        self.bytes = self.bytes + bytes - std::mem::replace(&mut stream.bytes, bytes);
        outcome
    }

    /// Does nothing to an input stream.
    pub fn write(&mut self, id: StreamId, text: &str) -> Result<()> {
        self.put(id, |output| output.write(text))
    }

    /// Does nothing to an input stream.
    pub fn write_byte(&mut self, id: StreamId, byte: u8) -> Result<()> {
        self.put(id, |output| output.write_byte(byte))
    }

    fn put(&mut self, id: StreamId, put: impl FnOnce(&mut Output) -> Result<()>) -> Result<()> {
        if id == StreamId::ERROR {
            // The two often share a screen, and then their order matters.
            self[StreamId::OUTPUT].flush()?;
        }
        let stream = self.open.get_mut(&id).expect("the stream is open");
        let Device::Output(output) = &mut stream.device else { return Ok(()) };
        let before = output.footprint();
        put(output)?;
        let growth = output.footprint() - before;
        stream.bytes += growth;
        self.bytes += growth;
        if id == StreamId::ERROR { stream.flush() } else { Ok(()) }
    }

    /// Flushes every stream. A file that cannot be written is an error only once here, or else it would
    /// spoil every later query.
    pub fn flush(&mut self) -> Result<()> {
        let mut outcome = Ok(());
        for (id, stream) in &mut self.open {
            if let Err(error) = stream.flush()
                && (id.is_standard() || !std::mem::replace(&mut stream.has_failed, true))
            {
                outcome = outcome.and(Err(error));
            }
        }
        outcome
    }
}

impl Index<StreamId> for Streams {
    type Output = Stream;

    fn index(&self, id: StreamId) -> &Stream {
        &self.open[&id]
    }
}

impl IndexMut<StreamId> for Streams {
    fn index_mut(&mut self, id: StreamId) -> &mut Stream {
        self.open.get_mut(&id).expect("the stream is open")
    }
}

pub fn system_error(error: io::Error) -> Box<Error> {
    Box::new(Error::System(error.to_string()))
}

impl Mark for Streams {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep_all(self.open.values().map(|stream| stream.file_name));
    }
}
