//! The bindings of one answer.

use std::fmt;
use std::sync::Arc;

use crate::term::{ConversionError, FromTerm, Term, View};

/// The values that one answer gives to the variables of its query.
///
/// Variables whose names start with `_` are left out, which also saves copying their values.
/// An answer displays on one line, as a top level shows it.
///
/// ```
/// let mut engine = rrvm::Engine::new();
/// let answer = engine.query("_Half = 21, N is 2 * _Half, Pair = N-Open").next().unwrap()?;
/// assert_eq!(answer.to_string(), "N = 42, Pair = 42-Open");
/// assert_eq!(answer.get("N").and_then(|n| n.as_i64()), Some(42));
/// assert_eq!(answer.bindings().map(|(name, _)| name).collect::<Vec<_>>(), ["N", "Pair", "Open"]);
/// assert!(answer.is_last());
/// # Ok::<(), rrvm::Error>(())
/// ```
#[derive(Clone)]
pub struct Answer {
    /// Of all the query's variables. There are values only for those that are shown.
    names: Arc<[String]>,
    values: Vec<Term>,
    is_last: bool,
}

impl Answer {
    pub(super) fn new(names: Arc<[String]>, values: Vec<Term>, is_last: bool) -> Answer {
        Answer { names, values, is_last }
    }

    /// The value of a variable. If it is still unbound, that is a [`View::Variable`].
    pub fn get(&self, name: &str) -> Option<&Term> {
        self.bindings().find(|&(own, _)| own == name).map(|(_, value)| value)
    }

    /// The value of a variable, as a Rust value.
    ///
    /// # Errors
    /// If the answer has no such variable, or its value does not convert.
    pub fn value<T: FromTerm>(&self, name: &str) -> Result<T, ConversionError> {
        self.get(name).ok_or_else(|| ConversionError::no_variable(name))?.to()
    }

    /// The variables with their values, in order of first occurrence in the query.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, &Term)> {
        self.names
            .iter()
            .map(String::as_str)
            .filter(|name| crate::term::is_shown_name(name))
            .zip(&self.values)
    }

    /// Whether the query has left no alternative. If it has, that may still lead to no answer.
    pub fn is_last(&self) -> bool {
        self.is_last
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const RIGHT_OF_EQUALS: u16 = 699;
        let mut separator = "";
        for (name, value) in self.bindings() {
            if !matches!(value.view(), View::Variable(own) if own == name) {
                write!(f, "{separator}{name} = {}", value.to_text(RIGHT_OF_EQUALS))?;
                separator = ", ";
            }
        }
        if separator.is_empty() { f.write_str("true") } else { Ok(()) }
    }
}

/// A map from names to terms: the `bindings` of `rrvm --json`.
#[cfg(feature = "serde")]
impl serde::Serialize for Answer {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // Some formats need the length first.
        serializer.collect_map(self.bindings().collect::<Vec<_>>())
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.bindings()).finish()
    }
}
