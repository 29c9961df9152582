//! Finding the calls to undefined predicates, for `rrvm check`.
//!
//! What a name means, and which of its arguments are goals, is known only once the whole program is
//! loaded. So each rule is kept until then, with the places of its subterms.

use std::rc::Rc;

use hashbrown::HashSet;
use rrvm_compiler::bytecode::MAX_ARITY;
use rrvm_compiler::ir::{self, Control, MetaArgument};
use rrvm_runtime::syntax::Parsed;
use rrvm_runtime::term::{Mark, Marks};
use rrvm_runtime::{Atom, Cell, Functor, Record, Result, atom};

use super::consult::loading;
use super::suggest::describe_unknown;
use super::{Bookmark, Loader, report, translate_body};
use crate::database::strip_module;
use crate::diagnostic::{Diagnostic, Location, Severity};
use crate::machine::Machine;

/// A term of a source, and what became of it.
pub(super) struct CheckedRule {
    file: Atom,
    text: Rc<str>,
    mark: Bookmark,
    /// The offset and functor of each subterm after the head, in the order of the text.
    places: Vec<(usize, Functor)>,
    /// Each with its module.
    bodies: Vec<(Atom, Record)>,
}

impl CheckedRule {
    /// A non-terminal or a closure is written with fewer arguments than it is called with.
    fn offset_of(&self, callee: Functor) -> usize {
        let fitting =
            self.places.iter().filter(|(_, it)| it.name() == callee.name() && it.arity() <= callee.arity());
        fitting
            .min_by_key(|(_, it)| callee.arity() - it.arity())
            .map_or(self.mark.offset, |&(offset, _)| offset)
    }
}

type Name = (Atom, Functor);

/// From now on loading keeps the rules, and runs no initialization goals.
pub fn begin_check(m: &mut Machine) {
    m.stores.get_mut::<Loader>().checked = Some(Vec::new());
}

pub(super) fn note_rule(m: &mut Machine, parsed: &Parsed) {
    let subterms = parsed.positions.iter().filter(|&&(_, offset)| offset > parsed.start);
    let mut places: Vec<_> =
        subterms.filter_map(|&(at, offset)| Some((offset, m.heap.functor(m.heap.cells()[at])?))).collect();
    places.sort_by_key(|&(offset, _)| offset);
    let module = m.stores.get::<Loader>().module();
    let directive = m.heap.unpack(parsed.term, atom::NECK).filter(|&[goal]| {
        // Any other directive reports its own errors, when it runs.
        m.heap.functor(goal).is_some_and(|it| m.atoms.name(it.name()) == "initialization")
    });
    let bodies = directive.and_then(|[goal]| Some((module, m.heap.record(goal).ok()?))).into_iter().collect();
    let input = &loading(m).input;
    let rule =
        CheckedRule { file: input.name, text: input.text.chars.clone(), mark: input.mark, places, bodies };
    if let Some(rules) = &mut m.stores.get_mut::<Loader>().checked {
        rules.pop_if(|fact| fact.bodies.is_empty());
        rules.push(rule);
    }
}

/// Takes a clause that was made from the term last read.
pub(super) fn note_clause(m: &mut Machine, clause: Cell, module: Atom) -> Result<()> {
    let [_, body] = ir::Clause::split(&m.heap, clause);
    if body != Cell::TRUE && !m.db.is_library_open() {
        let body = m.heap.record(body)?;
        if let Some(rule) = m.stores.get_mut::<Loader>().checked.as_mut().and_then(|rules| rules.last_mut()) {
            rule.bodies.push((module, body));
        }
    }
    Ok(())
}

/// Reports the calls to undefined predicates since [`begin_check`], and counts them.
pub fn end_check(m: &mut Machine) -> Result<usize> {
    let rules = m.stores.get_mut::<Loader>().checked.take().unwrap_or_default();
    let (mut unknown, mut asserted) = (Vec::new(), HashSet::new());
    for rule in &rules {
        let mut names = HashSet::new();
        for (module, body) in &rule.bodies {
            let body = m.heap.load(body)?;
            find_unknown(m, body, *module, &mut names, &mut asserted);
        }
        let mut found: Vec<_> = names.into_iter().map(|name| (rule, rule.offset_of(name.1), name)).collect();
        found
            .sort_by_key(|&(_, offset, (module, functor))| (offset, module, functor.name(), functor.arity()));
        unknown.extend(found);
    }
    let is_asserted =
        |(module, functor)| [module, atom::USER].iter().any(|&it| asserted.contains(&(it, functor)));
    unknown.retain(|&(.., name)| !is_asserted(name));
    for &(CheckedRule { file, text, mark, .. }, offset, (module, functor)) in &unknown {
        let line = mark.line as usize + text[mark.offset..offset].matches('\n').count();
        let location = Some(Location::on_line(m.atoms.name(*file), text, offset, line));
        let indicator = m.indicator(module, functor);
        let message = describe_unknown(m, indicator);
        report(m, Diagnostic { severity: Severity::Warning, message, location });
    }
    Ok(unknown.len())
}

/// Collects the undefined predicates that `body` calls, and the predicates that it would create.
fn find_unknown(
    m: &mut Machine,
    body: Cell,
    module: Atom,
    unknown: &mut HashSet<Name>,
    asserted: &mut HashSet<Name>,
) {
    let (mut waiting, mut seen) = (vec![(body, module, 0)], HashSet::new());
    while let Some((goal, module, extra)) = waiting.pop() {
        let (goal, module) = strip_module(&m.heap, goal, module);
        let Some(own) = m.heap.functor(goal).filter(|own| own.arity() + extra <= MAX_ARITY) else {
            continue;
        };
        if !seen.insert((goal, module, extra)) {
            continue;
        }
        if Control::of(own) == Some(Control::Qualified) {
            continue;
        }
        if Control::is_connective(own) && extra == 0 {
            waiting.extend(m.heap.args(goal).iter().map(|&part| (part, module, 0)));
            continue;
        }
        let functor = Functor::new(own.name(), own.arity() + extra);
        let Some(id) = m.db.lookup(module, functor) else {
            unknown.insert((module, functor));
            continue;
        };
        for (position, kind) in m.db[id].meta.iter() {
            let Some(&argument) = m.heap.args(goal).get(position) else { continue };
            match kind {
                MetaArgument::Closure(extra) => waiting.push((argument, module, extra.into())),
                MetaArgument::Quantified => waiting.push((argument, module, 0)),
                MetaArgument::Grammar if !m.heap.deref(argument).is_var() => {
                    let body = translate_body(&mut m.heap, argument, Cell::NIL, Cell::NIL);
                    waiting.extend(body.ok().map(|body| (body, module, 0)));
                }
                MetaArgument::Named => asserted.extend(created_by(m, own, argument, module)),
                _ => {}
            }
        }
    }
}

fn created_by(m: &Machine, caller: Functor, argument: Cell, module: Atom) -> Option<Name> {
    match m.atoms.name(caller.name()) {
        "assert" | "asserta" | "assertz" | "retractall" => {
            let (clause, module) = strip_module(&m.heap, argument, module);
            let (head, module) = strip_module(&m.heap, ir::Clause::split(&m.heap, clause)[0], module);
            Some((module, m.heap.functor(head)?))
        }
        "dynamic" => m.expect_indicator(argument, module).ok(),
        _ => None,
    }
}

impl Mark for CheckedRule {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep(&(self.file, &self.bodies[..]));
        marks.keep_all(self.places.iter().map(|(_, functor)| functor));
    }
}
