//! Loading source text: clauses go to the database, directives run, and a fault costs only its clause.

mod consult;
mod files;

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use hashbrown::HashMap;
use rrvm_runtime::{Atom, Record, atom};

use crate::database::Origin;
use crate::diagnostic::{Diagnostic, Location, Severity};
use crate::machine::Machine;

/// Takes each diagnostic as it arises.
pub type Reporter = Box<dyn FnMut(&Diagnostic) + Send>;

/// Where a clause starts.
#[derive(Clone, Copy)]
pub struct Mark {
    offset: usize,
    line: u32,
}

/// A text that is being loaded.
struct Source {
    name: Atom,
    /// Where the files that it names are looked for.
    directory: Option<PathBuf>,
    text: Rc<str>,
    position: usize,
    /// The clause at hand.
    mark: Mark,
    module: Atom,
    is_included: bool,
    initialization: VecDeque<(Record, Mark)>,
}

impl Source {
    fn new(name: Atom, text: Rc<str>, module: Atom) -> Source {
        let position = if text.starts_with("#!") { text.find('\n').unwrap_or(text.len()) } else { 0 };
        let mark = Mark { offset: 0, line: 1 };
        Source {
            name,
            directory: None,
            text,
            position,
            mark,
            module,
            is_included: false,
            initialization: VecDeque::new(),
        }
    }

    /// Moves the mark forwards.
    fn mark(&mut self, offset: usize) {
        let passed = &self.text.as_bytes()[self.mark.offset..offset.max(self.mark.offset)];
        let lines = passed.iter().filter(|&&byte| byte == b'\n').count();
        self.mark = Mark { offset, line: self.mark.line.saturating_add(lines as u32) };
    }
}

#[derive(Default)]
pub struct Loader {
    /// Innermost last.
    sources: Vec<Source>,
    /// The name under which each file, by its canonical path, was first loaded.
    loaded: HashMap<PathBuf, Atom>,
    /// The sources that are small enough to keep, for quoting their clauses.
    texts: HashMap<Atom, Rc<str>>,
    /// Those that the host has not taken yet.
    pub diagnostics: Vec<Diagnostic>,
    pub reporter: Option<Reporter>,
}

impl Loader {
    pub fn depth(&self) -> usize {
        self.sources.len()
    }

    /// Abandons the loads that an exception has left.
    pub fn truncate(&mut self, depth: usize) {
        self.sources.truncate(depth);
    }

    /// The module that clauses go into.
    pub fn module(&self) -> Atom {
        self.sources.last().map_or(atom::USER, |source| source.module)
    }

    pub fn file(&self) -> Option<Atom> {
        self.sources.last().map(|source| source.name)
    }

    pub fn is_in_library(&self) -> bool {
        self.module() == atom::SYSTEM
    }

    pub fn origin(&self) -> Origin {
        self.sources
            .last()
            .map_or(Origin::ASSERTED, |source| Origin { file: source.name, line: source.mark.line })
    }

    pub fn text_of(&self, file: Atom) -> Option<Rc<str>> {
        self.texts.get(&file).cloned()
    }

    pub fn has_loaded(&self, path: &Path) -> bool {
        self.loaded.contains_key(&files::identity(path))
    }

    /// False if nothing is being loaded.
    pub fn run_after_loading(&mut self, goal: Record) -> bool {
        self.sources
            .iter_mut()
            .rfind(|source| !source.is_included)
            .map(|source| source.initialization.push_back((goal, source.mark)))
            .is_some()
    }
}

impl Machine {
    /// The place of the clause or directive at hand.
    pub fn location(&self) -> Option<Location> {
        let Source { name, text, mark, .. } = self.loader.sources.last()?;
        Some(Location::on_line(self.atoms.name(*name), text, mark.offset, mark.line as usize))
    }

    pub fn report_here(&mut self, severity: Severity, message: String) {
        self.report(Diagnostic { severity, message, location: self.location() });
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        if let Some(reporter) = &mut self.loader.reporter {
            // So that it appears after the output that came before it. A broken output has its own error.
            let _ = self.streams.flush();
            reporter(&diagnostic);
        }
        self.loader.diagnostics.push(diagnostic);
    }
}
