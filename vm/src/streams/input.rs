//! Reading bytes and characters, with as much lookahead as the caller wants.
//!
//! Bytes wait undecoded, so the encoding can change at any point and a position is exact. From the host's
//! input no more is taken than the line at hand: the rest belongs to whoever reads there next.

use std::fs::File;
use std::io::{self, BufRead, BufReader, IsTerminal, Seek, SeekFrom, Write};

use rrvm_runtime::{Error, Result};

use super::{Encoding, Position, Source, system_error};

/// What reading does once it has met the end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EofAction {
    Error,
    EofCode,
    /// Tries again, as suits a terminal.
    Reset,
}

impl EofAction {
    pub const NAMES: &[(&str, EofAction)] =
        &[("error", EofAction::Error), ("eof_code", EofAction::EofCode), ("reset", EofAction::Reset)];
}

enum Origin {
    Stdin,
    Host(Source),
    File(BufReader<File>),
    /// All of it is in the buffer, and stays there.
    Text,
}

pub struct Input {
    origin: Origin,
    buffer: Vec<u8>,
    /// How much of the buffer has been consumed.
    at: usize,
    /// Whether the origin has reported its end. A terminal does so only once.
    is_drained: bool,
    /// Whether asking for more may wait for a person or another process.
    pub may_wait: bool,
    /// Whether the program has been given the end.
    pub is_past_end: bool,
    /// Whether CR LF reads as a newline.
    pub joins_crlf: bool,
    pub eof_action: EofAction,
    pub encoding: Encoding,
    pub position: Position,
    /// Shown before each line that is read from the process's terminal.
    pub prompt: String,
}

impl Input {
    fn new(origin: Origin, may_wait: bool) -> Input {
        Input {
            origin,
            buffer: Vec::new(),
            at: 0,
            is_drained: false,
            may_wait,
            is_past_end: false,
            joins_crlf: true,
            eof_action: EofAction::EofCode,
            encoding: Encoding::Utf8,
            position: Position::default(),
            prompt: String::new(),
        }
    }

    /// Without a source, from the process's standard input.
    pub fn from_host(source: Option<Source>) -> Input {
        Input { eof_action: EofAction::Reset, ..Input::new(source.map_or(Origin::Stdin, Origin::Host), true) }
    }

    pub fn from_file(file: File, may_wait: bool) -> Input {
        Input::new(Origin::File(BufReader::new(file)), may_wait)
    }

    pub fn from_text(text: &str) -> Input {
        Input { buffer: text.into(), joins_crlf: false, ..Input::new(Origin::Text, false) }
    }

    pub(super) fn footprint(&self) -> usize {
        self.buffer.len() + if let Origin::File(file) = &self.origin { 2 * file.capacity() } else { 0 }
    }

    /// Whether the next byte is not at hand.
    pub fn is_starved(&self) -> bool {
        self.at == self.buffer.len()
    }

    /// Takes more from the origin, and tells whether there was any.
    #[cold]
    fn fill(&mut self) -> Result<bool> {
        if self.at >= self.buffer.len() / 2 && !matches!(self.origin, Origin::Text) {
            self.buffer.drain(..std::mem::take(&mut self.at));
        }
        while !self.is_drained {
            let taken = match &mut self.origin {
                Origin::Stdin => {
                    if !self.prompt.is_empty() && io::stdin().is_terminal() {
                        // Reading can do without it.
                        let _ = io::stderr().write_all(self.prompt.as_bytes());
                    }
                    take(&mut io::stdin().lock(), &mut self.buffer, true)
                }
                Origin::Host(source) => take(source, &mut self.buffer, true),
                Origin::File(file) => take(file, &mut self.buffer, false),
                Origin::Text => Ok(0),
            };
            match taken {
                Ok(0) => self.is_drained = true,
                Ok(_) => return Ok(true),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(system_error(error)),
            }
        }
        Ok(false)
    }

    /// The byte that lies `ahead` bytes on.
    #[inline]
    pub fn peek_byte(&mut self, ahead: usize) -> Result<Option<u8>> {
        while self.at + ahead >= self.buffer.len() {
            if !self.fill()? {
                return Ok(None);
            }
        }
        Ok(Some(self.buffer[self.at + ahead]))
    }

    /// The character that starts `ahead` bytes on, and its width.
    #[inline]
    pub fn peek_char(&mut self, ahead: usize) -> Result<Option<(char, usize)>> {
        let encoding = self.encoding;
        let found = encoding.decode(|at| self.peek_byte(ahead + at))?;
        if let Some(('\r', width)) = found
            && self.joins_crlf
            && let Some(('\n', more)) = encoding.decode(|at| self.peek_byte(ahead + width + at))?
        {
            return Ok(Some(('\n', width + more)));
        }
        Ok(found)
    }

    #[inline]
    fn consume(&mut self, found: Option<(char, usize)>) {
        let Some((c, width)) = found else { return self.is_past_end = true };
        self.at += width;
        self.position.bytes += width;
        self.position.pass(c);
    }

    #[inline]
    pub fn get_char(&mut self) -> Result<Option<char>> {
        let found = self.peek_char(0)?;
        self.consume(found);
        Ok(found.map(|(c, _)| c))
    }

    pub fn get_byte(&mut self) -> Result<Option<u8>> {
        let found = self.peek_byte(0)?;
        self.consume(found.map(|byte| (byte.into(), 1)));
        Ok(found)
    }

    /// Reads up to `count` characters, or up to one that `ends` the text. That one is returned apart.
    pub fn get_text(
        &mut self,
        count: usize,
        ends: impl Fn(char) -> bool,
        room: usize,
    ) -> Result<(String, Option<char>)> {
        let mut text = String::new();
        for _ in 0..count {
            match self.get_char()? {
                Some(c) if !ends(c) => text.push(c),
                end => return Ok((text, end)),
            }
            if text.len() > room {
                return Error::OUT_OF_MEMORY.into();
            }
        }
        Ok((text, None))
    }

    /// Passes a byte order mark, if one is next, and tells the encoding that it stands for.
    pub(super) fn skip_bom(&mut self) -> Result<Option<Encoding>> {
        self.peek_byte(2)?;
        let rest = &self.buffer[self.at..];
        let found = Encoding::UNICODE.into_iter().find(|encoding| rest.starts_with(encoding.bom()));
        let width = found.map_or(0, |encoding| encoding.bom().len());
        self.at += width;
        self.position.bytes += width;
        Ok(found)
    }

    /// Forgets that the end has been met.
    pub fn reset(&mut self) {
        (self.is_drained, self.is_past_end) = (false, false);
    }

    pub(super) fn seek(&mut self, position: Position) -> Result<()> {
        if let Origin::File(file) = &mut self.origin {
            file.seek(SeekFrom::Start(position.bytes as u64)).map_err(system_error)?;
            self.buffer.clear();
        }
        (self.at, self.position) = (position.bytes.min(self.buffer.len()), position);
        self.reset();
        Ok(())
    }
}

/// Moves what `source` has at hand to `buffer`, and counts it.
fn take(source: &mut impl BufRead, buffer: &mut Vec<u8>, one_line: bool) -> io::Result<usize> {
    let mut bytes = source.fill_buf()?;
    if one_line && let Some(end) = bytes.iter().position(|&byte| byte == b'\n') {
        bytes = &bytes[..=end];
    }
    let count = bytes.len();
    buffer.extend_from_slice(bytes);
    source.consume(count);
    Ok(count)
}
