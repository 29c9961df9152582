//! The loop that reads a source to its end. It is a step, so directives run on the ordinary stacks.

use std::time::Instant;

use rrvm_runtime::error::{Resource, Type};
use rrvm_runtime::syntax::{Ops, ReadOptions};
use rrvm_runtime::{Atom, Cell, Dialect, Error, Functor, Result, View, atom};

use super::decode::Text;
use super::{Input, Outside, Source};
use crate::database::qualify;
use crate::diagnostic::Severity;
use crate::machine::{Machine, Next, Step};

/// Files that load or include each other without end are stopped here.
const MAX_DEPTH: usize = 200;
const MAX_KEPT_TEXT: usize = 1 << 20;

/// A goal that must run before reading goes on. The step gets its outcome, and the goal.
pub(super) struct Pause {
    pub goal: Cell,
    pub after: Step,
}

impl Machine {
    /// `text` is a string. Loading a text under the same name again replaces it.
    pub fn consult_text(&mut self, name: Atom, text: Cell) -> Result<Next> {
        let View::Str(text) = self.heap.view(text) else { return self.wrong_type(Type::Text, text) };
        let input = Input::new(name, None, Text::from_host(text));
        self.then_import(name, super::Request::everything(atom::USER))?;
        self.begin_load(input, atom::USER, &[])
    }

    /// `included` names the files that an earlier load of this source included.
    pub(super) fn begin_load(&mut self, input: Input, module: Atom, included: &[Atom]) -> Result<Next> {
        if self.loader.depth() == MAX_DEPTH {
            return Error::Resource(Resource::LoadDepth).into();
        }
        self.unload(input.name, included);
        self.keep_text(&input);
        let outside = Some(Outside { read: self.flags.read, style: self.loader.style, ops: None });
        self.loader.sources.push(Source { outside, ..Source::new(input, module) });
        go_on(self)
    }

    fn keep_text(&mut self, input: &Input) {
        self.loader.texts.remove(&input.name);
        if input.text.chars.len() <= MAX_KEPT_TEXT {
            self.loader.texts.insert(input.name, input.text.chars.clone());
        }
    }

    /// Removes what an earlier load of the file defined.
    fn unload(&mut self, file: Atom, included: &[Atom]) {
        let own =
            self.db.iter().filter(|(_, predicate)| predicate.file == Some(file) || predicate.is_multifile);
        for id in own.map(|(id, _)| id).collect::<Vec<_>>() {
            if self.db[id].is_multifile {
                let is_own = |other| other == file || included.contains(&other);
                self.erase_clauses(id, |clause| clause.origin.line > 0 && is_own(clause.origin.file));
            } else {
                self.abolish(id);
            }
        }
        self.db.modules.interfaces.retain(|_, interface| interface.file != Some(file));
    }

    /// Loads a file of the library, which holds nothing but rules and has no faults.
    pub fn load_clauses(&mut self, name: &str, text: &str) -> Result<()> {
        let input = Input::new(self.atom(&format!("library({name})")), None, Text::from_host(text));
        self.loader.sources.push(Source { is_library: true, ..Source::new(input, atom::SYSTEM) });
        // A program's operators and flags must not change how the library reads.
        let ops = Ops::new(&mut self.atoms, Dialect::Swi);
        let ops = std::mem::replace(&mut self.ops, ops);
        let read = std::mem::replace(&mut self.flags.read, ReadOptions::new(Dialect::Swi));
        let loaded = self.add_clauses();
        (self.ops, self.flags.read) = (ops, read);
        self.loader.sources.pop();
        loaded.map(|pause| debug_assert!(pause.is_none()))
    }

    pub(super) fn loading(&mut self) -> &mut Source {
        self.loader.sources.last_mut().expect("a source is being loaded")
    }

    /// Adds clauses until a goal must run, or to the end.
    fn add_clauses(&mut self) -> Result<Option<Pause>> {
        let start = Instant::now();
        let mut count = 0u32;
        self.look_for_hooks();
        let pause = loop {
            let top = self.heap.top;
            let taken = match self.loading().expanded.pop_front() {
                Some(term) => self.heap.load(&term).and_then(|term| self.take_expanded(term)),
                None => match self.read_clause() {
                    Some(term) => self.take(term),
                    None => break None,
                },
            };
            match taken {
                Ok(None) => {}
                Ok(pause) => break pause,
                Err(error) if matches!(*error, Error::Resource(Resource::Memory) | Error::Stop(_)) => {
                    return Err(error);
                }
                Err(error) => self.report_error(*error),
            }
            self.heap.top = top;
            count += 1;
            if count.is_multiple_of(4096) {
                self.check_interrupts()?;
                self.loading().input.drop_read_lines();
            }
        };
        self.stats.load_time += start.elapsed();
        Ok(pause)
    }

    /// Called whenever a hook may have been defined, so that a clause costs only the test of a flag.
    pub(super) fn look_for_hooks(&mut self) {
        let module = self.loader.module();
        let has_hooks = !self.loader.is_in_library()
            && [atom::TERM_EXPANSION, atom::GOAL_EXPANSION].into_iter().any(|name| {
                let hooks = [module, atom::USER].map(|module| self.db.local(module, Functor::new(name, 2)));
                hooks.into_iter().flatten().any(|id| self.db[id].table.len() > 0)
            });
        self.loading().has_hooks = has_hooks;
    }

