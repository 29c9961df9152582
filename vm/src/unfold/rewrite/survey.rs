//! The database, as the rewriting of one predicate sees it.

use std::rc::Rc;
use std::time::Instant;

use hashbrown::HashMap;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir::{Clause, Term};
use rrvm_compiler::rewrite::{self, Callee, Outcome, Program, Request};
use rrvm_runtime::{Atom, Functor, Result, atom};

use super::candidates::{MUCH, promise};
use super::is_opted_out;
use crate::database::Kind;
use crate::machine::Machine;
use crate::options::Mode;
use crate::unfold::{Unfolding, cycle_of};

/// Of a predicate that is rewritten or copied.
const MAX_CELLS: usize = 4000;
/// Of one of its rules. The passes take time quadratic in that.
const MAX_RULE_CELLS: usize = 600;
/// Of the control constructs of a rule. The passes recurse through those of several predicates at once.
const MAX_DEPTH: usize = 24;
/// Of one rewriting: about a millisecond.
const MAX_COST: u64 = 600_000;
/// Of reading a clause and going through it, for each of its cells.
const COST_PER_CELL: u64 = 60;
/// Of a look at a call. The passes do little between two of those.
const COST_OF_LOOK: u64 = 80;

pub(super) struct Findings {
    /// `None` if the predicate is too large.
    pub outcome: Option<Outcome>,
    /// The predicates whose clauses it rests on.
    pub basis: Vec<PredicateId>,
    pub cost: u64,
}

struct Survey<'m> {
    m: &'m mut Machine,
    read: HashMap<PredicateId, Option<Rc<[Clause]>>>,
    cost: u64,
}

pub(super) fn rewrite(m: &mut Machine, id: PredicateId) -> Result<Findings> {
    let (start, cycle) = (Instant::now(), cycle_of(m, id));
    let (module, functor, is_eager) = (m.db[id].module, m.db[id].functor(), m.options.unfold == Mode::Eager);
    let opens_queue = is_eager || m.stores.get::<Unfolding>().rewrites.queues.get(&id) == Some(&true);
    let mut survey = Survey { m, read: HashMap::new(), cost: 0 };
    let outcome = survey.clauses(id).map(|clauses| {
        rewrite::rewrite(
            &mut survey,
            &Request { module, functor, clauses: &clauses, cycle: &cycle, is_eager, opens_queue },
        )
    });
    let Survey { read, cost, .. } = survey;
    let outcome = outcome.filter(|_| cost <= MAX_COST);
    m.stats.analysis_time += start.elapsed();
    m.interrupts.check()?;
    // The library never changes.
    let basis =
        read.into_iter().filter(|(id, clauses)| clauses.is_some() && m.db[*id].module != atom::SYSTEM);
    Ok(Findings { outcome, basis: basis.map(|(id, _)| id).collect(), cost })
}

impl Survey<'_> {
    fn read_clauses(&mut self, id: PredicateId) -> Option<Rc<[Clause]>> {
        self.m.ensure_loaded(id).ok()?;
        let predicate =
            Some(&self.m.db[id]).filter(|it| it.is_small_and_static() && !is_opted_out(&self.m.db, id))?;
        let sizes = || predicate.table.iter().map(|clause| clause.record.cells().len());
        let cells = Some(sizes().sum::<usize>())
            .filter(|&cells| cells <= MAX_CELLS && sizes().all(|size| size <= MAX_RULE_CELLS))?;
        self.cost += COST_PER_CELL * cells as u64;
        let clauses = self.m.predicate_ir(id).ok()??;
        clauses.iter().all(|clause| clause.body.depth() <= MAX_DEPTH).then(|| clauses.into())
    }
}

/// Where memory runs out, it learns less and fewer goals are rewritten.
impl Program for Survey<'_> {
    fn callee(&mut self, module: Atom, functor: Functor) -> Option<Callee> {
        if self.cost > MAX_COST {
            // The passes then find nothing more to do, and their outcome is dropped.
            return None;
        }
        self.cost += COST_OF_LOOK;
        let id = self.m.db.lookup(module, functor)?;
        let (predicate, builtins) = (&self.m.db[id], &self.m.builtins);
        let builtin = if let Kind::Builtin(builtin) = predicate.kind { Some(builtin) } else { None };
        Some(Callee {
            id,
            module: predicate.module,
            functor: predicate.functor(),
            is_core: predicate.is_core,
            is_pure_builtin: builtin.is_some_and(|builtin| builtins[builtin].is_pure()),
            is_inline: builtin.is_some_and(|builtin| builtins.inline(builtin).is_some()),
        })
    }

    fn clauses(&mut self, id: PredicateId) -> Option<Rc<[Clause]>> {
        if let Some(known) = self.read.get(&id) {
            return known.clone();
        }
        let clauses = self.read_clauses(id);
        self.read.insert(id, clauses.clone());
        clauses
    }

    fn promises_much(&mut self, id: PredicateId) -> bool {
        self.m.db[id].module != atom::SYSTEM && promise(self.m, id) == Some(MUCH)
    }

    fn read(&mut self, head: &[Term], body: &Term, module: Atom) -> Option<Clause> {
        let term = Term::new(atom::NECK, [Term::new(atom::CALL, head), body.clone()]);
        self.cost += COST_PER_CELL * term.size() as u64;
        self.m.with_scratch(|m| {
            m.heap.reserve(4 * term.size()).ok()?;
            let clause = term.build(&mut m.heap, &mut HashMap::new());
            Clause::read(&m.heap, clause, module, &m.db).filter(|clause| clause.body.depth() <= MAX_DEPTH)
        })
    }

    fn unused_name(&mut self, position: usize) -> Atom {
        self.m.db.unused_name(position, &mut self.m.atoms)
    }

    fn atom(&mut self, name: &str) -> Atom {
        self.m.atoms.system(name)
    }

    fn name(&self, atom: Atom) -> Rc<str> {
        self.m.atoms.text(atom)
    }
}
