//! What a call does when its predicate has no code yet, and the life of the code that it gets.

use std::rc::Rc;
use std::time::Instant;

use rrvm_compiler::bytecode::{self, Code, Entry, Inline, Linker, PredicateId};
use rrvm_compiler::ir;
use rrvm_runtime::arith::Function;
use rrvm_runtime::error::Object;
use rrvm_runtime::machine::CodePtr;
use rrvm_runtime::{Atom, Cell, Error, Functor, Result, atom};

use super::{Machine, Next, Purpose, Unknown};
use crate::database::{Clause, ClauseCode, Compiled, Kind, MAX_COMPILED_CLAUSES};

impl Linker for Machine {
    fn inline(&self, module: Atom, functor: Functor) -> Option<Inline> {
        self.builtins.inline(self.db.builtin(module, functor)?)
    }

    fn entry(&mut self, module: Atom, functor: Functor) -> Rc<Entry> {
        let id = self.db.resolve(module, functor);
        self.db[id].entry.clone()
    }

    fn function(&self, functor: Functor) -> Option<Function> {
        self.evaluator.function(functor)
    }
}

impl Machine {
    /// The `Dispatch` instruction.
    pub(super) fn dispatch(&mut self, id: PredicateId) -> Next {
        let predicate = &self.db[id];
        let functor = predicate.functor();
        self.arity = functor.arity();
        let (result, culprit) = match predicate.kind {
            Kind::Builtin(builtin) => (self.run_builtin(builtin), Some(functor)),
            Kind::Foreign => {
                self.note_effect();
                (self.link(id), Some(functor))
            }
            _ if predicate.is_diverted() => (self.offer_diverted(id), None),
            _ => (self.call_undiverted(id), None),
        };
        result.unwrap_or_else(|error| self.throw(*error, culprit))
    }

    /// Goes on with a call as if its predicate were not diverted. The arguments are in the registers.
    #[inline]
    pub fn call_undiverted(&mut self, id: PredicateId) -> Result<Next> {
        if self.db[id].is_linked() { self.call_plainly(id) } else { self.link(id) }
    }

    /// Runs a call of a predicate that is not linked. Unless a store takes the call, this links it.
    fn link(&mut self, id: PredicateId) -> Result<Next> {
        let (module, functor, is_defined) =
            (self.db[id].module, self.db[id].functor(), self.db[id].is_defined());
        if !is_defined && let Some(inherited) = self.db.lookup(module, functor) {
            return Ok(self.enter_from(module, inherited));
        }
        if let Some(next) = self.offer_call(id)? {
            return Ok(next);
        }
        if !is_defined {
            return self.call_unknown(module, functor);
        }
        self.code_of(id)?;
        self.db.link(id);
        self.call_plainly(id)
    }

    /// Has the library's file read, if that defines the predicate. The registers stay as they are.
    pub fn ensure_loaded(&mut self, id: PredicateId) -> Result<()> {
        if let Kind::Unloaded(_) = self.db[id].kind { self.offer_call(id).map(drop) } else { Ok(()) }
    }

    /// Fails or raises an error, as the `unknown` flag says.
    pub fn call_unknown(&mut self, module: Atom, functor: Functor) -> Result<Next> {
        self.note_effect();
        match self.flags.unknown {
            Unknown::Error => Error::Existence(Object::Procedure, self.indicator(module, functor)).into(),
            Unknown::Warning | Unknown::Fail => Ok(Next::Fail),
        }
    }

    /// `Name/Arity`, with its module unless that goes without saying.
    pub fn indicator(&mut self, module: Atom, functor: Functor) -> Cell {
        let indicator = self.heap.indicator(functor);
        match module {
            atom::USER | atom::SYSTEM => indicator,
            _ => self.heap.compound(atom::COLON, &[module.cell(), indicator]),
        }
    }

    /// Runs the clauses as they are written. The arguments are in the registers.
    pub fn call_plainly(&mut self, id: PredicateId) -> Result<Next> {
        match self.db[id].compiled() {
            Compiled::Whole(code) => Ok(self.enter_code(code)),
            Compiled::ByClause => self.walk_clauses(id, Purpose::Call, Cell::NIL),
            Compiled::NotYet => {
                self.code_of(id)?;
                self.call_plainly(id)
            }
        }
    }

