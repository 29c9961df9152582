//! The language in which hazards are written: changes that fit any outline, and its queries.
//!
//! Texts are templates for `Random::fill`. Each case and each query fills them anew.
//!
//! | In a text | Stands for |
//! |---|---|
//! | `%` | A letter that sets the hazard's names apart from those of other hazards |
//! | `$at`, `$to` | The breaking point, and the end of a window that opens there |
//! | `$clock` | A variable that falls from the depth towards 0 |
//! | `$out`, `$sub` | An output, and what the recursive call has in its place |
//! | `$item` | The item of a list that the step takes, or else the clock |
//! | `$any` | Any parameter |
//! | `$victim`, `$usurper` | The indicator of a predicate of the outline, and another clause for it |
//! | `X`, `In` | In a query, the last output and the list that is walked |

pub struct Topic {
    pub name: &'static str,
    /// The percentage of its programs in which eager mode must apply a rule.
    pub share: usize,
    pub hazards: &'static [Hazard],
}

/// A name, the recursions that it fits, and what it does to them.
pub struct Hazard(pub &'static str, pub Fit, pub &'static [Edit]);

#[derive(Clone, Copy, PartialEq)]
pub enum Fit {
    Any,
    Integers,
    Lists,
}

#[derive(Clone, Copy)]
pub enum Edit {
    /// A new parameter: its name, its value in the query, and what recursive calls pass for it.
    Carry(&'static str, &'static str, &'static str),
    /// A second output `Twin%`, computed like the first, with this value in the query.
    Twin(&'static str),
    /// The same, but each recursive call has one variable for both.
    AliasedTwin(&'static str),
    /// Each recursive case becomes two, for either side of the breaking point.
    Split,
    /// Recursive calls go through a new predicate, which later edits take for one more step.
    Relay,
    /// More tests for each recursive case.
    Guard(&'static str),
    /// A new case with this guard, which does not recurse and may commit.
    Rival(&'static str),
    /// The same after all other cases, so that it is tried on backtracking.
    LastRival(&'static str),
    /// Goals before the calls of each recursive case.
    Down(&'static str),
    /// Goals after them.
    Up(&'static str),
    /// Goals anywhere in one recursive case.
    Somewhere(&'static str),
    /// A new right side for an `is/2` of each recursive case. `$` is the old one.
    Operand(&'static str),
    /// Replaces a text in the bodies of the recursive cases.
    Rewrite(&'static str, &'static str),
    /// Goals that give `$out` its value in each recursive case. `Old%` is what it would have been.
    StepResult(&'static str),
    /// The same for each base case.
    BaseResult(&'static str),
    /// Goals first or last in each base case.
    Base(&'static str),
    /// A copy of the first base case, with this body.
    SecondBase(&'static str),
    /// Clauses in Prolog.
    Clauses(&'static str),
    Query(QueryEdit),
}

#[derive(Clone, Copy)]
pub enum QueryEdit {
    /// Goals before the call.
    First(&'static str),
    /// Goals after each answer, and so before the next.
    Then(&'static str),
    /// A goal in place of the call, which is `$`.
    Around(&'static str),
    /// A term in place of one output.
    Output(&'static str),
    /// A term in place of one input that is not the list or the depth. `$` is the old one.
    Input(&'static str),
    /// A term in place of each item `$` of the list.
    Items(&'static str),
    /// The same for the item at the breaking point.
    Item(&'static str),
    /// What follows the last item.
    Tail(&'static str),
}

impl QueryEdit {
    pub fn text(self) -> &'static str {
        use QueryEdit::*;
        let (First(text) | Then(text) | Around(text) | Output(text) | Input(text) | Items(text) | Item(text)
        | Tail(text)) = self;
        text
    }
}
