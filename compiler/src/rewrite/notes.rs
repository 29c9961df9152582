//! What was rewritten, and why something was not.

use std::fmt;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Technique {
    DifferenceList,
    KnownClosure,
    /// A recursion on a counter, in place of one on the list that `numlist/3` makes.
    Counter,
    SkippedRange,
    CountedAnswers,
    Queue,
}

#[derive(Clone, Debug)]
pub struct Note {
    pub technique: Technique,
    /// Its position in the predicate.
    pub clause: usize,
    /// The positions of the predicates that were generated for it.
    pub verdict: Result<Range<usize>, Reason>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    TooLarge,
    UnknownClosure,
    OddLambda,
    ListInUse,
    OwnRewrite,
    FrontInUse,
    QueueInUse,
    Impure,
    SeveralAnswers,
    LateValue,
    Cut,
    NoOrder,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Reason::TooLarge => "it is too large to rewrite",
            Reason::UnknownClosure => "the closure is not known until run time, or is not defined",
            Reason::OddLambda => {
                "the lambda's parameters or goals are not known until run time, or do not fit its arguments"
            }
            Reason::ListInUse => "the list is also used in another way",
            Reason::OwnRewrite => "the list goes to a predicate that may gain more from a rewrite of its own",
            Reason::FrontInUse => {
                "the list that is copied is also used in another way, or no recursive call has just built it"
            }
            Reason::QueueInUse => "a step also uses the whole queue in another way",
            Reason::Impure => "a goal may have a side effect, or is not known until run time",
            Reason::SeveralAnswers => "a goal that works on the list may leave a choice point",
            Reason::LateValue => "a value that the steps need is not known where the range begins",
            Reason::Cut => "a cut may end the range early",
            Reason::NoOrder => "the items are no expression in the counter, so their order is not known",
        })
    }
}
