//! The top level: read a query, print its answers for as long as the user asks, and start over.
//!
//! A query that fails or raises an error costs only itself, and leaves the exit status as it was.

mod pipe;
mod terminal;

use std::io::{self, IsTerminal};

use rrvm::{Engine, Error, Layout, Typed};

use self::pipe::Pipe;
use self::terminal::Terminal;
use crate::console::{Output, Style, tell, tell_error};

/// Where queries and choices come from.
trait User {
    /// The next line, which goes on with a query unless `is_first`.
    fn line(&mut self, engine: &Engine, is_first: bool) -> Line;

    /// What to do after an answer that has left alternatives.
    fn choice(&mut self) -> Choice;

    /// Takes note of a query that is about to run.
    fn remember(&mut self, _query: &str) {}
}

enum Line {
    Text(String),
    /// The query so far is to be forgotten.
    Abandoned,
    End,
}

enum Choice {
    More,
    Stop,
    Whole,
    Short,
    Help,
}

const HELP: &str = "; or space: next answer    Enter or .: stop    w: show it whole    p: shorten it";
const WHOLE_FLAG: &str = "set_prolog_flag(answer_write_options, [max_depth(0)])";

/// Runs to the end of the input. The only error is that a query halted.
pub fn run(engine: &mut Engine, output: &Output, is_quiet: bool) -> Result<(), Error> {
    let terminal = (io::stdin().is_terminal() && io::stdout().is_terminal()).then(Terminal::open).flatten();
    let user: Box<dyn User> = match terminal {
        Some(terminal) => {
            // Without the handler Ctrl-C ends the process, which is no reason not to start.
            let handle = engine.cancel_handle();
            let _ = ctrlc::set_handler(move || handle.cancel());
            output.end_line();
            if !is_quiet {
                tell(concat!(
                    "rrvm ",
                    env!("CARGO_PKG_VERSION"),
                    ". End a query with a full stop; halt. exits.\n"
                ));
            }
            Box::new(terminal)
        }
        None => Box::new(Pipe::default()),
    };
    let mut top_level = TopLevel { engine, output, user, typed: String::new(), has_hinted: is_quiet };
    while let Some(query) = top_level.read() {
        top_level.user.remember(&query);
        match top_level.answer(&query) {
            Err(halt @ Error::Halt(_)) => return Err(halt),
            Err(error) => {
                if matches!(error, Error::Cancelled) {
                    // The terminal has echoed the key.
                    tell("");
                }
                output.end_line();
                tell_error(&error);
            }
            Ok(()) => {}
        }
        output.line("");
    }
    Ok(())
}

/// Whether huge answers are to be shortened.
pub fn shortens(engine: &mut Engine) -> bool {
    const WANTS_ALL: &str = "current_prolog_flag(answer_write_options, L), memberchk(max_depth(0), L)";
    io::stdout().is_terminal() && !engine.run(WANTS_ALL).unwrap_or(false)
}

struct TopLevel<'a> {
    engine: &'a mut Engine,
    output: &'a Output,
    user: Box<dyn User>,
    /// What has been read and not yet run.
    typed: String,
    has_hinted: bool,
}

impl TopLevel<'_> {
    fn read(&mut self) -> Option<String> {
        let mut may_be_whole = true;
        loop {
            match if may_be_whole { self.engine.typed(&self.typed) } else { Typed::Part } {
                Typed::Query(end) => return Some(self.typed.drain(..end).collect::<String>().trim().into()),
                Typed::Nothing => self.typed.clear(),
                Typed::Part => {}
            }
            may_be_whole = true;
            match self.user.line(self.engine, self.typed.is_empty()) {
                Line::Text(line) => {
                    // Reading a long query again after each of its lines would take quadratic time.
                    may_be_whole = self.typed.len() < 4096 || line.contains('.');
                    self.typed += line.trim_end_matches(['\r', '\n']);
                    self.typed.push('\n');
                }
                Line::Abandoned => self.typed.clear(),
                Line::End if self.engine.typed(&self.typed) == Typed::Nothing => return None,
                // As with `-e`, the last full stop may be left out.
                Line::End => return Some(std::mem::take(&mut self.typed).trim().into()),
            }
        }
    }

    fn answer(&mut self, query: &str) -> Result<(), Error> {
        let mut layout = Layout { is_one_line: false, shortens: shortens(self.engine) };
        let (output, mut answers) = (self.output, self.engine.query(query));
        'answers: while let Some(mut shown) = answers.next_shown(layout)? {
            loop {
                output.end_line();
                output.text(if shown.text == "true" { Style::Bold.on_output("true") } else { shown.text });
                if shown.is_last {
                    output.text(".\n");
                    if shown.is_shortened && !std::mem::replace(&mut self.has_hinted, true) {
                        tell(format_args!("% Shortened. To see whole answers: {WHOLE_FLAG}."));
                    }
                    return Ok(());
                }
                output.text(" ");
                match self.user.choice() {
                    Choice::More => {
                        output.text(";\n");
                        continue 'answers;
                    }
                    Choice::Stop => {
                        output.text(".\n");
                        return Ok(());
                    }
                    Choice::Whole => layout.shortens = false,
                    Choice::Short => layout.shortens = true,
                    Choice::Help => output.line(HELP),
                }
                shown = answers.show_again(layout)?;
            }
        }
        output.line(format_args!("{}.", Style::Red.on_output("false")));
        Ok(())
    }
}
