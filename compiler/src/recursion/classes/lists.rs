//! The rule for a recursion that appends to the end of a list, or inserts into a sorted one.
//!
//! Either operation is associative, so K of them are one operation with all K items. The steps are still
//! visited, by a loop that does everything else that they do and collects the items. One loop serves all
//! the paths of the predicate, so that they may take turns, as in a filter.

use rrvm_runtime::arith::Comparison;
use rrvm_runtime::{Cell, Functor, atom};

use super::arithmetic::{commit, covered, distinct, or_replay};
use super::joins::{Join, Order};
use super::system::System;
use super::{Class, Draft, Gate, Kind, Risk};
use crate::ir::{Term, TypeTest};
use crate::recursion::Analysis;
use crate::recursion::algebra::{Formula, Poly, Sym};
use crate::recursion::derivation::Subject;
use crate::recursion::paths::{OrderKind, Path, Value};
use crate::recursion::refusal::{Reason, Refusal};
use crate::recursion::writer::{self, Sentence, Writer, and, compound, integer, list, proper_list};

const NIL: Term = Term::Immediate(Cell::NIL);

/// What an argument is to the loop.
#[derive(Clone, PartialEq)]
enum Role {
    /// It gets a new value at each step, or keeps its own.
    Carried,
    /// Items are joined to it on the way down.
    Accumulator(Join),
    /// Items are joined to the result of the recursive call.
    Result(Join),
    /// An integer is added to the result of the recursive call.
    Total,
    /// It is the result of the recursive call.
    Copy,
}

/// What one path does to an argument that is not carried.
enum Contribution {
    /// Lists of items, in the order in which they are joined.
    Items(Vec<Value>),
    Summand(Poly),
}

/// A path, as a clause of the loop.
struct Turn<'p> {
    path: &'p Path,
    guard: Formula,
    /// By argument.
    contributions: Vec<Option<Contribution>>,
}

pub fn joins_lists(path: &Path) -> bool {
    let values = path
        .calls
        .iter()
        .flat_map(|call| &call.args)
        .chain(path.outputs.iter().filter_map(|output| output.1.as_ref()));
    values.into_iter().any(|value| value.any(&|part| matches!(part, Value::Joined(_))))
}

/// The list that a value started from, the one join that it went through, and the items.
fn unjoin(value: &Value) -> Option<(&Value, Option<&Join>, Vec<Value>)> {
    let Value::Joined(joined) = value else { return Some((value, None, Vec::new())) };
    let (list, join, mut items) = unjoin(&joined.list)?;
    items.push(joined.items.clone());
    join.is_none_or(|join| *join == joined.join).then_some((list, Some(&joined.join), items))
}

/// The role that one path needs argument `position` to have.
fn role_in(path: &Path, position: usize, own: Sym) -> Result<(Role, Option<Contribution>), Reason> {
    let [call] = &path.calls[..] else { return Err(Reason::TermPerStep) };
    let passed = &call.args[position];
    let Some((_, value)) = path.outputs.iter().find(|output| output.0 == own) else {
        return match unjoin(passed).ok_or(Reason::ListInUse)? {
            (_, None, _) => Ok((Role::Carried, None)),
            (list, Some(join), items) if *list == Value::Unknown(own) => {
                Ok((Role::Accumulator(join.clone()), Some(Contribution::Items(items))))
            }
            _ => Err(Reason::TermPerStep),
        };
    };
    match (unjoin(value.as_ref().ok_or(Reason::ListInUse)?).ok_or(Reason::ListInUse)?, passed.as_poly()) {
        ((list, None, _), _) if list == passed => Ok((Role::Copy, None)),
        ((list, Some(join), items), _) if list == passed => {
            Ok((Role::Result(join.clone()), Some(Contribution::Items(items))))
        }
        ((Value::Int(total), None, _), Some(answer)) => {
            Ok((Role::Total, Some(Contribution::Summand(total - &answer))))
        }
        _ => Err(Reason::TermPerStep),
    }
}

