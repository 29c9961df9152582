//! What a call does when its predicate has no code yet: compile it, load it, or walk its table.

use std::rc::Rc;
use std::time::Instant;

use rrvm_compiler::bytecode::{self, Code, Entry, Inline, Linker, PredicateId};
use rrvm_compiler::ir;
use rrvm_runtime::arith::Function;
use rrvm_runtime::error::Object;
use rrvm_runtime::{Atom, Cell, Error, Functor, Result, atom};

use super::clause::{Clause, Form};
use super::{Kind, Link, Predicate, Purpose, Role};
use crate::diagnostic::Severity;
use crate::machine::{Machine, Next, Unknown};
use crate::options::Mode;
use crate::unfold::Directive;

/// A static predicate with more clauses is data, and its table's indexes serve it better than code.
const MAX_COMPILED_CLAUSES: usize = 256;

impl Predicate {
    fn is_small_and_static(&self) -> bool {
        self.kind == Kind::Static && self.table.len() <= MAX_COMPILED_CLAUSES
    }
}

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
    pub fn dispatch(&mut self, id: PredicateId) -> Next {
        let functor = self.db[id].functor();
        self.arity = functor.arity();
        let (result, culprit) = match self.db[id].kind {
            Kind::Builtin(builtin) => (self.run_builtin(builtin), Some(functor)),
            Kind::Foreign => (self.call_foreign(id), Some(functor)),
            Kind::Static | Kind::Dynamic => (self.call_clauses(id), None),
            Kind::Unloaded(file) => (self.load_library(file).map(|()| self.enter(id)), None),
            Kind::Companion(of, role) => (self.call_companion(id, of, role), None),
            Kind::Undefined => (self.call_undefined(id), None),
        };
        result.unwrap_or_else(|error| self.throw(*error, culprit))
    }

    fn call_undefined(&mut self, id: PredicateId) -> Result<Next> {
        let (module, functor) = (self.db[id].module, self.db[id].functor());
        if let Some(inherited) = self.db.lookup(module, functor) {
            return Ok(self.enter_from(module, inherited));
        }
        self.call_unknown(module, functor)
    }

    /// Does what the `unknown` flag asks for.
    pub fn call_unknown(&mut self, module: Atom, functor: Functor) -> Result<Next> {
        let indicator = self.indicator(module, functor);
        match self.flags.unknown {
            Unknown::Error => return Error::Existence(Object::Procedure, indicator).into(),
            Unknown::Warning => {
                let message = self.describe_unknown(indicator);
                self.report_here(Severity::Warning, message);
            }
            Unknown::Fail => {}
        }
        Ok(Next::Fail)
    }

    /// `Name/Arity`, with its module unless that goes without saying.
    pub fn indicator(&mut self, module: Atom, functor: Functor) -> Cell {
        let indicator = self.heap.indicator(functor);
        match module {
            atom::USER | atom::SYSTEM => indicator,
            _ => self.heap.compound(atom::COLON, &[module.cell(), indicator]),
        }
    }

    fn call_clauses(&mut self, id: PredicateId) -> Result<Next> {
        if matches!(self.db[id].directive, Some(Directive::With(_))) {
            return self.call_unfolded(id);
        }
        if matches!(self.db[id].link, Link::None) && self.may_derive(id) && self.stays_cold(id) {
            return Ok(self.enter_as(id, Role::Twin));
        }
        let next = self.call_plainly(id)?;
        if let Link::Compiled(code) = &self.db[id].link {
            self.db[id].entry.code.set(code.start());
        }
        Ok(next)
    }

    /// Runs the clauses as they are written. The arguments are in the registers.
    pub fn call_plainly(&mut self, id: PredicateId) -> Result<Next> {
        if let Kind::Companion(..) = self.db[id].kind {
            return Ok(self.enter(id));
        }
        match self.code_of(id)? {
            Some(code) => Ok(Next::Jump(code.start())),
            None => self.walk_clauses(id, Purpose::Call, Cell::NIL),
        }
    }

    /// The code of the whole predicate, unless it runs from its table.
    #[inline]
    pub fn code_of(&mut self, id: PredicateId) -> Result<Option<&Rc<Code>>> {
        if let Link::None = self.db[id].link {
            self.db[id].link = self.compile_predicate(id)?.map_or(Link::Table, Link::Compiled);
            self.db.linked.push(id);
        }
        Ok(if let Link::Compiled(code) = &self.db[id].link { Some(code) } else { None })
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
        let predicate = &self.db[id];
        if !predicate.is_small_and_static() {
            return Ok(None);
        }
        let clauses: Vec<_> = predicate.table.iter().cloned().collect();
        clauses.iter().map(|clause| self.clause_ir(id, clause)).collect()
    }

    fn may_derive(&self, id: PredicateId) -> bool {
        let predicate = &self.db[id];
        self.options.unfold != Mode::Off
            && predicate.is_small_and_static()
            && predicate.module != atom::SYSTEM
            && !matches!(predicate.directive, Some(Directive::With(_) | Directive::Never))
    }

    #[cold]
    fn compile_predicate(&mut self, id: PredicateId) -> Result<Option<Rc<Code>>> {
        if self.may_derive(id)
            && let Some(code) = self.compile_gated(id)?
        {
            return Ok(Some(code));
        }
        self.compile_plainly(id)
    }

    pub fn compile_plainly(&mut self, id: PredicateId) -> Result<Option<Rc<Code>>> {
        let functor = self.db[id].functor();
        self.compile(|m| {
            Ok(m.predicate_ir(id)?.and_then(|clauses| bytecode::compile_predicate(functor, &clauses, m)))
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
        Ok(code.map(|code| self.install(code)))
    }

    /// The code of one rule of a predicate that runs from its table.
    pub fn code_of_clause(&mut self, id: PredicateId, clause: &Clause) -> Result<Option<Rc<Code>>> {
        Ok(if let Form::Compiled(code) = &*self.form_of(id, clause)? { Some(code.clone()) } else { None })
    }

    pub(super) fn form_of(&mut self, id: PredicateId, clause: &Clause) -> Result<Rc<Form>> {
        let form = match clause.form.take() {
            Some(form) => form,
            None => {
                let functor = self.db[id].functor();
                let code = self.compile(|m| {
                    Ok(m.clause_ir(id, clause)?.and_then(|ir| bytecode::compile_clause(functor, &ir, m)))
                })?;
                Rc::new(code.map_or(Form::Interpreted, Form::Compiled))
            }
        };
        clause.form.set(Some(form.clone()));
        Ok(form)
    }
}
