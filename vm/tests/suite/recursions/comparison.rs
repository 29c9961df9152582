//! Running a query as plain bytecode, and holding the other tiers to what it delivered.

use std::panic::{self, AssertUnwindSafe};
use std::time::Duration;

use rrvm::{Engine, Error, Severity, Stats};

use crate::common::{Capture, Tier};

const MAX_ANSWERS: usize = 4;
/// Collecting at every chance takes too long if the text of a query and its answers is longer.
const MAX_STRESSED_TEXT: usize = 3000;

/// What stops a plain run that would not end. It decides how much is compared, not what agrees.
#[derive(Clone, Copy)]
pub struct Patience {
    pub time: Duration,
    pub memory: usize,
}

/// What one request for an answer brought.
#[derive(Debug, PartialEq)]
struct Event {
    output: String,
    outcome: Outcome,
}

#[derive(Debug, PartialEq)]
enum Outcome {
    Answer(Vec<(String, String)>),
    Failure,
    Error(String),
    Exhaustion,
    Panic,
}

struct Runner {
    tier: Tier,
    engine: Engine,
    output: Capture,
}

impl Runner {
    fn new(tier: Tier, program: &str, memory: usize, time: Duration) -> Runner {
        let output = Capture::default();
        // The time-out also covers loading, which on a busy machine may need another try.
        for _ in 0..100 {
            let mut engine = tier.builder().memory_limit(memory).timeout(time).output(output.clone()).build();
            let Ok(diagnostics) = engine.consult_str("test", program) else { continue };
            assert!(
                diagnostics.iter().all(|found| found.severity != Severity::Error),
                "{program}{diagnostics:#?}"
            );
            return Runner { tier, engine, output };
        }
        panic!("this does not load:\n{program}")
    }

    fn events(&mut self, query: &str, count: usize) -> Vec<Event> {
        let (mut answers, mut events) = (self.engine.query(query), Vec::<Event>::new());
        while events.len() < count
            && events.last().is_none_or(|last| matches!(last.outcome, Outcome::Answer(_)))
        {
            let outcome = match panic::catch_unwind(AssertUnwindSafe(|| answers.next())) {
                Ok(Some(Ok(answer))) => Outcome::Answer(
                    answer.bindings().map(|(name, value)| (name.into(), value.to_string())).collect(),
                ),
                Ok(Some(Err(Error::Exception { term, .. }))) => match term.to_string() {
                    term if term.starts_with("error(resource_error(") => Outcome::Exhaustion,
                    term => Outcome::Error(term),
                },
                Ok(Some(Err(Error::Timeout))) => Outcome::Exhaustion,
                Ok(Some(Err(error))) => panic!("{query}: {error}"),
                Ok(None) => Outcome::Failure,
                Err(_) => Outcome::Panic,
            };
            events.push(Event { output: self.output.take(), outcome });
        }
        events
    }
}

/// What a query showed on which all tiers agree.
pub struct Agreement {
    /// The bindings of the first answer.
    pub first: Option<Vec<(String, String)>>,
    pub has_run_away: bool,
    /// Whether every tier has run it, and to the same point.
    pub is_whole: bool,
    /// Whether the first of the tiers applied a rule.
    pub is_unfolded: bool,
}

/// One program in several tiers. The engines last over all its queries, as what they keep must do no harm.
pub struct Comparison {
    plain: Runner,
    others: Vec<Runner>,
}

impl Comparison {
    pub fn new(program: &str, tiers: &[Tier], patience: Patience) -> Comparison {
        let other = |&tier| Runner::new(tier, program, 64 << 20, Duration::from_secs(10));
        let plain = Runner::new(Tier::BYTECODE, program, patience.memory, patience.time);
        Comparison { plain, others: tiers.iter().map(other).collect() }
    }

    /// Of the first of the tiers.
    pub fn stats(&self) -> Stats {
        self.others[0].engine.stats()
    }

    pub fn check(&mut self, query: &str) -> Result<Agreement, String> {
        let mut expected = self.plain.events(query, MAX_ANSWERS);
        // From here on another tier may do anything, even finish.
        let has_run_away = expected.pop_if(|last| last.outcome == Outcome::Exhaustion).is_some();
        let covered = self.others[0].engine.stats().steps_covered;
        let is_large = query.len() + format!("{expected:?}").len() > MAX_STRESSED_TEXT;
        let takes_part = |other: &&mut Runner| !(expected.is_empty() || is_large && other.tier.stress_gc);
        for other in self.others.iter_mut().filter(takes_part) {
            let got = other.events(query, expected.len());
            if got != expected || got.iter().any(|event| event.outcome == Outcome::Panic) {
                let (want, got) = (format!("{expected:?}"), format!("{got:?}"));
                return Err(format!(
                    "?- {query}.\n  in   {:?}\n  want {want:.600}\n  got  {got:.600}",
                    other.tier
                ));
            }
        }
        let first = match expected.into_iter().next() {
            Some(Event { outcome: Outcome::Answer(bindings), .. }) => Some(bindings),
            _ => None,
        };
        Ok(Agreement {
            first,
            has_run_away,
            is_whole: !(has_run_away || is_large && self.others.iter().any(|other| other.tier.stress_gc)),
            is_unfolded: self.others[0].engine.stats().steps_covered != covered,
        })
    }
}
