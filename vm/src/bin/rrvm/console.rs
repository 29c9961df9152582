//! Standard output and standard error, shared by the program and the command.
//!
//! Nothing here panics on a stream that cannot be written, as `println!` would.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use rrvm::{Diagnostic, Error};

use crate::session::ERROR;

/// Standard output. It ends the process when it cannot be written: nobody is left to see an answer,
/// and a program that catches every error would never stop.
#[derive(Clone, Default)]
pub struct Output {
    is_inside_line: Arc<AtomicBool>,
    held: Arc<Mutex<Option<Held>>>,
}

/// Output that waits for a text which is to stand before it.
struct Held {
    bytes: Vec<u8>,
    /// The text to use if too much has to wait.
    default: String,
}

impl Output {
    /// Prints `text` on a line of its own, even if the program has left one unfinished.
    pub fn line(&self, text: impl Display) {
        let start = if self.is_inside_line.load(Ordering::Relaxed) { "\n" } else { "" };
        self.print(format!("{start}{text}\n").as_bytes());
    }

    /// Prints `text` where the line stands.
    pub fn text(&self, text: impl AsRef<str>) {
        self.print(text.as_ref().as_bytes());
    }

    /// Finishes the line, if one is begun.
    pub fn end_line(&self) {
        if self.is_inside_line.load(Ordering::Relaxed) {
            self.text("\n");
        }
    }

    /// Keeps back what is printed from now on, until [`Output::release`].
    pub fn hold(&self, default: String) {
        *self.held.lock().unwrap_or_else(PoisonError::into_inner) = Some(Held { bytes: Vec::new(), default });
    }

    /// Prints `preface` and then what was kept back, unless that has been printed already.
    pub fn release(&self, preface: Option<String>) {
        let held = self.held.lock().unwrap_or_else(PoisonError::into_inner).take();
        if let Some(Held { bytes, default }) = held {
            self.text(preface.unwrap_or(default));
            self.print(&bytes);
        }
    }

    fn print(&self, bytes: &[u8]) {
        const MOST_HELD: usize = 1 << 20;
        let Some(&last) = bytes.last() else { return };
        self.is_inside_line.store(last != b'\n', Ordering::Relaxed);
        let mut guard = self.held.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(held) = &mut *guard {
            held.bytes.extend(bytes);
            let is_full = held.bytes.len() > MOST_HELD;
            drop(guard);
            return if is_full {
                self.release(None)
            };
        }
        let mut stdout = io::stdout().lock();
        if let Err(error) = stdout.write_all(bytes).and_then(|()| stdout.flush()) {
            if error.kind() != io::ErrorKind::BrokenPipe {
                tell(format_args!("error: cannot write to standard output: {error}"));
            }
            std::process::exit(ERROR.into());
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.print(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Prints a line on standard error, if that is possible.
pub fn tell(text: impl Display) {
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}

pub fn tell_diagnostic(diagnostic: &Diagnostic) {
    if takes_colour(&io::stderr()) { tell(diagnostic.colored()) } else { tell(diagnostic) }
}

/// A halt is no news, and prints nothing.
pub fn tell_error(error: &Error) {
    match error {
        Error::Halt(_) => {}
        Error::Syntax(diagnostic) => tell_diagnostic(diagnostic),
        _ => tell(format_args!("{}: {error}", Style::Red.on(&io::stderr(), "error"))),
    }
}

pub fn takes_colour(stream: &impl IsTerminal) -> bool {
    let variable = |name| std::env::var_os(name).unwrap_or_default();
    stream.is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
}

#[derive(Clone, Copy)]
pub enum Style {
    Bold,
    Red,
}

impl Style {
    pub fn on_output(self, text: &str) -> String {
        self.on(&io::stdout(), text)
    }

    fn on(self, stream: &impl IsTerminal, text: &str) -> String {
        let code = match self {
            Style::Bold => "1",
            Style::Red => "1;31",
        };
        if takes_colour(stream) { format!("\x1b[{code}m{text}\x1b[0m") } else { text.into() }
    }
}
