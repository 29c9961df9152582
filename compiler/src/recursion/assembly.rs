//! Putting a rule together: what its class computes, the checks of its assumptions, and the way back to the
//! clauses where one of those fails.
//!
//! ```text
//! Head :- (EntryChecks, Guard, CommitChecks), !, Before, Calls, (AnswerChecks -> Results ; GiveUp).
//! ```
//!
//! A rule with one call gives up by a *retrace*: the machine runs the skipped steps as they are written, with the
//! answer at hand in place of the call. One with several calls has had no effect, and has its whole call *replayed*.

use rrvm_runtime::atom;

use super::algebra::{Formula, Sym};
use super::assumptions::{Assumption, Check, Redo};
use super::derivation::Subject;
use super::paths::{Cuts, Path};
use super::refusal::{Reason, Refusal};
use super::writer::{self, Sentence, TRUE, Writer, and, compound, if_then_else, integer};
use crate::ir::Term;

/// What a class has to say about its rule.
pub(super) struct Outline {
    /// The rule's position among those of its predicate.
    pub position: usize,
    pub guard: Vec<Term>,
    pub before: Vec<Term>,
    /// Each with what must hold of its answer before the next is made.
    pub calls: Vec<(Term, Vec<Assumption>)>,
    /// The first call, with its results and nothing else.
    pub answer: Term,
    /// Goals that bind the outputs.
    pub results: Vec<Term>,
    /// Whether the checks on an answer, or the results, tell the machine what they have saved.
    pub reports_later: bool,
    /// How many calls of the predicate the rule stands for, as an expression.
    pub steps: Term,
    /// The work that this saves, with that of recursive helpers. It is negative for a loss.
    pub work: Term,
    /// Beyond the path's own.
    pub assumptions: Vec<Assumption>,
}

/// What the machine looks at if backtracking comes to the choice point that it keeps below a rule's calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Watch {
    /// Nothing: the rivals are to be run.
    Failure,
    /// Whether the program has changed, so that they are.
    Program,
    /// Whether the several calls have had exactly one answer. Where the clauses cut only some of them, the rule
    /// cannot tell which choice points would be left. With open rivals it must notice a change of the program
    /// even if the calls leave none.
    Calls { may_keep_choices: bool, has_open_rivals: bool },
}

/// A rule, and each of its assumptions in words.
pub(super) struct Assembled {
    pub rule: Sentence,
    pub assumptions: Vec<String>,
    pub bound_arguments: Vec<String>,
    pub watch: Option<Watch>,
    pub rests_on_purity: bool,
}

#[derive(Default)]
struct Checks {
    on_entry: Vec<Term>,
    on_commit: Vec<Term>,
    on_answer: Vec<Term>,
    on_redo: Vec<Redo>,
    catches_errors: bool,
    tests_results: bool,
    words: Vec<String>,
}

impl Checks {
    fn of<'a>(
        assumptions: impl IntoIterator<Item = &'a Assumption>,
        writer: &mut Writer,
        path: &Path,
        subject: &Subject,
    ) -> Result<Checks, Refusal> {
        let mut checks = Checks::default();
        for assumption in assumptions {
            let check = assumption.check(writer, path, &subject.plan)?;
            let words = format!("{} ({})", assumption.describe(writer), check.describe());
            if !checks.words.contains(&words) {
                checks.words.push(words);
            }
            match check {
                Check::Proved | Check::InGuard => {}
                Check::OnEntry(test) => checks.on_entry.push(test),
                Check::OnCommit(test) => checks.on_commit.push(test),
                Check::OnAnswer(test) => checks.on_answer.push(test),
                Check::OnEntryAndAnswer(test, later) => {
                    checks.on_entry.push(test);
                    checks.on_answer.push(later);
                }
                Check::Caught(results) => {
                    checks.catches_errors = true;
                    checks.on_answer.extend((results != TRUE).then_some(results));
                }
                Check::OnResults => checks.tests_results = true,
                Check::OnRedo(redo) => checks.on_redo.push(redo),
            }
        }
        Ok(checks)
    }
}

