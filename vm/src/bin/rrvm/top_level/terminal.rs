//! A user at a terminal: line editing, history, completion, and single keys between answers.

use std::collections::BTreeSet;
use std::env;
use std::path::PathBuf;

use console::{Key, Term};
use rrvm::Engine;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{CompletionType, Config, Context, Editor, Helper};

use super::{Choice, Line, User};

const HISTORY_SIZE: usize = 1000;

/// The history is a convenience, so no failure to read or write it is reported.
pub struct Terminal {
    editor: Editor<Names, FileHistory>,
    history: Option<PathBuf>,
}

impl Terminal {
    pub fn open() -> Option<Terminal> {
        let config = Config::builder().completion_type(CompletionType::List).max_history_size(HISTORY_SIZE);
        let mut editor = Editor::with_config(config.ok()?.build()).ok()?;
        let history = history_file();
        if let Some(file) = &history {
            let _ = editor.load_history(file);
        }
        Some(Terminal { editor, history })
    }
}

fn history_file() -> Option<PathBuf> {
    let state = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let directory = state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("rrvm");
    std::fs::create_dir_all(&directory).ok()?;
    Some(directory.join("history"))
}

impl User for Terminal {
    fn line(&mut self, engine: &Engine, is_first: bool) -> Line {
        if is_first {
            let all = engine.system_predicates().into_iter().chain(engine.program_predicates());
            self.editor.set_helper(Some(Names(all.map(|(name, _)| name).collect())));
        }
        match self.editor.readline(if is_first { "?- " } else { "|    " }) {
            Ok(line) => Line::Text(line),
            Err(ReadlineError::Interrupted) => Line::Abandoned,
            // Bytes that are not UTF-8 cost the line, and not the program.
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                Line::Abandoned
            }
            Err(ReadlineError::Eof) if !is_first => Line::Abandoned,
            Err(_) => Line::End,
        }
    }

    fn choice(&mut self) -> Choice {
        match Term::stdout().read_key_raw() {
            Ok(Key::Char(';' | ' ' | 'n' | 'r') | Key::Tab) => Choice::More,
            Ok(Key::Char('.' | 'a' | 'c' | '\x04') | Key::Enter | Key::CtrlC | Key::Escape) | Err(_) => {
                Choice::Stop
            }
            Ok(Key::Char('w')) => Choice::Whole,
            Ok(Key::Char('p')) => Choice::Short,
            Ok(_) => Choice::Help,
        }
    }

    fn remember(&mut self, query: &str) {
        // Saved at once, since the query may be the end of the process.
        if let (Ok(true), Some(file)) = (self.editor.add_history_entry(query), &self.history) {
            let _ = self.editor.append_history(file);
        }
    }
}

/// The names of the predicates.
struct Names(BTreeSet<String>);

impl Completer for Names {
    type Candidate = String;

    fn complete(&self, line: &str, end: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..end].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        let word = &line[start..end];
        let matches = self.0.iter().filter(|name| !word.is_empty() && name.starts_with(word));
        Ok((start, matches.cloned().collect()))
    }
}

impl Hinter for Names {
    type Hint = String;
}

impl Highlighter for Names {}

impl Validator for Names {}

impl Helper for Names {}
