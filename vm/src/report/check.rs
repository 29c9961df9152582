//! The results of checking a program and its hand-written schemes.

use std::fmt;

use super::{Place, heading};
use crate::diagnostic::Diagnostic;

/// What [`Engine::check_file`](crate::Engine::check_file) found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FileCheck {
    /// Those of loading the file.
    pub diagnostics: Vec<Diagnostic>,
    /// The calls to predicates that nothing defines.
    pub undefined_calls: Vec<Diagnostic>,
}

/// The test of one hand-written rule. [`Engine::check_schemes`](crate::Engine::check_schemes) makes these.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SchemeCheck {
    /// The predicate that has the scheme or calls the unfolder, as `name/arity`.
    pub predicate: String,
    /// Of its clause.
    pub place: Option<Place>,
    /// The number of the rule, from 1, if there are several.
    pub rule: Option<usize>,
    /// How the test ended.
    pub finding: Finding,
}

/// How the test of a rule ended. Calls, rules and outcomes are text, shortened if very long.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Finding {
    /// No trial found a fault. That is evidence, not proof.
    #[non_exhaustive]
    Passed {
        /// The highest level that was tested.
        level: usize,
        /// On how many calls.
        calls: usize,
        /// The pattern of those calls.
        mode: String,
        /// Why the trials stopped early, if they did.
        limit: Option<String>,
    },
    /// No trial could be made.
    #[non_exhaustive]
    Untested {
        /// In words.
        reason: String,
    },
    /// The scheme made no proper rule out of one.
    #[non_exhaustive]
    Broken {
        /// Of the rule that it was given.
        level: usize,
        /// That rule.
        rule: String,
        /// What the scheme did, in words.
        outcome: String,
    },
    /// A level answers a call differently from two steps of the level below, or level 0 from the clauses.
    #[non_exhaustive]
    Counterexample {
        /// The level at fault.
        level: usize,
        /// The smallest call that shows it.
        call: String,
        /// The rule of that level.
        rule: String,
        /// The rule of the level below, if there is one.
        below: Option<String>,
        /// The right outcome.
        expected: String,
        /// The rule's outcome.
        found: String,
    },
}

impl Finding {
    /// Whether the scheme is shown to be wrong.
    pub fn is_fault(&self) -> bool {
        matches!(self, Finding::Broken { .. } | Finding::Counterexample { .. })
    }
}

impl fmt::Display for SchemeCheck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        heading(f, &self.predicate, self.place.as_ref())?;
        self.rule.iter().try_for_each(|number| write!(f, ", rule {number}"))?;
        write!(f, ": {}", self.finding)
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Finding::Passed { level, calls, mode, limit } => {
                write!(f, "passed: up to level {level}, on {calls} calls of {mode}")?;
                limit.iter().try_for_each(|limit| write!(f, "; then {limit}"))
            }
            Finding::Untested { reason } => write!(f, "not tested: {reason}"),
            Finding::Broken { level, rule, outcome } => {
                write!(
                    f,
                    "FAILED: the scheme breaks on level {level}\n  rule: {rule}\n  the scheme {outcome}"
                )
            }
            Finding::Counterexample { call, rule, below: None, expected, found, .. } => write!(
                f,
                "FAILED: trying the recursive clauses first changes the answers\n  call: {call}\n  \
                 level 0: {rule}\n  the clauses as written: {expected}\n  level 0 first: {found}"
            ),
            Finding::Counterexample { level, call, rule, below: Some(lower), expected, found } => {
                let below = level.saturating_sub(1);
                write!(
                    f,
                    "FAILED: level {level} is not two steps of level {below}\n  call: {call}\n  \
                     level {below}: {lower}\n  level {level}: {rule}\n  \
                     two steps of level {below}: {expected}\n  one step of level {level}: {found}"
                )
            }
        }
    }
}
