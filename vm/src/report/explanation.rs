//! What becomes of a recursive predicate.

use std::collections::BTreeSet;
use std::fmt;

use super::{Place, Rewrite, heading};

/// How one recursive predicate is unfolded, or why not. [`Engine::explain`](crate::Engine::explain) makes these.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// As `name/arity`.
    pub predicate: String,
    /// Of its first clause, unless that was asserted.
    pub place: Option<Place>,
    /// Its rules, or why it has none.
    pub verdict: Verdict,
    /// Why none of its calls can be memoised, in words. Otherwise those are that repeat and have no side effect.
    pub not_memoised: Option<String>,
    /// The argument, from 1, if all that it does is to walk down a list there. A side index may skip such steps.
    pub walked_argument: Option<usize>,
    /// Its goals that are rewritten, and those that looked as if they might be.
    pub rewrites: Vec<Rewrite>,
}

/// Where a predicate's rules come from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// The engine has derived them.
    #[non_exhaustive]
    Derived {
        /// At least one.
        rules: Vec<Rule>,
        /// Why other paths through the clauses run as they are written.
        refusals: Vec<Refusal>,
    },
    /// The program has a scheme for it.
    #[non_exhaustive]
    HandWritten {
        /// The scheme, as `name/2`.
        scheme: String,
        /// The rules of level 0, as Prolog text.
        templates: Vec<String>,
        /// The scheme's clauses, as Prolog text.
        clauses: Vec<String>,
    },
    /// It has none, and runs as it is written.
    Refused(Refusal),
}

/// A derived rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rule {
    /// Its class of recursion.
    pub class: Class,
    /// The class in words, with such details as order and period.
    pub description: String,
    /// Of the clause that it comes from.
    pub line: Option<usize>,
    /// The rule for K steps, as Prolog text.
    pub template: String,
    /// The arguments that it takes a call for only if they are bound, though the steps just hand them on.
    pub bound_arguments: Vec<String>,
    /// What it rests on beyond its guard, each in words and with how it is proved or tested.
    pub assumptions: Vec<String>,
    /// How it is unfolded, as Prolog text with comments.
    pub scheme: String,
}

/// A class of recursion for which rules are derived.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Class {
    /// One step that leads to another rule.
    SingleStep,
    /// Counters and sums with a closed form.
    Polynomial,
    /// A linear recurrence with constant coefficients.
    Linear,
    /// A recurrence whose coefficients change with the step.
    Product,
    /// Appending at the end of a list.
    Append,
    /// Insertion into an ordered list.
    Insertion,
    /// A recursion that is proved to sort a list.
    Sort,
}

/// Why a recursion, or a path through it, has no rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Refusal {
    /// In words.
    pub reason: String,
    /// The goal at fault, or the head of its clause, as Prolog text.
    pub goal: Option<String>,
    /// Of that goal.
    pub place: Option<Place>,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.reason)?;
        self.goal.iter().try_for_each(|goal| write!(f, ": {goal}"))?;
        self.place.iter().try_for_each(|Place { file, line }| write!(f, " (line {line} of {file})"))
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        heading(f, &self.predicate, self.place.as_ref())?;
        self.write_verdict(f)?;
        self.rewrites.iter().try_for_each(|rewrite| write!(f, "\n  {rewrite}"))
    }
}

impl Explanation {
    fn write_verdict(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.verdict {
            Verdict::Refused(refusal) => {
                let is_rewritten = self.rewrites.iter().any(|rewrite| rewrite.refusal.is_none());
                let other = if is_rewritten { "rewritten, " } else { "" };
                write!(f, ": {other}not unfolded\n  reason: {refusal}")?;
                match (self.walked_argument, &self.not_memoised) {
                    (Some(at), _) => {
                        write!(f, "\n  side index: skips along argument {at}, if that list is walked often")
                    }
                    (None, Some(reason)) if *reason == refusal.reason => Ok(()),
                    (None, Some(reason)) => write!(f, "\n  not memoised: {reason}"),
                    (None, None) => f.write_str("\n  memoised: calls that repeat and have no side effect"),
                }
            }
            Verdict::HandWritten { scheme, templates, clauses } => {
                write!(f, ": unfolded with the hand-written scheme {scheme}")?;
                listings(f, &templates.concat(), &clauses.concat())
            }
            Verdict::Derived { rules, refusals } => {
                let needs =
                    |rule: &Rule| Some(rule.bound_arguments.join(" and ")).filter(|names| !names.is_empty());
                match rules.iter().map(needs).collect::<Option<BTreeSet<_>>>() {
                    Some(needs) => write!(
                        f,
                        ": not unfolded unless a call has bound {}",
                        Vec::from_iter(needs).join(", or ")
                    )?,
                    None => f.write_str(": unfolded")?,
                }
                for (number, rule) in (1..).zip(rules) {
                    write!(f, "\n  rule {number}")?;
                    rule.line.iter().try_for_each(|line| write!(f, ", from line {line}"))?;
                    write!(f, "\n  class: {}", rule.description)?;
                    listings(f, &rule.template, &rule.scheme)?;
                    rule.assumptions
                        .iter()
                        .try_for_each(|assumption| write!(f, "\n  assumes: {assumption}"))?;
                }
                refusals.iter().try_for_each(|refusal| write!(f, "\n  some steps run as written: {refusal}"))
            }
        }
    }
}

fn listings(f: &mut fmt::Formatter<'_>, template: &str, scheme: &str) -> fmt::Result {
    [("template", template), ("scheme", scheme)].into_iter().try_for_each(|(title, text)| {
        write!(f, "\n  {title}:")?;
        text.lines().try_for_each(|line| write!(f, "\n    {line}"))
    })
}
