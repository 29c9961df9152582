//! Loading source text: clauses go to the database, directives run, and a fault costs only its clause.
//!
//! ```text
//! file -> decode -> read -> conditions -> expansion hooks -> grammar, matching -> clauses
//!                                                        \-> directives
//! ```

mod calls;
mod clauses;
mod conditions;
mod consult;
mod decode;
mod files;
mod grammar;
mod libraries;
mod matching;
mod modules;
mod read;
mod units;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::syntax::{Ops, ReadOptions};
use rrvm_runtime::{Atom, Cell, Record, atom};

use self::calls::Rule;
use self::conditions::Condition;
use self::decode::Text;
use self::files::File;
use self::units::Unit;
use crate::database::{Clause, Origin};
use crate::diagnostic::{Diagnostic, Location, Severity};
use crate::machine::Machine;

pub use grammar::{translate_body, translate_rule};
pub use libraries::{unsupported_library, unsupported_predicate};
pub use modules::Request;

/// Takes each diagnostic as it arises.
pub type Reporter = Box<dyn FnMut(&Diagnostic) + Send>;

/// Where a clause starts.
#[derive(Clone, Copy)]
pub struct Mark {
    offset: usize,
    line: u32,
}

/// A text that is being read.
struct Input {
    name: Atom,
    /// `None` for a text from the host or the library.
    path: Option<PathBuf>,
    text: Text,
    position: usize,
    /// The clause at hand.
    mark: Mark,
}

impl Input {
    fn new(name: Atom, path: Option<PathBuf>, text: Text) -> Input {
        let chars = &text.chars;
        let position = if chars.starts_with("#!") { chars.find('\n').unwrap_or(chars.len()) } else { 0 };
        Input { name, path, text, position, mark: Mark { offset: 0, line: 1 } }
    }

    /// The line of an offset at or after the mark.
    fn line_of(&self, offset: usize) -> u32 {
        let passed = &self.text.chars.as_bytes()[self.mark.offset..offset.max(self.mark.offset)];
        self.mark.line.saturating_add(passed.iter().filter(|&&byte| byte == b'\n').count() as u32)
    }

    /// Frees the lines before the mark once they are half of the text, so that a large file and its
    /// clauses are never both in memory in full.
    fn drop_read_lines(&mut self) {
        const LONGEST_LINE: usize = 4096;
        let before = self.text.chars.as_bytes()[..self.mark.offset].iter().rev();
        let Some(column) = before.take(LONGEST_LINE).position(|&byte| byte == b'\n') else { return };
        let start = self.mark.offset - column;
        if start > self.text.chars.len() / 2 {
            self.text = self.text.rest(start);
            self.position -= start;
            self.mark.offset = column;
        }
    }

    /// Moves the mark forwards.
    fn mark(&mut self, offset: usize) {
        self.mark = Mark { offset: offset.max(self.mark.offset), line: self.line_of(offset) };
    }
}

/// The warnings that `style_check/1` can turn off.
#[derive(Clone, Copy)]
pub struct Style {
    pub singleton: bool,
    pub discontiguous: bool,
}

impl Default for Style {
    fn default() -> Style {
        Style { singleton: true, discontiguous: true }
    }
}

/// What a source may change for itself alone, as it was before.
struct Outside {
    read: ReadOptions,
    style: Style,
    /// Only a module keeps its operators to itself.
    ops: Option<Ops>,
}

