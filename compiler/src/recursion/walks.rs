//! Recognising a recursion that only walks down a list, as `member/2` and `nth0/3` do, under any name and spelling.
//!
//! The clauses are run on a list of two cells or more, perhaps on the supposition that a part of the first item is
//! apart from one of the other arguments. If all that the call then does is to call itself on the tail, with some
//! counters moved, and perhaps to add a constant to a result, then any number of such steps can be made at once.

use std::cmp::Ordering;

use num_traits::ToPrimitive;
use rrvm_runtime::Functor;
use rrvm_runtime::arith::{Binary, Comparison, Function};
use typed_arena::Arena;

use super::algebra::{Bound, Formula, Poly, Sym, meter};
use super::assumptions::Assumption;
use super::paths::{Aim, Cuts, Oracle, OrderKind, Path, Value, World};
use super::{Analysis, Program};
use crate::bytecode::PredicateId;
use crate::ir::{Clause, Goal, Primitive, Term};

/// A step of a walk, which is never taken from the last cell of a list. Arguments are named by their positions.
#[derive(Clone, Debug, Default)]
pub struct Walk {
    pub list: usize,
    /// A step is taken only past an item that does not unify with this argument.
    pub key: Option<usize>,
    /// If so, the item must have this functor, and that argument of it is what counts.
    pub part: Option<(Functor, usize)>,
    /// The arguments that must be integers, each with what a step adds to it.
    pub counters: Vec<(usize, i64)>,
    pub limits: Vec<Limit>,
    /// A result, and the constant that a step adds to it with `is/2` after its call, as `length/2` would.
    pub total: Option<(usize, i64)>,
}

/// `constant + Σ factor * counter`, compared with 0.
#[derive(Clone, Debug)]
pub struct Limit {
    pub constant: i32,
    /// In the order of the counters.
    pub factors: Vec<i32>,
    pub comparison: Comparison,
}

/// The walk that the predicate makes, if any, and what it has cost to tell.
pub fn find_walk(program: &mut dyn Program, predicate: PredicateId, budget: u64) -> (Option<Walk>, u64) {
    let (walk, cost) = meter::within(budget, || Analysis::new(program, &Arena::new()).walk(predicate));
    (walk.filter(|_| cost <= budget), cost)
}

/// The functors of the items that the clauses spell out.
fn forms_of_items(clauses: &[Clause]) -> Vec<Functor> {
    const MOST: usize = 2;
    let mut forms = Vec::new();
    let mut note = |term: &Term| match term {
        Term::Compound(Functor::LIST, pair) if let Term::Compound(functor, _) = pair[0] => {
            forms.push(functor)
        }
        Term::Compound(functor, _) if *functor != Functor::LIST => forms.push(*functor),
        _ => {}
    };
    for clause in clauses {
        clause.head.iter().for_each(&mut note);
        clause.body.each_call(&mut |call| {
            call.args.iter().filter(|_| call.primitive == Some(Primitive::Unify)).for_each(&mut note)
        });
    }
    forms.dedup();
    forms.truncate(MOST);
    forms
}