impl<'a> Analysis<'a> {
    /// The rule for the paths that fit the first one that joins, and why the others do not.
    pub(in crate::recursion) fn list_rule(
        &mut self,
        paths: &[Path],
        subject: &Subject,
        refusals: &mut Vec<Refusal>,
    ) -> Option<(Draft, Vec<usize>)> {
        let (mut roles, mut first) = (vec![Role::Carried; subject.args.len()], None);
        for path in paths.iter().filter(|path| joins_lists(path)).chain(paths) {
            for (position, &own) in subject.args.iter().enumerate() {
                if let (Role::Carried | Role::Copy, Ok((role, _))) =
                    (&roles[position], role_in(path, position, own))
                    && role != Role::Carried
                {
                    roles[position] = role;
                }
            }
            first.get_or_insert(path);
        }
        let first = first?;
        let mut turns = Vec::new();
        for path in paths {
            let is_alike = (path.is_once, path.needs_success) == (first.is_once, first.needs_success);
            match self
                .turn(path, &roles, subject)
                .and_then(|turn| if is_alike { Ok(turn) } else { Err(Reason::Overlap) })
            {
                Ok(turn) => turns.push(turn),
                Err(reason) => refusals.push(reason.at(path.site)),
            }
        }
        let lead = turns.iter().find(|turn| joins_lists(turn.path))?;
        let inserts = roles
            .iter()
            .any(|role| matches!(role, Role::Accumulator(Join::Insert(_)) | Role::Result(Join::Insert(_))));
        let class = Class::of(if inserts { Kind::Insertion } else { Kind::Append }, lead.path);
        let min_steps = if subject.is_eager { 2 } else { TypeTest::LONG };
        let gate = self.list_gate(lead, subject, min_steps);
        if gate == Gate::Never {
            refusals.push(Reason::UnknownDepth.at(lead.path.site));
            return None;
        }
        let mut helper = self.stops_at_variables(&turns, subject);
        helper.extend(turns.iter().map(|turn| self.loop_clause(turn, &roles, subject)));
        helper.push(self.stop_clause(subject, None));
        let outputs: Vec<usize> = (0..roles.len())
            .filter(|&at| !matches!(roles[at], Role::Carried | Role::Accumulator(_)))
            .collect();
        let can_fail = first.needs_success || !outputs.is_empty();
        let (rule, risk) = (
            self.collecting_rule(lead.path, &roles, subject),
            if can_fail { Risk::Other } else { Risk::None },
        );
        Some((
            Draft { class, rule, helper, gate, is_deep: Formula::FALSE, risk, site: lead.path.site },
            outputs,
        ))
    }

