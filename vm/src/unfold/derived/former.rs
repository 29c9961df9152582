//! Running the clauses of a [`Basis`], whatever has become of their predicates since.
//!
//! Each gets three more arguments, and calls the others through a *relay*. `Now` is unbound for as long as the run
//! is only catching up with what a rule has stood for. Once it is bound, a relay goes to the program as it is.
//! `Left` counts the calls of the recursion down to the one that the rule has made, where `'$bottom'/2` takes
//! its place with `Course`.

pub(super) mod muted;

use std::rc::Rc;

use hashbrown::HashMap;
use rrvm_compiler::bytecode::{self, Code, Entry, Inline, Linker, PredicateId};
use rrvm_compiler::ir::{Call, Clause, Goal, Primitive, Term, Var};
use rrvm_runtime::arith::{Comparison, Function};
use rrvm_runtime::{Atom, Cell, Error, Functor, Result, atom};

use super::basis::Basis;
use crate::database::Kind;
use crate::machine::Machine;

pub(super) const EXTRA_ARGUMENTS: usize = 3;

/// The module of the calls whose entries are kept here.
const OWN: Atom = atom::DERIVED;

/// The entries lead to the code, so they go together.
pub(super) struct Former {
    entries: HashMap<Functor, Rc<Entry>>,
    /// That of the recursion first.
    codes: Vec<Rc<Code>>,
}

/// The three ways to call a member.
struct Names {
    former: Functor,
    relay: Functor,
    present: Functor,
}

impl Former {
    /// The recursion is the first member. With `has_markers`, each of its calls leaves a choice point that
    /// calls `'$refail'/2`.
    pub fn compile(m: &mut Machine, basis: &Basis, has_markers: bool) -> Result<Former> {
        let (mut former, mut names) = (Former { entries: HashMap::new(), codes: Vec::new() }, Vec::new());
        for (at, member) in basis.members.iter().enumerate() {
            let arity = m.db[member.id].functor().arity();
            let mut name =
                |kind, extra| Functor::new(m.atoms.system(&format!("${kind} {at}")), arity + extra);
            let own = Names {
                former: name("former", EXTRA_ARGUMENTS),
                relay: name("relay", EXTRA_ARGUMENTS),
                present: name("present", 0),
            };
            former
                .entries
                .extend([own.former, own.relay].map(|functor| (functor, Entry::new(functor, member.id))));
            former.entries.insert(own.present, m.db[member.id].entry.clone());
            names.push(own);
        }
        let ends = ["$bottom", "$refail"].map(|name| m.atoms.system(name));
        for (at, (member, own)) in basis.members.iter().zip(&names).enumerate() {
            let functor = m.db[member.id].functor();
            let clauses = member.clauses.iter().map(|clause| extended(clause, basis, &names)).collect();
            let relay = relay(own, (at == 0).then_some((functor, ends, has_markers)));
            for (name, clauses) in [(own.former, clauses), (own.relay, vec![relay])] {
                let code = m.compile(|m| {
                    let mut linker = FormerLinker { m, basis, entries: &former.entries };
                    // Errors name the predicate as the program knows it.
                    Ok(bytecode::compile_predicate(name, &clauses, &mut linker)
                        .map(|code| code.named(functor)))
                })?;
                former.entries[&name].link(former.codes.push_mut(code.ok_or(Error::OUT_OF_MEMORY)?));
            }
        }
        Ok(former)
    }

    /// That of the recursion.
    pub fn code(&self) -> &Code {
        &self.codes[0]
    }
}

fn call(module: Atom, name: Atom, args: Vec<Term>) -> Goal {
    let functor = Functor::new(name, args.len());
    let primitive = Primitive::of(functor).filter(|_| module == atom::SYSTEM);
    Goal::Call(Call { module, functor, args, primitive, origin: 0 })
}

fn variables(numbers: std::ops::Range<usize>) -> Vec<Term> {
    numbers.map(|number| Term::Var(Var(number as u32))).collect()
}

