//! Making terms, goals and clauses, and taking them apart.

use rrvm_runtime::arith::Comparison;
use rrvm_runtime::{Atom, Cell, Functor, atom};

use crate::ir::{Call, Clause, Goal, Primitive, Term, Var, VarSet};

pub const NIL: Term = Term::Immediate(Cell::NIL);

pub fn int(value: i64) -> Term {
    Term::Immediate(Cell::small(value))
}

pub fn cons(head: &Term, tail: &Term) -> Term {
    Term::Compound(Functor::LIST, vec![head.clone(), tail.clone()])
}

pub fn list(items: &[&Term], tail: &Term) -> Term {
    items.iter().rev().fold(tail.clone(), |tail, item| cons(item, &tail))
}

/// The items that a term starts with, and what follows them.
pub fn split_list(mut term: &Term) -> (Vec<&Term>, &Term) {
    let mut items = Vec::new();
    while let Term::Compound(Functor::LIST, pair) = term {
        items.push(&pair[0]);
        term = &pair[1];
    }
    (items, term)
}

pub fn pair(name: Atom, left: &Term, right: &Term) -> Term {
    Term::new(name, [left.clone(), right.clone()])
}

/// The arguments, if the term has this name and that many.
pub fn unpack<const N: usize>(term: &Term, name: Atom) -> Option<&[Term; N]> {
    term.functor().filter(|functor| functor.name() == name).and_then(|_| term.args().try_into().ok())
}

/// Takes the qualifiers off `Module:Term`.
pub fn strip_module(mut term: &Term, mut module: Atom) -> (&Term, Atom) {
    while let Some([Term::Immediate(qualifier), inner]) = unpack(term, atom::COLON)
        && let Some(name) = qualifier.as_atom()
    {
        (term, module) = (inner, name);
    }
    (term, module)
}

pub fn qualified(module: Atom, term: &Term) -> Term {
    pair(atom::COLON, &Term::new(module, []), term)
}

/// No program can redefine a primitive, so it is one in any module.
pub fn call(module: Atom, name: Atom, args: impl Into<Vec<Term>>) -> Goal {
    let args = args.into();
    let functor = Functor::new(name, args.len());
    Goal::Call(Call { module, functor, args, primitive: Primitive::of(functor), origin: 0 })
}

/// The same call with other arguments.
pub fn recall(call: &Call, changes: &[(usize, &Term)]) -> Goal {
    let mut call = call.clone();
    changes.iter().for_each(|&(position, term)| call.args[position] = term.clone());
    Goal::Call(call)
}

pub fn unify(left: &Term, right: &Term) -> Goal {
    call(atom::SYSTEM, atom::UNIFY, [left.clone(), right.clone()])
}

pub fn unify_all(left: &[Term], right: &[Term]) -> Goal {
    Goal::and(left.iter().zip(right).map(|(left, right)| unify(left, right)))
}

pub fn identical(left: &Term, right: &Term) -> Goal {
    call(atom::SYSTEM, atom::IDENTICAL, [left.clone(), right.clone()])
}

pub fn is(result: &Term, expression: Term) -> Goal {
    call(atom::SYSTEM, atom::IS, [result.clone(), expression])
}

/// `Result is Value+Amount`.
pub fn add(result: &Term, value: &Term, amount: i64) -> Goal {
    is(result, pair(atom::PLUS, value, &int(amount)))
}

pub fn compare(left: &Term, comparison: Comparison, right: &Term) -> Goal {
    call(atom::SYSTEM, comparison.atom(), [left.clone(), right.clone()])
}

/// A type test, such as `integer/1`.
pub fn test(name: Atom, term: &Term) -> Goal {
    if name == atom::INTEGER && term.as_small().is_some() {
        Goal::TRUE
    } else {
        call(atom::SYSTEM, name, [term.clone()])
    }
}

pub fn if_else(condition: Goal, then: Goal, otherwise: Goal) -> Goal {
    if condition == Goal::TRUE { then } else { Goal::If([condition, then, otherwise].into()) }
}

/// `goal` must have no cut of its own.
pub fn once(goal: Goal) -> Goal {
    if_else(goal, Goal::TRUE, Goal::Fail)
}

pub fn clause(head: impl Into<Vec<Term>>, goals: impl IntoIterator<Item = Goal>) -> Clause {
    let (head, body) = (head.into(), Goal::and(goals));
    let last = VarSet::default().with_terms(&head).with(&body).iter().last();
    Clause { head, body, vars: last.map_or(1, |var| var.index() + 1), may_mutate: false }
}

/// Each variable once.
pub fn variables<'t>(terms: impl IntoIterator<Item = &'t Term>) -> Vec<Term> {
    VarSet::default().with_terms(terms).iter().map(Term::Var).collect()
}

pub fn count_in_terms(terms: &[Term], var: Var) -> usize {
    let mut count = 0;
    terms.iter().for_each(|term| term.each_var(&mut |other| count += usize::from(other == var)));
    count
}

/// The most occurrences on one way through the goals.
pub fn count_in_goals(goals: &[Goal], var: Var) -> usize {
    let count = |goal: &Goal| match goal {
        Goal::Call(call) => count_in_terms(&call.args, var),
        Goal::Or(parts) => count_in_goals(&parts[..1], var).max(count_in_goals(&parts[1..], var)),
        Goal::If(parts) | Goal::SoftIf(parts) => {
            count_in_goals(&parts[..2], var).max(count_in_goals(&parts[2..], var))
        }
        goal => count_in_goals(goal.children(), var),
    };
    goals.iter().map(count).sum()
}

pub fn mentions(goals: &[Goal], var: Var) -> bool {
    count_in_goals(goals, var) > 0
}

/// The position at which the variable is an argument, if that is its only occurrence among them.
pub fn sole_position(args: &[Term], var: Var) -> Option<usize> {
    args.iter().position(|arg| arg.as_var() == Some(var)).filter(|_| count_in_terms(args, var) == 1)
}

/// The levels of cuts must become variables.
pub fn substitute(goal: &Goal, term_of: &mut impl FnMut(Var) -> Term) -> Goal {
    match goal {
        Goal::Call(call) => {
            Goal::Call(Call { args: call.args.iter().map(|arg| arg.map_vars(term_of)).collect(), ..*call })
        }
        Goal::Cut(level) => Goal::Cut(term_of(*level).as_var().unwrap_or(*level)),
        Goal::Barrier(level, inner) => {
            Goal::Barrier(term_of(*level).as_var().unwrap_or(*level), substitute(inner, term_of).into())
        }
        goal => goal.map_children(|child| substitute(child, term_of)),
    }
}
