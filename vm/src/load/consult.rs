//! The loop that reads a source to its end. It is a step, so directives run on the ordinary stacks.

use std::path::PathBuf;
use std::time::Instant;

use rrvm_runtime::error::{Resource, Type};
use rrvm_runtime::syntax::ReadOptions;
use rrvm_runtime::{Atom, Cell, Dialect, Error, Result, View, atom};

use super::{Source, files};
use crate::database::{End, Kind};
use crate::diagnostic::Severity;
use crate::machine::{Machine, Next};

/// Files that load each other without end are stopped here.
const MAX_DEPTH: usize = 200;
const MAX_KEPT_TEXT: usize = 1 << 20;

impl Machine {
    pub fn consult(&mut self, path: PathBuf) -> Result<Next> {
        let Some(text) = self.read_source(&path)? else { return Ok(Next::Proceed) };
        let name = self.atom(&path.to_string_lossy());
        let name = *self.loader.loaded.entry(files::identity(&path)).or_insert(name);
        let directory = path.parent().map(PathBuf::from);
        self.begin_load(Source { directory, ..Source::new(name, text.into(), atom::USER) })
    }

    /// `text` is a string. Loading a text under the same name again replaces it.
    pub fn consult_text(&mut self, name: Atom, text: Cell) -> Result<Next> {
        let View::Str(text) = self.heap.view(text) else { return self.wrong_type(Type::Text, text) };
        self.begin_load(Source::new(name, files::normalize(text.to_string()).into(), atom::USER))
    }

    /// Goes on reading from `file`, as if its text stood in place of the directive.
    fn include(&mut self, file: Cell) -> Result<()> {
        if self.loader.depth() == MAX_DEPTH {
            return Error::Resource(Resource::LoadDepth).into();
        }
        let path = self.find_source(file)?;
        let Some(text) = self.read_source(&path)? else { return Ok(()) };
        let source = Source::new(self.atom(&path.to_string_lossy()), text.into(), self.loader.module());
        let directory = path.parent().map(PathBuf::from);
        self.loader.sources.push(Source { directory, is_included: true, ..source });
        Ok(())
    }

    fn begin_load(&mut self, source: Source) -> Result<Next> {
        if self.loader.depth() == MAX_DEPTH {
            return Error::Resource(Resource::LoadDepth).into();
        }
        self.unload(source.name);
        self.loader.texts.remove(&source.name);
        if source.text.len() <= MAX_KEPT_TEXT {
            self.loader.texts.insert(source.name, source.text.clone());
        }
        self.loader.sources.push(source);
        go_on(self)
    }

    /// Removes what an earlier load of the file defined.
    fn unload(&mut self, file: Atom) {
        let own =
            self.db.iter().filter(|(_, predicate)| predicate.file == Some(file) || predicate.is_multifile);
        for id in own.map(|(id, _)| id).collect::<Vec<_>>() {
            if self.db[id].is_multifile {
                self.erase_clauses(id, |clause| clause.origin.line > 0 && clause.origin.file == file);
            } else {
                self.abolish(id);
            }
        }
    }

    /// Loads a file of the library, which holds nothing but clauses and has no faults.
    pub fn load_clauses(&mut self, name: &str, text: &str) -> Result<()> {
        let name = self.atom(&format!("library({name})"));
        self.loader.sources.push(Source::new(name, text.into(), atom::SYSTEM));
        // A program's operators and flags must not change how the library reads.
        let ops = rrvm_runtime::syntax::Ops::new(&mut self.atoms, Dialect::Swi);
        let ops = std::mem::replace(&mut self.ops, ops);
        let read = std::mem::replace(&mut self.flags.read, ReadOptions::new(Dialect::Swi));
        let loaded = self.add_clauses();
        (self.ops, self.flags.read) = (ops, read);
        self.loader.sources.pop();
        loaded.map(|directive| debug_assert!(directive.is_none()))
    }

