//! Queues: a recursion that takes items off the front of a list and appends others keeps the end of that list open.
//!
//! The predicate gets a *queue version*, whose further argument is the unbound *hole* that the list's cells end in. An
//! append then fills the hole. The version has the heads of the original, and is only called with more cells than those
//! look at, so none of them can tell. A shorter queue is closed with `[]`, and goes to the original.
//!
//! An open list is used once on each way through a clause. A hole that is `[]` says that its list is an ordinary term.

use rrvm_runtime::atom;

use super::build::{self, NIL, clause, count_in_terms, if_else, mentions, split_list, test, unify};
use super::copiers::Copier;
use super::{Callee, IS_SHORT_LIST, Reason, Rewriter, Technique};
use crate::ir::{Call, Clause, Goal, Primitive, Term, Var, VarSet};

/// The goals that may be gone through for one clause. Those after a choice are repeated in both branches.
const MAX_GOALS: usize = 200;
const MAX_CELLS: usize = 6;
/// A shorter queue is copied in less time than it takes to keep it open.
const LEAST_LENGTH: usize = 12;

/// A copier, or a predicate of one clause that takes items off a list and hands the rest to a copier.
struct Joiner {
    head: Vec<Term>,
    call: Call,
    copier: Copier,
    input: usize,
    output: usize,
}

/// What is known at a place in a body.
#[derive(Clone)]
struct Flow {
    /// The variables that stand for open lists, each with its hole.
    open: Vec<(Var, Term)>,
    seen: VarSet,
}

struct Queues<'r, 'a> {
    rewriter: &'r mut Rewriter<'a>,
    /// The argument that is the queue, and the position of the version among the generated predicates.
    at: usize,
    version: usize,
    /// How many cells the version may look at.
    cells: usize,
    goals_left: usize,
}

impl Joiner {
    /// How many it takes off its input.
    fn items(&self) -> usize {
        split_list(&self.head[self.input]).0.len()
    }
}

fn close(hole: &Term) -> Goal {
    if_else(test(atom::VAR, hole), unify(hole, &NIL), Goal::TRUE)
}

impl Flow {
    /// The hole of `list`, which is among `args`, if it ends in an open list that nothing else uses. That is used up.
    fn take(&mut self, list: &Term, args: &[Term], rest: &[Goal]) -> Option<Term> {
        let var = split_list(list).1.as_var()?;
        let at = self.open.iter().position(|open| open.0 == var)?;
        (count_in_terms(args, var) == 1 && !mentions(rest, var)).then(|| self.open.remove(at).1)
    }

    /// The variable, if it is fresh and only `rest` uses it.
    fn result(&self, term: &Term, args: &[Term], rest: &[Goal]) -> Option<Var> {
        let is_fresh = |&var: &Var| !self.seen.contains(var);
        term.as_var().filter(is_fresh).filter(|&var| count_in_terms(args, var) == 1 && mentions(rest, var))
    }

    fn is_used_by(&self, goal: &Goal) -> bool {
        self.open.iter().any(|open| mentions(std::slice::from_ref(goal), open.0))
    }
}

