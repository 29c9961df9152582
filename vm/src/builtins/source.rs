//! Loading files, and the directives that belong to that.

use std::path::Path;

use rrvm_runtime::error::Object;
use rrvm_runtime::{Atom, Cell, Error, Result, View, atom};

use super::messages::warn_of_options;
use crate::database::strip_module;
use crate::load::{
    Import, Loader, Reload, add_auxiliary, begin_tests, consult_text, end_tests, load_file, make,
    release_main, run_after_loading, warn_of_no_effect,
};
use crate::machine::{Machine, Next, Registry, Step};

pub fn declare(registry: &mut Registry) {
    registry.control("consult", 1, |m| load_each(m, consult, Cell::TRUE));
    registry.control(".", 2, |m| {
        m.x[0] = m.state.heap.cons(m.state.x[0], m.state.x[1]);
        load_each(m, consult, Cell::TRUE)
    });
    for name in ["ensure_loaded", "use_module", "autoload"] {
        registry.control(name, 1, |m| load_each(m, use_module, Cell::TRUE));
    }
    for name in ["use_module", "autoload"] {
        registry.control(name, 2, |m| load_each(m, use_module, m.x[1]));
    }
    registry.control("reexport", 1, |m| load_each(m, reexport, Cell::TRUE));
    registry.control("reexport", 2, |m| load_each(m, reexport, m.x[1]));
    registry.control("make", 0, make);
    registry.control("$consult_text", 2, |m| {
        let [name, text] = m.args();
        consult_text(m, m.expect_atom(name)?, text, Import::everything(atom::USER))
    });
    registry.control("$load_files", 4, load_files);
    registry.control("$load_text", 4, |m| {
        let [name, text, imports, reexport] = m.args();
        let (name, module) = strip_module(&m.heap, name, atom::USER);
        let request = Import { module, imports, is_reexport: m.expect_bool(reexport)? };
        consult_text(m, m.expect_atom(name)?, text, request)
    });
    registry.control("initialization", 1, |m| initialize(m, false)).core();
    registry.control("initialization", 2, initialization);
    registry.control("$release_main", 1, |m| release_main(m, m.expect_bool(m.x[0])?));
    registry.effect("begin_tests", |m, [unit]| begin_tests(m, unit, Cell::NIL).map(|()| true));
    registry.effect("begin_tests", |m, [unit, options]| begin_tests(m, unit, options).map(|()| true));
    registry.effect("end_tests", |m, [unit]| end_tests(m, unit).map(|()| true));
    registry.effect("style_check", style_check);
    registry.control("source_file", 1, source_file);
    registry.control("prolog_load_context", 2, prolog_load_context);
    registry.effect("$add_auxiliary", |m, [module, clause]| {
        add_auxiliary(m, m.expect_atom(module)?, clause).map(|()| true)
    });
    registry.effect("$add_expanded", |m, [term]| {
        let term = m.heap.record(term)?;
        m.admit(term.bytes())?;
        m.stores.get_mut::<Loader>().add_expanded(term);
        Ok(true)
    });
}

/// The items of a term such as `a, m:[b, c]`, each with its module.
pub(super) fn qualified_items(m: &Machine, term: Cell) -> Result<Vec<(Cell, Atom)>> {
    let (mut items, mut waiting, mut nodes) = (Vec::new(), vec![(term, atom::USER)], 0);
    while let Some((term, module)) = waiting.pop() {
        let (term, module) = strip_module(&m.heap, term, module);
        match &m.sequence(term)?[..] {
            &[only] if only == term => items.push((term, module)),
            parts => waiting.extend(parts.iter().rev().map(|&part| (part, module))),
        }
        nodes += 1;
        m.heap.admit_walk(nodes)?;
    }
    Ok(items)
}

/// Runs `load` on the file, or on each of the list of files, in the first register.
fn load_each(m: &mut Machine, load: Step, imports: Cell) -> Result<Next> {
    for (file, module) in qualified_items(m, m.x[0])?.into_iter().rev() {
        m.then(load, [file, module.cell(), imports])?;
    }
    Ok(Next::Proceed)
}

fn load_one(m: &mut Machine, reload: Reload, is_reexport: bool) -> Result<Next> {
    let [file, module, imports] = m.args();
    load_file(m, file, Import { module: module.to_atom(), imports, is_reexport }, reload)
}

fn consult(m: &mut Machine) -> Result<Next> {
    load_one(m, Reload::Always, false)
}

