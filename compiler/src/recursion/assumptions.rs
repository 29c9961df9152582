//! What a rule takes for granted, and how each such thing is made sure of.
//!
//! A path's guard says when one step is all that a call does. Whatever else it takes for K steps to be one
//! rule is an [`Assumption`]. The explorer and the classes only name those. Each is either proved here, from
//! the path and the program, or becomes a goal by which the rule tests it at run time.

use rrvm_runtime::arith::Comparison;
use rrvm_runtime::{Functor, atom};

use super::Analysis;
use super::algebra::{Formula, Sym};
use super::paths::{Path, Value};
use super::refusal::{Reason, Refusal};
use super::writer::{TRUE, Writer, and, compound, if_then_else, integer};
use crate::bytecode::PredicateId;
use crate::ir::{Primitive, Term, TypeTest};

#[derive(Clone, PartialEq)]
pub enum Assumption {
    /// The append or insertion with this mark succeeds exactly once. Only a rule that makes it can tell.
    JoinIsKept(Sym),
    /// Each new variable of the recursive calls stands in one place only.
    AnswersAreApart,
    /// A term that the steps build or take apart cannot be told from a copy.
    NothingMutates,
    /// One call of the predicate stands for all that are equal to it, cutting one runs no cleanup handler, and
    /// its clauses tell what it does with an argument. The machine sees to a change between two answers.
    Pure(PredicateId),
    /// The remaining calls come to no side effect. They run on a copy of the clauses that stops short of each.
    NoEffect(PredicateId),
    /// The steps only evaluate the argument. So if it is a small expression in integers, its value does as well.
    HasValue(Sym),
    /// The tests on terms come out the same whatever is bound or assigned later.
    TestsAreStable,
    /// The counter has the residue that the rule was derived for.
    Residue { counter: Sym, period: u32, residue: u32 },
    /// No recursive call binds what another sees of this term.
    Ground(Sym),
    /// The path's own guard holds at the first and the last of the steps. These goals test that.
    GuardHoldsAtEnds(Vec<Term>),
    /// Joining the items at once does what joining them one by one would. The goal does it, or fails.
    Joinable { goal: Term, is_result: bool },
    /// The output is unbound, when the call begins and when the remaining one has an answer.
    Unbound(Sym),
    /// This result of the remaining call is an integer.
    Integer(Term),
    /// The steps' tests on the results hold. The goal solves them.
    ResultsPass(Term),
    /// The rule's own arithmetic raises no error, though it comes in another order than that of the steps. It may
    /// even compute what they never come to. These goals are those for the results.
    NoError(Term),
    /// `succ/2` or `plus/3` raises no error for this output.
    Natural(Sym),
    /// The outputs unify with their values, so it does not matter in what order the steps would have bound them.
    OutputsUnify,
    /// Binding one of these outputs does not bind the other.
    Apart(Sym, Sym),
    /// The assumption need not hold of an answer if the goal does.
    Unless(Term, Box<Assumption>),
    /// The helpers that a step calls after its recursive call are still what they were.
    HelpersAreUnchanged,
    /// The remaining call has an answer, so that a cut removes the rivals that would apply otherwise.
    Succeeds,
    /// A rival that backtracking reaches still fails, though it calls a helper that may change by then.
    RivalsStillFail { is_cut: bool },
    /// No cleanup handler waits. It could notice that the choice point for those rivals outlasts that of the clauses.
    NoHandler,
    /// Each remaining call has exactly one answer, raises no error and draws no random number.
    OneAnswer,
    /// On a proper list whose keys compare, the first answer is that list in order. It is proved in `sorts`.
    Sorts,
    /// The list is such a one, and perhaps its items are identical where their keys are equal. The goal sorts it, or fails.
    Sortable { goal: Term, identical_ties: bool },
    /// The output is unbound, so that it cannot make the clauses fail early, or lead them elsewhere.
    SortsIntoVariable(Sym),
    /// No further answer is asked for.
    FirstAnswerSuffices,
}