fn unless(tests: Vec<Term>, then: Vec<Term>, give_up: Term) -> Term {
    if tests.is_empty() { and(then) } else { if_then_else(and(tests), and(then), give_up) }
}

/// `paths` are those whose steps the rule covers. The first has the cuts that all of them have.
pub(super) fn assemble(
    mut writer: Writer,
    subject: &Subject,
    paths: &[&Path],
    outline: Outline,
) -> Result<Assembled, Refusal> {
    let Outline { position, guard, before, calls, answer, results, reports_later, steps, work, assumptions } =
        outline;
    let (path, plan, branches) = (paths[0], subject.plan.clone(), paths[0].calls.len() > 1);
    let mut all = writer.analysis.residues.assumptions();
    let is_muted = branches && !writer.analysis.program.is_pure(subject.predicate);
    if branches {
        let no_effect = if is_muted { Assumption::NoEffect } else { Assumption::Pure };
        all.extend([no_effect(subject.predicate), Assumption::OneAnswer]);
    }
    if !branches && paths.iter().any(|path| path.later_cuts == Cuts::Uncertain) {
        // The rule, or a retrace, would run a cleanup handler of the remaining call too late.
        all.push(Assumption::Pure(subject.predicate));
    }
    for assumption in paths.iter().flat_map(|path| &path.assumptions) {
        // A path has proved those of its own joins.
        let is_foreign =
            matches!(assumption, Assumption::JoinIsKept(_)) && !path.assumptions.contains(assumption);
        if !is_foreign && !all.contains(assumption) {
            all.push(assumption.clone());
        }
    }
    if all.contains(&Assumption::RivalsStillFail { is_cut: false }) {
        // Backtracking looks at the rivals as of an answer that the rule has given.
        all.extend([Assumption::HelpersAreUnchanged, Assumption::NoHandler]);
    }
    let needs_markers =
        |it: &Assumption| matches!(it, Assumption::Succeeds | Assumption::RivalsStillFail { .. });
    if !branches && all.iter().any(needs_markers) && paths.iter().any(|path| path.has_local_cut) {
        // A retrace knows that backtracking has come to a step's rivals by a marker, which such a cut would remove.
        return Err(Reason::Overlap.at(path.calls[0].site));
    }
    let is_pure = all.iter().chain(&assumptions).any(|it| matches!(it, Assumption::Pure(_)));
    let rests_on_purity = is_pure && !branches && paths.iter().any(|path| path.later_cuts != Cuts::Certain);
    let Checks { on_entry, on_commit, mut on_answer, on_redo, catches_errors, tests_results, words } =
        Checks::of(all.iter().chain(&assumptions), &mut writer, path, subject)?;

    let (head, level) = (subject.head(&mut writer), writer.var("Level"));
    let covered =
        writer.goal("$_covered", [plan.clone(), integer(position), steps.clone(), work, level.clone()]);
    let (mut guard, mut before, mut after) = ([on_entry, guard, on_commit].concat(), before, Vec::new());
    if catches_errors {
        guard = vec![writer.goal("$attempt", [and([guard, std::mem::take(&mut before)].concat())])];
        if !on_answer.is_empty() {
            on_answer = vec![writer.goal("$attempt", [and(on_answer)])];
        }
    }
    before.insert(0, covered);
    after.extend(reports_later.then(|| writer.goal("$_bill", [plan.clone()])));
    let cut = Vec::from_iter(path.is_once.then(|| writer.goal("$_cut", [level.clone()])));
    // Where the cut comes last, a result that does not unify sends the call to the next clause.
    let must_unify = tests_results || on_redo.contains(&Redo::Rivals);
    let has_open_rivals = on_redo.contains(&Redo::AllIfChanged);
    let watch = match () {
        _ if on_redo.contains(&Redo::Calls) => {
            Some(Watch::Calls { may_keep_choices: !path.cuts_between_calls, has_open_rivals })
        }
        _ if on_redo.contains(&Redo::Rivals) => Some(Watch::Failure),
        _ => (!on_redo.is_empty()).then_some(Watch::Program),
    };
    let mut goals = Vec::new();
    if branches {
        let (replay, last) = (writer.goal("$replay", [level.clone()]), calls.len() - 1);
        for (at, (call, assumptions)) in calls.into_iter().enumerate() {
            goals.push(if is_muted {
                compound(atom::CALL, [writer.goal("$muted", [plan.clone(), integer(position), call])])
            } else {
                call
            });
            let tests = Checks::of(&assumptions, &mut writer, path, subject)?.on_answer;
            goals.push(compound(atom::CALL, [writer.goal("$_answered", [level.clone()])]));
            goals.extend(
                (at < last).then(|| compound(atom::CALL, [unless(tests, Vec::new(), replay.clone())])),
            );
        }
        let mut ending = [writer.goal("$_arrive", [level]), unless(on_answer, results, replay)];
        if must_unify {
            ending.reverse();
        }
        after.extend(cut.into_iter().chain(ending));
    } else {
        goals.extend(calls.into_iter().map(|call| call.0));
        let way_back = [plan.clone(), head.clone(), steps, level, answer];
        let (mut then, mut results) = (cut, and(results));
        if must_unify {
            let twice_negated = |goal| compound(atom::NOT_PROVABLE, [compound(atom::NOT_PROVABLE, [goal])]);
            on_answer.push(if has_open_rivals {
                twice_negated(results.clone())
            } else {
                std::mem::replace(&mut results, TRUE)
            });
        }
        if has_open_rivals {
            // The conjunction keeps the last goal from taking this for its else.
            results = compound(
                atom::SEMICOLON,
                [compound(atom::COMMA, [results, TRUE]), writer.goal("$_recheck", &way_back[..])],
            );
        }
        then.push(results);
        after.push(unless(on_answer, then, writer.goal("$retrace", way_back)));
    }
    let rule = writer::rule(head, [guard, before, goals, after]);
    let must_be_bound = |&&sym: &&Sym| {
        paths.iter().all(|path| writer.analysis.must_be_bound(path, &Formula::all(path.guard.clone()), sym))
    };
    let bound: Vec<Sym> = subject.args.iter().filter(must_be_bound).copied().collect();
    let bound_arguments = bound.into_iter().map(|sym| writer.name(sym)).collect();
    Ok(Assembled { rule: writer.finish(rule), watch, rests_on_purity, assumptions: words, bound_arguments })
}

