//! Where a program's output goes.

use std::io::{self, BufWriter, Write};

use rrvm_runtime::{Error, Result};

pub type Sink = Box<dyn Write + Send>;

pub struct Streams {
    output: BufWriter<Sink>,
    /// The characters written since the last newline.
    pub column: usize,
    /// Whether a newline flushes, as it must on a terminal.
    pub is_line_buffered: bool,
}

impl Default for Streams {
    fn default() -> Self {
        Streams::new(Box::new(io::stdout()))
    }
}

impl Streams {
    pub fn new(output: Sink) -> Streams {
        Streams { output: BufWriter::new(output), column: 0, is_line_buffered: false }
    }

    pub fn write(&mut self, text: &str) -> Result<()> {
        self.column = match text.rsplit_once('\n') {
            Some((_, last)) => last.chars().count(),
            None => self.column + text.chars().count(),
        };
        self.output.write_all(text.as_bytes()).map_err(system_error)?;
        if self.is_line_buffered && text.contains('\n') { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<()> {
        self.output.flush().map_err(system_error)
    }
}

fn system_error(error: io::Error) -> Box<Error> {
    Box::new(Error::System(error.to_string()))
}