/// How a rule makes sure of an assumption.
pub enum Check {
    Proved,
    /// The path's guard has been made to test it.
    InGuard,
    /// Tested before the guard. If that fails, so does the rule.
    OnEntry(Term),
    /// The same, once the steps are counted.
    OnCommit(Term),
    /// Tested on each answer of the remaining calls. If that fails, the steps are run as they are written.
    OnAnswer(Term),
    OnEntryAndAnswer(Term, Term),
    /// Binding the outputs is one of the tests on an answer.
    OnResults,
    /// An error before the calls is a failure of the guard. One after them, or in this goal, is that of an answer.
    Caught(Term),
    /// The machine keeps a choice point, and looks when backtracking comes to it.
    OnRedo(Redo),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Redo {
    /// Once the remaining call has no more answers, the rivals are run.
    Rivals,
    /// The same, if a helper has changed.
    RivalsIfChanged,
    /// That, and the same at each answer for the rivals within the steps' last parts.
    AllIfChanged,
    /// The machine watches the several calls of such a rule.
    Calls,
    /// The whole call is run as written, past its first answer.
    Replay,
}

impl Check {
    pub fn describe(&self) -> &'static str {
        match self {
            Check::Proved => "proved",
            Check::InGuard | Check::OnEntry(_) | Check::OnCommit(_) => "tested by the guard",
            Check::OnAnswer(_) | Check::OnResults | Check::OnRedo(Redo::Calls) => "tested on each answer",
            Check::OnEntryAndAnswer(..) | Check::Caught(_) => "tested by the guard and on each answer",
            Check::OnRedo(_) => "tested on backtracking",
        }
    }
}

/// What a path passes down, and what it gives back.
fn values(path: &Path) -> impl Iterator<Item = &Value> {
    let results = path.outputs.iter().filter_map(|output| output.1.as_ref());
    path.calls.iter().flat_map(|call| &call.args).chain(results)
}

fn occurrences(sym: Sym, value: &Value) -> usize {
    match value {
        Value::Unknown(own) => usize::from(*own == sym),
        Value::Joined(joined) => occurrences(sym, &joined.list) + occurrences(sym, &joined.items),
        value => value.args().iter().map(|arg| occurrences(sym, arg)).sum(),
    }
}

