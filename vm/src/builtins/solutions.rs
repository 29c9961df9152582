//! The parts of `bagof/3` and `setof/3` that look into terms.

use hashbrown::HashSet;
use rrvm_runtime::error::Type;
use rrvm_runtime::{Cell, Error, Functor, Result, View, atom};

use super::lists::build_list;
use super::order::{Sorting, sort_by_key};
use crate::machine::{Machine, Next, Registry};

pub fn declare(registry: &mut Registry) {
    registry.control("^", 2, quantified_goal).neutral();
    registry.pure("$free_variables", free_variables);
    registry.pure("$group_variants", group_variants);
    registry.test("$check_list_output", |m, [list]| m.check_list_output(list).map(|()| true));
}

/// In the standard, `^` means something only at the top of the goal of `bagof/3`, and is no predicate.
fn quantified_goal(m: &mut Machine) -> Result<Next> {
    if m.is_iso() {
        m.call_unknown(atom::USER, Functor::new(atom::CARET, 2))
    } else {
        m.call_goal(m.x[1], atom::USER)
    }
}

/// Takes the `Variables^` off a goal, and lists its variables that are neither there nor in the template.
fn free_variables(m: &mut Machine, [template, quantified, goal, free]: [Cell; 4]) -> Result<bool> {
    let mut bound: HashSet<Cell> = m.heap.variables(template).into_iter().collect();
    let (mut inner, mut module, mut seen) = (quantified, None, HashSet::new());
    loop {
        let rest = match m.heap.view(inner) {
            View::Compound(atom::CARET, &[variables, rest]) => {
                bound.extend(m.heap.variables(variables));
                rest
            }
            View::Compound(atom::COLON, &[name, rest]) if m.heap.deref(name).as_atom().is_some() => {
                module = Some(name);
                rest
            }
            _ => break,
        };
        m.spend_on_walk()?;
        if !seen.insert(inner) {
            return Error::Type(Type::AcyclicTerm, quantified).into();
        }
        inner = m.heap.deref(rest);
    }
    let mut variables = m.heap.variables(inner);
    variables.retain(|variable| !bound.contains(variable));
    let variables = m.heap.list(&variables)?;
    let inner = module.map_or(inner, |name| m.heap.compound(atom::COLON, &[name, inner]));
    Ok(m.heap.unify(goal, inner) && m.heap.unify(free, variables))
}

/// From `Witness-Item` pairs with no variable in common to `Witness-Items`, in the standard order.
///
/// The nth variables of all witnesses become one, which makes variants identical, and so neighbours.
fn group_variants(m: &mut Machine, [pairs, groups]: [Cell; 2]) -> Result<bool> {
    let (mut answers, mut shared) = (Vec::new(), Vec::new());
    for pair in m.heap.list_items(pairs)? {
        let Some([witness, item]) = m.heap.unpack(pair, atom::MINUS) else {
            return m.wrong_type(Type::Pair, pair);
        };
        m.spend_on_walk()?;
        for (i, variable) in m.heap.variables(witness).into_iter().enumerate() {
            if i == shared.len() {
                m.heap.reserve(1)?;
                shared.push(m.heap.var());
            }
            if variable != shared[i] {
                m.heap.bind(variable, shared[i]);
            }
        }
        answers.push((m.heap.deref(witness), item));
    }
    sort_by_key(m, &mut answers, |(witness, _)| witness, Sorting::BAG)?;
    let (mut grouped, mut start) = (Vec::new(), 0);
    for end in 1..=answers.len() {
        m.spend_on_walk()?;
        if answers.get(end).is_some_and(|next| m.heap.identical(answers[start].0, next.0)) {
            continue;
        }
        let run = &answers[std::mem::replace(&mut start, end)..end];
        let items = build_list(m, run.len(), Cell::NIL, |_, i| run[i].1)?;
        grouped.push(m.heap.compound(atom::MINUS, &[run[0].0, items]));
    }
    let grouped = m.heap.list(&grouped)?;
    m.unify(groups, grouped)
}
