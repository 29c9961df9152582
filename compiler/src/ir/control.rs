//! The one table of control constructs: the goals that only arrange other goals.

use std::ops::Range;

use rrvm_runtime::{Functor, atom};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    True,
    Fail,
    Cut,
    And,
    Or,
    If,
    SoftIf,
    /// `Module:Goal`.
    Qualified,
    // These are predicates of the library, opened up unless the program has its own.
    Not,
    Once,
    Ignore,
    Forall,
    Findall,
}

macro_rules! constructs {
    ($($name:ident / $arity:literal => $control:ident,)*) => {
        impl Control {
            pub const ALL: &[(Functor, Control)] = &[$((Functor::new(atom::$name, $arity), Control::$control),)*];

            #[inline(always)]
            pub fn of(functor: Functor) -> Option<Control> {
                match (functor.name(), functor.arity()) {
                    $((atom::$name, $arity) => Some(Control::$control),)*
                    _ => None,
                }
            }
        }
    };
}

constructs! {
    TRUE / 0 => True,
    FAIL / 0 => Fail,
    FALSE / 0 => Fail,
    CUT / 0 => Cut,
    COMMA / 2 => And,
    SEMICOLON / 2 => Or,
    ARROW / 2 => If,
    SOFT_ARROW / 2 => SoftIf,
    COLON / 2 => Qualified,
    NOT_PROVABLE / 1 => Not,
    NOT / 1 => Not,
    ONCE / 1 => Once,
    IGNORE / 1 => Ignore,
    FORALL / 2 => Forall,
    FINDALL / 3 => Findall,
}

impl Control {
    /// The positions of the arguments that are goals.
    pub fn goals(self) -> Range<usize> {
        match self {
            Control::True | Control::Fail | Control::Cut => 0..0,
            Control::Not | Control::Once | Control::Ignore => 0..1,
            Control::And | Control::Or | Control::If | Control::SoftIf | Control::Forall => 0..2,
            Control::Qualified | Control::Findall => 1..2,
        }
    }

    /// Whether it joins two goals into a body, which is checked as a whole before any of it runs.
    #[inline(always)]
    pub fn is_connective(functor: Functor) -> bool {
        matches!(Control::of(functor), Some(Control::And | Control::Or | Control::If | Control::SoftIf))
    }

    /// Whether it is `->` or `*->`, which take the right side of a `;` around them for their else.
    #[inline]
    pub fn is_conditional(functor: Functor) -> bool {
        matches!(Control::of(functor), Some(Control::If | Control::SoftIf))
    }
}
