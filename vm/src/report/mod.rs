//! What `rrvm explain` and `rrvm check` tell, as data.
//!
//! Each report displays as the command prints it. That text, and any field that holds words or derived
//! Prolog text, may change between releases.
//!
//! ```
//! use rrvm::report::{Class, Event, Verdict};
//!
//! let mut engine = rrvm::Engine::new();
//! engine.consult_str("sum", "sum(0, 0). sum(N, S) :- N > 0, M is N-1, sum(M, T), S is T+N.")?;
//! let Verdict::Derived { rules, .. } = &engine.explain()?[0].verdict else { panic!() };
//! assert_eq!(rules[0].class, Class::Polynomial);
//!
//! engine.start_trace();
//! engine.run("sum(1000000, _)")?;
//! assert!(matches!(engine.end_trace().events[0], Event::Derived { .. }));
//! # Ok::<(), rrvm::Error>(())
//! ```

mod check;
mod explanation;
mod reuse;
mod rewrite;
mod trace;

use std::fmt;

pub use check::{FileCheck, Finding, SchemeCheck};
pub use explanation::{Class, Explanation, Refusal, Rule, Verdict};
pub use reuse::Reuse;
pub use rewrite::{Rewrite, Technique};
pub use trace::{Event, Trace};

/// A line of a source text.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Place {
    /// The path of the file, or the name given to the text.
    pub file: String,
    /// From 1.
    pub line: usize,
}

impl Place {
    pub(crate) fn new((file, line): (String, u32)) -> Place {
        Place { file, line: line as usize }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

/// What a report is about.
fn heading(f: &mut fmt::Formatter<'_>, predicate: &str, place: Option<&Place>) -> fmt::Result {
    f.write_str(predicate)?;
    place.map_or(Ok(()), |place| write!(f, " ({place})"))
}
