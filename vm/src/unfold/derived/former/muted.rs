//! The clauses of a [`Basis`] with an exception in the place of each goal that may have a side effect.
//!
//! That makes a pure predicate, so a rule with several calls may stand for it. Where its calls come to no such goal,
//! the clauses as they are written would do the same. Where they do, the rule's watch catches the exception and replays
//! the whole call, before anything has happened.

use hashbrown::HashMap;
use rrvm_compiler::bytecode::{self, Entry};
use rrvm_compiler::ir::{Call, Clause, Goal};
use rrvm_runtime::{Error, Functor, Result, atom};

use super::{Former, FormerLinker, OWN, call, map_calls};
use crate::database::Kind;
use crate::machine::{Machine, Next, Registry};
use crate::unfold::derived::basis::Basis;
use crate::unfold::derived::plan::ticket_of;
use crate::unfold::purity::{has_pure_arithmetic, is_must_be, is_pure_predicate};

pub fn declare(registry: &mut Registry) {
    registry.control("$muted", 3, call_muted).neutral();
    registry.control("$silence", 0, |_| Error::Ball(atom::DERIVED.cell()).into()).neutral();
}

/// `'$muted'(+Plan, +Rule, +Call)`. The rule's watch has the plan, and so keeps the code alive.
fn call_muted(m: &mut Machine) -> Result<Next> {
    let [plan, rule, goal] = m.args();
    let ticket = ticket_of(m, plan);
    let cell = &ticket.rules[m.heap.deref(rule).index()].muted;
    let muted = match cell.get() {
        Some(muted) => muted,
        None => compile(m, &ticket.basis).map(|muted| cell.get_or_init(|| muted))?,
    };
    m.load_arguments(goal);
    Ok(m.enter_code(muted.code()))
}

fn compile(m: &mut Machine, basis: &Basis) -> Result<Former> {
    let (mut muted, mut names) = (Former { entries: HashMap::new(), codes: Vec::new() }, Vec::new());
    for (at, member) in basis.members.iter().enumerate() {
        let name = Functor::new(m.atoms.system(&format!("$muted {at}")), m.db[member.id].functor().arity());
        // A pure helper needs no copy, which would have none of its rules.
        let is_copied = at == 0 || !is_pure_predicate(m, member.id)?;
        muted.entries.extend(is_copied.then(|| (name, Entry::new(name, member.id))));
        names.push(is_copied.then_some(name));
    }
    let silence = call(atom::SYSTEM, m.atoms.system("$silence"), Vec::new());
    for (member, name) in
        basis.members.iter().zip(&names).filter_map(|(member, name)| Some((member, (*name)?)))
    {
        let mute = |clause: &Clause| Clause {
            head: clause.head.clone(),
            body: map_calls(&clause.body, &|own| {
                Some(harmless(m, own, basis, &names).unwrap_or_else(|| silence.clone()))
            }),
            ..*clause
        };
        let clauses: Vec<Clause> = member.clauses.iter().map(mute).collect();
        let code = m.compile(|m| {
            let mut linker = FormerLinker { m, basis, entries: &muted.entries };
            Ok(bytecode::compile_predicate(name, &clauses, &mut linker))
        })?;
        muted.entries[&name].link(muted.codes.push_mut(code.ok_or(Error::OUT_OF_MEMORY)?));
    }
    Ok(muted)
}

/// What takes the place of a call, unless it may have an effect. Only the basis notices if a name changes its meaning.
fn harmless(m: &Machine, own: &Call, basis: &Basis, names: &[Option<Functor>]) -> Option<Goal> {
    if own.primitive.is_some() {
        return has_pure_arithmetic(m, own).then(|| Goal::Call(own.clone()));
    }
    let id = (*basis.names.get(&(own.module, own.functor))?)?;
    if let Some(at) = basis.members.iter().position(|member| member.id == id) {
        return Some(
            names[at]
                .map_or_else(|| Goal::Call(own.clone()), |name| call(OWN, name.name(), own.args.clone())),
        );
    }
    let is_pure = matches!(m.db[id].kind, Kind::Builtin(builtin) if m.builtins[builtin].is_pure());
    (is_pure || is_must_be(m, id)).then(|| Goal::Call(own.clone()))
}
