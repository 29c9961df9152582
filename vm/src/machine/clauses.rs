//! Trying a predicate's clauses one by one, under the logical update view: calls of dynamic and large
//! predicates, `clause/2` and `retract/1`.

use std::rc::Rc;

use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir;
use rrvm_runtime::machine::choice;
use rrvm_runtime::{Cell, Result};

use super::{ChoicePoint, Label, Machine, Next};
use crate::database::{Clause, ClauseCode, IndexChoice};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Call,
    /// Unifies the body with the register after the arguments.
    Inspect,
    /// The same, and erases the clause.
    Retract,
}

/// How far a walk has come. Its choice point saves the arguments, the body, and then these.
#[derive(Clone, Copy)]
struct Cursor {
    predicate: PredicateId,
    generation: u64,
    purpose: Purpose,
    access: IndexChoice,
    rank: i64,
}

impl Cursor {
    const CELLS: usize = 5;

    fn cells(self) -> [Cell; Self::CELLS] {
        let Cursor { predicate, generation, purpose, access, rank } = self;
        let access = access.map_or(-1, |at| at as i64);
        [predicate.0.into(), generation as i64, purpose as i64, access, rank].map(Cell::small)
    }

    fn from_cells(cells: &[Cell]) -> Cursor {
        let field = |i: usize| cells[cells.len() - Self::CELLS + i].as_small().unwrap_or_default();
        Cursor {
            predicate: PredicateId(field(0) as u32),
            generation: field(1) as u64,
            purpose: [Purpose::Call, Purpose::Inspect, Purpose::Retract][field(2) as usize],
            access: field(3).try_into().ok(),
            rank: field(4),
        }
    }
}

static WALK: Label = Label(|m| m.try_clause(Cursor::from_cells(&m.x[..m.arity()])));

impl Machine {
    /// Starts a walk. The arguments of the head are in the registers.
    pub fn walk_clauses(&mut self, predicate: PredicateId, purpose: Purpose, body: Cell) -> Result<Next> {
        let arity = self.db[predicate].functor().arity();
        for i in 0..arity {
            self.x[i] = self.heap.deref(self.x[i]);
        }
        self.x[arity] = body;
        self.db.note_walk(predicate);
        let access = self.db[predicate].table.access(&self.state.x[..arity], &self.state.heap);
        self.try_clause(Cursor {
            predicate,
            generation: self.db.generation_for(predicate),
            purpose,
            access,
            rank: i64::MIN,
        })
    }

    fn try_clause(&mut self, cursor: Cursor) -> Result<Next> {
        let Cursor { predicate, generation, purpose, access, rank } = cursor;
        let (arity, level) = (self.db[predicate].functor().arity(), self.newest());
        let found = self.db[predicate].table.find(access, &self.x[..arity], &self.heap, generation, rank);
        let Some((clause, next)) = found else { return Ok(Next::Fail) };
        if let Some(rank) = next {
            self.db[predicate].table.note_open_call();
            self.x[arity + 1..][..Cursor::CELLS].copy_from_slice(&Cursor { rank, ..cursor }.cells());
            self.push_labelled(&WALK, arity + 1 + Cursor::CELLS)?;
        }
        if purpose == Purpose::Call {
            return self.run_clause(predicate, &clause, level);
        }
        let Some(body) = self.unify_head(&clause)? else { return Ok(Next::Fail) };
        let wanted = self.x[arity];
        let unifies = self.heap.unify(body, wanted);
        if unifies && purpose == Purpose::Retract {
            self.erase_clause(predicate, &clause);
        }
        Ok(unifies.into())
    }

    fn run_clause(
        &mut self,
        predicate: PredicateId,
        clause: &Rc<Clause>,
        level: ChoicePoint,
    ) -> Result<Next> {
        if clause.is_fact() {
            return Ok(self.unify_head(clause)?.is_some().into());
        }
        if let ClauseCode::Compiled(code) = &*self.form_of(predicate, clause)? {
            self.x[code.functor.arity()] = level.cell();
            return Ok(self.enter_code(code));
        }
        match self.unify_head(clause)? {
            Some(body) => self.run_body(body, self.db[predicate].module, level),
            None => Ok(Next::Fail),
        }
    }

    /// Unifies the head with the registers, and gives the body.
    fn unify_head(&mut self, clause: &Clause) -> Result<Option<Cell>> {
        let (state, args) = (&mut self.state, clause.head_args());
        if clause.is_fact() && args.iter().all(|arg| arg.is_immediate()) {
            return Ok(args
                .iter()
                .zip(&state.x)
                .all(|(&own, &arg)| state.heap.unify(arg, own))
                .then_some(Cell::TRUE));
        }
        let term = state.heap.load(&clause.record)?;
        let [head, body] = ir::Clause::split(&state.heap, term);
        Ok((0..args.len()).all(|i| state.heap.unify(state.x[i], state.heap.args(head)[i])).then_some(body))
    }

    /// Now and then, drops the erased clauses that no open walk sees.
    #[inline]
    pub(super) fn sweep_ghosts(&mut self, predicate: PredicateId) {
        if !self.db[predicate].table.has_many_ghosts() {
            return;
        }
        let cursors = self.labelled(&WALK).map(|walk| Cursor::from_cells(self.saved(walk)));
        let own = cursors.filter(|cursor| cursor.predicate == predicate).map(|cursor| cursor.generation);
        let open: Vec<u64> = own.chain(self.db.past_generations()).collect();
        let work = self.choice() / choice::HEADER + open.len();
        self.db[predicate].table.sweep_ghosts(open, work);
    }
}