impl Rewriter<'_> {
    /// Tells whether there is one.
    pub(super) fn open_queue(&mut self, clauses: &mut [Clause]) -> bool {
        let found =
            (0..self.request.functor.arity()).find_map(|at| Some((at, self.use_as_queue(clauses, at)?)));
        let Some((at, (position, cells))) = found.filter(|_| self.request.opens_queue) else {
            return found.is_some();
        };
        self.clause = position;
        let rewritten = self.attempt(Technique::Queue, |rewriter| {
            let functor = rewriter.request.functor;
            let version = rewriter.declare(functor.arity() + 1, functor)?;
            Queues { rewriter, at, version, cells, goals_left: 0 }.rewrite(clauses)
        });
        rewritten.into_iter().for_each(|rewritten| clauses.clone_from_slice(&rewritten));
        true
    }

    /// If items are taken off that argument and its rest is appended to: a clause that appends, and how many cells
    /// of the argument any clause may look at.
    fn use_as_queue(&mut self, clauses: &[Clause], at: usize) -> Option<(usize, usize)> {
        let (mut appending, mut cells, mut is_taken_from) = (None, 1, false);
        for (position, clause) in clauses.iter().enumerate() {
            let (items, end) = split_list(&clause.head[at]);
            let (own, mut calls) = (items.len() + usize::from(end.as_var().is_none()), Vec::new());
            clause.body.each_call(&mut |call| calls.push(call));
            if let Some(rest) = end.as_var().filter(|_| calls.iter().any(|call| self.is_own(call))) {
                for call in calls {
                    let Some(joiner) = self.joiner(call) else { continue };
                    is_taken_from |= joiner.items() > 0;
                    if split_list(&call.args[joiner.input]).1.as_var() == Some(rest) {
                        appending = appending.or(Some(position));
                    }
                }
                is_taken_from |= own > 0;
            }
            cells = cells.max(own);
        }
        appending.filter(|_| is_taken_from && cells <= MAX_CELLS).zip(Some(cells))
    }

    fn is_own(&mut self, call: &Call) -> bool {
        let own = (self.request.module, self.request.functor);
        call.functor == own.1
            && self.callee(call).is_some_and(|callee| (callee.module, callee.functor) == own)
    }

    fn joiner(&mut self, call: &Call) -> Option<Joiner> {
        if self.is_own(call) {
            return None;
        }
        if let Some(copier) = self.copier(call) {
            let (head, Callee { module, functor, .. }) =
                (self.fresh_list(call.args.len()), self.callee(call)?);
            let call = Call { module, functor, args: head.clone(), ..*call };
            return Some(Joiner { head, call, copier, input: copier.front, output: copier.output });
        }
        let definition = self.definition(call).filter(|definition| definition.module != atom::SYSTEM)?;
        let [Clause { head, body, .. }] = &definition.clauses[..] else { return None };
        let [Goal::Call(inner)] = body.conjuncts() else { return None };
        let copier = self.copier(inner)?;
        let [front, whole] = [copier.front, copier.output].map(|at| {
            let is_passed =
                |&var: &Var| count_in_terms(head, var) == 1 && count_in_terms(&inner.args, var) == 1;
            inner.args[at].as_var().filter(is_passed).map(Term::Var)
        });
        let input = head.iter().position(|arg| Some(split_list(arg).1) == front.as_ref())?;
        let output = head.iter().position(|arg| Some(arg) == whole.as_ref())?;
        Some(Joiner { head: head.clone(), call: inner.clone(), copier, input, output })
    }
}

impl Queues<'_, '_> {
    /// Defines the version, and gives the clauses that start it.
    fn rewrite(&mut self, clauses: &[Clause]) -> Result<Vec<Clause>, Reason> {
        let (mut starting, mut open) = (Vec::new(), Vec::new());
        for own in clauses {
            let body = self.body(own, Vec::new()).ok_or(Reason::TooLarge)?;
            starting.push(Clause { body, ..own.clone() });
            // No other head can match that many cells.
            if let Some(rest) = split_list(&own.head[self.at]).1.as_var() {
                open.push(self.open_clause(own, rest, open.is_empty()).ok_or(Reason::QueueInUse)?);
            }
        }
        let (request, hole) = (self.rewriter.request, self.rewriter.fresh());
        let args = self.rewriter.fresh_list(request.functor.arity());
        let plain = build::call(request.module, request.functor.name(), args.clone());
        let fallback = clause([args, vec![hole.clone()]].concat(), [unify(&hole, &NIL), plain]);
        self.rewriter.define(self.version, open, vec![fallback]);
        Ok(starting)
    }

    /// `None` if the clause needs all of its list, and recurses: the appends would then not be its largest cost.
    fn open_clause(&mut self, own: &Clause, rest: Var, is_first: bool) -> Option<Clause> {
        let (hole, mut head) = (self.rewriter.fresh(), own.head.clone());
        let (items, end) = split_list(&own.head[self.at]);
        head.push(hole.clone());
        let is_alone = count_in_terms(&own.head, rest) == 1;
        if is_alone && let Some(body) = self.body(own, vec![(rest, hole.clone())]) {
            return Some(clause(head, [body]));
        }
        let mut recurses = false;
        own.body.each_call(&mut |call| recurses |= self.rewriter.is_own(call));
        let closed = self.rewriter.fresh();
        head[self.at] = build::list(&items, &closed);
        // The leading tests must stay in front, or the clauses before this one would leave a choice point for it.
        let goals = own.body.conjuncts();
        let is_test =
            |goal: &&Goal| goal.as_primitive().is_some() && !mentions(std::slice::from_ref(goal), rest);
        let tests = goals.iter().take_while(is_test).count();
        let is_selected_alike = is_first
            || (is_alone || tests == 0) && goals.get(tests).is_none_or(|next| next.as_primitive().is_none());
        let (before, after) = goals.split_at(if is_alone { tests } else { 0 });
        let closing = [unify(&hole, &NIL), unify(end, &closed)];
        (!recurses && is_selected_alike).then(|| clause(head, [before, &closing, after].concat()))
    }

