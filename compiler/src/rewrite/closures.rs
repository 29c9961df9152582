//! Known closures: `foldl/4` and its kin become recursions that call their closure by name.
//!
//! A loop has the clauses of the library's, so it leaves the same choice points in every mode. What the closure
//! holds, its *context*, travels in further arguments.
//!
//! A goal that is called as a term is looked up when its turn comes, and an error in its arithmetic names the
//! built-in. Compiled code does neither. So such a goal goes through a *relay*: a predicate of its own, which is
//! compiled again when a name changes its meaning, and whose errors name the goal.

use rrvm_runtime::{Atom, Functor, atom};

use super::build::{self, NIL, clause, cons, if_else, qualified, strip_module, unify, unpack};
use super::flow::{Change, Place};
use super::{Reason, Rewriter, Technique};
use crate::ir::{Call, Control, Goal, Primitive, Term, VarSet};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Loop {
    Map,
    Fold,
    /// Whether it gives the items that pass, and whether it gives the others.
    Partition([bool; 2]),
}

impl Loop {
    fn of(name: &str, arity: usize) -> Option<Loop> {
        Some(match (name, arity) {
            ("maplist", 2..) => Loop::Map,
            ("foldl", 4..) => Loop::Fold,
            ("include", 3) => Loop::Partition([true, false]),
            ("exclude", 3) => Loop::Partition([false, true]),
            ("partition", 4) => Loop::Partition([true, true]),
            _ => return None,
        })
    }
}

/// Whether the library's predicate of this name only calls its first argument.
pub(super) fn is_loop(name: &str, arity: usize) -> bool {
    Loop::of(name, arity).is_some()
}

/// `Free/Parameters>>Body`.
pub(super) struct Lambda<'t> {
    pub free: Option<&'t Term>,
    parameters: &'t Term,
    body: &'t Term,
    module: Atom,
}

#[derive(Clone)]
pub(super) struct Closure {
    module: Atom,
    name: Atom,
    /// The arguments that come before those of a call.
    pub context: Vec<Term>,
    /// The variables that a lambda copies. That makes no difference if they are ground.
    copied: Vec<Term>,
    /// Yall raises an error if this is unbound.
    free: Option<Term>,
    /// Variables for the context, and the closure as it is written with them.
    formals: Vec<Term>,
    written: Term,
}

impl Closure {
    pub fn apply(&self, args: &[Term]) -> Goal {
        build::call(self.module, self.name, [&self.context, args].concat())
    }

    fn apply_formally(&self, args: &[Term]) -> Goal {
        build::call(self.module, self.name, [&self.formals, args].concat())
    }
}

fn is_arithmetic(call: &Call) -> bool {
    matches!(call.primitive, Some(Primitive::Is | Primitive::Compare(_)))
}

