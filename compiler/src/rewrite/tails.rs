//! Difference lists: a recursion that appends to its own results builds them with an open end instead.
//!
//! Each predicate gets a *tail version*, which gives one of its outputs as an [open list](super::open_lists), and
//!
//! ```text
//! append(Front, Back, All)    becomes    All = Start, Hole = Back
//!                             or else    All = Start, append(Rest, Back, Hole)
//! ```
//!
//! These are the unifications of the append in their order, whatever the three are. No goal moves, so cuts, effects and
//! further answers stay as they were. Only a fresh variable is opened, and it is closed before anything else sees it.

use hashbrown::HashMap;
use rrvm_runtime::{Atom, Functor, atom};

use super::build::{
    self, NIL, clause, count_in_goals, count_in_terms, mentions, sole_position, split_list, unify,
};
use super::copiers::Copier;
use super::open_lists::{Lists, Open, build_in_place, take};
use super::{Callee, Definition, MAX_VERSIONS, Note, Reason, Rewriter, Technique};
use crate::ir::{Call, Clause, Goal, Primitive, Term, Var, VarSet};

/// How deep predicates that only call others are opened.
const MAX_NESTING: usize = 3;

/// What is known around one goal.
struct Around<'s> {
    seen: &'s VarSet,
    /// The variables that may be used after it.
    after: &'s VarSet,
    /// Those of them that are fresh, and that only the rest of its conjunction uses.
    local: &'s VarSet,
}

struct Tails<'r, 'a> {
    rewriter: &'r mut Rewriter<'a>,
    /// The clauses of the request, as the other techniques have left them.
    own: Vec<Clause>,
    /// By predicate and output.
    versions: HashMap<((Atom, Functor), usize), usize>,
    /// How many appends have got an open front.
    dropped: usize,
    /// How many of them are in tail versions, where they would have been repeated.
    repeated: usize,
    /// Whether an expansion is at hand that has a fallback of its own.
    is_outlined: bool,
}

impl Rewriter<'_> {
    pub(super) fn drop_appends(&mut self, clauses: &mut [Clause]) {
        if self.request.cycle.is_empty() {
            return;
        }
        let (first, own) = (self.generated.len(), clauses.to_vec());
        let mut tails = Tails {
            rewriter: self,
            own,
            versions: HashMap::new(),
            dropped: 0,
            repeated: 0,
            is_outlined: false,
        };
        for (position, clause) in clauses.iter_mut().enumerate() {
            let mut has_join = false;
            clause.body.each_call(&mut |call| has_join |= tails.is_join(call, 0));
            if !has_join {
                continue;
            }
            let (start, versions, dropped) =
                (tails.rewriter.generated.len(), tails.versions.clone(), tails.dropped);
            let none = VarSet::default();
            let body = tails.conjunction(
                clause.body.conjuncts(),
                Lists::default(),
                none.with_terms(&clause.head),
                &none,
            );
            let verdict = match body {
                Ok(body) if tails.dropped > dropped && tails.repeated > 0 => {
                    clause.body = body;
                    Ok(first..tails.rewriter.generated.len())
                }
                refused => {
                    tails.rewriter.generated.truncate(start);
                    tails.versions = versions;
                    Err(refused.err().unwrap_or(Reason::FrontInUse))
                }
            };
            tails.rewriter.notes.push(Note {
                technique: Technique::DifferenceList,
                clause: position,
                verdict,
            });
        }
    }
}

impl Tails<'_, '_> {
    fn is_recursive(&mut self, call: &Call) -> bool {
        self.rewriter.callee(call).is_some_and(|callee| self.rewriter.request.cycle.contains(&callee.id))
    }

    fn is_join(&mut self, call: &Call, nesting: usize) -> bool {
        !self.is_recursive(call)
            && (self.rewriter.copier(call).is_some() || self.expansion(call, nesting).is_some())
    }

