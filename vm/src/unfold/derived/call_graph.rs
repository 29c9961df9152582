//! Which predicates call themselves, found from their stored clauses without compiling them.

use std::rc::Rc;

use hashbrown::HashMap;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::{Cell, Functor, Tag, atom};

use crate::database::{Clause, Kind};
use crate::machine::Machine;
use crate::unfold::Unfolding;

/// A longer cycle, or one that lies behind more predicates than this, counts as none.
const MAX_VISITED: usize = 48;

#[derive(Default)]
pub(super) struct CallGraph {
    version: u64,
    callees: HashMap<PredicateId, Rc<[PredicateId]>>,
    cycles: HashMap<PredicateId, Rc<[PredicateId]>>,
}

/// The goals of a rule, with the control constructs opened up.
fn goals(clause: &Clause, mut visit: impl FnMut(Functor)) {
    let record = &clause.record;
    let mut waiting: Vec<Cell> = record.args(record.root()).get(1).copied().into_iter().collect();
    while let Some(goal) = waiting.pop() {
        let functor = match goal.tag() {
            Tag::Atom => Functor::from_cell(goal),
            Tag::Struct => Functor::from_cell(record.cells()[goal.index()]),
            _ => continue,
        };
        match (functor.name(), record.args(goal)) {
            (
                atom::COMMA | atom::SEMICOLON | atom::ARROW | atom::SOFT_ARROW | atom::FORALL,
                parts @ [_, _],
            )
            | (atom::NOT_PROVABLE | atom::NOT | atom::ONCE | atom::IGNORE, parts @ [_]) => {
                waiting.extend(parts)
            }
            (atom::FINDALL, &[_, inner, _]) | (atom::COLON, &[_, inner]) => waiting.push(inner),
            _ => visit(functor),
        }
    }
}

/// The predicates with clauses that it calls. A program's predicate has no callees in the library,
/// which calls back only through `call/N`.
fn callees(m: &mut Machine, id: PredicateId) -> Rc<[PredicateId]> {
    let db = &m.db;
    let callees = m.stores.get_mut::<Unfolding>().derived.graph.callees.entry(id).or_insert_with(|| {
        let mut callees = Vec::new();
        for rule in db[id].table.iter().filter(|clause| !clause.is_fact()) {
            goals(rule, |functor| {
                let callee = db.defined(db[id].module, functor);
                callees
                    .extend(callee.filter(|&callee| matches!(db[callee].kind, Kind::Static | Kind::Dynamic)));
            });
        }
        callees.sort_unstable();
        callees.dedup();
        callees.into()
    });
    callees.clone()
}

/// Whether a clause makes several calls into the predicate's cycle.
pub(super) fn branches(m: &mut Machine, id: PredicateId) -> bool {
    let cycle = cycle_of(m, id);
    cycle.iter().flat_map(|&member| m.db[member].table.iter()).filter(|clause| !clause.is_fact()).any(
        |rule| {
            let mut calls = 0;
            goals(rule, |functor| {
                calls += cycle.iter().filter(|&&member| m.db[member].functor() == functor).count()
            });
            calls > 1
        },
    )
}

/// The predicates on a cycle of calls with this one, itself included. Empty if it is not recursive.
pub fn cycle_of(m: &mut Machine, id: PredicateId) -> Rc<[PredicateId]> {
    let graph = &mut m.stores.get_mut::<Unfolding>().derived.graph;
    if graph.version != m.db.version() {
        *graph = CallGraph { version: m.db.version(), ..CallGraph::default() };
    }
    if let Some(cycle) = graph.cycles.get(&id) {
        return cycle.clone();
    }
    let (mut reached, mut edges) = (vec![id], Vec::new());
    while let Some(&caller) = reached.get(edges.len()) {
        for &callee in edges.push_mut(callees(m, caller)).iter() {
            if reached.len() < MAX_VISITED && !reached.contains(&callee) {
                reached.push(callee);
            }
        }
    }
    let (mut cycle, mut waiting) = (Vec::new(), vec![id]);
    while let Some(callee) = waiting.pop() {
        for (&caller, callees) in reached.iter().zip(&edges) {
            if callees.binary_search(&callee).is_ok() && !cycle.contains(&caller) {
                cycle.push(caller);
                waiting.push(caller);
            }
        }
    }
    m.stores.get_mut::<Unfolding>().derived.graph.cycles.entry(id).or_insert(cycle.into()).clone()
}