    fn as_directive(&self, term: Cell) -> Option<Cell> {
        let View::Compound(atom::NECK | atom::QUERY, &[goal]) = self.heap.view(term) else { return None };
        Some(self.heap.deref(goal))
    }

    /// Takes a term as it was read.
    fn take(&mut self, term: Cell) -> Result<Option<Pause>> {
        if let Some(keyword) = self.as_directive(term).and_then(|goal| self.as_keyword(goal)) {
            return self.take_keyword(keyword);
        }
        let source = self.loading();
        if source.is_skipping() {
            Ok(None)
        } else if source.has_hooks {
            let module = source.module.cell();
            Ok(Some(Pause { goal: self.term("$load_expanded", &[module, term]), after: go_on }))
        } else {
            self.take_expanded(term)
        }
    }

    fn take_expanded(&mut self, term: Cell) -> Result<Option<Pause>> {
        let Some(goal) = self.as_directive(term) else {
            if term == atom::END_OF_FILE.cell() {
                let input = &mut self.loading().input;
                input.position = input.text.chars.len();
            } else {
                self.add_rule(term)?;
            }
            return Ok(None);
        };
        let name = self.heap.functor(goal).map_or("", |functor| self.atoms.name(functor.name()));
        match (name, self.heap.args(goal)) {
            ("include", &[file]) => self.include(file)?,
            ("encoding", &[name]) => self.declare_encoding(name)?,
            ("module", &[name, exports] | &[name, exports, _]) => self.begin_module(name, exports)?,
            ("op", &[_, _, names]) => {
                self.share_operator(goal, names)?;
                return Ok(Some(Pause { goal, after: after_directive }));
            }
            _ => return Ok(Some(Pause { goal, after: after_directive })),
        }
        Ok(None)
    }

    /// Goes on reading from `file`, as if its text stood in place of the directive.
    fn include(&mut self, file: Cell) -> Result<()> {
        if self.loading().including.len() == MAX_DEPTH {
            return Error::Resource(Resource::LoadDepth).into();
        }
        let Some(input) = self.open_included(file)? else { return Ok(()) };
        self.keep_text(&input);
        let source = self.loading();
        source.including.push(std::mem::replace(&mut source.input, input));
        Ok(())
    }

    pub fn report_error(&mut self, error: Error) {
        if let Ok(ball) = self.ball(error, None) {
            let message = self.describe_ball(ball);
            self.report_here(Severity::Error, message);
        }
    }

    fn run_pause(&mut self, Pause { goal, after }: Pause) -> Result<Next> {
        self.probe(after, [goal])?;
        let ball = self.heap.var();
        let report = self.term("$report_uncaught", &[ball]);
        self.push_catch(ball, report)?;
        self.call_goal(goal, self.loader.module())
    }

    /// Runs `goal` once the source has been read, or with `is_main` once all loading is over.
    /// False if nothing is being loaded.
    pub fn run_after_loading(&mut self, goal: Cell, is_main: bool) -> Result<bool> {
        if self.loader.depth() == 0 {
            return Ok(false);
        }
        if self.loader.checked.is_some() {
            return Ok(true);
        }
        let goal =
            if self.loader.module() == atom::USER { goal } else { qualify(&mut self.heap, goal, atom::USER) };
        let goal = if is_main { self.term("$run_main", &[goal]) } else { goal };
        let waiting = (self.heap.record(goal)?, self.location());
        if is_main {
            self.loader.main = Some(waiting);
        } else {
            self.loading().initialization.push_back(waiting);
        }
        Ok(true)
    }

    /// Ends the wait of the goal of `initialization(Goal, main)`, and runs it if `is_wanted`.
    pub fn release_main(&mut self, is_wanted: bool) -> Result<Next> {
        self.loader.holds_main = false;
        self.loader.main.take_if(|_| !is_wanted);
        if self.loader.main.is_none() {
            return Ok(Next::Proceed);
        }
        // It runs at the end of an empty text, so that its faults are reported at its directive.
        let input = Input::new(self.atom("$main"), None, Text::from_host(""));
        self.begin_load(input, atom::USER, &[])
    }

    /// Gives back what the source changed for itself. Does nothing the second time.
    fn end_reading(&mut self) {
        let Some(Outside { read, style, ops }) = self.loading().outside.take() else { return };
        self.close_conditions();
        self.loader.style = style;
        // The standard has one value of a flag for all texts.
        if !self.is_iso() {
            self.flags.read = read;
        }
        if let Some(ops) = ops {
            self.end_module(ops);
        }
    }
}

pub(super) fn go_on(m: &mut Machine) -> Result<Next> {
    if let Some(pause) = m.add_clauses()? {
        return m.run_pause(pause);
    }
    m.check_unfold_directives()?;
    m.end_reading();
    let is_main_due = m.loader.depth() == 1 && !m.loader.holds_main;
    let waiting = m.loading().initialization.pop_front();
    let Some((goal, location)) = waiting.or_else(|| m.loader.main.take_if(|_| is_main_due)) else {
        m.loader.sources.pop();
        return Ok(Next::Proceed);
    };
    m.loading().running = location;
    let goal = m.heap.load(&goal)?;
    m.run_pause(Pause { goal, after: after_directive })
}

fn after_directive(m: &mut Machine) -> Result<Next> {
    let [succeeded, goal] = m.args();
    if succeeded != Cell::TRUE {
        let message = format!("the directive failed: {}", m.show(goal));
        m.report_here(Severity::Warning, message);
    }
    go_on(m)
}