    /// The appends and unifications that a call comes to.
    fn expansion(&mut self, call: &Call, nesting: usize) -> Option<Goal> {
        if self.rewriter.is_system(call, "append", 2) {
            let (lists, _) = Some(split_list(&call.args[0])).filter(|(_, end)| **end == NIL)?;
            let outputs = [vec![call.args[1].clone()], self.rewriter.fresh_list(lists.len())].concat();
            let append = |(list, pair): (&Term, &[Term])| {
                build::call(
                    atom::SYSTEM,
                    call.functor.name(),
                    [list.clone(), pair[1].clone(), pair[0].clone()],
                )
            };
            let end = unify(&outputs[lists.len()], &NIL);
            return Some(Goal::and(lists.into_iter().zip(outputs.windows(2)).map(append).chain([end])));
        }
        let body = self.rewriter.unwrap(call).filter(|_| nesting < MAX_NESTING)?;
        let mut joins = body
            .conjuncts()
            .iter()
            .filter(|goal| !matches!(goal.as_primitive(), Some((Primitive::Unify, _))))
            .peekable();
        joins.peek()?;
        joins
            .all(|goal| matches!(goal, Goal::Call(call) if self.is_join(call, nesting + 1)))
            .then(|| body.clone())
    }

    /// No variable of `lists` is in `later`, and none is open afterwards.
    fn conjunction(
        &mut self,
        goals: &[Goal],
        mut lists: Lists,
        mut seen: VarSet,
        later: &VarSet,
    ) -> Result<Goal, Reason> {
        // Closing one makes it share with its parts.
        lists.ready.iter().chain(&lists.owed).for_each(|(var, _)| _ = seen.insert(*var));
        lists.ready.retain(|(var, _)| mentions(goals, *var));
        let mut unset = VarSet::default().with_terms(lists.owed.iter().flat_map(|owed| owed.1.parts()));
        let mut parts = VarSet::default();
        let mut done = vec![self.rewriter.close(lists.split_off(|var| !mentions(goals, var)))];
        for (at, goal) in goals.iter().enumerate() {
            let (own, rest) = (VarSet::default().with(goal), &goals[at + 1..]);
            let mut after = later.with_all(rest);
            done.push(self.rewriter.close(lists.split_off(|var| own.contains(var) && after.contains(var))));
            let mut local = VarSet::default();
            let fresh =
                own.iter().filter(|&var| !seen.contains(var) && after.contains(var) && !later.contains(var));
            fresh.for_each(|var| _ = local.insert(var));

            let mut mentioned = lists.split_off(|var| own.contains(var));
            for var in local.clone().iter() {
                if count_in_goals(rest, var) == 1
                    && self.builds(goal, var, &mentioned)
                    && self.is_joined(var, rest, &lists)
                {
                    let open = self.rewriter.open(false);
                    (unset, parts) = (unset.with_terms(open.parts()), parts.with_terms(open.parts()));
                    mentioned.owed.push((var, open.clone()));
                    lists.ready.push((var, open));
                    after.remove(var);
                    local.remove(var);
                }
            }
            let around = Around { seen: &seen, after: &after, local: &local };
            done.push(match goal {
                Goal::Call(call) => self.call(call, mentioned, &around, &mut lists)?,
                construct => self.construct(construct, mentioned, &around)?,
            });
            seen = seen.with(goal);
        }
        Ok(build_in_place(Goal::and(done), &unset, &parts))
    }

    /// Whether it is worth asking the goal for the variable in open form.
    fn builds(&mut self, goal: &Goal, var: Var, mentioned: &Lists) -> bool {
        let Goal::Call(call) = goal else {
            return goal.children().iter().any(|child| self.builds(child, var, mentioned));
        };
        sole_position(&call.args, var).is_some()
            && (self.is_recursive(call)
                || (!mentioned.ready.is_empty()
                    && (call.primitive == Some(Primitive::Unify) || self.is_join(call, 0))))
    }

