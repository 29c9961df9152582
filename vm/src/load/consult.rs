//! The loop that reads a source to its end. It is a step, so directives run on the ordinary stacks.

use std::time::Instant;

use rrvm_runtime::error::{Resource, Type};
use rrvm_runtime::syntax::{Ops, ReadOptions};
use rrvm_runtime::{Atom, Cell, Dialect, Error, Heap, Result, View, atom};

use super::clauses::add_rule;
use super::conditions::{as_keyword, close_conditions, take_keyword};
use super::decode::{Text, declare_encoding};
use super::files::open_included;
use super::hooks::{has_expansion_hook, offer_diagnostics, warn_of_asserted_hooks};
use super::messages::describe_ball;
use super::modules::{begin_module, end_module, share_operator, then_import};
use super::read::read_clause;
use super::unfolding::check_unfold_directives;
use super::{Import, Loader, Outside, Source, SourceText, location, report_here, warn_of_no_effect};
use crate::database::{LibraryFile, qualify, strip_module};
use crate::diagnostic::Severity;
use crate::machine::{Machine, Next, Step};

/// Files that load or include each other without end are stopped here.
const MAX_DEPTH: usize = 200;

/// A goal that must run before reading goes on. The step gets its outcome, and the goal.
pub(super) struct Pause {
    pub goal: Cell,
    pub after: Step,
}

/// `text` is a string. Loading a text under the same name again replaces it.
pub fn consult_text(m: &mut Machine, name: Atom, text: Cell, request: Import) -> Result<Next> {
    let View::Str(text) = m.heap.view(text) else { return m.wrong_type(Type::Text, text) };
    let input = SourceText::new(name, None, Text::from_host(text));
    then_import(m, name, request)?;
    begin_load(m, input, request.module, &[])
}

/// `included` names the files that an earlier load of this source included.
pub(super) fn begin_load(
    m: &mut Machine,
    input: SourceText,
    module: Atom,
    included: &[Atom],
) -> Result<Next> {
    if m.stores.get::<Loader>().depth() == MAX_DEPTH {
        return Error::Resource(Resource::LoadDepth).into();
    }
    unload(m, input.name, included);
    m.db.keep_text(input.name, &input.text.chars);
    let outside = Some(Outside { read: m.flags.read, style: m.stores.get::<Loader>().style, ops: None });
    let source = Source { outside, ..Source::new(input, module, m.newest()) };
    m.stores.get_mut::<Loader>().sources.push(source);
    go_on(m)
}

/// Removes what an earlier load of the file defined.
fn unload(m: &mut Machine, file: Atom, included: &[Atom]) {
    let own = m.db.iter().filter(|(_, predicate)| predicate.file == Some(file) || predicate.is_multifile);
    for id in own.map(|(id, _)| id).collect::<Vec<_>>() {
        if m.db[id].is_multifile {
            let is_own = |other| other == file || included.contains(&other);
            m.db.erase_clauses(id, |clause| clause.origin.line > 0 && is_own(clause.origin.file));
        } else {
            m.abolish(id);
        }
    }
    m.db.modules.interfaces.retain(|_, interface| interface.file != Some(file));
}

/// Loads a file of the library, which holds nothing but rules and has no faults. The registers stay as they
/// are, so that the call which needed the file can go on.
pub fn load_library(m: &mut Machine, file: LibraryFile) -> Result<()> {
    let (name, text) = m.db.open_library(file);
    let input = SourceText::new(m.atom(&format!("library({name})")), None, Text::from_host(text));
    let source = Source::new(input, atom::SYSTEM, m.newest());
    m.stores.get_mut::<Loader>().sources.push(source);
    // A program's operators and flags must not change how the library reads.
    let ops = Ops::new(&mut m.atoms, Dialect::Swi);
    let ops = std::mem::replace(&mut m.ops, ops);
    let read = std::mem::replace(
        &mut m.flags.read,
        ReadOptions { is_system: true, ..ReadOptions::new(Dialect::Swi) },
    );
    // No name changes its meaning, so what was concluded about the program still holds.
    let loaded = m.unnoticed(add_clauses);
    m.db.close_library();
    (m.ops, m.flags.read) = (ops, read);
    m.stores.get_mut::<Loader>().sources.pop();
    loaded.map(|pause| debug_assert!(pause.is_none()))
}

