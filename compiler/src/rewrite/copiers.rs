//! Recognising `append/3` and its kin by what their clauses do, under any name and spelling.
//!
//! A *copier* has one way to go on `[X|Xs]`: it unifies its output with `[X|Ys]`, and calls itself on `Xs` and `Ys`
//! with the other arguments as they are. So it can be started anywhere in its list, once the items before that are in
//! the output. Every other way through its clauses needs `[]`, and only unifies.

use hashbrown::HashMap;

use super::build::{NIL, split_list};
use super::{Definition, Rewriter};
use crate::ir::{Call, Clause, Goal, Primitive, Term, Var};

const MAX_CLAUSES: usize = 3;
const MAX_GOALS: usize = 12;

/// The positions of its arguments.
#[derive(Clone, Copy)]
pub(super) struct Copier {
    pub front: usize,
    pub output: usize,
    /// The argument that it gives for `[]`, once and without looking at it, if it is an append.
    pub back: Option<usize>,
}

/// One way through a clause, with unknown arguments.
#[derive(Clone, Default)]
struct Way<'c> {
    bindings: HashMap<Var, &'c Term>,
    /// Its last goal, if that is no unification.
    call: Option<&'c Call>,
    /// Whether it is taken only if the list is no `[_|_]`.
    excludes_cells: bool,
}

impl<'c> Way<'c> {
    fn resolve(&self, mut term: &'c Term) -> &'c Term {
        while let Some(value) = term.as_var().and_then(|var| self.bindings.get(&var)) {
            term = value;
        }
        term
    }

    /// `None` unless it binds one variable, or nothing.
    fn unify(&mut self, left: &'c Term, right: &'c Term) -> Option<()> {
        match (self.resolve(left), self.resolve(right)) {
            (left, right) if left == right => {}
            (Term::Var(var), value) | (value, Term::Var(var)) => _ = self.bindings.insert(*var, value),
            _ => return None,
        }
        Some(())
    }

    /// Its head and tail, if both are variables.
    fn cell(&self, term: &'c Term) -> Option<[Var; 2]> {
        let term = self.resolve(term);
        split_list(term).0.first()?;
        Some([self.resolve(&term.args()[0]).as_var()?, self.resolve(&term.args()[1]).as_var()?])
    }

    /// Adds the ways from here through `goals`. `None` if one of them does more than a copier may.
    fn follow(mut self, goals: &[&'c Goal], front: &'c Term, ways: &mut Vec<Way<'c>>) -> Option<()> {
        let Some((&goal, rest)) = goals.split_first() else {
            ways.push(self);
            return Some(());
        };
        let then = |goal: &'c Goal| goal.conjuncts().iter().chain(rest.iter().copied()).collect::<Vec<_>>();
        match goal {
            _ if self.call.is_some() => return None,
            Goal::Call(call) => match (call.primitive, &call.args[..]) {
                (Some(Primitive::Unify), [left, right]) => self.unify(left, right)?,
                _ => self.call = Some(call),
            },
            // It can only remove the ways for the other kind of list.
            Goal::Cut(_) if self.resolve(front).as_var().is_none() => {}
            Goal::Or(branches) => {
                return branches
                    .iter()
                    .try_for_each(|branch| self.clone().follow(&then(branch), front, ways));
            }
            Goal::If(parts) => {
                let (Primitive::Unify | Primitive::Identical(true), [tested, form]) =
                    parts[0].as_primitive()?
                else {
                    return None;
                };
                let is_unification = matches!(parts[0].as_primitive(), Some((Primitive::Unify, _)));
                (self.resolve(tested) == self.resolve(front)
                    && (*form == NIL || is_unification && self.cell(form).is_some()))
                .then_some(())?;
                if parts[2] != Goal::Fail {
                    let excludes_cells = self.excludes_cells || *form != NIL;
                    Way { excludes_cells, ..self.clone() }.follow(&then(&parts[2]), front, ways)?;
                }
                self.unify(tested, form)?;
                return self.follow(&then(&parts[1]), front, ways);
            }
            _ => return None,
        }
        self.follow(rest, front, ways)
    }

    /// The position of the output, if this is the way of a copier through a list cell.
    fn output(&self, head: &'c [Term], front: usize) -> Option<usize> {
        let (call, [item, tail]) = (self.call.filter(|_| !self.excludes_cells)?, self.cell(&head[front])?);
        let passed = |at: usize| self.resolve(&call.args[at]).as_var();
        let output = (0..head.len()).find(|&at| at != front && self.cell(&head[at]).is_some())?;
        let [copied, rest] = self.cell(&head[output])?;
        let mut distinct = vec![item, tail, rest];
        for at in (0..head.len()).filter(|&at| at != front && at != output) {
            distinct.push(self.resolve(&head[at]).as_var().filter(|&var| passed(at) == Some(var))?);
        }
        distinct.sort_unstable();
        let is_apart = distinct.windows(2).all(|pair| pair[0] != pair[1]);
        (is_apart && copied == item && passed(front) == Some(tail) && passed(output) == Some(rest))
            .then_some(output)
    }
}

fn size(goal: &Goal) -> usize {
    1 + goal.children().iter().map(size).sum::<usize>()
}

impl Rewriter<'_> {
    pub(super) fn copier(&mut self, call: &Call) -> Option<Copier> {
        if self.callee(call)?.module == rrvm_runtime::atom::SYSTEM {
            return self.is_system(call, "append", 3).then_some(Copier {
                front: 0,
                output: 2,
                back: Some(1),
            });
        }
        let definition = self.definition(call)?;
        let is_small = |clause: &Clause| size(&clause.body) <= MAX_GOALS;
        (definition.clauses.len() <= MAX_CLAUSES && definition.clauses.iter().all(is_small)).then_some(())?;
        (0..call.args.len()).find_map(|front| self.copier_of(&definition, front))
    }

    fn copier_of(&mut self, definition: &Definition, front: usize) -> Option<Copier> {
        let (mut steps, mut ends) = (Vec::new(), Vec::new());
        for clause in definition.clauses.iter() {
            let (mut ways, goals) = (Vec::new(), Vec::from_iter(clause.body.conjuncts()));
            Way::default().follow(&goals, &clause.head[front], &mut ways)?;
            for way in ways {
                match way.call {
                    Some(call) if self.calls(call, definition) && call.args.len() == clause.head.len() => {
                        steps.push(way.output(&clause.head, front)?)
                    }
                    None if *way.resolve(&clause.head[front]) == NIL => ends.push((way, &clause.head)),
                    _ => return None,
                }
            }
        }
        let [output] = steps[..] else { return None };
        let is_handed_on = |&back: &usize| {
            matches!(&ends[..], [(way, head)] if way.resolve(&head[back]).as_var().is_some()
                && way.resolve(&head[back]) == way.resolve(&head[output]))
        };
        let back = (definition.functor.arity() == 3).then(|| 3 - front - output).filter(is_handed_on);
        Some(Copier { front, output, back })
    }
}
