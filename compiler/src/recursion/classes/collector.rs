//! Writing the rule of a list class, and the loop that collects its items.
//!
//! The loop has the arguments of the predicate, some flags, a count, and a place for their values at the end.
//! An accumulator stands there as the open end of its items, a result as its items so far. An output that some
//! steps only hand on has a flag, which stays `true` for as long as all have done so.

use rrvm_runtime::{Cell, Functor, atom};

use super::joins::{Join, Order};
use super::lists::{Contribution, Role, Turn, joins_lists};
use crate::ir::Term;
use crate::recursion::Analysis;
use crate::recursion::algebra::{Poly, Sym};
use crate::recursion::assembly::{Assembled, Outline, assemble};
use crate::recursion::assumptions::{Assumption, apart};
use crate::recursion::derivation::Subject;
use crate::recursion::paths::{OrderKind, Path, Value};
use crate::recursion::refusal::Refusal;
use crate::recursion::writer::{
    Sentence, TRUE, Writer, and, compound, if_then_else, integer, list, proper_list,
};

const NIL: Term = Term::Immediate(Cell::NIL);

/// So many that joining them to all that came before costs little more than they do.
const BATCH: u32 = 1 << 20;

pub(super) struct Collector<'c> {
    pub subject: &'c Subject<'c>,
    pub roles: &'c [Role],
    pub turns: &'c [Turn<'c>],
}