    /// Whether the variable goes on to an append, or to the end of a list that is wanted.
    fn is_joined(&mut self, var: Var, goals: &[Goal], lists: &Lists) -> bool {
        let mut calls = Vec::new();
        goals.iter().for_each(|goal| goal.each_call(&mut |call| calls.push(call)));
        let mut is_appended =
            |var| calls.iter().any(|call| count_in_terms(&call.args, var) > 0 && self.is_join(call, 0));
        let ends =
            |list: &Term, other: &Term| other.as_var().filter(|_| split_list(list).1.as_var() == Some(var));
        let unifications = calls.iter().filter(|call| call.primitive == Some(Primitive::Unify));
        let mut wholes = unifications
            .filter_map(|call| ends(&call.args[0], &call.args[1]).or(ends(&call.args[1], &call.args[0])));
        is_appended(var)
            || wholes.any(|whole| lists.owed.iter().any(|owed| owed.0 == whole) || is_appended(whole))
    }

    fn construct(&mut self, goal: &Goal, mut lists: Lists, around: &Around) -> Result<Goal, Reason> {
        let mut places = vec![(around.seen.clone(), around.after.clone()); goal.children().len()];
        let (mut before, mut has_condition) = (Goal::TRUE, false);
        if let Goal::If(parts) | Goal::SoftIf(parts) = goal {
            before = self.rewriter.close(lists.split_off(|var| mentions(&parts[..1], var)));
            (places[0].1, places[1].0, has_condition) =
                (around.after.with(&parts[1]), around.seen.with(&parts[0]), true);
            // What was closed is no longer fresh in the other branch either.
            places.iter_mut().for_each(|place| place.0 = place.0.with(&before));
        }
        let mut parts = Vec::new();
        for (at, (child, (seen, later))) in goal.children().iter().zip(places).enumerate() {
            let lists = if has_condition && at == 0 { Lists::default() } else { lists.clone() };
            parts.push(self.conjunction(child.conjuncts(), lists, seen, &later)?);
        }
        let mut parts = parts.into_iter();
        Ok(Goal::and([before, goal.map_children(|child| parts.next().unwrap_or_else(|| child.clone()))]))
    }

    /// `outer` takes the variables that the call leaves owing.
    fn call(
        &mut self,
        call: &Call,
        mut lists: Lists,
        around: &Around,
        outer: &mut Lists,
    ) -> Result<Goal, Reason> {
        let args = &call.args[..];
        let goal = if lists.is_empty() {
            Goal::Call(call.clone())
        } else if call.primitive == Some(Primitive::Unify)
            && let Some((side, open)) =
                (0..2).find_map(|side| Some((side, take(&mut lists.owed, &args[side], args)?)))
        {
            let (list, ending) =
                self.ending(&args[1 - side], &open, args, &mut lists, Some((around.local, outer)));
            Goal::and([unify(&open.start, &list), ending])
        } else if self.is_recursive(call) {
            self.call_version(call, &mut lists)?
        } else if !self.is_join(call, 0) {
            Goal::Call(call.clone())
        } else if self.is_outlined || self.rewriter.system_name(call).is_some() {
            return self.join(call, lists, around, outer);
        } else {
            return self.outline(call, lists, around);
        };
        Ok(Goal::and([self.rewriter.close(lists), goal]))
    }

    /// The cells for `list` as the value of `open`, and the goal that tells how they end. With `owing`, a variable at
    /// its end that is among those may be left to a later goal.
    fn ending(
        &mut self,
        list: &Term,
        open: &Open,
        args: &[Term],
        lists: &mut Lists,
        owing: Option<(&VarSet, &mut Lists)>,
    ) -> (Term, Goal) {
        let (items, end) = split_list(list);
        if let Some(inner) = take(&mut lists.ready, end, args) {
            return (build::list(&items, &inner.start), unify(&open.end, &inner.end));
        }
        if let (Some((local, outer)), Some(var), true) = (owing, end.as_var(), open.is_outward)
            && local.contains(var)
            && count_in_terms(args, var) == 1
        {
            let start = self.rewriter.fresh();
            outer.owed.push((var, Open { start: start.clone(), ..open.clone() }));
            return (build::list(&items, &start), Goal::TRUE);
        }
        if *end == NIL {
            return (build::list(&items, &open.end), Goal::TRUE);
        }
        let hole = self.rewriter.fresh();
        (build::list(&items, &hole), open.goes_on(&hole, end))
    }