    /// Adds clauses up to the next directive, which it returns, or to the end.
    fn add_clauses(&mut self) -> Result<Option<Cell>> {
        let start = Instant::now();
        let mut count = 0u32;
        let directive = loop {
            let top = self.heap.top;
            let Some(term) = self.read_clause() else { break None };
            if let View::Compound(atom::NECK | atom::QUERY, &[goal]) = self.heap.view(term) {
                let include = self.atom("include");
                let Some([file]) = self.heap.unpack(goal, include) else { break Some(goal) };
                if let Err(error) = self.include(file) {
                    self.report_error(*error);
                }
                continue;
            }
            if let Err(error) = self.add_read_clause(term) {
                if matches!(*error, Error::Resource(_)) {
                    return Err(error);
                }
                self.report_error(*error);
            }
            self.heap.top = top;
            count += 1;
            if count.is_multiple_of(4096) {
                self.check_interrupts()?;
            }
        };
        self.stats.load_time += start.elapsed();
        Ok(directive)
    }

    /// The next term that has no syntax error.
    fn read_clause(&mut self) -> Option<Cell> {
        loop {
            let Machine { loader, reader, state, atoms, ops, flags, .. } = self;
            let source = loader.sources.last_mut()?;
            let read =
                reader.read(&source.text, &mut source.position, &mut state.heap, atoms, ops, flags.read);
            match read.map(|parsed| parsed.map(|parsed| (parsed.term, parsed.start))) {
                Ok(Some((term, start))) if term != atom::END_OF_FILE.cell() => {
                    source.mark(start);
                    return Some(term);
                }
                Ok(_) if source.is_included => _ = loader.sources.pop(),
                Ok(_) => {
                    source.position = source.text.len();
                    return None;
                }
                Err(error) => {
                    source.mark(error.offset);
                    self.report_here(Severity::Error, format!("syntax error: {}", error.fault));
                }
            }
        }
    }

    fn add_read_clause(&mut self, term: Cell) -> Result<()> {
        let origin = self.loader.origin();
        let clause = self.check_clause(term, self.loader.module())?;
        let mut id = self.define(clause.module, clause.functor, Kind::Static)?;
        let predicate = &self.db[id];
        if let Some(other) = predicate.file.filter(|&file| file != origin.file)
            && predicate.kind == Kind::Static
            && !predicate.is_multifile
            && predicate.table.len() > 0
        {
            let name = self.show_indicator(clause.functor);
            let message = format!("{name} replaces its definition in {}", self.atoms.name(other));
            self.report_here(Severity::Warning, message);
            self.abolish(id);
            id = self.define(clause.module, clause.functor, Kind::Static)?;
        }
        self.db[id].file.get_or_insert(origin.file);
        self.add_clause(id, clause, origin, End::Back);
        Ok(())
    }

    pub fn report_error(&mut self, error: Error) {
        if let Ok(ball) = self.ball(error, None) {
            let message = self.describe_ball(ball);
            self.report_here(Severity::Error, message);
        }
    }

    fn run_directive(&mut self, goal: Cell) -> Result<Next> {
        self.probe(after_directive, [goal])?;
        let ball = self.heap.var();
        let report = self.term("$report_uncaught", &[ball]);
        self.push_catch(ball, report)?;
        self.call_goal(goal, self.loader.module())
    }
}

fn go_on(m: &mut Machine) -> Result<Next> {
    if let Some(goal) = m.add_clauses()? {
        return m.run_directive(goal);
    }
    m.check_unfold_directives()?;
    let Some(source) = m.loader.sources.last_mut() else { return Ok(Next::Proceed) };
    let Some((goal, mark)) = source.initialization.pop_front() else {
        m.loader.sources.pop();
        return Ok(Next::Proceed);
    };
    source.mark = mark;
    let goal = m.heap.load(&goal)?;
    m.run_directive(goal)
}

fn after_directive(m: &mut Machine) -> Result<Next> {
    let [succeeded, goal] = m.args();
    if succeeded != Cell::TRUE {
        let message = format!("the directive failed: {}", m.show(goal));
        m.report_here(Severity::Warning, message);
    }
    go_on(m)
}