fn use_module(m: &mut Machine) -> Result<Next> {
    load_one(m, Reload::Never, false)
}

fn reexport(m: &mut Machine) -> Result<Next> {
    load_one(m, Reload::Never, true)
}

/// `load_files/2`, with the values of its options `if`, `imports` and `reexport`.
fn load_files(m: &mut Machine) -> Result<Next> {
    let [files, condition, imports, reexport] = m.args();
    for (file, module) in qualified_items(m, files)?.into_iter().rev() {
        m.then(load_if, [file, module.cell(), imports, condition, reexport])?;
    }
    Ok(Next::Proceed)
}

fn load_if(m: &mut Machine) -> Result<Next> {
    let [_, _, _, condition, reexport] = m.args();
    let (reload, may_be_missing) = match m.atoms.name(m.expect_atom(condition)?) {
        "true" => (Reload::Always, false),
        "changed" => (Reload::IfChanged, false),
        "exists" => (Reload::IfChanged, true),
        "not_loaded" => (Reload::Never, false),
        _ => {
            warn_of_options(m, &[&format!("if({})", m.show(condition))], "load_files/2");
            (Reload::Always, false)
        }
    };
    match load_one(m, reload, m.expect_bool(reexport)?) {
        Err(error) if may_be_missing && matches!(*error, Error::Existence(Object::SourceSink, _)) => {
            Ok(Next::Proceed)
        }
        result => result,
    }
}

fn initialize(m: &mut Machine, is_main: bool) -> Result<Next> {
    let [goal] = m.args();
    if run_after_loading(m, goal, is_main)? { Ok(Next::Proceed) } else { m.call_goal(goal, atom::USER) }
}

fn initialization(m: &mut Machine) -> Result<Next> {
    let [goal, when] = m.args();
    match m.atoms.name(m.expect_atom(when)?) {
        "now" => m.call_goal(goal, atom::USER),
        "after_load" | "program" => initialize(m, false),
        "main" => initialize(m, true),
        // There are no saved states.
        "restore" | "restore_state" | "prepare_state" => Ok(Next::Proceed),
        _ => {
            let domain = m.atom("initialization_type").cell();
            m.raise("domain_error", &[domain, when])
        }
    }
}

fn style_check(m: &mut Machine, [changes]: [Cell; 1]) -> Result<bool> {
    for change in m.sequence(changes)? {
        let View::Compound(sign @ (atom::PLUS | atom::MINUS), &[name]) = m.heap.view(change) else {
            let domain = m.atom("style_name").cell();
            return m.raise("domain_error", &[domain, change]);
        };
        match m.atoms.name(m.expect_atom(name)?) {
            "singleton" => m.stores.get_mut::<Loader>().style_mut().singleton = sign == atom::PLUS,
            "discontiguous" => m.stores.get_mut::<Loader>().style_mut().discontiguous = sign == atom::PLUS,
            // SWI-Prolog has warnings that are never given here.
            _ if sign == atom::MINUS => {}
            _ => warn_of_no_effect(m, &format!("the style check {}", m.show(name))),
        }
    }
    Ok(true)
}

fn source_file(m: &mut Machine) -> Result<Next> {
    let files =
        m.stores.get::<Loader>().paths().map(|path| m.atoms.intern(&path.to_string_lossy()).cell()).collect();
    m.each_of(m.x[0], files)
}

fn prolog_load_context(m: &mut Machine) -> Result<Next> {
    let Some(name) = m.stores.get::<Loader>().file() else { return Ok(Next::Fail) };
    let mut entries = vec![("module", m.stores.get::<Loader>().module()), ("dialect", m.atom("swi"))];
    match m.stores.get::<Loader>().open_paths() {
        Some([source, file]) => {
            let directory = file.parent().unwrap_or(Path::new(""));
            let paths = [("source", &*source), ("file", &*file), ("directory", directory)];
            entries.extend(paths.map(|(key, path)| (key, m.atom(&path.to_string_lossy()))));
        }
        None => entries.extend([("source", name), ("file", name)]),
    }
    let mut candidates = Vec::new();
    for (key, value) in entries {
        let key = m.atom(key).cell();
        candidates.push(m.heap.compound(atom::MINUS, &[key, value.cell()]));
    }
    let wanted: [Cell; 2] = m.args();
    let pattern = m.heap.compound(atom::MINUS, &wanted);
    m.each_of(pattern, candidates)
}