    /// A join by a predicate of the program's goes into a generated one, whose fallback is the call as it is written.
    fn outline(&mut self, call: &Call, lists: Lists, around: &Around) -> Result<Goal, Reason> {
        let mut vars = VarSet::default().with_terms(&call.args);
        for (var, open) in lists.ready.iter().chain(&lists.owed) {
            vars = vars.with_terms(open.parts());
            vars.remove(*var);
        }
        let head: Vec<Term> = vars.iter().map(Term::Var).collect();
        let position = self.rewriter.declare(head.len(), call.functor)?;
        // A clause that is running keeps the predicate that it was linked to, whatever the name comes to mean.
        let Callee { module, functor, .. } = self.rewriter.callee(call).ok_or(Reason::TooLarge)?;
        let plain = Goal::Call(Call { module, functor, ..call.clone() });
        let fallback = clause(head.clone(), [self.rewriter.close(lists.clone()), plain]);
        self.is_outlined = true;
        let body =
            self.join(call, lists, &Around { local: &VarSet::default(), ..*around }, &mut Lists::default());
        self.is_outlined = false;
        self.rewriter.define(position, vec![clause(head.clone(), [body?])], vec![fallback]);
        Ok(self.rewriter.call_generated(position, head))
    }

    fn join(
        &mut self,
        call: &Call,
        mut lists: Lists,
        around: &Around,
        outer: &mut Lists,
    ) -> Result<Goal, Reason> {
        let Some(Copier { front, output, back }) = self.rewriter.copier(call) else {
            let goals = self.expansion(call, 0).unwrap_or_else(|| Goal::Call(call.clone()));
            return self.conjunction(goals.conjuncts(), lists, around.seen.clone(), around.after);
        };
        let (mut args, mut goals) = (call.args.clone(), Vec::new());
        let (made, wanted) =
            (take(&mut lists.ready, &args[front], &args), take(&mut lists.owed, &args[output], &args));
        if let Some(wanted) = &wanted {
            args[output] = wanted.start.clone();
            if let Some(back) = back {
                let (list, ending) = self.ending(
                    &call.args[back],
                    wanted,
                    &call.args,
                    &mut lists,
                    Some((around.local, outer)),
                );
                args[back] = list;
                goals.push(ending);
            }
        }
        let Some(made) = made else {
            goals.push(self.copy(Call { args, ..*call }, output, wanted.filter(|_| back.is_none()))?);
            return Ok(Goal::and([self.rewriter.close(lists), Goal::and(goals)]));
        };
        self.dropped += 1;
        let (begin, [hole, rest]) =
            (unify(&args[output], &made.start), [(); 2].map(|()| self.rewriter.fresh()));
        let goes_on = made.goes_on(&hole, &rest);
        (args[front], args[output]) = (rest.clone(), hole.clone());
        let call = Call { args, ..*call };
        if let Some(back) = back {
            // The start of a wanted list is unbound, and cannot fill the hole.
            let (early, late) = if wanted.is_some() { (begin, Goal::TRUE) } else { (Goal::TRUE, begin) };
            let at_once = Goal::and([late.clone(), unify(&made.end, &call.args[back])]);
            goals.extend([early, made.if_ends(at_once, Goal::and([goes_on, late, Goal::Call(call)]))]);
        } else {
            let ends = Goal::and([unify(&hole, &made.end), unify(&rest, &NIL)]);
            goals.extend([made.if_ends(ends, goes_on), begin, self.copy(call, output, wanted)?]);
        }
        Ok(Goal::and([self.rewriter.close(lists), Goal::and(goals)]))
    }

