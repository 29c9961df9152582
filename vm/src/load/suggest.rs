//! The message for an unknown procedure, with what the caller may have meant.

use rrvm_compiler::ir::Scope;
use rrvm_runtime::{Atom, Cell, Functor, atom};

use super::libraries::unsupported_predicate;
use crate::machine::Machine;

const MAX_SUGGESTIONS: usize = 4;

pub fn describe_unknown(m: &Machine, indicator: Cell) -> String {
    let start = format!("unknown procedure {}", m.show(indicator));
    let Ok((module, functor)) = m.expect_indicator(indicator, atom::USER) else { return start };
    let near = near_names(m, module, functor);
    let has_namesake = m.db.iter().any(|(_, it)| it.is_defined() && it.functor().name() == functor.name());
    match (unsupported_predicate(m.atoms.name(functor.name())), near.split_last()) {
        (Some(reason), _) if !has_namesake => format!("{start}: {reason}"),
        (_, None) => start,
        (_, Some((only, []))) => format!("{start}; did you mean {only}?"),
        (_, Some((last, others))) => format!("{start}; did you mean {} or {last}?", others.join(", ")),
    }
}

/// The same name at other arities or in other modules, or else names that are a slip of the pen away.
fn near_names(m: &Machine, module: Atom, wanted: Functor) -> Vec<String> {
    let name = m.atoms.name(wanted.name()).to_lowercase();
    let length = name.chars().count();
    // Any short name is near any other.
    let reach = [4, 8].into_iter().filter(|&least| length >= least).count();
    let own = m.db.iter().filter(|(_, it)| it.is_defined()).map(|(_, it)| (it.module, it.functor()));
    let mut found = Vec::new();
    for (home, functor) in own.chain(m.db.library_exports().map(|functor| (atom::SYSTEM, functor))) {
        let other = m.atoms.name(functor.name());
        if m.atoms.is_internal(functor.name()) || other.chars().count().abs_diff(length) > reach {
            continue;
        }
        let distance = strsim::osa_distance(&name, &other.to_lowercase());
        let is_visible = home == atom::SYSTEM || m.db.overrides(module, functor);
        if distance == 0 || (distance <= reach && is_visible) {
            let qualifier = if is_visible { String::new() } else { format!("{}:", m.atoms.name(home)) };
            let text = qualifier + &m.show_indicator(functor);
            found.push((distance, functor.arity().abs_diff(wanted.arity()), home == atom::SYSTEM, text));
        }
    }
    found.sort();
    // A near name must fit the call as it stands, unless none does.
    let has_fit = found.iter().any(|&(_, gap, ..)| gap == 0);
    let has_namesake = found.first().is_some_and(|&(distance, ..)| distance == 0);
    found.retain(|&(distance, gap, ..)| distance == 0 || gap == 0 || !(has_fit || has_namesake));
    let mut texts = Vec::new();
    for (.., text) in found {
        if texts.len() < MAX_SUGGESTIONS && !texts.contains(&text) {
            texts.push(text);
        }
    }
    texts
}
