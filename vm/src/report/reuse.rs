//! What the table of calls and the side indexes have saved a query.

use std::fmt;

/// What one predicate has been spared in a [`Trace`](super::Trace), or why it was slow all the same.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reuse {
    /// As `name/arity`.
    pub predicate: String,
    /// Its calls that the table has answered.
    pub calls_memoised: u64,
    /// Its walks down a list that a side index has cut short.
    pub list_walks_saved: u64,
    /// If it took a good part of the time and nothing has sped it up: why memoising has not, in words.
    pub not_memoised: Option<String>,
}

impl fmt::Display for Reuse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Reuse { predicate, calls_memoised, list_walks_saved, not_memoised } = self;
        let parts = [
            not_memoised.as_ref().map(|reason| format!("slow, and not memoised: {reason}")),
            (not_memoised.is_none() && *calls_memoised > 0)
                .then(|| format!("{} answered from the table", counted(*calls_memoised, "call"))),
            (*list_walks_saved > 0)
                .then(|| format!("{} saved by a side index", counted(*list_walks_saved, "list walk"))),
        ];
        write!(f, "{predicate}: {}", Vec::from_iter(parts.into_iter().flatten()).join("; "))
    }
}

pub(super) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
