//! The report of `rrvm explain`.

use std::fmt::Write;

use num_bigint::BigUint;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::{Functor, atom};

use super::{Engine, Error};
use crate::machine::Machine;
use crate::unfold::{Event, Explanation, Trace, Verdict};

/// A longer trace loses its middle.
const MAX_LINES: usize = 200;

/// These serve rrvm's own binary and tests. They and their text may change in any release.
#[doc(hidden)]
impl Engine {
    /// For each recursive predicate of the program, its rules or why it has none.
    pub fn explanation_listing(&mut self) -> Result<String, Error> {
        let m = &mut *self.machine;
        let own = m.db.iter().filter(|(_, own)| own.module != atom::SYSTEM && own.table.len() > 0);
        let mut own: Vec<PredicateId> = own.map(|(id, _)| id).collect();
        own.retain(|&id| !m.cycle_of(id).is_empty());
        let mut explanations = own
            .into_iter()
            .map(|id| m.explain(id))
            .collect::<Result<Vec<_>, _>>()
            .map_err(|error| Error::raised(m, *error))?;
        explanations.sort_by(|a, b| a.place.cmp(&b.place));
        Ok(explanations.iter().map(section).collect::<Vec<_>>().join("\n"))
    }

    /// Starts to note the rules that queries build and apply.
    pub fn start_trace(&mut self) {
        self.machine.unfolding.trace = Some(Trace::default());
    }

    /// Ends the trace. It is empty if no rule was used.
    pub fn trace_listing(&mut self) -> String {
        let Trace { events, dropped } = self.machine.unfolding.trace.take().unwrap_or_default();
        let is_same_scheme = |a: &Event, b: &Event| matches!((a, b), (Event::Built { head }, Event::Built { head: other }) if head == other);
        let mut lines: Vec<String> =
            events.chunk_by(is_same_scheme).map(|run| event_line(&self.machine, run)).collect();
        if lines.len() > MAX_LINES {
            let note = format!("... {} more ...", lines.len() - MAX_LINES);
            lines.splice(MAX_LINES / 2..lines.len() - MAX_LINES / 2, [note]);
        }
        lines.extend((dropped > 0).then(|| format!("... and {dropped} more")));
        lines.join("\n")
    }
}

fn indented(text: &str) -> String {
    text.lines().fold(String::new(), |all, line| all + "    " + line + "\n")
}

fn section(Explanation { predicate, place, verdict }: &Explanation) -> String {
    let mut text = place
        .as_ref()
        .map_or(format!("{predicate}: "), |(file, line)| format!("{predicate} ({file}:{line}): "));
    // Writing to a string does not fail.
    let _ = match verdict {
        Verdict::Refused(refusal) => writeln!(text, "not unfolded\n  reason: {refusal}"),
        Verdict::HandWritten(scheme, rules, clauses) => {
            let (rules, clauses) = (indented(&rules.concat()), indented(&clauses.concat()));
            write!(
                text,
                "unfolded with the hand-written scheme {scheme}\n  template:\n{rules}  scheme:\n{clauses}"
            )
        }
        Verdict::Derived(rules, refusals) => {
            text += "unfolded\n";
            for (number, rule) in (1..).zip(rules) {
                let line = rule.line.map(|line| format!(", from line {line}")).unwrap_or_default();
                let (template, scheme) = (indented(&rule.template), indented(&rule.scheme));
                let _ = write!(
                    text,
                    "  rule {number}{line}\n  class: {}\n  template:\n{template}  scheme:\n{scheme}",
                    rule.class
                );
            }
            refusals.iter().try_for_each(|refusal| writeln!(text, "  some steps run as written: {refusal}"))
        }
    };
    text
}

fn count_of_steps(steps: &BigUint) -> String {
    match steps.bits() {
        1 => "1 step".into(),
        ..=256 => format!("{steps} steps"),
        bits if steps.count_ones() == 1 => format!("2^{} steps", bits - 1),
        bits => format!("over 2^{} steps", bits - 1),
    }
}

/// `run` is one event, or several rules built in a row.
fn event_line(m: &Machine, run: &[Event]) -> String {
    let name = |head: &Option<Functor>| head.map(|head| m.show_indicator(head)).unwrap_or_default();
    let name_of = |predicate: &PredicateId| m.show_indicator(m.db[*predicate].functor());
    match &run[0] {
        Event::Built { head } => {
            format!("{}: built {} more level{}", name(head), run.len(), if run.len() == 1 { "" } else { "s" })
        }
        Event::Applied { head, level } => {
            format!(
                "{}: applied level {level}, covering {}",
                name(head),
                count_of_steps(&(BigUint::from(1u8) << level))
            )
        }
        Event::Derived { predicate, rule, steps } => {
            let class =
                m.class_of_rule(*predicate, *rule).map(|class| format!(" ({class})")).unwrap_or_default();
            format!(
                "{}: built and applied rule {}{class}, covering {}",
                name_of(predicate),
                rule + 1,
                count_of_steps(steps)
            )
        }
        Event::Squared { steps } => format!("  built the rule of power/2 for {}", count_of_steps(steps)),
        Event::Replayed { predicate } => {
            format!("{}: gave up on the rules, and ran the call as written", name_of(predicate))
        }
    }
}