    /// The code of the whole predicate, unless it runs from its table.
    pub fn code_of(&mut self, id: PredicateId) -> Result<Option<Rc<Code>>> {
        match self.db[id].compiled() {
            Compiled::Whole(code) => Ok(Some(code.clone())),
            Compiled::ByClause => Ok(None),
            Compiled::NotYet => self.compile_plainly(id).inspect(|code| self.db.set_code(id, code.clone())),
        }
    }

    /// `None` if the clause is too large for the IR.
    pub fn clause_ir(&mut self, id: PredicateId, clause: &Clause) -> Result<Option<ir::Clause>> {
        self.with_scratch(|m| {
            let term = m.heap.load(&clause.record)?;
            Ok(ir::Clause::read(&m.heap, term, m.db[id].module, &m.db))
        })
    }

    /// The clauses of a static predicate that is small enough to compile as a whole.
    pub fn predicate_ir(&mut self, id: PredicateId) -> Result<Option<Vec<ir::Clause>>> {
        let clauses = self.db[id].is_small_and_static().then(|| self.db.clauses_of(id));
        let Some(clauses) = clauses.filter(|clauses| clauses.len() <= MAX_COMPILED_CLAUSES) else {
            return Ok(None);
        };
        clauses.iter().map(|clause| self.clause_ir(id, clause)).collect()
    }

    /// Those of them that are to run, which are rewritten ones if there are any.
    pub fn runnable_ir(&mut self, id: PredicateId) -> Result<Option<Vec<ir::Clause>>> {
        self.db
            .rewritten(id)
            .map(<[_]>::to_vec)
            .map_or_else(|| self.predicate_ir(id), |clauses| Ok(Some(clauses)))
    }

    pub fn compile_plainly(&mut self, id: PredicateId) -> Result<Option<Rc<Code>>> {
        let functor = self.db[id].functor();
        self.compile(|m| {
            Ok(m.runnable_ir(id)?.and_then(|clauses| bytecode::compile_predicate(functor, &clauses, m)))
        })
    }

    /// Times a compilation and installs its result.
    pub fn compile(
        &mut self,
        work: impl FnOnce(&mut Machine) -> Result<Option<Code>>,
    ) -> Result<Option<Rc<Code>>> {
        let start = Instant::now();
        let code = work(self)?;
        self.stats.bytecode_time += start.elapsed();
        self.sweep_code();
        Ok(code.map(|code| {
            let shown_as = self.db.shown_as(code.functor);
            self.db.code.insert(code.named(shown_as))
        }))
    }

    /// Now and then, frees the code that has no owner and that no frame or choice point names.
    /// No bytecode may be in mid-run, since its address is on no stack: only steps and the host may compile.
    pub(super) fn sweep_code(&mut self) {
        if !self.db.code.is_due_for_sweep() && !self.native.room.is_due_for_sweep(self.native.bytes()) {
            return;
        }
        let mut named: Vec<CodePtr> = self.choice_points().map(|choice| self.alternative(choice)).collect();
        self.for_each_continuation(|_, continuation| {
            if named.last() != Some(&continuation) {
                named.push(continuation);
            }
        });
        let work = self.stack_bytes();
        let allowance = self.db.code.sweep(named, work);
        self.native.room.note_sweep(self.native.bytes(), allowance);
    }

    /// The code of one rule of a predicate that runs from its table.
    pub fn code_of_clause(&mut self, id: PredicateId, clause: &Clause) -> Result<Option<Rc<Code>>> {
        Ok(if let ClauseCode::Compiled(code) = &*self.form_of(id, clause)? {
            Some(code.clone())
        } else {
            None
        })
    }

    pub(super) fn form_of(&mut self, id: PredicateId, clause: &Clause) -> Result<Rc<ClauseCode>> {
        if let Some(form) = clause.form() {
            return Ok(form);
        }
        let functor = self.db[id].functor();
        let code = self.compile(|m| {
            Ok(m.clause_ir(id, clause)?.and_then(|ir| bytecode::compile_clause(functor, &ir, m)))
        })?;
        code.iter().for_each(|code| code.predicate.set(Some(self.db.original(id))));
        let form = Rc::new(code.map_or(ClauseCode::Interpreted, ClauseCode::Compiled));
        clause.set_form(Some(form.clone()));
        Ok(form)
    }
}