#[inline]
pub(super) fn loading(m: &mut Machine) -> &mut Source {
    m.stores.get_mut::<Loader>().sources.last_mut().expect("a source is being loaded")
}

/// Adds clauses until a goal must run, or to the end.
fn add_clauses(m: &mut Machine) -> Result<Option<Pause>> {
    let start = Instant::now();
    let mut count = 0u32;
    look_for_hooks(m);
    let pause = loop {
        let top = m.heap.top;
        let taken = match loading(m).expanded.pop_front() {
            Some(term) => m.heap.load(&term).and_then(|term| take_expanded(m, term)),
            None => match read_clause(m)? {
                Some(term) => take(m, term),
                None => break None,
            },
        };
        match taken {
            Ok(None) => {}
            Ok(pause) => break pause,
            Err(error) if matches!(*error, Error::Resource(Resource::Memory) | Error::Stop(_)) => {
                return Err(error);
            }
            Err(error) => report_error(m, *error),
        }
        m.heap.top = top;
        count += 1;
        // Half a file of the library would stay for good.
        if !m.db.is_library_open() {
            m.spend_on_walk()?;
        }
        if count.is_multiple_of(4096) {
            loading(m).input.drop_read_lines();
        }
    };
    m.stats.load_time += start.elapsed();
    Ok(pause)
}

/// Called whenever a hook may have been defined, so that a clause costs only the test of a flag.
pub(super) fn look_for_hooks(m: &mut Machine) {
    let module = m.stores.get::<Loader>().module();
    let has_hooks = !m.db.is_library_open() && has_expansion_hook(m, module);
    loading(m).has_hooks = has_hooks;
}

fn as_directive(heap: &Heap, term: Cell) -> Option<Cell> {
    let View::Compound(atom::NECK | atom::QUERY, &[goal]) = heap.view(term) else { return None };
    Some(heap.deref(goal))
}

/// Takes a term as it was read.
fn take(m: &mut Machine, term: Cell) -> Result<Option<Pause>> {
    if let Some(keyword) = as_directive(&m.heap, term).and_then(|goal| as_keyword(m, goal)) {
        return take_keyword(m, keyword);
    }
    let source = loading(m);
    if source.is_skipping() {
        Ok(None)
    } else if source.has_hooks {
        let module = source.module.cell();
        Ok(Some(Pause { goal: m.term("$load_expanded", &[module, term]), after: go_on }))
    } else {
        take_expanded(m, term)
    }
}

fn take_expanded(m: &mut Machine, term: Cell) -> Result<Option<Pause>> {
    let Some(goal) = as_directive(&m.heap, term) else {
        if term == atom::END_OF_FILE.cell() {
            let input = &mut loading(m).input;
            input.position = input.text.chars.len();
        } else {
            add_rule(m, term)?;
        }
        return Ok(None);
    };
    let name = m.heap.functor(goal).map_or("", |functor| m.atoms.name(functor.name()));
    match (name, m.heap.args(goal)) {
        ("include", &[file]) => include(m, file)?,
        ("encoding", &[name]) => declare_encoding(m, name)?,
        ("module", &[name, exports]) => begin_module(m, name, exports)?,
        ("module", &[name, exports, dialects]) => {
            if m.heap.deref(dialects) != Cell::NIL {
                warn_of_no_effect(m, "a dialect in module/3");
            }
            begin_module(m, name, exports)?;
        }
        ("op", &[_, _, names]) => {
            share_operator(m, goal, names)?;
            return Ok(Some(Pause { goal, after: after_directive }));
        }
        _ => return Ok(Some(Pause { goal, after: after_directive })),
    }
    Ok(None)
}

/// Goes on reading from `file`, as if its text stood in place of the directive.
fn include(m: &mut Machine, file: Cell) -> Result<()> {
    if loading(m).including.len() == MAX_DEPTH {
        return Error::Resource(Resource::LoadDepth).into();
    }
    let Some(input) = open_included(m, file)? else { return Ok(()) };
    m.db.keep_text(input.name, &input.text.chars);
    let source = loading(m);
    source.including.push(std::mem::replace(&mut source.input, input));
    Ok(())
}

pub fn report_error(m: &mut Machine, error: Error) {
    if let Ok(ball) = m.ball(error, None) {
        let message = describe_ball(m, ball);
        report_here(m, Severity::Error, message);
    }
}