/// A rule that stands for a whole call, which has had no effect. It binds its output by `result`, and makes no call.
pub(super) fn assemble_whole(
    mut writer: Writer,
    subject: &Subject,
    guard: Term,
    result: Term,
    assumptions: &[Assumption],
) -> Result<Assembled, Refusal> {
    // With no call, nothing can change between the guard and the answer.
    let Checks { on_entry, on_commit, on_redo, words, .. } =
        Checks::of(assumptions, &mut writer, &Path::default(), subject)?;
    let (head, level, steps) = (subject.head(&mut writer), writer.var("Level"), writer.sym(Sym::COUNT));
    let covered =
        writer.goal("$_covered", [subject.plan.clone(), integer(0), steps.clone(), steps, level.clone()]);
    let has_open_rivals = on_redo.contains(&Redo::AllIfChanged);
    let watch = (!on_redo.is_empty()).then_some(Watch::Calls { may_keep_choices: true, has_open_rivals });
    let mut after = Vec::from_iter(watch.map(|_| writer.goal("$_arrive", [level.clone()])));
    after.push(if on_redo.contains(&Redo::Replay) {
        compound(atom::SEMICOLON, [result, writer.goal("$replay", [level])])
    } else {
        result
    });
    let rule =
        writer::rule(head, [[on_entry, vec![guard], on_commit].concat(), vec![covered], Vec::new(), after]);
    Ok(Assembled {
        rule: writer.finish(rule),
        watch,
        rests_on_purity: false,
        assumptions: words,
        bound_arguments: Vec::new(),
    })
}