    fn body(&mut self, own: &Clause, open: Vec<(Var, Term)>) -> Option<Goal> {
        self.goals_left = MAX_GOALS;
        let seen = VarSet::default().with_terms(&own.head);
        self.thread(own.body.conjuncts(), Flow { open, seen })
    }

    /// `None` if an open list is used in another way than a queue is.
    fn thread(&mut self, goals: &[Goal], flow: Flow) -> Option<Goal> {
        let Some((goal, rest)) = goals.split_first() else { return Some(Goal::TRUE) };
        self.goals_left = self.goals_left.checked_sub(1)?;
        let generated = self.rewriter.generated.len();
        let threaded = match goal {
            Goal::Call(call) => self.call(call, rest, flow.clone()),
            _ => self.choice(goal, rest, &flow),
        };
        if threaded.is_some() || flow.is_used_by(goal) {
            return threaded;
        }
        self.rewriter.generated.truncate(generated);
        Some(Goal::and([goal.clone(), self.thread(rest, Flow { seen: flow.seen.with(goal), ..flow })?]))
    }

    /// The goals that follow go into both branches, if either has to do with a queue.
    fn choice(&mut self, goal: &Goal, rest: &[Goal], flow: &Flow) -> Option<Goal> {
        let (condition, branches) = match goal {
            Goal::If(parts) | Goal::SoftIf(parts) if !flow.is_used_by(&parts[0]) => {
                (Some(&parts[0]), &parts[1..])
            }
            Goal::Or(parts) => (None, &parts[..]),
            _ => return None,
        };
        let mut matters = flow.is_used_by(goal);
        for branch in branches {
            branch.each_call(&mut |call| matters = matters || self.rewriter.joiner(call).is_some());
        }
        matters.then_some(())?;
        let mut parts = Vec::from_iter(condition.cloned());
        for (at, branch) in branches.iter().enumerate() {
            let seen = condition.filter(|_| at == 0).map_or(flow.seen.clone(), |it| flow.seen.with(it));
            parts.push(self.thread(&[branch.conjuncts(), rest].concat(), Flow { seen, ..flow.clone() })?);
        }
        let mut parts = parts.into_iter();
        Some(goal.map_children(|child| parts.next().unwrap_or_else(|| child.clone())))
    }

    /// `None` unless the call takes part in a queue.
    fn call(&mut self, call: &Call, rest: &[Goal], mut flow: Flow) -> Option<Goal> {
        let (args, written) = (&call.args[..], Goal::Call(call.clone()));
        let goal = if self.rewriter.is_own(call) {
            let hole = flow.take(&args[self.at], args, rest)?;
            (!flow.is_used_by(&written)).then(|| self.recursion(call, &hole))?
        } else if call.primitive == Some(Primitive::Unify) {
            let (side, result) =
                (0..2).find_map(|side| Some((side, flow.result(&args[side], args, rest)?)))?;
            let hole = flow.take(&args[1 - side], args, rest).filter(|_| !flow.is_used_by(&written))?;
            flow.open.push((result, hole));
            written.clone()
        } else {
            return self.join(call, rest, flow);
        };
        Some(Goal::and([goal, self.thread(rest, Flow { seen: flow.seen.with(&written), ..flow })?]))
    }

