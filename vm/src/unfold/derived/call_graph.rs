//! Which predicates call themselves, found from their stored clauses without compiling them.
//!
//! Each predicate is looked at once, until one that has been looked at changes.

use std::rc::Rc;

use hashbrown::{DefaultHashBuilder, HashMap, HashSet};
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir::Control;
use rrvm_runtime::term::{Mark, Marks};
use rrvm_runtime::{Atom, Cell, Functor, Tag};

use crate::database::{Clause, Database, Kind};

/// Of looking at a predicate, and at each of its clauses.
const COST_OF_VISIT: u64 = 100;

#[derive(Default)]
pub(super) struct CallGraph {
    /// Of the database: its version, and the changes to predicates that it was told to observe.
    versions: (u64, u64),
    cycles: HashMap<PredicateId, Rc<[PredicateId]>>,
    direct: HashSet<PredicateId>,
    /// The names that were called and had no definition.
    missing: HashSet<(Atom, Functor)>,
    /// How many predicates and clauses were visited before the graph was last dropped.
    dropped: u64,
    visited: u64,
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
    pub fn bytes(&self) -> usize {
        64 * (self.cycles.len() + self.missing.len())
    }

    /// The predicates with clauses that it calls. A program's predicate has no callees in the library,
    /// which calls back only through `call/N`.
    fn callees(&mut self, db: &mut Database, id: PredicateId) -> Vec<PredicateId> {
        let (mut names, module) = (Vec::new(), db[id].module);
        db[id]
            .table
            .iter()
            .filter(|clause| !clause.is_fact())
            .for_each(|rule| goals(rule, |name| names.push(name)));
        self.visited += 1 + names.len() as u64 + db[id].table.len() as u64 / 32;
        db.observe(id);
        let callee = |functor| {
            if db.lookup(module, functor).is_none() {
                self.missing.insert((module, functor));
            }
            db.defined(module, functor)
                .filter(|&callee| matches!(db[callee].kind, Kind::Static | Kind::Dynamic))
        };
        names.into_iter().filter_map(callee).collect()
    }

    /// Only for a predicate whose cycle is known.
    pub fn calls_itself(&self, id: PredicateId) -> bool {
        self.direct.contains(&id)
    }

    /// Whether a clause of a predicate whose cycle is known makes several calls into that.
    pub fn branches(&self, db: &Database, id: PredicateId) -> bool {
        /// A larger cycle has too many paths to be unfolded.
        const MOST_MEMBERS: usize = 8;
        let cycle =
            self.cycles.get(&id).filter(|cycle| cycle.len() <= MOST_MEMBERS).map_or(&[][..], |cycle| cycle);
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

    /// The work that is repeated because the program has changed. A first visit costs a small part of loading.
    pub fn take_cost(&mut self) -> u64 {
        COST_OF_VISIT * std::mem::take(&mut self.dropped)
    }

    /// The predicates on a cycle of calls with this one, itself included, in order. Empty if it is not recursive.
    /// Unless `may_start_over`, changes that would drop the whole graph are put off.
    pub fn cycle_of(
        &mut self,
        db: &mut Database,
        id: PredicateId,
        may_start_over: bool,
    ) -> Rc<[PredicateId]> {
        let versions = (db.version(), db.observed_changes());
        if self.versions != versions {
            let is_stale = self.versions.1 != versions.1
                || self.missing.iter().any(|&(module, functor)| db.defined(module, functor).is_some());
            self.dropped += self.missing.len() as u64 / 8;
            match (is_stale, may_start_over) {
                (false, _) => self.versions = versions,
                (true, true) => {
                    *self =
                        CallGraph { versions, dropped: self.dropped + self.visited, ..CallGraph::default() }
                }
                (true, false) if self.cycles.get(&id).is_some_and(|cycle| cycle.len() <= 1) => {
                    self.cycles.remove(&id);
                }
                (true, false) => {}
            }
        }
        if !self.cycles.contains_key(&id) {
            self.explore(db, id);
        }
        self.cycles[&id].clone()
    }

    fn unknown_callees(&mut self, db: &mut Database, id: PredicateId) -> Vec<PredicateId> {
        let mut callees = self.callees(db, id);
        callees.retain(|callee| !self.cycles.contains_key(callee));
        callees
    }

    /// Finds the cycles of all that `start` can reach. One that is known already lies on none of the new ones.
    fn explore(&mut self, db: &mut Database, start: PredicateId) {
        let first = self.unknown_callees(db, start);
        // The usual case needs no graph.
        if first.iter().all(|&callee| callee == start) {
            self.direct.extend(first.first());
            self.cycles.insert(start, first.iter().take(1).copied().collect());
            return;
        }
        let (mut calls, mut waiting) =
            (DiGraphMap::<PredicateId, (), DefaultHashBuilder>::default(), vec![(start, first)]);
        calls.add_node(start);
        while let Some((caller, callees)) = waiting.pop() {
            for callee in callees {
                waiting.extend(
                    (!calls.contains_node(callee)).then(|| (callee, self.unknown_callees(db, callee))),
                );
                calls.add_edge(caller, callee, ());
            }
        }
        self.direct.extend(calls.nodes().filter(|&id| calls.contains_edge(id, id)));
        let none: Rc<[PredicateId]> = Rc::default();
        for mut members in kosaraju_scc(&calls) {
            members.sort_unstable();
            let is_cycle = members.len() > 1 || calls.contains_edge(members[0], members[0]);
            let cycle = if is_cycle { members.as_slice().into() } else { none.clone() };
            self.cycles.extend(members.into_iter().map(|member| (member, cycle.clone())));
        }
    }
}

impl Mark for CallGraph {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep_all(&self.missing);
    }
}