fn map_calls(goal: &Goal, change: &impl Fn(&Call) -> Option<Goal>) -> Goal {
    let inner = |goal| map_calls(goal, change);
    match goal {
        Goal::Fail | Goal::Cut(_) => goal.clone(),
        Goal::Call(call) => change(call).unwrap_or_else(|| goal.clone()),
        Goal::And(goals) => Goal::And(goals.iter().map(inner).collect()),
        Goal::Or(goals) => Goal::Or(goals.each_ref().map(inner).into()),
        Goal::If(goals) => Goal::If(goals.each_ref().map(inner).into()),
        Goal::SoftIf(goals) => Goal::SoftIf(goals.each_ref().map(inner).into()),
        Goal::Barrier(level, goal) => Goal::Barrier(*level, inner(goal).into()),
    }
}

/// The clause with the extra arguments, which it hands to the relays of the members that it calls.
fn extended(clause: &Clause, basis: &Basis, names: &[Names]) -> Clause {
    let (vars, extra) =
        (clause.vars + EXTRA_ARGUMENTS, variables(clause.vars..clause.vars + EXTRA_ARGUMENTS));
    let body = map_calls(&clause.body, &|own| {
        let id = *basis.links.get(&(own.module, own.functor))?;
        let at = basis.members.iter().position(|member| member.id == id)?;
        Some(call(OWN, names[at].relay.name(), [&own.args[..], &extra].concat()))
    });
    Clause { head: [&clause.head[..], &extra].concat(), body, vars, ..*clause }
}

/// For the recursion it takes its functor, the names of `'$bottom'/2` and `'$refail'/2`, and whether to use the latter.
fn relay(names: &Names, recursion: Option<(Functor, [Atom; 2], bool)>) -> Clause {
    let arity = names.present.arity();
    // Variable 0 is the level of the clause's cuts.
    let (args, others) = (variables(1..1 + arity), variables(1 + arity..2 + arity + EXTRA_ARGUMENTS));
    let [now, left, course, fewer] = std::array::from_fn(|at| others[at].clone());
    let former =
        |left| call(OWN, names.former.name(), [&args[..], &[now.clone(), left, course.clone()]].concat());
    let catching_up = recursion.map_or(former(left.clone()), |(functor, [bottom, refail], has_markers)| {
        let one = Term::Immediate(Cell::small(1));
        let less = Term::Compound(Functor::new(atom::MINUS, 2), vec![left.clone(), one.clone()]);
        let mut deeper = Goal::and([call(atom::SYSTEM, atom::IS, vec![fewer.clone(), less]), former(fewer)]);
        if has_markers {
            deeper =
                Goal::Or([deeper, call(atom::SYSTEM, refail, vec![course.clone(), left.clone()])].into());
        }
        let bottom = call(atom::SYSTEM, bottom, vec![course.clone(), Term::Compound(functor, args.clone())]);
        Goal::If(
            [call(atom::SYSTEM, Comparison::Equal.atom(), vec![left.clone(), one]), bottom, deeper].into(),
        )
    });
    let present = call(OWN, names.present.name(), args.clone());
    let body = Goal::If([call(atom::SYSTEM, atom::VAR, vec![now.clone()]), catching_up, present].into());
    Clause {
        head: [args, vec![now, left, course]].concat(),
        body,
        vars: 2 + arity + EXTRA_ARGUMENTS,
        may_mutate: false,
    }
}

/// Gives names the meanings that they had, as any code does that is still running.
struct FormerLinker<'l> {
    m: &'l mut Machine,
    basis: &'l Basis,
    entries: &'l HashMap<Functor, Rc<Entry>>,
}

impl FormerLinker<'_> {
    fn meaning(&self, module: Atom, functor: Functor) -> Option<PredicateId> {
        self.basis.links.get(&(module, functor)).copied()
    }
}

impl Linker for FormerLinker<'_> {
    fn inline(&self, module: Atom, functor: Functor) -> Option<Inline> {
        match self.meaning(module, functor).map(|id| self.m.db[id].kind) {
            Some(Kind::Builtin(builtin)) => self.m.builtins.inline(builtin),
            None if module != OWN => self.m.inline(module, functor),
            _ => None,
        }
    }

    fn entry(&mut self, module: Atom, functor: Functor) -> Rc<Entry> {
        let own = self.entries.get(&functor).filter(|_| module == OWN);
        let known = own.or_else(|| self.meaning(module, functor).map(|id| &self.m.db[id].entry));
        known.cloned().unwrap_or_else(|| self.m.entry(module, functor))
    }

    fn function(&self, functor: Functor) -> Option<Function> {
        Linker::function(self.m, functor)
    }
}
