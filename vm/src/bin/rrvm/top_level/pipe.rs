//! A user who is a pipe or a file. There are no prompts.
//!
//! Lines come one at a time from the process's own standard input, so a query that reads gets the lines
//! after it.

use std::io::{self, BufRead};

use rrvm::Engine;

use super::{Choice, Line, User};

#[derive(Default)]
pub struct Pipe {
    /// A line that came in place of a choice, and so starts the next query.
    held: Option<String>,
}

fn read_line() -> Option<String> {
    let mut bytes = Vec::new();
    io::stdin().lock().read_until(b'\n', &mut bytes).ok().filter(|&count| count > 0)?;
    Some(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').into())
}

impl User for Pipe {
    fn line(&mut self, _: &Engine, _: bool) -> Line {
        self.held.take().or_else(read_line).map_or(Line::End, Line::Text)
    }

    fn choice(&mut self) -> Choice {
        let Some(line) = self.held.take().or_else(read_line) else { return Choice::Stop };
        match line.trim() {
            ";" => return Choice::More,
            "" | "." => {}
            _ => self.held = Some(line),
        }
        Choice::Stop
    }
}
