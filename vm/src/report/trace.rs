//! The rules that queries have built and applied, and what else has saved them work.

use std::fmt;

use num_bigint::BigUint;

use super::reuse::{Reuse, counted};

/// A longer trace is displayed without its middle.
const MAX_LINES: usize = 200;

/// What the optimisers did between [`Engine::start_trace`](crate::Engine::start_trace) and
/// [`Engine::end_trace`](crate::Engine::end_trace).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trace {
    /// In order. There are none if no rule was used.
    pub events: Vec<Event>,
    /// How many more came once the trace was full.
    pub dropped: usize,
    /// The predicates that memoising or a side index has served, and those that were slow and got nothing.
    pub reuse: Vec<Reuse>,
    /// The walks down a list that a side index has saved `length/2`, `nth0/3`, `memberchk/2` and their kin.
    pub builtin_walks_saved: u64,
}

/// One thing that the unfolder did. A `predicate` is written as `name/arity`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// A hand-written scheme gave rules.
    #[non_exhaustive]
    Built {
        /// The head of the rules.
        predicate: String,
        /// How many it gave in a row.
        levels: usize,
    },
    /// A hand-written rule was applied.
    #[non_exhaustive]
    Applied {
        /// The head of the rule.
        predicate: String,
        /// Its level, which covers 2 to this power of steps.
        level: usize,
    },
    /// A derived rule was built and applied.
    #[non_exhaustive]
    Derived {
        /// The head of the rule.
        predicate: String,
        /// Its number among the predicate's rules, from 1.
        rule: usize,
        /// Its class in words, unless the program has changed since.
        description: Option<String>,
        /// The steps that it covered.
        steps: BigUint,
    },
    /// The scheme of the linear class built one of its levels.
    #[non_exhaustive]
    Power {
        /// The steps that the level covers.
        steps: BigUint,
    },
    /// A call gave up on its derived rules, and ran again as written.
    #[non_exhaustive]
    Replayed {
        /// What was called.
        predicate: String,
    },
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hidden = self.events.len().saturating_sub(MAX_LINES);
        let (first, rest) = self.events.split_at(self.events.len().min(MAX_LINES / 2));
        let mut lines: Vec<String> = first.iter().map(Event::to_string).collect();
        lines.extend((hidden > 0).then(|| format!("... {hidden} more ...")));
        lines.extend(rest[hidden..].iter().map(Event::to_string));
        lines.extend((self.dropped > 0).then(|| format!("... and {} more", self.dropped)));
        lines.extend(self.reuse.iter().map(Reuse::to_string));
        if self.builtin_walks_saved > 0 {
            lines.push(format!(
                "built-ins: {} saved by a side index",
                counted(self.builtin_walks_saved, "list walk")
            ));
        }
        f.write_str(&lines.join("\n"))
    }
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Event::Built { predicate, levels } => {
                write!(f, "{predicate}: built {levels} more level{}", if *levels == 1 { "" } else { "s" })
            }
            Event::Applied { predicate, level } => {
                let steps = count_of_steps(&(BigUint::from(1u8) << level));
                write!(f, "{predicate}: applied level {level}, covering {steps}")
            }
            Event::Derived { predicate, rule, description, steps } => {
                write!(f, "{predicate}: built and applied rule {rule}")?;
                description.iter().try_for_each(|class| write!(f, " ({class})"))?;
                write!(f, ", covering {}", count_of_steps(steps))
            }
            Event::Power { steps } => write!(f, "  built the rule of power/2 for {}", count_of_steps(steps)),
            Event::Replayed { predicate } => {
                write!(f, "{predicate}: gave up on the rules, and ran the call as written")
            }
        }
    }
}

fn count_of_steps(steps: &BigUint) -> String {
    match steps.bits() {
        1 => "1 step".into(),
        ..=256 => format!("{steps} steps"),
        bits if steps.count_ones() == 1 => format!("2^{} steps", bits - 1),
        bits => format!("over 2^{} steps", bits - 1),
    }
}