    /// The call of a copier, or that of its tail version if it is to end an open list.
    fn copy(&mut self, call: Call, output: usize, wanted: Option<Open>) -> Result<Goal, Reason> {
        let Some(wanted) = wanted else { return Ok(Goal::Call(call)) };
        let version = self.version(&call, output)?.ok_or(Reason::TooLarge)?;
        Ok(self.rewriter.call_generated(version, [call.args, vec![wanted.end]].concat()))
    }

    fn call_version(&mut self, call: &Call, lists: &mut Lists) -> Result<Goal, Reason> {
        let output = lists.owed.iter().find_map(|(var, _)| sole_position(&call.args, *var));
        if let Some(output) = output
            && let Some(version) = self.version(call, output)?
            && let Some(Open { start, end, .. }) = take(&mut lists.owed, &call.args[output], &call.args)
        {
            let mut args = [&call.args[..], &[end]].concat();
            args[output] = start;
            return Ok(self.rewriter.call_generated(version, args));
        }
        Ok(Goal::Call(call.clone()))
    }

    /// The tail version of the call's predicate. It has the end of the list as one more argument.
    fn version(&mut self, call: &Call, output: usize) -> Result<Option<usize>, Reason> {
        let Some(definition) = self.rewriter.definition(call) else { return Ok(None) };
        if let Some(&known) = self.versions.get(&(definition.key(), output)) {
            return Ok(Some(known));
        }
        let Definition { module, functor, .. } = definition;
        if self.versions.len() == MAX_VERSIONS {
            return Err(Reason::TooLarge);
        }
        let position = self.rewriter.declare(functor.arity() + 1, functor)?;
        self.versions.insert((definition.key(), output), position);
        let is_own = definition.key() == (self.rewriter.request.module, self.rewriter.request.functor);
        let sources = if is_own { self.own.clone() } else { definition.clauses.to_vec() };
        // A copier calls only itself, so its version needs no other for its joins.
        let (dropped, is_copier) = (self.dropped, !self.is_recursive(call));
        let was_outlined = std::mem::replace(&mut self.is_outlined, is_copier);
        let clauses: Result<Vec<Clause>, Reason> =
            sources.iter().map(|source| self.open_clause(source, output)).collect();
        self.is_outlined = was_outlined;
        self.repeated += std::mem::replace(&mut self.dropped, dropped) - dropped;

        let (mut head, open) = (self.rewriter.fresh_list(functor.arity()), self.rewriter.open(true));
        let plain = Goal::Call(Call { module, functor, args: head.clone(), primitive: None, origin: 0 });
        let whole = std::mem::replace(&mut head[output], open.start.clone());
        let goals = [open.goes_on(&open.start, &whole), plain];
        let fallback = clause([head, vec![open.end]].concat(), goals);
        self.rewriter.define(position, clauses?, vec![fallback]);
        Ok(Some(position))
    }

    fn open_clause(&mut self, source: &Clause, output: usize) -> Result<Clause, Reason> {
        let (mut head, mut goals, open) =
            (source.head.clone(), source.body.conjuncts().to_vec(), self.rewriter.open(true));
        let value = std::mem::replace(&mut head[output], open.start.clone());
        let seen = VarSet::default().with_terms(&head);
        let whole =
            value.as_var().filter(|&var| !seen.contains(var) && mentions(&goals, var)).unwrap_or_else(|| {
                // Nothing can tell when a fresh output is bound, and the clause is selected sooner without it.
                let whole = self.rewriter.fresh();
                let is_test = |goal: &&Goal| matches!(goal, Goal::Cut(_)) || goal.as_primitive().is_some();
                goals.insert(goals.iter().take_while(is_test).count(), unify(&whole, &value));
                Var(self.rewriter.vars as u32 - 1)
            });
        head.push(open.end.clone());
        let lists = Lists { ready: Vec::new(), owed: vec![(whole, open)] };
        Ok(clause(head, [self.conjunction(&goals, lists, seen, &VarSet::default())?]))
    }
}