impl Analysis<'_> {
    fn walk(&mut self, predicate: PredicateId) -> Option<Walk> {
        let clauses = self.clauses(predicate)?;
        let arity = clauses.first()?.head.len();
        let lists: Vec<usize> = (0..arity).filter(|&at| self.may_walk(predicate, clauses, at)).collect();
        let parts = forms_of_items(clauses)
            .into_iter()
            .flat_map(|form| (0..form.arity()).map(move |at| Some((form, at))));
        let parts: Vec<_> = [None].into_iter().chain(parts).collect();
        lists.into_iter().find_map(|list| {
            let keys = (0..arity).filter(|&key| key != list);
            let searches = parts.iter().flat_map(|&part| keys.clone().map(move |key| (Some(key), part)));
            [(None, None)].into_iter().chain(searches).find_map(|(key, part)| {
                self.try_walk(predicate, arity, Walk { list, key, part, ..Walk::default() })
            })
        })
    }

    /// Whether a recursive call has a variable there that the head has not, and nothing else that is new or compound.
    fn may_walk(&mut self, predicate: PredicateId, clauses: &[Clause], position: usize) -> bool {
        clauses.iter().any(|clause| {
            let mut may = false;
            clause.body.each_call(&mut |call| {
                let passes_on = |(at, (own, passed)): (usize, (&Term, &Term))| match passed {
                    _ if at == position => passed.as_var().is_some() && own != passed,
                    _ => own.args().is_empty() && passed.args().is_empty(),
                };
                may = may
                    || (self.is_call_of(call, predicate)
                        && clause.head.iter().zip(&call.args).enumerate().all(passes_on));
            });
            may
        })
    }

    fn try_walk(&mut self, predicate: PredicateId, arity: usize, mut walk: Walk) -> Option<Walk> {
        let syms: Vec<Sym> = (0..arity).map(|_| self.symbols.fresh()).collect();
        let compared = self.symbols.fresh();
        let mut unknown = || Value::Unknown(self.symbols.fresh());
        let item = walk.part.map_or(Value::Unknown(compared), |(form, position)| {
            let arg = |at| if at == position { Value::Unknown(compared) } else { unknown() };
            Value::Compound(form, (0..form.arity()).map(arg).collect())
        });
        let tail = Value::cons(unknown(), unknown());
        let mut args: Vec<Value> = syms.iter().copied().map(Value::Unknown).collect();
        args[walk.list] = Value::cons(item, tail.clone());
        self.fuel = Self::FUEL;
        self.oracle = walk.key.map(|key| Oracle {
            pairs: vec![(syms[key], compared)],
            ordering: Ordering::Less,
            asked: Vec::new(),
        });
        let paths = self.explore(predicate, &args, World::default(), Aim::RecursivePaths).paths;
        // Terms that are apart may stand in either order, or be equal as numbers.
        let asked = self.oracle.take().map_or_else(Vec::new, |oracle| oracle.asked);
        asked.iter().all(|asked| asked.0 == OrderKind::Identity).then_some(())?;
        let path = paths.iter().find(|path| is_only_a_call(path) && path.calls[0].args[walk.list] == tail)?;

        let mut guard = Formula::all(path.guard.clone());
        match (&path.outputs[..], &path.calls[0].answers[..]) {
            ([], []) => {}
            (&[(output, Some(ref value))], &[answer]) => {
                let at = syms.iter().position(|&sym| sym == output).filter(|&at| walk.key != Some(at))?;
                let clause = &self.clauses(predicate)?[path.site?.clause];
                let gain = self.final_addition(predicate, clause, at)?;
                (value.as_poly()? == &Poly::from(answer) + &gain.into()).then_some(())?;
                guard = guard.map_atoms(&mut |atom| {
                    if *atom == Formula::Integer(answer) { Formula::TRUE } else { atom.clone() }
                });
                walk.total = Some((at, gain));
            }
            _ => return None,
        }
        let is_input = |at: usize| at != walk.list && walk.total.is_none_or(|total| total.0 != at);
        for (at, passed) in path.calls[0].args.iter().enumerate().filter(|&(at, _)| is_input(at)) {
            if *passed != args[at] || guard.conjuncts().contains(&Formula::Integer(syms[at])) {
                let gain = (&passed.as_poly()? - &syms[at].into()).as_integer()?.to_i32()?;
                (walk.key != Some(at) || gain == 0).then_some(())?;
                walk.counters.push((at, gain.into()));
            }
        }
        let counters: Vec<Sym> = walk.counters.iter().map(|&(at, _)| syms[at]).collect();
        let guard = guard.without(&|sym| !counters.contains(&sym)).map_atoms(&mut |atom| match atom {
            Formula::Integer(_) => Formula::TRUE,
            Formula::Test { .. } => Formula::FALSE,
            atom => atom.clone(),
        });
        add_limits(&guard.simplified(), &counters, &mut walk.limits)?;
        Some(walk)
    }

    /// The constant, if the clause ends in its recursive call and `Result is Answer + Constant`. That one form is
    /// what lets any number be added to as the steps would.
    fn final_addition(&mut self, predicate: PredicateId, clause: &Clause, position: usize) -> Option<i64> {
        let [.., Goal::Call(call), last] = clause.body.conjuncts() else { return None };
        let (Primitive::Is, [result, Term::Compound(functor, operands)]) = last.as_primitive()? else {
            return None;
        };
        let is_sum = self.program.function(*functor) == Some(Function::Binary(Binary::Add));
        (is_sum && self.is_call_of(call, predicate) && *result == clause.head[position]).then_some(())?;
        let constant = operands.iter().position(|operand| *operand == call.args[position])? ^ 1;
        operands[constant].as_small()?.to_i32().map(i64::from)
    }
}

/// Whether the path cuts nothing of its one recursive call, and rests on nothing that may change.
fn is_only_a_call(path: &Path) -> bool {
    path.calls.len() == 1
        && path.shifted_outputs == 0
        && path.world.shapes.is_empty()
        && path.later_cuts == Cuts::None
        && !path.is_once
        && path.extra_rounds == 0
        && path
            .assumptions
            .iter()
            .all(|it| matches!(it, Assumption::NothingMutates | Assumption::AnswersAreApart))
}

/// Of several cases, the first will do.
fn add_limits(guard: &Formula, counters: &[Sym], limits: &mut Vec<Limit>) -> Option<()> {
    match guard {
        Formula::All(parts) => parts.iter().try_for_each(|part| add_limits(part, counters, limits)),
        Formula::Any(cases) => add_limits(cases.first()?, counters, limits),
        Formula::Bound(bound) => limit(bound, counters).map(|limit| limits.push(limit)),
        Formula::Integer(_) | Formula::Test { .. } => None,
    }
}

fn limit(bound: &Bound, counters: &[Sym]) -> Option<Limit> {
    let excess = bound.excess();
    let factors =
        counters.iter().map(|&sym| excess.difference(sym).as_integer()?.to_i32()).collect::<Option<_>>()?;
    Some(Limit {
        constant: excess.map(|_| 0.into()).as_integer()?.to_i32()?,
        factors,
        comparison: bound.comparison(),
    })
}
