//! Which predicates call themselves, found from their stored clauses without compiling them.

use std::rc::Rc;

use hashbrown::{DefaultHashBuilder, HashMap};
use petgraph::Direction;
use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir::Control;
use rrvm_runtime::{Cell, Functor, Tag};

use crate::database::{Clause, Database, Kind};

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
        match Control::of(functor) {
            Some(control) => waiting.extend(&record.args(goal)[control.goals()]),
            None => visit(functor),
        }
    }
}

impl CallGraph {
    /// The predicates with clauses that it calls. A program's predicate has no callees in the library,
    /// which calls back only through `call/N`.
    fn callees(&mut self, db: &Database, id: PredicateId) -> Rc<[PredicateId]> {
        let callees = self.callees.entry(id).or_insert_with(|| {
            let mut callees = Vec::new();
            for rule in db[id].table.iter().filter(|clause| !clause.is_fact()) {
                goals(rule, |functor| {
                    let callee = db.defined(db[id].module, functor);
                    callees.extend(
                        callee.filter(|&callee| matches!(db[callee].kind, Kind::Static | Kind::Dynamic)),
                    );
                });
            }
            callees.sort_unstable();
            callees.dedup();
            callees.into()
        });
        callees.clone()
    }

    /// Whether a clause makes several calls into the predicate's cycle.
    pub fn branches(&mut self, db: &Database, id: PredicateId) -> bool {
        let cycle = self.cycle_of(db, id);
        cycle.iter().flat_map(|&member| db[member].table.iter()).filter(|clause| !clause.is_fact()).any(
            |rule| {
                let mut calls = 0;
                goals(rule, |functor| {
                    calls += cycle.iter().filter(|&&member| db[member].functor() == functor).count()
                });
                calls > 1
            },
        )
    }

    /// The predicates on a cycle of calls with this one, itself included. Empty if it is not recursive.
    pub fn cycle_of(&mut self, db: &Database, id: PredicateId) -> Rc<[PredicateId]> {
        if self.version != db.version() {
            *self = CallGraph { version: db.version(), ..CallGraph::default() };
        }
        if let Some(cycle) = self.cycles.get(&id) {
            return cycle.clone();
        }
        let (mut calls, mut visited) = (DiGraphMap::<PredicateId, (), DefaultHashBuilder>::default(), 0);
        calls.add_node(id);
        while let Some(caller) = { calls.nodes().nth(visited) } {
            for &callee in self.callees(db, caller).iter() {
                if calls.node_count() < MAX_VISITED || calls.contains_node(callee) {
                    calls.add_edge(caller, callee, ());
                }
            }
            visited += 1;
        }
        // It reaches all the others, so its component is the last. One without a cycle has no call into it.
        let is_recursive = calls.neighbors_directed(id, Direction::Incoming).next().is_some();
        let cycle = tarjan_scc(&calls).pop().filter(|_| is_recursive).unwrap_or_default();
        self.cycles.entry(id).or_insert(cycle.into()).clone()
    }
}