impl Analysis<'_> {
    /// Adds what any use of a finished path assumes, and proves what can be. No path gets past the explorer without.
    pub(super) fn vouch_for(&mut self, path: &mut Path, is_recursive: bool) -> Result<(), Refusal> {
        if is_recursive {
            // Binding another output might bind that one.
            let has_unbound = path.assumptions.iter().any(|it| matches!(it, Assumption::Unbound(_)));
            require(!has_unbound || path.outputs.len() == 1, Reason::ResultTested.at(path.site))?;
            if path.calls.iter().any(|call| !call.answers.is_empty()) {
                path.assume(Assumption::AnswersAreApart);
            }
            let forms = path.world.shapes.iter().map(|shape| &shape.1);
            if values(path).chain(forms).any(|value| matches!(value, Value::Compound(..) | Value::Joined(_)))
            {
                path.assume(Assumption::NothingMutates);
            }
        }
        path.assumptions.iter().try_for_each(|assumption| self.prove(assumption, path))
    }

    /// Refuses an assumption that no test at run time could make sure of, unless it holds.
    fn prove(&mut self, assumption: &Assumption, path: &Path) -> Result<(), Refusal> {
        let last_call = path.calls.last().map_or(path.site, |call| call.site);
        match *assumption {
            Assumption::JoinIsKept(mark) => {
                let is_it = |part: &Value| matches!(part, Value::Joined(joined) if joined.mark == mark);
                require(values(path).any(|value| value.any(&is_it)), Reason::JoinDiscarded.at(path.site))
            }
            Assumption::AnswersAreApart => {
                let places = |&sym: &Sym| -> usize {
                    path.calls.iter().flat_map(|call| &call.args).map(|arg| occurrences(sym, arg)).sum()
                };
                let are_apart = path.calls.iter().flat_map(|call| &call.answers).all(|sym| places(sym) == 1);
                require(are_apart, Reason::ResultPassedOn.at(last_call))
            }
            Assumption::NothingMutates => require(!self.program.may_mutate(), Reason::Mutation.at(last_call)),
            Assumption::Pure(predicate) if !self.program.is_pure(predicate) => {
                Err(Reason::Impure.at(self.first_impure_call(predicate)))
            }
            Assumption::NoEffect(predicate)
                if !self.has_quiet_base(predicate) || !self.read_callees(predicate) =>
            {
                Err(Reason::Impure.at(self.first_impure_call(predicate)))
            }
            _ => Ok(()),
        }
    }

    /// Steps that a rule gives up on are run after the remaining call, and must go the way that they would have
    /// gone before it. So a test counts only where no later binding or assignment can turn it.
    /// One rule may serve all the paths.
    pub(super) fn stabilise_tests(&mut self, paths: &mut [Path]) {
        let may_give_up = |path: &Path| {
            !path.outputs.is_empty() || path.assumptions.iter().any(Assumption::is_tested_later)
        };
        if self.program.may_mutate() || paths.iter().any(may_give_up) {
            paths.iter_mut().for_each(|path| self.stabilise_tests_of(path));
        }
    }

    fn stabilise_tests_of(&mut self, path: &mut Path) {
        let may_mutate = self.program.may_mutate();
        let mut is_needed = false;
        let mut stabilise = |atom: &Formula| {
            let Formula::Test { functor, args, expected } = atom else { return atom.clone() };
            let Some(name) = needs(*functor, args, *expected, may_mutate, self) else { return atom.clone() };
            let (mut tests, functor) = (Vec::new(), Functor::new(self.program.atom(name), 1));
            for arg in args.iter() {
                arg.map(&mut |leaf| {
                    let test = Formula::Test { functor, args: [leaf.clone()].into(), expected: true };
                    tests.extend(matches!(leaf, Value::Unknown(_)).then_some(test));
                    leaf.clone()
                });
            }
            is_needed = true;
            Formula::all(tests.into_iter().chain([atom.clone()]))
        };
        path.guard = path.guard.iter().map(|part| part.map_atoms(&mut stabilise)).collect();
        if is_needed {
            path.assume(Assumption::TestsAreStable);
        }
    }
}

fn require(holds: bool, refusal: Refusal) -> Result<(), Refusal> {
    if holds { Ok(()) } else { Err(refusal) }
}

/// What the terms in a test must be for its outcome to last. `None` if it always does.
fn needs(
    functor: Functor,
    args: &[Value],
    expected: bool,
    may_mutate: bool,
    analysis: &Analysis,
) -> Option<&'static str> {
    let is_constant = |value: &Value| matches!(value, Value::Int(_) | Value::Atom(_) | Value::Literal(_));
    let primitive = Primitive::of(functor);
    let sees_only_roots = matches!(primitive, Some(Primitive::Type(_)))
        || (args.iter().any(is_constant) && args.iter().all(|arg| arg.args().is_empty()));
    let outlasts_bindings = match primitive {
        Some(Primitive::Compare(_)) => return None,
        Some(Primitive::Type(test)) => expected != (test == TypeTest::Var),
        Some(Primitive::Identical(are_identical)) => expected == are_identical,
        _ => {
            expected
                && matches!(&*analysis.program.name(functor.name()), "\\=" | "is_list" | "ground" | "string")
        }
    };
    match () {
        _ if may_mutate && !sees_only_roots => Some("atomic"),
        _ if outlasts_bindings => None,
        _ if sees_only_roots => Some("nonvar"),
        _ => Some("$ground"),
    }
}

impl Assumption {
    pub(super) fn is_tested_later(&self) -> bool {
        matches!(
            self,
            Assumption::HelpersAreUnchanged | Assumption::Succeeds | Assumption::RivalsStillFail { .. }
        )
    }

