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
mod hooks;
mod libraries;
mod library_goals;
mod matching;
mod messages;
mod modules;
mod read;
mod suggest;
mod unfolding;
mod units;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::syntax::{Ops, ReadOptions};
use rrvm_runtime::term::{Mark, Marks};
use rrvm_runtime::{Atom, Cell, Functor, Record, Result, atom};

use self::calls::CheckedRule;
use self::conditions::Condition;
use self::consult::load_library;
use self::decode::Text;
use self::files::File;
use self::suggest::describe_unknown;
use self::units::TestUnit;
use crate::database::{Clause, Kind, Origin};
use crate::diagnostic::{Diagnostic, Location, Severity};
use crate::machine::{ChoicePoint, Machine, Next, Registry, Store, Unknown};

pub use calls::{begin_check, end_check};
pub use clauses::{add_auxiliary, define_in_source};
pub use consult::{consult_text, release_main, run_after_loading};
pub use files::{Reload, load_file, make};
pub use grammar::{translate_body, translate_rule};
pub use hooks::shapes_messages;
pub use messages::describe_ball;
pub use modules::{Import, export};
pub use read::describe_singletons;
pub use units::{begin_tests, end_tests};

/// A query can report without end, so no list of diagnostics grows beyond this.
const MAX_KEPT: usize = 1000;

/// Takes each diagnostic as it arises.
pub type Reporter = Box<dyn FnMut(&Diagnostic) + Send>;

/// Where a clause starts.
#[derive(Clone, Copy)]
pub struct Bookmark {
    offset: usize,
    line: u32,
}

/// A text that is being read.
struct SourceText {
    name: Atom,
    /// `None` for a text from the host or the library.
    path: Option<PathBuf>,
    text: Text,
    position: usize,
    /// The clause at hand.
    mark: Bookmark,
}

impl SourceText {
    fn new(name: Atom, path: Option<PathBuf>, text: Text) -> SourceText {
        let chars = &text.chars;
        let position = if chars.starts_with("#!") { chars.find('\n').unwrap_or(chars.len()) } else { 0 };
        SourceText { name, path, text, position, mark: Bookmark { offset: 0, line: 1 } }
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
        self.mark = Bookmark { offset: offset.max(self.mark.offset), line: self.line_of(offset) };
    }
}

/// The warnings that `style_check/1` can turn off.
#[derive(Clone, Copy)]
pub struct StyleChecks {
    pub singleton: bool,
    pub discontiguous: bool,
}

impl Default for StyleChecks {
    fn default() -> StyleChecks {
        StyleChecks { singleton: true, discontiguous: true }
    }
}

/// What a source may change for itself alone, as it was before.
struct Outside {
    read: ReadOptions,
    style: StyleChecks,
    /// Only a module keeps its operators to itself.
    ops: Option<Ops>,
}

/// A file or text that is being loaded, with all that it includes.
struct Source {
    name: Atom,
    /// The newest choice point when it began.
    began: ChoicePoint,
    input: SourceText,
    /// The inputs that wait for the end of an included file, outermost first.
    including: Vec<SourceText>,
    module: Atom,
    /// `None` once the source has been read to its end.
    outside: Option<Outside>,
    /// Innermost last.
    conditions: Vec<Condition>,
    /// What the hooks made of the last term.
    expanded: VecDeque<Record>,
    has_hooks: bool,
    has_met_end: bool,
    /// Whether a diagnostic can wait for `message_hook/3`: not while that is asked, nor while the main goal runs.
    keeps_diagnostics: bool,
    /// The diagnostics that wait to be offered to `message_hook/3`.
    unoffered: VecDeque<Diagnostic>,
    /// The predicate of the last clause.
    current: Option<PredicateId>,
    /// Those whose clauses have been reported as not together.
    scattered: HashSet<PredicateId>,
    /// For each predicate of `=>` rules, the clause behind them that raises the error if none matches.
    fallbacks: HashMap<PredicateId, Rc<Clause>>,
    /// The unit of tests that has begun and not ended.
    unit: Option<TestUnit>,
    /// Where the module is declared.
    header: Option<Location>,
    /// The operators that a module has declared for `user`.
    shared_operators: Vec<Record>,
    initialization: VecDeque<(Record, Option<Location>)>,
    /// The place of the initialization goal that is running.
    running: Option<Location>,
}