impl Rewriter<'_> {
    pub(super) fn specialise(&mut self, place: &Place) -> Option<Change> {
        let Goal::Call(call) = &place.goals[0] else { return None };
        let kind = Loop::of(&self.system_name(call)?, call.args.len())?;
        let goal = self.attempt(Technique::KnownClosure, |this| this.specialised(call, kind, place.seen))?;
        Some(Change { done: vec![goal], rest: place.goals[1..].to_vec() })
    }

    fn specialised(&mut self, call: &Call, kind: Loop, seen: &VarSet) -> Result<Goal, Reason> {
        let args = &call.args[1..];
        let closure = self.closure(call, if let Loop::Partition(_) = kind { 1 } else { args.len() }, seen)?;
        let own = self.declare(args.len() + closure.context.len(), call.functor)?;
        let [this, next] = [(); 2].map(|()| self.fresh_list(args.len()));
        let (mut last, mut step) = (vec![NIL; args.len()], this.clone());
        let recursion =
            |this: &Self, args: &[Term]| this.call_generated(own, [args, &closure.formals].concat());
        let body = match kind {
            Loop::Map => {
                step = this.iter().zip(&next).map(|(item, rest)| cons(item, rest)).collect();
                Goal::and([closure.apply_formally(&this), recursion(self, &next)])
            }
            Loop::Fold => {
                let lists = args.len() - 2;
                (0..lists).for_each(|at| step[at] = cons(&this[at], &next[at]));
                last[lists..].fill(this[lists].clone());
                step[lists + 1] = next[lists + 1].clone();
                Goal::and([
                    closure.apply_formally(&[&this[..=lists], &next[lists..=lists]].concat()),
                    recursion(self, &next),
                ])
            }
            Loop::Partition(gives) => {
                step[0] = cons(&this[0], &next[0]);
                let branch = |is_given: bool, at: usize| {
                    let mut args = [&next[..1], &this[1..]].concat();
                    let mut keep = Goal::TRUE;
                    if is_given {
                        (args[at], keep) = (next[at].clone(), unify(&this[at], &cons(&this[0], &next[at])));
                    }
                    Goal::and([keep, recursion(self, &args)])
                };
                if_else(
                    closure.apply_formally(&this[..1]),
                    branch(gives[0], 1),
                    branch(gives[1], args.len() - 1),
                )
            }
        };
        let head = |args: &[Term]| [args, &closure.formals].concat();
        let plain = build::call(
            atom::SYSTEM,
            call.functor.name(),
            [std::slice::from_ref(&closure.written), &this].concat(),
        );
        self.define(
            own,
            vec![clause(head(&last), []), clause(head(&step), [body])],
            vec![clause(head(&this), [plain])],
        );

        let mut tests: Vec<Goal> = closure.free.iter().map(|free| build::test(atom::NONVAR, free)).collect();
        if !closure.copied.is_empty() {
            // An empty list makes no copy, so it must not pay for the walk either.
            tests.push(build::call(atom::SYSTEM, atom::NOT_IDENTICAL, [args[0].clone(), NIL]));
            tests.extend(closure.copied.iter().map(|var| self.call_system("ground", [var.clone()])));
        }
        let direct = self.call_generated(own, [args, &closure.context].concat());
        Ok(if_else(Goal::and(tests), direct, Goal::Call(call.clone())))
    }

    /// The first argument of a call, which gets `extra` more.
    pub(super) fn closure(&mut self, call: &Call, extra: usize, seen: &VarSet) -> Result<Closure, Reason> {
        let (term, module) = strip_module(&call.args[0], call.module);
        let own = term.functor().ok_or(Reason::UnknownClosure)?;
        let functor = Functor::new(own.name(), (own.arity() + extra).min(crate::bytecode::MAX_ARITY));
        let callee = self.program.callee(module, functor).ok_or(Reason::UnknownClosure)?;
        if let Some(lambda) = self.lambda(term, module).filter(|_| callee.module == atom::SYSTEM) {
            return self.compiled_lambda(
                &lambda,
                qualified(module, term),
                extra,
                &seen.with_terms(&call.args[1..]),
            );
        }
        if Control::of(functor).is_some()
            || functor.name() == atom::COLON
            || functor.arity() != own.arity() + extra
        {
            return Err(Reason::UnknownClosure);
        }
        let formals = self.fresh_list(functor.arity());
        let mut goal = build::call(module, own.name(), formals.clone());
        if let Goal::Call(call) = &goal
            && (is_arithmetic(call) || !self.keeps_meaning(call))
        {
            goal = self.relay(call, &formals)?;
        }
        let Goal::Call(Call { module: home, functor, .. }) = goal else { return Err(Reason::UnknownClosure) };
        let formals = formals[..own.arity()].to_vec();
        let written = qualified(module, &Term::new(own.name(), formals.clone()));
        let context = term.args().to_vec();
        Ok(Closure {
            module: home,
            name: functor.name(),
            context,
            copied: Vec::new(),
            free: None,
            formals,
            written,
        })
    }

    /// `None` if it is none, or if the program has some `>>` of its own.
    pub(super) fn lambda<'t>(&mut self, term: &'t Term, module: Atom) -> Option<Lambda<'t>> {
        let (term, module) = strip_module(term, module);
        let arrow = self.program.atom(">>");
        let [head, body] = unpack(term, arrow)?;
        let is_yall = |arity| {
            self.program
                .callee(module, Functor::new(arrow, arity))
                .is_some_and(|it| it.module == atom::SYSTEM)
        };
        (3..=9).all(is_yall).then_some(())?;
        let (free, parameters) = match unpack(head, atom::SLASH) {
            Some([free, parameters]) => (Some(free), parameters),
            None => (None, head),
        };
        (*build::split_list(parameters).1 == NIL).then_some(Lambda { free, parameters, body, module })
    }

    fn compiled_lambda(
        &mut self,
        lambda: &Lambda,
        written: Term,
        extra: usize,
        seen: &VarSet,
    ) -> Result<Closure, Reason> {
        let parameters: Vec<Term> = build::split_list(lambda.parameters).0.into_iter().cloned().collect();
        let further = self.fresh_list(extra.checked_sub(parameters.len()).ok_or(Reason::OddLambda)?);
        let (body, module) = strip_module(lambda.body, lambda.module);
        let name = body.functor().ok_or(Reason::OddLambda)?.name();
        if name == atom::COLON || body.args().len() + further.len() > crate::bytecode::MAX_ARITY {
            return Err(Reason::OddLambda);
        }
        let body = Term::new(name, [body.args(), &further].concat());

        let shared = VarSet::default().with_terms(lambda.free);
        let own = VarSet::default().with_terms([lambda.parameters, lambda.body]);
        let copied: Vec<Term> =
            own.iter().filter(|&var| seen.contains(var) && !shared.contains(var)).map(Term::Var).collect();
        let context = [shared.iter().map(Term::Var).collect(), copied.clone()].concat();
        let head = [&context[..], &parameters, &further].concat();
        let mut step = self.program.read(&head, &body, module).ok_or(Reason::OddLambda)?;
        self.vars = self.vars.max(step.vars);

        let mut calls = Vec::new();
        step.body.each_call(&mut |call| calls.push(call.clone()));
        // A goal in a variable would have been part of the copy's body, with its cuts.
        if calls.iter().any(|call| call.functor == Functor::new(atom::CALL, 1)) {
            return Err(Reason::OddLambda);
        }
        let shown_as =
            calls.iter().find(|call| is_arithmetic(call)).map_or(self.request.functor, |call| call.functor);
        let position = self.declare(head.len(), shown_as)?;
        let mut fault = None;
        step.body = step.body.map_calls(&mut |call| {
            if self.keeps_meaning(call) && (!is_arithmetic(call) || call.functor == shown_as) {
                return Goal::Call(call.clone());
            }
            self.relay(call, &build::variables(&call.args))
                .inspect_err(|&reason| fault = Some(reason))
                .unwrap_or(Goal::Fail)
        });
        fault.map_or(Ok(()), Err)?;
        let args = self.fresh_list(extra);
        let plain = build::call(atom::SYSTEM, atom::CALL, [std::slice::from_ref(&written), &args].concat());
        self.define(position, vec![step], vec![clause([&context[..], &args].concat(), [plain])]);

        let (name, free) = (
            self.generated[position].functor.name(),
            lambda.free.filter(|free| free.as_var().is_some()).cloned(),
        );
        Ok(Closure {
            module: self.request.module,
            name,
            formals: context.clone(),
            context,
            copied,
            free,
            written,
        })
    }

    /// Whether a call that is linked now goes where one that is looked up later would.
    fn keeps_meaning(&mut self, call: &Call) -> bool {
        call.primitive.is_some()
            || self.callee(call).is_some_and(|callee| callee.is_core || callee.module == call.module)
    }

    fn relay(&mut self, call: &Call, head: &[Term]) -> Result<Goal, Reason> {
        let position = self.declare(head.len(), call.functor)?;
        let clauses = vec![clause(head, [Goal::Call(call.clone())])];
        self.define(position, clauses.clone(), clauses);
        Ok(self.call_generated(position, head))
    }
}
