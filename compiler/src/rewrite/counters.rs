//! Counters: a list from `numlist/3` that is only taken apart is never built.
//!
//! Each predicate that gets it has a *counter version*, with the first item in the list's place and the last as one more
//! argument. The list is empty where the first is the greater. The clauses for `[]` and those for a cell are told apart
//! by one test in front, so no choice point is left that the list's first cell would have ruled out. The analysis of
//! recursions then sees an ordinary counter.

use hashbrown::HashMap;
use rrvm_runtime::arith::Comparison::{Equal, Greater, Less, LessEqual};
use rrvm_runtime::{Atom, Functor, atom};

use super::build::{
    self, NIL, add, clause, compare, count_in_terms, if_else, mentions, recall, sole_position, split_list,
    test, unify,
};
use super::flow::{Change, Place};
use super::{Definition, MAX_VERSIONS, Reason, Rewriter, Technique};
use crate::ir::{Call, Clause, Goal, Primitive, Term, Var};

/// The list that a variable stands for: from `first` plus `offset`, up to `last`.
struct Range<'t> {
    list: Var,
    first: &'t Term,
    offset: usize,
    last: &'t Term,
}

/// By predicate and argument.
type Versions = HashMap<((Atom, Functor), usize), usize>;

impl Rewriter<'_> {
    pub(super) fn fuse(&mut self, place: &Place) -> Option<Change> {
        let (Goal::Call(call), rest) = place.goals.split_first()? else { return None };
        let [first, last, Term::Var(list)] = &call.args[..] else { return None };
        if !self.is_system(call, "numlist", 3)
            || place.seen.contains(*list)
            || count_in_terms(&call.args, *list) > 1
        {
            return None;
        }
        let rest = self.attempt(Technique::Counter, |this| {
            if place.later.contains(*list) || !mentions(rest, *list) {
                return Err(Reason::ListInUse);
            }
            let (range, mut versions) = (Range { list: *list, first, offset: 0, last }, Versions::new());
            this.count_through(&Goal::and(rest.to_vec()), &range, &mut versions)
        })?;
        // Other bounds are an error, which is the built-in's to raise.
        let are_integers = Goal::and([test(atom::INTEGER, first), test(atom::INTEGER, last)]);
        let check = if_else(are_integers, compare(first, LessEqual, last), Goal::Call(call.clone()));
        Some(Change { done: vec![check], rest: rest.conjuncts().to_vec() })
    }

    /// The goal, with counter versions for the calls that get the list.
    fn count_through(&mut self, goal: &Goal, range: &Range, versions: &mut Versions) -> Result<Goal, Reason> {
        let mut fault = None;
        let goal = goal.map_calls(&mut |call| {
            if count_in_terms(&call.args, range.list) == 0 {
                return Goal::Call(call.clone());
            }
            self.call_counting(call, range, versions)
                .inspect_err(|&reason| fault = Some(reason))
                .unwrap_or(Goal::Fail)
        });
        fault.map_or(Ok(goal), Err)
    }

    fn call_counting(&mut self, call: &Call, range: &Range, versions: &mut Versions) -> Result<Goal, Reason> {
        let position = sole_position(&call.args, range.list).ok_or(Reason::ListInUse)?;
        let definition = self.definition(call).ok_or(Reason::ListInUse)?;
        if self.callee(call).is_some_and(|callee| self.program.promises_much(callee.id)) {
            return Err(Reason::OwnRewrite);
        }
        let version = self.counter_version(&definition, position, versions)?;
        let (mut args, mut advance) =
            ([&call.args[..], std::slice::from_ref(range.last)].concat(), Goal::TRUE);
        args[position] = range.first.clone();
        if range.offset > 0 {
            args[position] = self.fresh();
            advance = add(&args[position], range.first, range.offset as i64);
        }
        Ok(Goal::and([advance, self.call_generated(version, args)]))
    }

    fn counter_version(
        &mut self,
        definition: &Definition,
        position: usize,
        versions: &mut Versions,
    ) -> Result<usize, Reason> {
        if let Some(&known) = versions.get(&(definition.key(), position)) {
            return Ok(known);
        }
        if versions.len() == MAX_VERSIONS {
            return Err(Reason::TooLarge);
        }
        let &Definition { module, functor, shown_as, .. } = definition;
        let own = self.declare(functor.arity() + 1, shown_as)?;
        versions.insert((definition.key(), position), own);
        let (mut empty, mut filled, mut looks) = (Vec::new(), Vec::new(), false);
        for source in definition.clauses.iter() {
            let (pattern, counting) =
                (&source.head[position], self.counting_clause(source, position, versions)?);
            looks |= pattern.as_var().is_none();
            empty.extend(split_list(pattern).0.is_empty().then(|| counting.clone()));
            filled.extend((*pattern != NIL).then_some(counting));
        }

        let (head, list) = (self.fresh_list(functor.arity() + 1), self.fresh());
        let (first, last) = (&head[position], &head[functor.arity()]);
        let numlist = self.call_system("numlist", [first.clone(), last.clone(), list.clone()]);
        let plain =
            Call { module, functor, args: head[..functor.arity()].to_vec(), primitive: None, origin: 0 };
        let made = if_else(compare(first, Greater, last), unify(&list, &NIL), numlist);
        let fallback = vec![clause(head.clone(), [made, recall(&plain, &[(position, &list)])])];
        if looks {
            let mut end = Goal::Fail;
            if !empty.is_empty() {
                let ending = self.declare(head.len(), shown_as)?;
                self.define(ending, empty, fallback.clone());
                end = self.call_generated(ending, head.clone());
            }
            filled.insert(
                0,
                clause(head.clone(), [compare(first, Greater, last), Goal::Cut(Clause::LEVEL), end]),
            );
        }
        self.define(own, filled, fallback);
        Ok(own)
    }

    fn counting_clause(
        &mut self,
        source: &Clause,
        position: usize,
        versions: &mut Versions,
    ) -> Result<Clause, Reason> {
        let (items, end) = split_list(&source.head[position]);
        let (first, last) = (items.first().map_or_else(|| self.fresh(), |&item| item.clone()), self.fresh());
        let is_alone = |term: &Term| term.as_var().filter(|&var| count_in_terms(&source.head, var) == 1);
        let body = match is_alone(end) {
            Some(list) => self.count_through(
                &source.body,
                &Range { list, first: &first, offset: items.len(), last: &last },
                versions,
            )?,
            None if *end == NIL => source.body.clone(),
            None => return Err(Reason::ListInUse),
        };
        let mut goals = body.conjuncts().to_vec();
        // The tests that select the clause stay in front, as far as they can.
        for (offset, &item) in items.iter().enumerate().skip(1) {
            let var = is_alone(item).ok_or(Reason::ListInUse)?;
            let selects = |goal: &&Goal| matches!(goal.as_primitive(), Some((primitive, args)) if primitive != Primitive::Is && count_in_terms(args, var) == 0);
            goals.insert(goals.iter().take_while(selects).count(), add(item, &first, offset as i64));
        }
        let final_item = build::pair(atom::PLUS, &first, &build::int(items.len() as i64 - 1));
        let length = match (items.len(), *end == NIL) {
            (0, _) | (1, false) => Goal::TRUE,
            (1, true) => compare(&first, Equal, &last),
            (2, false) => compare(&first, Less, &last),
            (_, is_closed) => compare(&final_item, if is_closed { Equal } else { LessEqual }, &last),
        };
        let mut head = [&source.head[..], std::slice::from_ref(&last)].concat();
        head[position] = first;
        Ok(clause(head, [length, Goal::and(goals)]))
    }
}
