//! Opening a file as a stream.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::Path;

use rrvm_runtime::Result;
use rrvm_runtime::arith::big::Interrupt;

use super::{Device, Encoding, EofAction, Input, OpenMode, Output, Stream, system_error};

/// What `open/4` was asked for. `None` leaves the choice to the file.
pub struct Opening {
    pub mode: OpenMode,
    pub is_binary: bool,
    pub eof_action: EofAction,
    pub encoding: Option<Encoding>,
    pub bom: Option<bool>,
    pub reposition: Option<bool>,
}

impl Opening {
    pub fn new(mode: OpenMode, eof_action: EofAction) -> Opening {
        Opening { mode, is_binary: false, eof_action, encoding: None, bom: None, reposition: None }
    }

    pub fn open(&self, path: &Path) -> io::Result<File> {
        let mut options = OpenOptions::new();
        match self.mode {
            OpenMode::Read if path.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            OpenMode::Read => options.read(true),
            OpenMode::Write => options.write(true).create(true).truncate(true),
            OpenMode::Append => options.append(true).create(true),
            OpenMode::Update => options.write(true).create(true).truncate(false),
        };
        options.open(path)
    }

    pub fn stream(&self, file: File, interrupt: &dyn Interrupt) -> Result<Stream> {
        let metadata = file.metadata().map_err(system_error)?;
        let encoding = self.encoding.unwrap_or(if self.is_binary { Encoding::Octet } else { Encoding::Utf8 });
        let (device, has_bom) = if self.mode == OpenMode::Read {
            let mut input = Input::from_file(file, !metadata.is_file());
            // Looking into a pipe would wait for its writer.
            let looks = self.bom.unwrap_or(metadata.is_file() && !encoding.is_single_byte());
            let marked = if looks { input.skip_bom(interrupt)? } else { None };
            input.encoding = marked.unwrap_or(encoding);
            input.joins_crlf = encoding != Encoding::Octet;
            input.eof_action = self.eof_action;
            (Device::Input(input), marked.is_some())
        } else {
            let mut output = Output::to_file(file);
            output.encoding = encoding;
            let is_at_start = self.mode != OpenMode::Append || metadata.len() == 0;
            let has_bom = self.bom == Some(true) && is_at_start && !encoding.is_single_byte();
            if has_bom {
                output.write_bytes(encoding.bom())?;
            }
            (Device::Output(output), has_bom)
        };
        let can_reposition =
            metadata.is_file() && self.mode != OpenMode::Append && self.reposition != Some(false);
        Ok(Stream {
            mode: self.mode,
            is_binary: self.is_binary,
            has_bom,
            can_reposition,
            ..Stream::new(device)
        })
    }
}