/// A file or text that is being loaded, with all that it includes.
struct Source {
    name: Atom,
    input: Input,
    /// The inputs that wait for the end of an included file, outermost first.
    including: Vec<Input>,
    module: Atom,
    is_library: bool,
    /// `None` once the source has been read to its end.
    outside: Option<Outside>,
    /// Innermost last.
    conditions: Vec<Condition>,
    /// What the hooks made of the last term.
    expanded: VecDeque<Record>,
    has_hooks: bool,
    has_met_end: bool,
    /// The predicate of the last clause.
    current: Option<PredicateId>,
    /// Those whose clauses have been reported as not together.
    scattered: HashSet<PredicateId>,
    /// For each predicate of `=>` rules, the clause behind them that raises the error if none matches.
    fallbacks: HashMap<PredicateId, Rc<Clause>>,
    /// The unit of tests that has begun and not ended.
    unit: Option<Unit>,
    /// Where the module is declared.
    header: Option<Location>,
    /// The operators that a module has declared for `user`.
    shared_operators: Vec<Record>,
    initialization: VecDeque<(Record, Option<Location>)>,
    /// The place of the initialization goal that is running.
    running: Option<Location>,
}

impl Source {
    fn new(input: Input, module: Atom) -> Source {
        Source {
            name: input.name,
            input,
            including: Vec::new(),
            module,
            is_library: false,
            outside: None,
            conditions: Vec::new(),
            expanded: VecDeque::new(),
            has_hooks: false,
            has_met_end: false,
            current: None,
            scattered: HashSet::new(),
            fallbacks: HashMap::new(),
            unit: None,
            header: None,
            shared_operators: Vec::new(),
            initialization: VecDeque::new(),
            running: None,
        }
    }
}

#[derive(Default)]
pub struct Loader {
    /// Innermost last.
    sources: Vec<Source>,
    /// In the order in which they were first loaded.
    files: Vec<File>,
    /// The sources that are small enough to keep, for quoting their clauses.
    texts: HashMap<Atom, Rc<str>>,
    /// The goal of `initialization(Goal, main)`, which waits for the outermost load to end.
    main: Option<(Record, Option<Location>)>,
    /// Whether that goal waits for [`Machine::release_main`] instead.
    pub holds_main: bool,
    /// The rules read so far, while a program is loaded only to be checked.
    checked: Option<Vec<Rule>>,
    pub style: Style,
    /// The name of a file that the host has asked for, which may be loaded once without file access.
    pub granted: Option<Cell>,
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
        if depth == 0 && !self.holds_main {
            self.main = None;
        }
    }

    /// The module that clauses go into.
    pub fn module(&self) -> Atom {
        self.sources.last().map_or(atom::USER, |source| source.module)
    }

    /// The source that clauses belong to, even those of a file that it includes.
    pub fn file(&self) -> Option<Atom> {
        self.sources.last().map(|source| source.name)
    }

    pub fn is_in_library(&self) -> bool {
        self.sources.last().is_some_and(|source| source.is_library)
    }

    pub fn origin(&self) -> Origin {
        let input = self.sources.last().map(|source| &source.input);
        input.map_or(Origin::ASSERTED, |input| Origin { file: input.name, line: input.mark.line })
    }

    pub fn text_of(&self, file: Atom) -> Option<Rc<str>> {
        self.texts.get(&file).cloned()
    }

    /// Takes one of the terms that the hooks made of the term at hand.
    pub fn add_expanded(&mut self, term: Record) {
        if let Some(source) = self.sources.last_mut() {
            source.expanded.push_back(term);
        }
    }
}

impl Machine {
    /// The place of the clause or directive at hand.
    pub fn location(&self) -> Option<Location> {
        let source = self.loader.sources.last()?;
        source.running.clone().or_else(|| self.location_of(source.input.mark.offset))
    }

    /// The place of an offset in the clause at hand.
    fn location_of(&self, offset: usize) -> Option<Location> {
        let input = &self.loader.sources.last()?.input;
        Some(Location::on_line(
            self.atoms.name(input.name),
            &input.text.chars,
            offset,
            input.line_of(offset) as usize,
        ))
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
        // A query can report without end. Warnings must not crowd out the errors.
        let most = if diagnostic.severity == Severity::Error { 2000 } else { 1000 };
        if self.loader.diagnostics.len() < most {
            self.loader.diagnostics.push(diagnostic);
        }
    }
}
