//! Conditional compilation: `if/1`, `elif/1`, `else` and `endif`.

use rrvm_runtime::{Cell, Result, atom};

use super::consult::{Pause, go_on, loading};
use super::{Source, location, report, report_here};
use crate::diagnostic::{Diagnostic, Location, Severity};
use crate::machine::{Machine, Next};

pub(super) enum Keyword {
    If(Cell),
    /// `else` is `elif(true)`.
    Elif(Cell),
    Endif,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Branch {
    Taken,
    /// Skipped, but a later one may be taken.
    Refused,
    /// Skipped, as all later ones are.
    Passed,
}

/// An `if` that has not met its `endif`.
pub(super) struct Condition {
    branch: Branch,
    location: Option<Location>,
}

impl Source {
    #[inline]
    pub(super) fn is_skipping(&self) -> bool {
        self.conditions.last().is_some_and(|condition| condition.branch != Branch::Taken)
    }
}

pub(super) fn as_keyword(m: &Machine, goal: Cell) -> Option<Keyword> {
    Some(match (m.atoms.name(m.heap.functor(goal)?.name()), m.heap.args(goal)) {
        ("if", &[test]) => Keyword::If(test),
        ("elif", &[test]) => Keyword::Elif(test),
        ("else", []) => Keyword::Elif(Cell::TRUE),
        ("endif", []) => Keyword::Endif,
        _ => return None,
    })
}

pub(super) fn take_keyword(m: &mut Machine, keyword: Keyword) -> Result<Option<Pause>> {
    let location = location(m);
    let source = loading(m);
    let is_skipping = source.is_skipping();
    let test = match (keyword, source.conditions.last_mut()) {
        (Keyword::If(test), _) => {
            let branch = if is_skipping { Branch::Passed } else { Branch::Refused };
            source.conditions.push(Condition { branch, location });
            (!is_skipping).then_some(test)
        }
        (Keyword::Elif(test), Some(Condition { branch: Branch::Refused, .. })) => Some(test),
        (Keyword::Elif(_), Some(condition)) => {
            condition.branch = Branch::Passed;
            None
        }
        (Keyword::Endif, Some(_)) => {
            source.conditions.pop();
            None
        }
        (_, None) => {
            report_here(m, Severity::Error, "no :- if comes before this".into());
            None
        }
    };
    Ok(test.map(|test| {
        let Source { has_hooks, module, .. } = *loading(m);
        let test = if has_hooks { m.term("$call_expanded", &[module.cell(), test]) } else { test };
        // An error is reported, and counts as failure.
        let ball = m.heap.var();
        let report = [m.term("$report_uncaught", &[ball]), atom::FAIL.cell()];
        let recovery = m.heap.compound(atom::COMMA, &report);
        Pause { goal: m.term("catch", &[test, ball, recovery]), after: after_test }
    }))
}

pub(super) fn close_conditions(m: &mut Machine) {
    for Condition { location, .. } in std::mem::take(&mut loading(m).conditions) {
        report(
            m,
            Diagnostic { severity: Severity::Error, message: "this :- if has no :- endif".into(), location },
        );
    }
}

fn after_test(m: &mut Machine) -> Result<Next> {
    let [succeeded] = m.args();
    if let Some(condition) = loading(m).conditions.last_mut().filter(|_| succeeded == Cell::TRUE) {
        condition.branch = Branch::Taken;
    }
    go_on(m)
}