    fn turn<'p>(&self, path: &'p Path, roles: &[Role], subject: &Subject) -> Result<Turn<'p>, Reason> {
        let is_special =
            |sym| subject.args.iter().zip(roles).any(|(&own, role)| own == sym && *role != Role::Carried);
        let is_answer = |sym| path.calls.iter().any(|call| call.answers.contains(&sym));
        let is_unavailable = |sym| self.symbols.involves(sym, &|sym| is_special(sym) || is_answer(sym));
        let is_available = |value: &Value| {
            !value.mentions(&is_unavailable) && !value.any(&|part| matches!(part, Value::Joined(_)))
        };
        let (mut contributions, mut totals) = (Vec::new(), Vec::new());
        for (position, (&own, role)) in subject.args.iter().zip(roles).enumerate() {
            let (needed, contribution) = role_in(path, position, own)?;
            let passed = &path.calls[0].args[position];
            let fits = match (&needed, &contribution) {
                (Role::Carried, _) if *role == Role::Carried => is_available(passed),
                (Role::Carried, _) => *passed == Value::Unknown(own),
                (Role::Copy, _) => !matches!(role, Role::Accumulator(_)),
                (_, Some(Contribution::Items(items))) => needed == *role && items.iter().all(is_available),
                (_, Some(Contribution::Summand(summand))) => {
                    needed == *role && !summand.symbols().any(is_unavailable)
                }
                (_, None) => false,
            };
            if !fits || (*role != Role::Carried && path.args[position] != Value::Unknown(own)) {
                return Err(Reason::ListInUse);
            }
            totals
                .extend(passed.as_poly().and_then(|poly| poly.as_symbol()).filter(|_| needed == Role::Total));
            contributions.push(contribution);
        }
        let guard = Formula::all(path.guard.clone());
        let guard = guard.map_atoms(&mut |atom| {
            if totals.iter().any(|&sym| *atom == Formula::Integer(sym)) {
                Formula::TRUE
            } else {
                atom.clone()
            }
        });
        match guard.without(&is_unavailable).simplified() {
            guard if guard == Formula::FALSE => {
                Err(if path.guard.iter().any(|part| part.mentions(&is_answer)) {
                    Reason::ResultTested
                } else {
                    Reason::Overlap
                })
            }
            guard => Ok(Turn { path, guard, contributions }),
        }
    }

    /// By the length of a list that the path walks, or else by its counters.
    fn list_gate(&mut self, turn: &Turn, subject: &Subject, steps: usize) -> Gate {
        let (patterns, passed) = (&turn.path.args, &turn.path.calls[0].args);
        let walked = (0..patterns.len()).find(|&at| matches!(patterns[at].split_list(), (items, rest) if !items.is_empty() && *rest == passed[at]));
        if let Some(at) = walked {
            return Gate::List(subject.args[at], steps);
        }
        let updates = subject
            .args
            .iter()
            .zip(passed)
            .filter_map(|(&own, passed)| Some((own, passed.as_poly()?)))
            .collect();
        let system = System::solve(updates, &mut self.symbols);
        let condition = turn.guard.map_bounds(|bound| {
            let at_step = self.symbols.substitute(&bound.excess(), &system.closed);
            let is_closed = !self
                .symbols
                .depends(&at_step, &|sym| system.is_open(sym) || self.symbols.definition(sym).is_some());
            if is_closed { bound.with(|_| at_step) } else { Formula::TRUE }
        });
        let moving = condition.conjuncts().iter().filter(|part| part.mentions(&|sym| sym == Sym::STEP));
        match Gate::counter(&Formula::all(moving.cloned()), steps, &turn.guard, &subject.args) {
            // Nothing tells the depth, as when digits are taken off a number. A large number may have many.
            Gate::Never => {
                let is_open = |&&sym: &&Sym| {
                    system.is_open(sym) && turn.guard.conjuncts().contains(&Formula::Integer(sym))
                };
                let is_large = |&sym: &Sym| {
                    Formula::sign(&(&Poly::from(sym) - &Poly::from(2).pow(steps as u32)), Comparison::Greater)
                };
                Gate::of(
                    &Formula::any(subject.args.iter().filter(is_open).map(is_large)),
                    &turn.guard,
                    &subject.args,
                )
            }
            gate => gate,
        }
    }

    /// The loop has the arguments of the predicate, a count, and a place for their values at the end.
    /// An accumulator stands there as the open end of its items, a result as its items so far.
    fn loop_goal(subject: &Subject, args: Vec<Term>, count: Term, end: Term) -> Term {
        compound(subject.helper, [args, vec![count, end]].concat())
    }

    fn stop_clause(&mut self, subject: &Subject, at_variable: Option<Sym>) -> Sentence {
        let mut writer = Writer::new(self, &subject.args, subject.names);
        let (args, count, end) =
            (subject.head(&mut writer).args().to_vec(), writer.sym(Sym::COUNT), writer.var("End"));
        let state = writer.goal("state", [args.clone(), vec![count.clone()]].concat());
        let test = at_variable.map(|sym| [compound(atom::VAR, [writer.sym(sym)]), compound(atom::CUT, [])]);
        let body = and(test.into_iter().flatten().chain([compound(atom::UNIFY, [end.clone(), state])]));
        let head = Self::loop_goal(subject, args, count, end);
        writer.finish(compound(atom::NECK, [head, body]))
    }

    /// With these first, the other clauses may match the arguments in their heads.
    fn stops_at_variables(&mut self, turns: &[Turn], subject: &Subject) -> Vec<Sentence> {
        let is_matched =
            |sym: &&Sym| turns.iter().any(|turn| turn.path.world.shapes.iter().any(|shape| shape.0 == **sym));
        subject.args.iter().filter(is_matched).map(|&sym| self.stop_clause(subject, Some(sym))).collect()
    }

    fn loop_clause(&mut self, turn: &Turn, roles: &[Role], subject: &Subject) -> Sentence {
        let mut writer = Writer::new(self, &subject.args, subject.names);
        let (in_head, nested): (Vec<_>, Vec<_>) =
            turn.path.world.shapes.iter().cloned().partition(|shape| subject.args.contains(&shape.0));
        for (sym, form) in in_head {
            let form = writer.value(&form, &mut Vec::new());
            writer.set(sym, form);
        }
        let mut tests = writer.shapes(&nested);
        tests.extend(turn.guard.conjuncts().iter().map(|part| writer.test(part)));
        let (mut goals, mut next) = (Vec::new(), Vec::new());
        for (position, (&own, role)) in subject.args.iter().zip(roles).enumerate() {
            let current = writer.sym(own);
            next.push(match (role, &turn.contributions[position]) {
                (Role::Carried, _) => writer.value(&turn.path.calls[0].args[position], &mut goals),
                (Role::Accumulator(_), Some(Contribution::Items(items))) => {
                    let end = writer.var_like(own);
                    let items = prepend(&mut writer, items, end.clone(), &mut tests, &mut goals);
                    goals.push(compound(atom::UNIFY, [current, items]));
                    end
                }
                (_, Some(Contribution::Items(items))) => {
                    prepend(&mut writer, items, current, &mut tests, &mut goals)
                }
                (_, Some(Contribution::Summand(summand))) => {
                    writer.computed(&(summand + &own.into()), Some(own), &mut goals)
                }
                (_, None) => current,
            });
        }
        let (count, end) = (writer.sym(Sym::COUNT), writer.var("End"));
        let more = writer.computed(
            &(&Poly::from(Sym::COUNT) + &(turn.path.extra_rounds as i64 + 1).into()),
            Some(Sym::COUNT),
            &mut goals,
        );
        goals.push(Self::loop_goal(subject, next, more, end.clone()));
        let args = subject.head(&mut writer).args().to_vec();
        let head = Self::loop_goal(subject, args, count, end);
        writer.finish(compound(
            atom::NECK,
            [head, and(tests.into_iter().chain([compound(atom::CUT, [])]).chain(goals))],
        ))
    }

    fn collecting_rule(&mut self, lead: &Path, roles: &[Role], subject: &Subject) -> Sentence {
        let mut writer = Writer::new(self, &subject.args, subject.names);
        let [mut guard, mut start, mut end, mut passed] = [const { Vec::new() }; 4];
        let [mut joins, mut conditions, mut after] = [const { Vec::new() }; 3];
        let mut outputs = Vec::new();
        for (&own, role) in subject.args.iter().zip(roles) {
            let (arg, next) = (writer.sym(own), writer.var_like(own));
            let collected = writer.var(if *role == Role::Total { "Sum" } else { "Items" });
            if !matches!(role, Role::Carried | Role::Accumulator(_)) {
                guard.push(compound(atom::VAR, [arg.clone()]));
                // The remaining call may bind it, through another argument.
                conditions.push(compound(atom::VAR, [arg.clone()]));
                outputs.push(own);
            }
            let (first, last) = match role {
                Role::Carried => (arg, next.clone()),
                Role::Accumulator(join) => {
                    joins.push(join_goal(&mut writer, join, [arg, collected.clone(), next.clone()]));
                    (collected, NIL)
                }
                Role::Result(join) => {
                    let joined = writer.var_like(own);
                    conditions.push(join_goal(
                        &mut writer,
                        join,
                        [next.clone(), collected.clone(), joined.clone()],
                    ));
                    after.push(compound(atom::UNIFY, [arg, joined]));
                    // Otherwise the caller's own variable might have reached the remaining call.
                    joins.push(compound(atom::NOT_IDENTICAL, [collected.clone(), NIL]));
                    (NIL, collected)
                }
                Role::Total => {
                    conditions.push(compound(atom::INTEGER, [next.clone()]));
                    after.push(compound(
                        atom::IS,
                        [arg, compound(atom::PLUS, [next.clone(), collected.clone()])],
                    ));
                    (integer(0), collected)
                }
                Role::Copy => {
                    after.push(compound(atom::UNIFY, [arg, next.clone()]));
                    (NIL, NIL)
                }
            };
            start.push(first);
            end.push(last);
            passed.push(next);
        }
        let count = writer.sym(Sym::COUNT);
        let state = writer.goal("state", [end, vec![count.clone()]].concat());
        guard.push(Self::loop_goal(subject, start, integer(0), state));
        guard.push(compound(atom::GREATER_EQUAL, [count, integer(2)]));
        guard.extend(joins);
        let mut before = vec![covered(&mut writer, subject.first_tag, 1)];
        conditions.extend(distinct(&mut writer, &outputs));
        let after = or_replay(&mut writer, conditions, and(after));
        let after = commit(&mut writer, lead, &mut before, after);
        let head = subject.head(&mut writer);
        writer.finish(writer::rule(
            head,
            [guard, before, vec![compound(subject.functor.name(), passed)], after],
        ))
    }
}