impl Collector<'_> {
    /// A join on the way down may fail, and the loop must not run far past that.
    pub fn is_batched(&self) -> bool {
        self.roles.iter().any(|role| matches!(role, Role::Accumulator(_)))
    }

    fn hands_on(&self, turn: &Turn, position: usize) -> bool {
        turn.path.calls[0].args[position] == Value::Unknown(self.subject.args[position])
    }

    /// The positions of the outputs that have a flag.
    fn flagged(&self) -> Vec<usize> {
        let has_flag =
            |&at: &usize| self.roles[at].is_output() && self.turns.iter().any(|turn| self.hands_on(turn, at));
        (0..self.roles.len()).filter(has_flag).collect()
    }

    /// Whether each join at this position adds one item. If not, the loop collects the lists that are added.
    fn joins_singly(&self, position: usize) -> bool {
        let is_single = |items: &Value| matches!(items.split_list(), (known, rest) if known.len() == 1 && *rest == Value::NIL);
        self.turns.iter().all(|turn| match &turn.contributions[position] {
            Some(Contribution::Items(lists)) => lists.iter().all(is_single),
            _ => true,
        })
    }

    fn goal(&self, state: Vec<Term>, end: Term) -> Term {
        compound(self.subject.helper, [state, vec![end]].concat())
    }

    /// The loop's arguments but the last, as the head of a clause has them.
    fn state(&self, writer: &mut Writer) -> Vec<Term> {
        let mut state = self.subject.head(writer).args().to_vec();
        state.extend(self.flagged().iter().map(|_| writer.var("Same")));
        state.push(writer.sym(Sym::COUNT));
        state
    }

    pub fn clauses(&self, analysis: &mut Analysis) -> Vec<Sentence> {
        // With the stops at variables first, the other clauses may match the arguments in their heads.
        let is_matched = |sym: &&Sym| {
            self.turns.iter().any(|turn| turn.path.world.shapes.iter().any(|shape| shape.0 == **sym))
        };
        let matched = self.subject.args.iter().filter(is_matched);
        let mut clauses: Vec<_> = matched.map(|&sym| self.stop_clause(analysis, Some(sym))).collect();
        clauses.extend(self.turns.iter().map(|turn| self.clause(analysis, turn)));
        clauses.push(self.stop_clause(analysis, None));
        clauses
    }

    fn stop_clause(&self, analysis: &mut Analysis, at_variable: Option<Sym>) -> Sentence {
        let mut writer = Writer::new(analysis, &self.subject.args, self.subject.names);
        let (state, end) = (self.state(&mut writer), writer.var("End"));
        let result = compound(atom::UNIFY, [end.clone(), writer.goal("state", state.clone())]);
        let test = at_variable.map(|sym| [compound(atom::VAR, [writer.sym(sym)]), compound(atom::CUT, [])]);
        let body = and(test.into_iter().flatten().chain([result]));
        writer.finish(compound(atom::NECK, [self.goal(state, end), body]))
    }

    fn clause(&self, analysis: &mut Analysis, turn: &Turn) -> Sentence {
        let subject = self.subject;
        let mut writer = Writer::new(analysis, &subject.args, subject.names);
        let (in_head, nested): (Vec<_>, Vec<_>) =
            turn.path.world.shapes.iter().cloned().partition(|shape| subject.args.contains(&shape.0));
        for (sym, form) in in_head {
            let form = writer.value(&form, &mut Vec::new());
            writer.set(sym, form);
        }
        let mut tests = Vec::from_iter(
            self.is_batched().then(|| compound(atom::LESS, [writer.sym(Sym::COUNT), integer(BATCH)])),
        );
        tests.extend(writer.shapes(&nested));
        tests.extend(turn.guard.conjuncts().iter().map(|part| writer.test(part)));
        let (mut goals, mut next) = (Vec::new(), Vec::new());
        for (position, (&own, role)) in subject.args.iter().zip(self.roles).enumerate() {
            let current = writer.sym(own);
            let mut items = |writer: &mut Writer, lists: &[Value], tail| {
                let is_single = self.joins_singly(position);
                let item =
                    |list| writer.value(if is_single { &Value::args(list)[0] } else { list }, &mut goals);
                list(lists.iter().map(item).collect(), tail)
            };
            next.push(match (role, &turn.contributions[position]) {
                (Role::Carried, _) => writer.value(&turn.path.calls[0].args[position], &mut goals),
                (Role::Accumulator(_), Some(Contribution::Items(lists))) => {
                    let end = writer.var_like(own);
                    let items = items(&mut writer, lists, end.clone());
                    goals.push(compound(atom::UNIFY, [current, items]));
                    end
                }
                (_, Some(Contribution::Items(lists))) => items(&mut writer, lists, current),
                (_, Some(Contribution::Summand(summand))) => {
                    writer.computed(&(summand + &own.into()), Some(own), &mut goals)
                }
                (_, None) => current,
            });
        }
        let (state, end) = (self.state(&mut writer), writer.var("End"));
        let flags = self.flagged().into_iter().zip(&state[subject.args.len()..]);
        next.extend(flags.map(|(at, flag)| {
            if self.hands_on(turn, at) { flag.clone() } else { compound(atom::FALSE, []) }
        }));
        let more = &Poly::from(Sym::COUNT) + &(turn.path.extra_rounds as i64 + 1).into();
        next.push(writer.computed(&more, Some(Sym::COUNT), &mut goals));
        goals.push(self.goal(next, end.clone()));
        let body = and(tests.into_iter().chain([compound(atom::CUT, [])]).chain(goals));
        writer.finish(compound(atom::NECK, [self.goal(state, end), body]))
    }

    /// `lead` is a path that joins.
    pub fn rule(&self, analysis: &mut Analysis, lead: &Path) -> Result<Assembled, Refusal> {
        let (subject, flagged) = (self.subject, self.flagged());
        let mut writer = Writer::new(analysis, &subject.args, subject.names);
        let flags: Vec<Term> = flagged.iter().map(|_| writer.var("Same")).collect();
        let [mut start, mut end, mut passed, mut answer, mut before, mut results] = [const { Vec::new() }; 6];
        let (mut assumptions, mut outputs) = (Vec::new(), Vec::new());
        for (position, (&own, role)) in subject.args.iter().zip(self.roles).enumerate() {
            let (arg, next) = (writer.sym(own), writer.var_like(own));
            let collected = writer.var(if *role == Role::Total { "Sum" } else { "Items" });
            let join =
                |writer: &mut Writer, join, args| join_goal(writer, join, self.joins_singly(position), args);
            let (first, last, assumption, result) = match role {
                Role::Carried => (arg.clone(), next.clone(), None, None),
                Role::Accumulator(how) => {
                    let goal = join(&mut writer, how, [arg.clone(), collected.clone(), next.clone()]);
                    (collected, NIL, Some(Assumption::Joinable { goal, is_result: false }), None)
                }
                Role::Result(how) => {
                    let joined = writer.var_like(own);
                    let goal = join(&mut writer, how, [next.clone(), collected.clone(), joined.clone()]);
                    let result = compound(atom::UNIFY, [arg.clone(), joined]);
                    (NIL, collected, Some(Assumption::Joinable { goal, is_result: true }), Some(result))
                }
                Role::Total => {
                    let result = compound(
                        atom::IS,
                        [arg.clone(), compound(atom::PLUS, [next.clone(), collected.clone()])],
                    );
                    (integer(0), collected, Some(Assumption::Integer(next.clone())), Some(result))
                }
                Role::Copy => (NIL, NIL, None, Some(compound(atom::UNIFY, [arg.clone(), next.clone()]))),
            };
            let mut own_assumptions: Vec<_> =
                role.is_output().then_some(Assumption::Unbound(own)).into_iter().collect();
            own_assumptions.extend(assumption);
            if let Some(flag) = flagged.iter().position(|&at| at == position).map(|at| &flags[at]) {
                // The caller's own variable then reaches the remaining call.
                let is_same = compound(atom::IDENTICAL, [flag.clone(), TRUE]);
                before.push(if_then_else(is_same.clone(), compound(atom::UNIFY, [next.clone(), arg]), TRUE));
                assumptions.extend(
                    own_assumptions.into_iter().map(|it| Assumption::Unless(is_same.clone(), it.into())),
                );
                results.extend(result.map(|result| if_then_else(is_same, TRUE, result)));
            } else {
                assumptions.extend(own_assumptions);
                results.extend(result);
            }
            outputs.extend(role.is_output().then_some(own));
            answer.push(if role.is_output() { next.clone() } else { writer.var("Any") });
            start.push(first);
            end.push(last);
            passed.push(next);
        }
        let count = writer.sym(Sym::COUNT);
        start.extend(flags.iter().map(|_| TRUE).chain([integer(0)]));
        let end = writer.goal("state", [end, flags, vec![count.clone()]].concat());
        let turns = self.turns.iter().map(|turn| turn.path);
        let assumptions = apart(&outputs).into_iter().chain(assumptions);
        // The loop may run ahead of a step that fails.
        let mut assumptions: Vec<_> = assumptions.chain([Assumption::NoError(TRUE)]).collect();
        let checks_answer =
            self.turns.iter().any(|turn| turn.path.assumptions.iter().any(Assumption::is_tested_later));
        if lead.is_once && (checks_answer || !outputs.is_empty()) {
            assumptions.push(Assumption::Pure(subject.predicate));
        }
        let always_joins = self.turns.iter().all(|turn| joins_lists(turn.path));
        let mut guard = Vec::new();
        for (&own, role) in subject.args.iter().zip(self.roles).filter(|_| always_joins) {
            let list = writer.sym(own);
            guard.extend((*role == Role::Accumulator(Join::Append)).then(|| writer.goal("is_list", [list])));
        }
        guard.extend([self.goal(start, end), compound(atom::GREATER_EQUAL, [count.clone(), integer(2)])]);
        let outline = Outline {
            position: 0,
            guard,
            before,
            calls: vec![(compound(subject.functor.name(), passed), Vec::new())],
            answer: compound(subject.functor.name(), answer),
            results,
            reports_later: self.roles.iter().any(|role| matches!(role, Role::Result(_))),
            steps: count.clone(),
            // Where steps may join nothing, the loop is no faster than they are, and may be slower.
            work: compound(atom::STAR, [count, integer(if always_joins { 2 } else { -4 })]),
            assumptions,
        };
        assemble(writer, subject, &Vec::from_iter(std::iter::once(lead).chain(turns)), outline)
    }
}

/// A goal on a list, what is joined to it, and the result. It fails if joining one by one might go otherwise.
fn join_goal(writer: &mut Writer, join: &Join, is_single: bool, args: [Term; 3]) -> Term {
    let Join::Insert(order) = join else {
        return writer.goal(if is_single { "$append" } else { "$append_each" }, args);
    };
    let order = order_term(writer, order);
    writer.goal("$merge", [vec![order], args.into()].concat())
}

pub(in crate::recursion) fn order_term(
    writer: &mut Writer,
    Order { kind, is_descending, is_new_first, key }: &Order,
) -> Term {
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
    writer.goal("order", parts)
}
