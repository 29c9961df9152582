//! Waiting for a terminal or a pipe in short spells, between which an interrupt can end the wait.
//!
//! No thread is started and no byte is read ahead. Other systems than Unix leave the waiting to the read.

use std::fs::File;
use std::io::{self, Read};

use rrvm_runtime::Result;
use rrvm_runtime::arith::big::Interrupt;

pub(super) use system::{if_at_hand, until_readable};

/// All of a file, or its first `limit` bytes. The outer error is the interrupt's.
pub fn read_at_most(file: &File, limit: usize, interrupt: &dyn Interrupt) -> Result<io::Result<Vec<u8>>> {
    let size = file.metadata().ok().filter(|it| it.is_file()).map(|it| it.len() as usize);
    let (mut bytes, mut block, mut rest) = (Vec::new(), vec![0; 1 << 16], file.take(limit as u64));
    loop {
        if size.is_none() {
            until_readable(file, interrupt)?;
        }
        interrupt.check()?;
        let count = match rest.read(&mut block) {
            Ok(0) => return Ok(Ok(bytes)),
            Ok(count) => count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => return Ok(Err(error)),
        };
        let expected = size.unwrap_or(0).min(limit).saturating_sub(bytes.len());
        if let Err(error) = bytes.try_reserve(count.max(expected)) {
            return Ok(Err(error.into()));
        }
        bytes.extend_from_slice(&block[..count]);
    }
}

#[cfg(unix)]
mod system {
    use std::os::fd::AsFd;

    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::fs::{OFlags, fcntl_getfl, fcntl_setfl};
    use rustix::io::Errno;

    use super::{Interrupt, Result, io};

    /// The longest that an interrupt has to wait.
    const SPELL: Timespec = Timespec { tv_sec: 0, tv_nsec: 10_000_000 };

    /// The end counts as readable, and so does a fault, which the read then reports.
    fn is_readable(source: impl AsFd, within: Timespec) -> bool {
        !matches!(poll(&mut [PollFd::new(&source, PollFlags::IN)], Some(&within)), Ok(0) | Err(Errno::INTR))
    }

    pub fn until_readable(source: impl AsFd, interrupt: &dyn Interrupt) -> Result<()> {
        while !is_readable(&source, SPELL) {
            interrupt.check()?;
        }
        Ok(())
    }

    /// Does a `read` of standard input, which fails with `WouldBlock` in place of waiting.
    ///
    /// The standard library may hold bytes that the system no longer has, and only a read can tell. Other
    /// processes share the mode of the descriptor, so it changes only then, and only for that read.
    pub fn if_at_hand(read: impl FnOnce() -> io::Result<usize>) -> io::Result<usize> {
        let stdin = io::stdin();
        if is_readable(&stdin, Timespec::default()) {
            return read();
        }
        let mode = fcntl_getfl(&stdin)?;
        fcntl_setfl(&stdin, mode | OFlags::NONBLOCK)?;
        let outcome = read();
        // It has just worked, and an error here would lose what was read.
        let _ = fcntl_setfl(&stdin, mode);
        outcome
    }
}

#[cfg(not(unix))]
mod system {
    use super::{Interrupt, Result, io};

    pub fn until_readable<T>(_: T, interrupt: &dyn Interrupt) -> Result<()> {
        interrupt.check()
    }

    pub fn if_at_hand(read: impl FnOnce() -> io::Result<usize>) -> io::Result<usize> {
        read()
    }
}