impl Source {
    fn new(input: SourceText, module: Atom, began: ChoicePoint) -> Source {
        Source {
            name: input.name,
            began,
            input,
            including: Vec::new(),
            module,
            outside: None,
            conditions: Vec::new(),
            expanded: VecDeque::new(),
            has_hooks: false,
            has_met_end: false,
            keeps_diagnostics: false,
            unoffered: VecDeque::new(),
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
    /// The directives about unfolding that wait for the end of their file, each with the depth of its load.
    unchecked: Vec<(usize, PredicateId, Location)>,
    /// The goal of `initialization(Goal, main)`, which waits for the outermost load to end.
    main: Option<(Record, Option<Location>)>,
    /// Whether that goal waits for [`release_main`] instead.
    holds_main: bool,
    /// The rules read so far, while a program is loaded only to be checked.
    checked: Option<Vec<CheckedRule>>,
    style: StyleChecks,
    /// The name of a file that the host has asked for, which may be loaded once without file access.
    granted: Option<Cell>,
    /// Those that the host has not taken yet.
    diagnostics: Vec<Diagnostic>,
    reporter: Option<Reporter>,
    /// The warnings that are given only once.
    told: HashSet<String>,
}

pub fn declare(registry: &mut Registry) {
    registry.store(Loader::default());
    unfolding::declare(registry);
}

impl Store for Loader {
    /// A text is refused if it does not fit as it is opened, and shrinks as it is read.
    fn bytes(&self) -> usize {
        0
    }

    fn mark_atoms(&self, marks: &mut Marks) {
        let Loader { sources, files, main, checked, granted, .. } = self;
        marks.keep(&(&sources[..], &files[..]));
        marks.keep(&(main.as_ref().map(|(goal, _)| goal), (checked.as_deref(), granted)));
    }

    fn unwind(&mut self, scope: ChoicePoint) {
        while let Some(source) = self.sources.pop_if(|source| source.began >= scope) {
            source.unoffered.into_iter().for_each(|diagnostic| self.hand_over(diagnostic));
        }
        if self.sources.is_empty() && !self.holds_main {
            self.main = None;
        }
    }

    fn on_link(m: &mut Machine, id: PredicateId) -> Result<Option<Next>> {
        match m.db[id].kind {
            Kind::Unloaded(file) => return load_library(m, file).map(|()| Some(m.enter(id))),
            Kind::Undefined => match hooks::offer_unknown(m, id)? {
                None => warn_of_unknown(m, m.db[id].module, m.db[id].functor()),
                taken => return Ok(taken),
            },
            _ => {}
        }
        Ok(None)
    }
}

impl Loader {
    fn hand_over(&mut self, diagnostic: Diagnostic) {
        if let Some(reporter) = &mut self.reporter {
            reporter(&diagnostic);
        }
        // Warnings must not crowd out the errors.
        let most = if diagnostic.severity == Severity::Error { 2 * MAX_KEPT } else { MAX_KEPT };
        if self.diagnostics.len() < most {
            self.diagnostics.push(diagnostic);
        }
    }

    /// The diagnostics since they were last taken.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.diagnostics)
    }

    /// Gives the one that it had.
    pub fn set_reporter(&mut self, reporter: Option<Reporter>) -> Option<Reporter> {
        std::mem::replace(&mut self.reporter, reporter)
    }

    /// Lets the file of this name be loaded once, even without file access.
    pub fn grant(&mut self, file: Option<Cell>) {
        self.granted = file;
    }

    /// Makes the goal of `initialization(Goal, main)` wait for [`release_main`].
    pub fn hold_main(&mut self) {
        self.holds_main = true;
    }

    pub fn style_mut(&mut self) -> &mut StyleChecks {
        &mut self.style
    }

    pub fn depth(&self) -> usize {
        self.sources.len()
    }

    /// The module that clauses go into.
    pub fn module(&self) -> Atom {
        self.sources.last().map_or(atom::USER, |source| source.module)
    }

    /// The source that clauses belong to, even those of a file that it includes.
    pub fn file(&self) -> Option<Atom> {
        self.sources.last().map(|source| source.name)
    }

    pub fn origin(&self) -> Origin {
        let input = self.sources.last().map(|source| &source.input);
        input.map_or(Origin::ASSERTED, |input| Origin { file: input.name, line: input.mark.line })
    }

    /// Takes one of the terms that the hooks made of the term at hand.
    pub fn add_expanded(&mut self, term: Record) {
        if let Some(source) = self.sources.last_mut() {
            source.expanded.push_back(term);
        }
    }
}

/// The place of the clause or directive at hand.
pub fn location(m: &Machine) -> Option<Location> {
    let source = m.stores.get::<Loader>().sources.last()?;
    source.running.clone().or_else(|| location_of(m, source.input.mark.offset))
}

/// The place of an offset in the clause at hand.
fn location_of(m: &Machine, offset: usize) -> Option<Location> {
    let input = &m.stores.get::<Loader>().sources.last()?.input;
    Some(Location::on_line(
        m.atoms.name(input.name),
        &input.text.chars,
        offset,
        input.line_of(offset) as usize,
    ))
}

pub fn report_here(m: &mut Machine, severity: Severity, message: String) {
    report(m, Diagnostic { severity, message, location: location(m) });
}

/// Reports what `message_hook/3` has declined, or will have no chance to see.
pub fn report_at_once(m: &mut Machine, severity: Severity, message: String) {
    deliver(m, Diagnostic { severity, message, location: location(m) });
}

pub fn report(m: &mut Machine, diagnostic: Diagnostic) {
    let has_hook = hooks::has_message_hook(m);
    match m.stores.get_mut::<Loader>().sources.last_mut() {
        Some(source) if has_hook && source.keeps_diagnostics && source.unoffered.len() < MAX_KEPT => {
            source.unoffered.push_back(diagnostic);
        }
        _ => deliver(m, diagnostic),
    }
}

fn deliver(m: &mut Machine, diagnostic: Diagnostic) {
    if m.stores.get::<Loader>().reporter.is_some() {
        // So that it appears after the output that came before it. A broken output has its own error.
        let _ = m.streams.flush();
    }
    m.stores.get_mut::<Loader>().hand_over(diagnostic);
}

pub fn warn_once(m: &mut Machine, message: String) {
    let told = &mut m.stores.get_mut::<Loader>().told;
    if told.len() < MAX_KEPT && told.insert(message.clone()) {
        report_here(m, Severity::Warning, message);
    }
}

/// For a setting that rrvm lacks, and that a program can do without.
pub fn warn_of_no_effect(m: &mut Machine, what: &str) {
    warn_once(m, format!("{what} is not supported, and has no effect"));
}

/// Reports a call to an unknown procedure, if the flag `unknown` asks for that.
pub fn warn_of_unknown(m: &mut Machine, module: Atom, functor: Functor) {
    if m.flags.unknown == Unknown::Warning {
        let indicator = m.indicator(module, functor);
        let message = describe_unknown(m, indicator);
        report_here(m, Severity::Warning, message);
    }
}

impl Mark for Source {
    fn mark_atoms(&self, marks: &mut Marks) {
        let Source {
            name,
            input,
            including,
            module,
            outside,
            expanded,
            unit,
            shared_operators,
            initialization,
            ..
        } = self;
        marks.keep(&((name, module), (unit, outside.as_ref().map(|outside| &outside.ops))));
        marks.keep_all(including.iter().chain([input]).map(|input| input.name));
        marks.keep_all(
            expanded.iter().chain(shared_operators).chain(initialization.iter().map(|(goal, _)| goal)),
        );
    }
}
