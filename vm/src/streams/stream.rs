//! One open stream: what it reads or writes, how it was opened, and where it stands.

use rrvm_runtime::{Atom, Result};

use super::{Direction, Encoding, Input, Output, StreamId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OpenMode {
    Read,
    Write,
    Append,
    /// Writes from the start without truncating.
    Update,
}

impl OpenMode {
    pub const NAMES: &[(&str, OpenMode)] = &[
        ("read", OpenMode::Read),
        ("write", OpenMode::Write),
        ("append", OpenMode::Append),
        ("update", OpenMode::Update),
    ];
}

/// What has been read or written.
#[derive(Clone, Copy, Default)]
pub struct Position {
    pub chars: usize,
    pub newlines: usize,
    /// From 0.
    pub column: usize,
    pub bytes: usize,
}

impl Position {
    /// Counts a character, but not its bytes.
    #[inline]
    pub fn pass(&mut self, c: char) {
        self.chars += 1;
        self.newlines += usize::from(c == '\n');
        self.column = match c {
            '\n' | '\r' => 0,
            '\t' => (self.column | 7) + 1,
            '\x08' => self.column.saturating_sub(1),
            _ => self.column + 1,
        };
    }
}

pub enum Device {
    Input(Input),
    Output(Output),
}

pub struct Stream {
    pub device: Device,
    pub mode: OpenMode,
    pub file_name: Option<Atom>,
    pub is_binary: bool,
    pub has_bom: bool,
    pub can_reposition: bool,
    /// The stream that was current before this one was diverted to.
    pub displaced: Option<StreamId>,
    /// Whether the host has been told that it cannot be flushed.
    pub(super) has_failed: bool,
    /// Its share of [`Streams::bytes`](super::Streams::bytes).
    pub(super) bytes: usize,
}

impl Stream {
    pub fn new(device: Device) -> Stream {
        Stream {
            mode: if matches!(device, Device::Input(_)) { OpenMode::Read } else { OpenMode::Append },
            device,
            file_name: None,
            is_binary: false,
            has_bom: false,
            can_reposition: false,
            displaced: None,
            has_failed: false,
            bytes: 0,
        }
    }

    pub fn direction(&self) -> Direction {
        if self.mode == OpenMode::Read { Direction::Input } else { Direction::Output }
    }

    pub fn is_capture(&self) -> bool {
        matches!(&self.device, Device::Output(output) if output.captured().is_some())
    }

    pub(super) fn footprint(&self) -> usize {
        size_of::<Stream>()
            + match &self.device {
                Device::Input(input) => input.footprint(),
                Device::Output(output) => output.footprint(),
            }
    }

    pub fn position(&self) -> Position {
        match &self.device {
            Device::Input(input) => input.position,
            Device::Output(output) => output.position,
        }
    }

    pub fn set_position(&mut self, position: Position) -> Result<()> {
        match &mut self.device {
            Device::Input(input) => input.seek(position),
            Device::Output(output) => output.seek(position),
        }
    }

    pub fn encoding(&self) -> Encoding {
        match &self.device {
            Device::Input(input) => input.encoding,
            Device::Output(output) => output.encoding,
        }
    }

    pub fn set_encoding(&mut self, encoding: Encoding) {
        match &mut self.device {
            Device::Input(input) => input.encoding = encoding,
            Device::Output(output) => output.encoding = encoding,
        }
    }

    pub fn flush(&mut self) -> Result<()> {
        match &mut self.device {
            Device::Input(input) => {
                input.let_go();
                Ok(())
            }
            Device::Output(output) => output.flush(),
        }
    }
}
