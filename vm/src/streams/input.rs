//! Reading bytes and characters, with as much lookahead as the caller wants.
//!
//! Bytes wait undecoded, so the encoding can change at any point and a position is exact. From the host's
//! input no more is taken than the line at hand: the rest belongs to whoever reads there next.
//!
//! Invariant: what a terminal or a pipe has given stays in the buffer until the read that took it is over, so
//! one that is interrupted consumes nothing.

use std::fs::File;
use std::io::{self, BufRead, BufReader, IsTerminal, Seek, SeekFrom, Write};

use rrvm_runtime::arith::big::Interrupt;
use rrvm_runtime::{Error, Result};

use super::{Encoding, HostInput, Position, system_error, waiting};

/// A buffer that a long read has made larger than this gives its memory back.
const KEPT: usize = 1 << 16;
const CHARS_PER_LOOK: usize = 1 << 12;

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

enum Supply {
    Stdin {
        /// Whether the standard library is known to hold more, so that there is no need to ask the system.
        has_more: bool,
    },
    Host(HostInput),
    File(BufReader<File>),
    /// All of it is in the buffer, and stays there.
    Text,
}

pub struct Input {
    origin: Supply,
    buffer: Vec<u8>,
    /// How much of the buffer has been consumed.
    at: usize,
    /// Where the read in progress began.
    start: usize,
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
    fn new(origin: Supply, may_wait: bool) -> Input {
        Input {
            origin,
            buffer: Vec::new(),
            at: 0,
            start: 0,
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
    pub fn from_host(source: Option<HostInput>) -> Input {
        let origin = source.map_or(Supply::Stdin { has_more: false }, Supply::Host);
        Input { eof_action: EofAction::Reset, ..Input::new(origin, true) }
    }

    pub fn from_file(file: File, may_wait: bool) -> Input {
        Input::new(Supply::File(BufReader::new(file)), may_wait)
    }

    pub fn from_text(text: &str) -> Input {
        Input { buffer: text.into(), joins_crlf: false, ..Input::new(Supply::Text, false) }
    }

    pub(super) fn footprint(&self) -> usize {
        self.buffer.len() + if let Supply::File(file) = &self.origin { 2 * file.capacity() } else { 0 }
    }

    /// Whether the next byte is not at hand.
    pub fn is_starved(&self) -> bool {
        self.at == self.buffer.len()
    }

    /// Does one read. If it is interrupted, a stream that may wait is left where it stood.
    #[inline]
    pub(super) fn read<T>(
        &mut self,
        interrupt: &dyn Interrupt,
        work: impl FnOnce(&mut Feed) -> Result<T>,
    ) -> Result<T> {
        let position = self.position;
        self.start = self.at;
        let outcome = work(&mut Feed { input: self, interrupt });
        if self.may_wait
            && outcome.as_ref().is_err_and(|error| matches!(**error, Error::Stop(_) | Error::Ball(_)))
        {
            (self.at, self.position) = (self.start, position);
        } else if self.buffer.len() > KEPT {
            self.start = self.at;
            self.drop_consumed();
        }
        outcome
    }

    fn drop_consumed(&mut self) {
        if self.start >= self.buffer.len() / 2 && !matches!(self.origin, Supply::Text) {
            self.at -= self.start;
            self.buffer.drain(..std::mem::take(&mut self.start));
            self.buffer.shrink_to(KEPT.max(2 * self.buffer.len()));
        }
    }

    /// The host is about to run, and may read standard input itself.
    pub(super) fn let_go(&mut self) {
        if let Supply::Stdin { has_more } = &mut self.origin {
            *has_more = false;
        }
    }

    /// Takes more from the origin, and tells whether there was any.
    #[cold]
    fn fill(&mut self, interrupt: &dyn Interrupt) -> Result<bool> {
        if !self.may_wait {
            self.start = self.at;
        }
        self.drop_consumed();
        while !self.is_drained {
            let buffer = &mut self.buffer;
            let taken = match &mut self.origin {
                Supply::Stdin { has_more } => {
                    if !self.prompt.is_empty() && io::stdin().is_terminal() {
                        // Reading can do without it.
                        let _ = io::stderr().write_all(self.prompt.as_bytes());
                    }
                    take_from_stdin(buffer, has_more, interrupt)?
                }
                Supply::Host(source) => interrupt.check().map(|()| take(source, buffer, true))?,
                Supply::File(file) => {
                    if self.may_wait {
                        waiting::until_readable(file.get_ref(), interrupt)?;
                    }
                    interrupt.check().map(|()| take(file, buffer, false))?
                }
                Supply::Text => Ok(0),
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

    /// Passes a byte order mark, if one is next, and tells the encoding that it stands for.
    pub(super) fn skip_bom(&mut self, interrupt: &dyn Interrupt) -> Result<Option<Encoding>> {
        self.read(interrupt, |feed| feed.peek_byte(2))?;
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
        if let Supply::File(file) = &mut self.origin {
            file.seek(SeekFrom::Start(position.bytes as u64)).map_err(system_error)?;
            self.buffer.clear();
        }
        (self.at, self.position) = (position.bytes.min(self.buffer.len()), position);
        self.reset();
        Ok(())
    }
}

/// An input in the course of one read.
pub struct Feed<'f> {
    pub(super) input: &'f mut Input,
    pub(super) interrupt: &'f dyn Interrupt,
}

impl Feed<'_> {
    pub fn position(&self) -> Position {
        self.input.position
    }

    /// The byte that lies `ahead` bytes on.
    #[inline]
    pub fn peek_byte(&mut self, ahead: usize) -> Result<Option<u8>> {
        while self.input.at + ahead >= self.input.buffer.len() {
            if !self.input.fill(self.interrupt)? {
                return Ok(None);
            }
        }
        Ok(Some(self.input.buffer[self.input.at + ahead]))
    }

    /// The character that starts `ahead` bytes on, and its width.
    #[inline]
    pub fn peek_char(&mut self, ahead: usize) -> Result<Option<(char, usize)>> {
        let encoding = self.input.encoding;
        let found = encoding.decode(|at| self.peek_byte(ahead + at))?;
        if let Some(('\r', width)) = found
            && self.input.joins_crlf
            && let Some(('\n', more)) = encoding.decode(|at| self.peek_byte(ahead + width + at))?
        {
            return Ok(Some(('\n', width + more)));
        }
        Ok(found)
    }

    #[inline]
    fn consume(&mut self, found: Option<(char, usize)>) {
        let Some((c, width)) = found else { return self.input.is_past_end = true };
        self.input.at += width;
        self.input.position.bytes += width;
        self.input.position.pass(c);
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
        for done in 1..count.saturating_add(1) {
            match self.get_char()? {
                Some(c) if !ends(c) => text.push(c),
                end => return Ok((text, end)),
            }
            if done.is_multiple_of(CHARS_PER_LOOK) {
                self.look(text.len(), room)?;
            }
        }
        Ok((text, None))
    }

    /// Passes the characters that `skips` accepts.
    pub fn skip(&mut self, skips: impl Fn(char) -> bool, room: usize) -> Result<()> {
        for done in 1usize.. {
            let Some(found) = self.peek_char(0)?.filter(|&(c, _)| skips(c)) else { break };
            self.consume(Some(found));
            if done.is_multiple_of(CHARS_PER_LOOK) {
                self.look(0, room)?;
            }
        }
        Ok(())
    }

    /// Asks the interrupt, and refuses `bytes` that do not fit beside those that are kept in case of one.
    fn look(&self, bytes: usize, room: usize) -> Result<()> {
        let kept = if self.input.may_wait { self.input.at - self.input.start } else { 0 };
        if bytes + kept > room { Error::OUT_OF_MEMORY.into() } else { self.interrupt.check() }
    }
}

/// Waits for a line or a part of one, and moves it to `buffer`. The outer error is the interrupt's.
fn take_from_stdin(
    buffer: &mut Vec<u8>,
    has_more: &mut bool,
    interrupt: &dyn Interrupt,
) -> Result<io::Result<usize>> {
    loop {
        interrupt.check()?;
        let is_at_hand = std::mem::take(has_more);
        let mut stdin = io::stdin().lock();
        let mut read = || {
            let held = stdin.fill_buf()?.len();
            // A terminal reports its end only once, so it must not be asked again.
            let count = if held == 0 { 0 } else { take(&mut stdin, buffer, true)? };
            *has_more = count < held;
            Ok(count)
        };
        match if is_at_hand { read() } else { waiting::if_at_hand(read) } {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => drop(stdin),
            taken => return Ok(taken),
        }
        waiting::until_readable(io::stdin(), interrupt)?;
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
