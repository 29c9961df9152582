//! Why a recursion is not unfolded.

use std::fmt;

use crate::bytecode::PredicateId;

/// A clause, by its position in its predicate, and perhaps one of its calls, by its position in the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site {
    pub predicate: PredicateId,
    pub clause: usize,
    pub call: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub reason: Reason,
    pub site: Option<Site>,
}

macro_rules! reasons {
    ($($variant:ident = $text:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Reason { $($variant,)* }

        impl fmt::Display for Reason {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self { $(Reason::$variant => $text,)* })
            }
        }
    };
}

reasons! {
    OptedOut = "no_unfold/1 opts out",
    NotRecursive = "it does not call itself",
    Dynamic = "a dynamic predicate may change between steps",
    Undefined = "it calls a predicate that is not defined",
    TooComplex = "it is too large or has too many cases to analyse",
    SideEffect = "a step has a side effect or depends on more than its arguments, and must not be skipped",
    UnknownGoal = "a step calls a goal that is not known until run time",
    Builtin = "a step calls a built-in whose result has no formula",
    Float = "a step may compute a float, and rules compute only with integers, which regrouping does not round",
    NotANumber = "a step evaluates something that is not known to be a number",
    NotPolynomial = "an operation is no polynomial in the values that change",
    Nonlinear = "values that change are multiplied with each other or raised to a high power, so the steps have no small template",
    MixedModulus = "a remainder with no short period flows into a value that is not reduced by the same modulus",
    ModularProduct = "the factors of a modular product differ at every step, so each must be visited",
    Overlap = "another clause or branch may apply at the same step, and its answers must not be skipped",
    NeverRecurses = "no step reaches the recursive call",
    SingleStep = "the steps that could be followed apply at one value of the counter only",
    Endless = "no test ever ends the recursion",
    GuardNotClosed = "a test depends on a value that is no polynomial in the number of steps",
    ResultTested = "a step makes a test that depends on the result of the recursive call, or on what that may bind",
    ResultPassedOn = "the result of one recursive call is an argument of another",
    CallInCondition = "the recursive call stands in a negation, or in a condition that cannot be read as a cut",
    Offsets = "the recursive calls are not at the same small distances along one line at every step",
    TermPerStep = "each step builds or takes apart a term, so no rule can do with less work than the steps",
    Helper = "a recursive helper is not recognised as an append, an ordered insertion or a polynomial",
    UnknownDepth = "no list or counter tells in advance how deep a call is",
    ListInUse = "the list that grows is also used in another way",
    Impure = "a clause may have a side effect, so one call cannot stand for all that are equal to it",
    JoinDiscarded = "the result of an append or an insertion is not used, and only making it tells whether it succeeds",
    Mutation = "the program uses setarg/3 or its kin, which can tell a term that a rule builds from the one that the steps would",
}

impl Reason {
    pub fn at(self, site: Option<Site>) -> Refusal {
        Refusal { reason: self, site }
    }
}
