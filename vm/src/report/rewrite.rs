//! What a predicate's goals are rewritten into before they run.

use std::fmt;

use super::Place;

/// One goal, or the appends of one clause, that a technique has been tried on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rewrite {
    /// `None` if the predicate is refused as a whole.
    pub technique: Option<Technique>,
    /// Of the clause.
    pub place: Option<Place>,
    /// Why the goals run as they are written, in words. `None` if they are rewritten.
    pub refusal: Option<String>,
    /// The clause with all its rewrites, and then the predicates generated for this one, as Prolog text.
    pub clauses: String,
    /// The class of each rule that those predicates get, in words.
    pub rules: Vec<String>,
}

/// A way of rewriting goals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Technique {
    /// A recursion builds its result with an open end, where it would append to it.
    DifferenceList,
    /// `foldl/4`, `maplist/3` or their kin become a recursion that calls the closure by name.
    KnownClosure,
    /// A recursion on the list of `numlist/3` becomes one on a counter.
    Counter,
    /// Rules jump over the steps of a sum, a count or another fold over a range.
    SkippedRange,
    /// The answers of a goal are counted, where `findall/3` would make a list that is only measured.
    CountedAnswers,
    /// A recursion that takes items off a list and appends others keeps the end of that list open.
    Queue,
}

impl Rewrite {
    pub(crate) fn refused(technique: Option<Technique>, place: Option<Place>, reason: String) -> Rewrite {
        Rewrite { technique, place, refusal: Some(reason), clauses: String::new(), rules: Vec::new() }
    }
}

impl fmt::Display for Technique {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Technique::DifferenceList => "difference list",
            Technique::KnownClosure => "known closure",
            Technique::Counter => "counter in place of a list",
            Technique::SkippedRange => "fold over a range",
            Technique::CountedAnswers => "count in place of a list",
            Technique::Queue => "queue",
        })
    }
}

impl fmt::Display for Rewrite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.refusal.is_some() { "not rewritten" } else { "rewritten" })?;
        self.place.iter().try_for_each(|place| write!(f, ", line {}", place.line))?;
        self.technique.iter().try_for_each(|technique| write!(f, ": {technique}"))?;
        self.refusal.iter().try_for_each(|reason| write!(f, ": {reason}"))?;
        self.clauses.lines().try_for_each(|line| write!(f, "\n    {line}"))?;
        self.rules.iter().try_for_each(|class| write!(f, "\n    % with a rule of class: {class}"))
    }
}