    /// `plan` is the term by which the machine knows the rules.
    pub(super) fn check(&self, writer: &mut Writer, path: &Path, plan: &Term) -> Result<Check, Refusal> {
        let type_test = |writer: &mut Writer, name, sym| compound(name, [writer.sym(sym)]);
        Ok(match self {
            Assumption::JoinIsKept(_)
            | Assumption::AnswersAreApart
            | Assumption::NothingMutates
            | Assumption::Pure(_) => writer.analysis.prove(self, path).map(|()| Check::Proved)?,
            Assumption::NoEffect(_) => {
                writer.analysis.prove(self, path).map(|()| Check::OnRedo(Redo::Calls))?
            }
            &Assumption::HasValue(sym) => {
                let args = [writer.argument(sym), writer.sym(sym)];
                Check::OnEntry(writer.goal("$value", args))
            }
            Assumption::TestsAreStable => Check::InGuard,
            &Assumption::Residue { counter, period, residue } => {
                let remainder = compound(atom::MOD, [writer.sym(counter), integer(period)]);
                let has_residue = compound(Comparison::Equal.atom(), [remainder, integer(residue)]);
                Check::OnEntry(and([type_test(writer, atom::INTEGER, counter), has_residue]))
            }
            &Assumption::Ground(sym) => {
                let (name, term) = (
                    if writer.analysis.program.may_mutate() { "atomic" } else { "$ground" },
                    writer.sym(sym),
                );
                Check::OnCommit(writer.goal(name, [term]))
            }
            Assumption::GuardHoldsAtEnds(tests) => {
                Check::OnCommit(if_then_else(and(tests.clone()), TRUE, writer.goal("$_mismatch", [])))
            }
            Assumption::Joinable { goal, is_result: false } => Check::OnCommit(goal.clone()),
            Assumption::Joinable { goal, is_result: true } => Check::OnAnswer(goal.clone()),
            &Assumption::Unbound(sym) => {
                Check::OnEntryAndAnswer(type_test(writer, atom::VAR, sym), type_test(writer, atom::VAR, sym))
            }
            Assumption::Integer(result) => Check::OnAnswer(compound(atom::INTEGER, [result.clone()])),
            Assumption::ResultsPass(goal) => Check::OnAnswer(goal.clone()),
            Assumption::OutputsUnify => Check::OnResults,
            Assumption::NoError(results) => Check::Caught(results.clone()),
            &Assumption::Natural(sym) => {
                let is_natural = Formula::sign(&sym.into(), Comparison::GreaterEqual);
                let is_natural = writer.test(&Formula::all([Formula::Integer(sym), is_natural]));
                Check::OnAnswer(if_then_else(type_test(writer, atom::VAR, sym), TRUE, is_natural))
            }
            &Assumption::Apart(first, second) => {
                let differ = compound(atom::NOT_IDENTICAL, [writer.sym(first), writer.sym(second)]);
                Check::OnAnswer(if_then_else(type_test(writer, atom::VAR, first), differ, TRUE))
            }
            Assumption::Unless(excuse, assumption) => match assumption.check(writer, path, plan)? {
                Check::OnAnswer(test) => Check::OnAnswer(if_then_else(excuse.clone(), TRUE, test)),
                Check::OnEntryAndAnswer(test, later) => {
                    Check::OnEntryAndAnswer(test, if_then_else(excuse.clone(), TRUE, later))
                }
                check => check,
            },
            Assumption::HelpersAreUnchanged => Check::OnAnswer(writer.goal("$unchanged", [plan.clone()])),
            Assumption::Succeeds => Check::OnRedo(Redo::Rivals),
            Assumption::RivalsStillFail { is_cut: true } => Check::OnRedo(Redo::RivalsIfChanged),
            Assumption::RivalsStillFail { is_cut: false } => Check::OnRedo(Redo::AllIfChanged),
            Assumption::NoHandler => Check::OnEntry(writer.goal("$_no_handler", [])),
            Assumption::OneAnswer => Check::OnRedo(Redo::Calls),
            Assumption::Sorts => Check::Proved,
            Assumption::Sortable { goal, .. } => Check::OnCommit(goal.clone()),
            &Assumption::SortsIntoVariable(sym) => Check::OnEntry(type_test(writer, atom::VAR, sym)),
            Assumption::FirstAnswerSuffices => Check::OnRedo(Redo::Replay),
        })
    }