    /// The same for a call that may append.
    fn join(&mut self, call: &Call, rest: &[Goal], mut flow: Flow) -> Option<Goal> {
        let (args, written, joiner) = (&call.args[..], Goal::Call(call.clone()), self.rewriter.joiner(call)?);
        let (result, input, items) =
            (flow.result(&args[joiner.output], args, rest)?, &args[joiner.input], joiner.items());
        let (old, new) = (flow.take(input, args, rest), self.rewriter.fresh());
        (!flow.is_used_by(&written) && (old.is_some() || flow.open.is_empty())).then_some(())?;
        let holes = [old.clone().unwrap_or(NIL), new.clone()];
        let position = self.joining(call, joiner).ok()?;
        let mut goal = self.rewriter.call_generated(position, [args, &holes].concat());
        flow.open.push((result, new.clone()));
        let later = self.thread(rest, Flow { seen: flow.seen.with(&written), ..flow })?;
        let Some(old) = old else {
            let is_long =
                self.has_cells(input, if self.rewriter.request.is_eager { 1 } else { LEAST_LENGTH });
            let plain = Goal::and([written].into_iter().chain(rest.iter().cloned()));
            return Some(if_else(is_long, Goal::and([goal, later]), plain));
        };
        if self.rewriter.is_system(call, "append", 3)
            && let (added, &NIL) = split_list(&args[1])
        {
            let fill = Goal::and([unify(&args[2], input), unify(&old, &build::list(&added, &new))]);
            goal = if_else(test(atom::VAR, &old), fill, goal);
        }
        // The joiner's head must not take the hole for a cell.
        let check = if_else(self.has_cells(input, items), Goal::TRUE, close(&old));
        Some(Goal::and([check, goal, later]))
    }

    /// The test that the list has so many, if it is open or proper.
    fn has_cells(&mut self, list: &Term, count: usize) -> Goal {
        let (known, rest) = split_list(list);
        match count.saturating_sub(known.len()) {
            0 => Goal::TRUE,
            1 => test(atom::NONVAR, rest),
            more => self.rewriter.call_system("$has_cells", [rest.clone(), build::int(more as i64)]),
        }
    }

    /// The recursive call, for a list with this hole.
    fn recursion(&mut self, call: &Call, hole: &Term) -> Goal {
        let tests = [test(atom::VAR, hole), self.has_cells(&call.args[self.at], self.cells)];
        let version =
            self.rewriter.call_generated(self.version, [&call.args[..], std::slice::from_ref(hole)].concat());
        if_else(Goal::and(tests), version, Goal::and([close(hole), Goal::Call(call.clone())]))
    }

    /// A predicate that does what `call` does, with the holes of its input and of its output as further arguments.
    fn joining(&mut self, call: &Call, joiner: Joiner) -> Result<usize, Reason> {
        let Joiner { head, call: inner, copier, .. } = joiner;
        let rewriter = &mut *self.rewriter;
        let position = rewriter.declare(head.len() + 2, call.functor)?;
        let [old, new, added, middle] = [(); 4].map(|()| rewriter.fresh());
        let (front, whole) = (&inner.args[copier.front], &inner.args[copier.output]);
        // A long list is shared, as the copier would have it, and so ends the queue's open form.
        let is_short = rewriter.call_system(IS_SHORT_LIST, [added.clone()]);
        let is_front_a_list = rewriter.call_system("is_list", [front.clone()]);
        let mut append = |parts: [&Term; 3]| rewriter.call_system("append", parts.map(Term::clone));
        // A copier gives for any list that list, followed by what it gives for none.
        let find_added = match copier.back {
            Some(back) => unify(&added, &inner.args[back]),
            None => build::recall(&inner, &[(copier.front, &NIL), (copier.output, &added)]),
        };
        let open_added = if_else(
            is_short,
            append([&added, &new, &middle]),
            Goal::and([unify(&middle, &added), close(&new)]),
        );
        let fill =
            Goal::and([find_added.clone(), unify(whole, front), unify(&middle, &old), open_added.clone()]);
        let copy = Goal::and([find_added, append([front, &middle, whole]), open_added]);
        let plain = Goal::and([close(&new), Goal::Call(inner.clone())]);
        let body = if_else(test(atom::VAR, &old), fill, if_else(is_front_a_list, copy, plain));

        // A clause that is running keeps the predicate that it was linked to, whatever the name comes to mean.
        let Callee { module, functor, .. } = rewriter.callee(call).ok_or(Reason::TooLarge)?;
        let (args, holes) = (rewriter.fresh_list(head.len()), [old, new]);
        let written = Goal::Call(Call { module, functor, args: args.clone(), ..*call });
        let fallback = clause([&args[..], &holes].concat(), [close(&holes[0]), close(&holes[1]), written]);
        rewriter.define(position, vec![clause([&head[..], &holes].concat(), [body])], vec![fallback]);
        Ok(position)
    }
}
