//! The class of a recursion that appends to the end of a list, or inserts into a sorted one.
//!
//! Either operation is associative, so K of them are one operation with all K items. The steps are still
//! visited, by a loop that does everything else that they do and collects the items. One loop serves all
//! the paths of the predicate, so that they may take turns, as in a filter.

use rrvm_runtime::arith::Comparison;

use super::collector::Collector;
use super::joins::Join;
use super::system::System;
use super::{Class, Draft, Gate, Kind, Price};
use crate::ir::TypeTest;
use crate::recursion::Analysis;
use crate::recursion::algebra::{Formula, Poly, Sym};
use crate::recursion::derivation::Subject;
use crate::recursion::paths::{Path, Value};
use crate::recursion::refusal::{Reason, Refusal};

/// What an argument is to the loop.
#[derive(Clone, PartialEq)]
pub(super) enum Role {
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
pub(super) enum Contribution {
    /// Lists of items, in the order in which they are joined.
    Items(Vec<Value>),
    Summand(Poly),
}

impl Role {
    pub fn is_output(&self) -> bool {
        !matches!(self, Role::Carried | Role::Accumulator(_))
    }
}

/// A path, as a clause of the loop.
pub(super) struct Turn<'p> {
    pub path: &'p Path,
    pub guard: Formula,
    /// By argument.
    pub contributions: Vec<Option<Contribution>>,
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
            let is_alike = (path.is_once, path.needs_success()) == (first.is_once, first.needs_success());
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
        // Where a step may join nothing, or an item may end the steps, walking the list is a large part of a call.
        let takes_any_item = |turn: &Turn| {
            turn.guard.conjuncts().iter().all(|part| matches!(part, Formula::Integer(_)))
                && turn.path.world.shapes.iter().all(|shape| matches!(shape.1, Value::Compound(..)))
        };
        let is_gate_optional = !turns.iter().all(|turn| joins_lists(turn.path))
            || (matches!(gate, Gate::List(..)) && !turns.iter().all(takes_any_item));
        let collector = Collector { subject, roles: &roles, turns: &turns };
        let draft = Draft {
            class,
            assembled: collector.rule(self, lead.path).inspect_err(|refusal| refusals.push(*refusal)).ok()?,
            helper: collector.clauses(self),
            gate,
            is_deep: Formula::FALSE,
            price: Price::default(),
            is_batched: collector.is_batched(),
            is_gate_optional,
            site: lead.path.site,
        };
        Some((draft, (0..roles.len()).filter(|&at| roles[at].is_output()).collect()))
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
}