    /// In words, with the names of the rule's variables.
    pub(super) fn describe(&self, writer: &mut Writer) -> String {
        let mut name = |sym| writer.name(sym);
        match self {
            Assumption::JoinIsKept(_) => "the result of each append or insertion is used".into(),
            Assumption::AnswersAreApart => "each result of a recursive call has a variable of its own".into(),
            Assumption::NothingMutates => "the program does not use setarg/3 or its kin".into(),
            Assumption::Pure(_) => "the predicate has no side effect".into(),
            Assumption::NoEffect(_) => "the remaining calls come to no side effect".into(),
            &Assumption::HasValue(sym) => {
                format!("{} is the value of its argument, if that is an expression", name(sym))
            }
            Assumption::TestsAreStable => "no later binding changes the outcome of a test".into(),
            &Assumption::Residue { counter, period, residue } => {
                format!("{} mod {period} is {residue}; each residue gets its own rule", name(counter))
            }
            &Assumption::Ground(sym) => format!("{} is ground", name(sym)),
            Assumption::GuardHoldsAtEnds(_) => {
                "the clauses' own tests hold at the first and the last step".into()
            }
            Assumption::Joinable { .. } => {
                "the lists are proper, and in order where items are inserted".into()
            }
            &Assumption::Unbound(sym) | &Assumption::SortsIntoVariable(sym) => {
                format!("{} is unbound", name(sym))
            }
            &Assumption::Natural(sym) => format!("{} is unbound or a natural number", name(sym)),
            &Assumption::Apart(first, second) => {
                format!("{} and {} are not one variable", name(first), name(second))
            }
            Assumption::Integer(result) => format!("{} is an integer", writer.name_of(result)),
            Assumption::ResultsPass(_) => "the results pass the steps' tests".into(),
            Assumption::OutputsUnify => "the outputs unify with their values".into(),
            Assumption::NoError(_) => "the rule's own arithmetic raises no error".into(),
            Assumption::Unless(_, assumption) => assumption.describe(writer),
            Assumption::HelpersAreUnchanged => "no helper has been redefined".into(),
            Assumption::Succeeds => "the remaining call has an answer".into(),
            Assumption::RivalsStillFail { .. } => "no helper of a later clause has been redefined".into(),
            Assumption::NoHandler => "the call is not within setup_call_cleanup/3".into(),
            Assumption::Sorts => "the clauses sort any proper list whose keys compare".into(),
            Assumption::Sortable { identical_ties: false, .. } => {
                "the list is proper, and its keys compare".into()
            }
            Assumption::Sortable { identical_ties: true, .. } => {
                "the list is proper, its keys compare, and items with equal keys are identical".into()
            }
            Assumption::FirstAnswerSuffices => "no second answer is asked for".into(),
            Assumption::OneAnswer => {
                "each remaining call has exactly one answer, and draws no random number".into()
            }
        }
    }
}

/// That no two of the outputs are one variable.
pub(super) fn apart(outputs: &[Sym]) -> Vec<Assumption> {
    let later = |(at, &first): (usize, &Sym)| {
        outputs[at + 1..].iter().map(move |&second| Assumption::Apart(first, second))
    };
    outputs.iter().enumerate().flat_map(later).collect()
}

/// That the outputs which `succ/2` or `plus/3` computes would raise no error there.
pub(super) fn strict_outputs(path: &Path) -> Vec<Assumption> {
    match (&path.strict[..], &path.outputs[..]) {
        ([], _) => Vec::new(),
        (&[output, ..], [_]) => vec![Assumption::Natural(output)],
        // One may get its value by way of another.
        _ => vec![Assumption::OutputsUnify],
    }
}
