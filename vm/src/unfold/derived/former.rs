//! Running the clauses of a [`Basis`], whatever has become of their predicates since.
//!
//! Each gets three more arguments. `Now` is unbound for as long as the run is only catching up with what a rule
//! has stood for. Once it is bound, calls go to the program as it is. `Left` counts the calls of the recursion
//! down to the one that the rule has made, where `'$bottom'/2` takes its place with `Course`.

use std::rc::Rc;

use rrvm_compiler::bytecode::{self, Code, Entry, Inline, Linker, PredicateId};
use rrvm_compiler::ir::{Call, Clause, Goal, Primitive, Term, Var};
use rrvm_runtime::arith::{Comparison, Function};
use rrvm_runtime::{Atom, Cell, Error, Functor, Result, atom};

use super::basis::Basis;
use crate::database::Kind;
use crate::machine::Machine;

pub(super) const EXTRA_ARGUMENTS: usize = 3;

/// The module of the calls that stay among the former clauses.
const FORMER: Atom = atom::EMPTY;

/// By member. The entries lead to the code, so they go together.
pub(super) struct Former {
    entries: Vec<Rc<Entry>>,
    codes: Vec<Rc<Code>>,
}

impl Former {
    /// `root` is the recursion, which is the first member.
    pub fn compile(m: &mut Machine, basis: &Basis) -> Result<Former> {
        let entry = |(at, id): (usize, PredicateId)| {
            let name = m.atoms.system(&format!("$former {at}"));
            Entry::new(Functor::new(name, m.db[id].functor().arity() + EXTRA_ARGUMENTS), id)
        };
        let entries = basis.members.iter().map(|member| member.id).enumerate().map(entry).collect();
        let (mut former, bottom) = (Former { entries, codes: Vec::new() }, m.atoms.system("$bottom"));
        for (member, entry) in basis.members.iter().zip(&former.entries) {
            let rewrite = |clause| Rewriting::of(clause, basis, &former.entries, bottom);
            let clauses: Vec<Clause> = member.clauses.iter().map(rewrite).collect();
            let code = m.compile(|m| {
                let functor = m.db[member.id].functor();
                let mut linker = FormerLinker { m, basis, entries: &former.entries };
                // Errors name the predicate as the program knows it.
                Ok(bytecode::compile_predicate(entry.functor, &clauses, &mut linker)
                    .map(|code| code.named(functor)))
            })?;
            entry.link(former.codes.push_mut(code.ok_or(Error::OUT_OF_MEMORY)?));
        }
        Ok(former)
    }

    /// That of the recursion.
    pub fn code(&self) -> &Code {
        &self.codes[0]
    }
}

struct Rewriting<'r> {
    basis: &'r Basis,
    entries: &'r [Rc<Entry>],
    bottom: Atom,
    /// `Now`, `Left` and `Course`.
    extra: [Term; EXTRA_ARGUMENTS],
    vars: usize,
}

fn call(module: Atom, name: Atom, args: Vec<Term>) -> Goal {
    let functor = Functor::new(name, args.len());
    let primitive = Primitive::of(functor).filter(|_| module == atom::SYSTEM);
    Goal::Call(Call { module, functor, args, primitive, origin: 0 })
}

impl Rewriting<'_> {
    fn of(clause: &Clause, basis: &Basis, entries: &[Rc<Entry>], bottom: Atom) -> Clause {
        let extra = std::array::from_fn(|at| Term::Var(Var((clause.vars + at) as u32)));
        let mut rewriting = Rewriting { basis, entries, bottom, extra, vars: clause.vars + EXTRA_ARGUMENTS };
        let body = rewriting.goal(&clause.body);
        Clause { head: [&clause.head[..], &rewriting.extra].concat(), body, vars: rewriting.vars, ..*clause }
    }

    fn goal(&mut self, goal: &Goal) -> Goal {
        match goal {
            Goal::Fail | Goal::Cut(_) => goal.clone(),
            Goal::Call(call) => self.call(call).unwrap_or_else(|| goal.clone()),
            Goal::And(goals) => Goal::And(goals.iter().map(|goal| self.goal(goal)).collect()),
            Goal::Or(goals) => Goal::Or(goals.each_ref().map(|goal| self.goal(goal)).into()),
            Goal::If(goals) => Goal::If(goals.each_ref().map(|goal| self.goal(goal)).into()),
            Goal::SoftIf(goals) => Goal::SoftIf(goals.each_ref().map(|goal| self.goal(goal)).into()),
            Goal::Barrier(level, goal) => Goal::Barrier(*level, self.goal(goal).into()),
        }
    }

    /// `None` unless it calls a member.
    fn call(&mut self, own: &Call) -> Option<Goal> {
        let id = (*self.basis.names.get(&(own.module, own.functor))?)?;
        let at = self.basis.members.iter().position(|member| member.id == id)?;
        let [now, left, course] = self.extra.clone();
        let stay = |left| {
            let args = [&own.args[..], &[now.clone(), left, course.clone()]].concat();
            call(FORMER, self.entries[at].functor.name(), args)
        };
        let catching_up = if at == 0 {
            let (one, fewer) = (Term::Immediate(Cell::small(1)), Term::Var(Var(self.vars as u32)));
            let less = Term::Compound(Functor::new(atom::MINUS, 2), vec![left.clone(), one.clone()]);
            let goal = Term::Compound(own.functor, own.args.clone());
            self.vars += 1;
            Goal::If(Box::new([
                call(atom::SYSTEM, Comparison::Equal.atom(), vec![left, one]),
                call(atom::SYSTEM, self.bottom, vec![course.clone(), goal]),
                Goal::and([call(atom::SYSTEM, atom::IS, vec![fewer.clone(), less]), stay(fewer)]),
            ]))
        } else {
            stay(left)
        };
        Some(Goal::If(Box::new([
            call(atom::SYSTEM, atom::VAR, vec![now]),
            catching_up,
            Goal::Call(own.clone()),
        ])))
    }
}

/// Gives names the meanings that they had, as any code does that is still running.
struct FormerLinker<'l> {
    m: &'l mut Machine,
    basis: &'l Basis,
    entries: &'l [Rc<Entry>],
}

impl FormerLinker<'_> {
    fn meaning(&self, module: Atom, functor: Functor) -> Option<PredicateId> {
        *self.basis.names.get(&(module, functor))?
    }
}

impl Linker for FormerLinker<'_> {
    fn inline(&self, module: Atom, functor: Functor) -> Option<Inline> {
        match self.meaning(module, functor).map(|id| self.m.db[id].kind) {
            Some(Kind::Builtin(builtin)) => self.m.builtins.inline(builtin),
            None if module != FORMER => self.m.inline(module, functor),
            _ => None,
        }
    }

    fn entry(&mut self, module: Atom, functor: Functor) -> Rc<Entry> {
        let own = self.entries.iter().find(|entry| module == FORMER && entry.functor == functor);
        let known = own.or_else(|| self.meaning(module, functor).map(|id| &self.m.db[id].entry));
        known.cloned().unwrap_or_else(|| self.m.entry(module, functor))
    }

    fn function(&self, functor: Functor) -> Option<Function> {
        Linker::function(self.m, functor)
    }
}