fn run_pause(m: &mut Machine, Pause { goal, after }: Pause) -> Result<Next> {
    m.probe(after, [goal])?;
    let ball = m.heap.var();
    let report = m.term("$report_uncaught", &[ball]);
    m.push_catch(ball, report)?;
    // Within the catch, for the balls of the handlers that the cut runs.
    m.once()?;
    loading(m).keeps_diagnostics = false;
    m.then(call_paused, [goal])?;
    offer_diagnostics(m)
}

fn call_paused(m: &mut Machine) -> Result<Next> {
    let ([goal], run_main) = (m.args(), m.atoms.system("$run_main"));
    // The main goal ends only with the process.
    loading(m).keeps_diagnostics = m.heap.unpack::<1>(goal, run_main).is_none();
    m.call_goal(goal, m.stores.get::<Loader>().module())
}

/// Runs `goal` once the source has been read, or with `is_main` once all loading is over.
/// False if nothing is being loaded.
pub fn run_after_loading(m: &mut Machine, goal: Cell, is_main: bool) -> Result<bool> {
    if m.stores.get::<Loader>().depth() == 0 {
        return Ok(false);
    }
    if m.stores.get::<Loader>().checked.is_some() {
        return Ok(true);
    }
    let goal = if m.stores.get::<Loader>().module() == atom::USER {
        goal
    } else {
        qualify(&mut m.heap, goal, atom::USER)
    };
    let goal = if is_main { m.term("$run_main", &[goal]) } else { goal };
    let waiting = (m.heap.record(goal)?, location(m));
    if is_main {
        m.stores.get_mut::<Loader>().main = Some(waiting);
    } else {
        loading(m).initialization.push_back(waiting);
    }
    Ok(true)
}

/// Ends the wait of the goal of `initialization(Goal, main)`, and runs it if `is_wanted`.
pub fn release_main(m: &mut Machine, is_wanted: bool) -> Result<Next> {
    m.stores.get_mut::<Loader>().holds_main = false;
    m.stores.get_mut::<Loader>().main.take_if(|_| !is_wanted);
    if m.stores.get::<Loader>().main.is_none() {
        return Ok(Next::Proceed);
    }
    // It runs at the end of an empty text, so that its faults are reported at its directive.
    let input = SourceText::new(m.atom("$main"), None, Text::from_host(""));
    begin_load(m, input, atom::USER, &[])
}

/// Gives back what the source changed for itself. Does nothing the second time.
fn end_reading(m: &mut Machine) {
    let Some(Outside { read, style, ops }) = loading(m).outside.take() else { return };
    close_conditions(m);
    m.stores.get_mut::<Loader>().style = style;
    // The standard has one value of a flag for all texts.
    if !m.is_iso() {
        m.flags.read = read;
    }
    if let Some(ops) = ops {
        end_module(m, ops);
    }
}

pub(super) fn go_on(m: &mut Machine) -> Result<Next> {
    loading(m).keeps_diagnostics = true;
    if let Some(pause) = add_clauses(m)? {
        return run_pause(m, pause);
    }
    check_unfold_directives(m)?;
    end_reading(m);
    if !loading(m).unoffered.is_empty() {
        return run_pause(m, Pause { goal: Cell::TRUE, after: go_on });
    }
    let is_main_due = m.stores.get::<Loader>().depth() == 1 && !m.stores.get::<Loader>().holds_main;
    let waiting = loading(m).initialization.pop_front();
    let Some((goal, location)) =
        waiting.or_else(|| m.stores.get_mut::<Loader>().main.take_if(|_| is_main_due))
    else {
        m.stores.get_mut::<Loader>().sources.pop();
        return Ok(Next::Proceed);
    };
    loading(m).running = location;
    let goal = m.heap.load(&goal)?;
    // `main/0` has no argument to bring the module of its caller, and asks for that of the load.
    let run_main = m.atoms.system("$run_main");
    if let Some([main]) = m.heap.unpack(goal, run_main) {
        loading(m).module = strip_module(&m.heap, main, atom::USER).1;
    }
    run_pause(m, Pause { goal, after: after_directive })
}

fn after_directive(m: &mut Machine) -> Result<Next> {
    let [succeeded, goal] = m.args();
    loading(m).keeps_diagnostics = true;
    warn_of_asserted_hooks(m);
    if succeeded != Cell::TRUE {
        let message = format!("the directive failed: {}", m.show(goal));
        report_here(m, Severity::Warning, message);
    }
    go_on(m)
}
