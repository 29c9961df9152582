//! Writing bytes and characters to the host, to a file or to memory.

use std::fs::File;
use std::io::{BufWriter, Seek, SeekFrom, Write};

use rrvm_runtime::error::Limit;
use rrvm_runtime::{Error, Result};

use super::{Encoding, Position, Sink, system_error};

enum Destination {
    Host(BufWriter<Sink>),
    File(BufWriter<File>),
    /// Holds characters, whatever the encoding.
    Memory(String),
}

/// When output is flushed without being asked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Buffering {
    Full,
    /// At each newline, as it must be on a terminal.
    Line,
    None,
}

impl Buffering {
    pub const NAMES: &[(&str, Buffering)] =
        &[("full", Buffering::Full), ("line", Buffering::Line), ("false", Buffering::None)];
}

pub struct Output {
    destination: Destination,
    pub buffering: Buffering,
    pub encoding: Encoding,
    pub position: Position,
}

impl Output {
    fn new(destination: Destination, is_line_buffered: bool) -> Output {
        let buffering = if is_line_buffered { Buffering::Line } else { Buffering::Full };
        Output { destination, buffering, encoding: Encoding::Utf8, position: Position::default() }
    }

    pub fn to_host(sink: Sink, is_line_buffered: bool) -> Output {
        Output::new(Destination::Host(BufWriter::new(sink)), is_line_buffered)
    }

    pub fn to_file(file: File) -> Output {
        Output::new(Destination::File(BufWriter::new(file)), false)
    }

    pub fn to_memory() -> Output {
        Output::new(Destination::Memory(String::new()), false)
    }

    /// All that has been written, if it went to memory.
    pub fn captured(&self) -> Option<&str> {
        if let Destination::Memory(text) = &self.destination { Some(text) } else { None }
    }

    pub(super) fn footprint(&self) -> usize {
        match &self.destination {
            Destination::Host(_) => 0,
            Destination::File(file) => file.capacity(),
            Destination::Memory(text) => text.len(),
        }
    }

    pub(super) fn write(&mut self, text: &str) -> Result<()> {
        if let Destination::Memory(captured) = &mut self.destination {
            captured.push_str(text);
            self.position.bytes += text.len();
        } else if self.encoding == Encoding::Utf8 {
            self.write_bytes(text.as_bytes())?;
        } else {
            self.write_bytes(&self.encoding.encode(text).ok_or(Error::Representation(Limit::Character))?)?;
        }
        text.chars().for_each(|c| self.position.pass(c));
        if self.buffering == Buffering::Line && text.contains('\n') { self.flush() } else { Ok(()) }
    }

    pub(super) fn write_byte(&mut self, byte: u8) -> Result<()> {
        self.position.pass(byte.into());
        self.write_bytes(&[byte])
    }

    /// Counts them as bytes only.
    pub(super) fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.position.bytes += bytes.len();
        match &mut self.destination {
            Destination::Host(sink) => sink.write_all(bytes).map_err(system_error)?,
            Destination::File(file) => file.write_all(bytes).map_err(system_error)?,
            Destination::Memory(text) => text.extend(bytes.iter().copied().map(char::from)),
        }
        if self.buffering == Buffering::None { self.flush() } else { Ok(()) }
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        match &mut self.destination {
            Destination::Host(sink) => sink.flush().map_err(system_error),
            Destination::File(file) => file.flush().map_err(system_error),
            Destination::Memory(_) => Ok(()),
        }
    }

    pub(super) fn seek(&mut self, position: Position) -> Result<()> {
        if let Destination::File(file) = &mut self.destination {
            file.seek(SeekFrom::Start(position.bytes as u64)).map_err(system_error)?;
        }
        self.position = position;
        Ok(())
    }
}