/// The items of all `lists`, in front of `tail`.
fn prepend(
    writer: &mut Writer,
    lists: &[Value],
    tail: Term,
    tests: &mut Vec<Term>,
    goals: &mut Vec<Term>,
) -> Term {
    lists.iter().rev().fold(tail, |mut tail, items| {
        let (known, rest) = items.split_list();
        if *rest != Value::NIL {
            let (rest, both) = (writer.value(rest, tests), writer.var("Items"));
            tests.push(writer.goal("is_list", [rest.clone()]));
            goals.push(writer.goal("$append", [rest, std::mem::replace(&mut tail, both.clone()), both]));
        }
        list(known.into_iter().map(|item| writer.value(item, goals)).collect(), tail)
    })
}

/// A goal on a list, items and their join. It fails if joining them one by one might go otherwise.
fn join_goal(writer: &mut Writer, join: &Join, args: [Term; 3]) -> Term {
    let Join::Insert(Order { kind, is_descending, is_new_first, key }) = join else {
        return writer.goal("$append", args);
    };
    let kind = match kind {
        OrderKind::Arithmetic => "numbers",
        OrderKind::Standard => "terms",
        OrderKind::Identity => "integers",
    };
    let words = [
        kind,
        if *is_descending { "descending" } else { "ascending" },
        if *is_new_first { "new_first" } else { "new_last" },
    ];
    let mut parts: Vec<Term> = words.into_iter().map(|word| writer.goal(word, [])).collect();
    let step = |&(functor, position): &(Functor, usize)| {
        let indicator = compound(atom::SLASH, [compound(functor.name(), []), integer(functor.arity())]);
        compound(atom::MINUS, [indicator, integer(position + 1)])
    };
    parts.push(proper_list(key.iter().map(step).collect()));
    let order = writer.goal("order", parts);
    writer.goal("$merge", [vec![order], args.into()].concat())
}
