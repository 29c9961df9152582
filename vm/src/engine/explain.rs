//! Making the reports of `rrvm explain` from what the unfolder knows.

use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::recursion::Kind;
use rrvm_runtime::{Functor, atom};

use super::{Engine, Error};
use crate::machine::Machine;
use crate::options::Mode;
use crate::report::{Class, Event, Explanation, Place, Refusal, Rule, Trace, Verdict};
use crate::unfold;
use crate::unfold::{Unfolding, cycle_of, explain};

impl Engine {
    /// For each recursive predicate of the program, in the order of the text, its rules or why it has none.
    /// The [`report`](crate::report) module has an example.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn explain(&mut self) -> Result<Vec<Explanation>, Error> {
        let m = &mut *self.machine;
        let own = m.db.iter().filter(|(_, own)| own.module != atom::SYSTEM && own.table.len() > 0);
        let mut own: Vec<PredicateId> = own.map(|(id, _)| id).collect();
        own.retain(|&id| !cycle_of(m, id).is_empty());
        let is_off = m.options.unfold == Mode::Off;
        let explanations: Result<Vec<_>, _> =
            own.into_iter().map(|id| explain(m, id).map(|found| explanation(found, is_off))).collect();
        let mut explanations = explanations.map_err(|error| Error::raised(m, *error))?;
        explanations.sort_by(|a, b| a.place.cmp(&b.place));
        Ok(explanations)
    }

    /// Starts afresh to note the rules that queries build and apply.
    pub fn start_trace(&mut self) {
        self.machine.stores.get_mut::<Unfolding>().start_trace();
    }

    /// Ends the trace. It is empty if none was started.
    pub fn end_trace(&mut self) -> Trace {
        use unfold::Event::Built;
        let unfold::Trace { events, dropped } = self.machine.stores.get_mut::<Unfolding>().end_trace();
        let runs = events.chunk_by(|a, b| matches!((a, b), (Built { head: a }, Built { head: b }) if a == b));
        Trace { events: runs.map(|run| event(&self.machine, run)).collect(), dropped }
    }
}

fn explanation(
    unfold::Explanation { predicate, place, verdict }: unfold::Explanation,
    is_off: bool,
) -> Explanation {
    let verdict = match verdict {
        unfold::Verdict::Refused(refusal) => Verdict::Refused(refusal),
        unfold::Verdict::HandWritten(scheme, templates, clauses) => {
            Verdict::HandWritten { scheme, templates, clauses }
        }
        unfold::Verdict::Derived(..) if is_off => {
            Verdict::Refused(Refusal { reason: "unfolding is turned off".into(), goal: None, place: None })
        }
        unfold::Verdict::Derived(rules, refusals) => {
            Verdict::Derived { rules: rules.into_iter().map(rule).collect(), refusals }
        }
    };
    Explanation { predicate, place: place.map(Place::new), verdict }
}

fn rule(
    unfold::RuleText { class, line, template, bound_arguments, assumptions, scheme }: unfold::RuleText,
) -> Rule {
    let description = class.to_string();
    let class = match class.kind {
        Kind::Swap => Class::SingleStep,
        Kind::Polynomial => Class::Polynomial,
        Kind::Linear => Class::Linear,
        Kind::Product => Class::Product,
        Kind::Append => Class::Append,
        Kind::Insertion => Class::Insertion,
    };
    Rule {
        class,
        description,
        line: line.map(|line| line as usize),
        template,
        bound_arguments,
        assumptions,
        scheme,
    }
}

/// `run` is one event, or several rules built in a row.
fn event(m: &Machine, run: &[unfold::Event]) -> Event {
    let name = |head: Option<Functor>| head.map(|head| m.show_indicator(head)).unwrap_or_default();
    let name_of = |predicate: PredicateId| m.show_indicator(m.db[predicate].functor());
    match run[0] {
        unfold::Event::Built { head } => Event::Built { predicate: name(head), levels: run.len() },
        unfold::Event::Applied { head, level } => Event::Applied { predicate: name(head), level },
        unfold::Event::Derived { predicate, rule, ref steps } => Event::Derived {
            predicate: name_of(predicate),
            rule: rule + 1,
            description: m
                .stores
                .get::<Unfolding>()
                .class_of_rule(predicate, rule)
                .map(|class| class.to_string()),
            steps: steps.clone(),
        },
        unfold::Event::Squared { ref steps } => Event::Power { steps: steps.clone() },
        unfold::Event::Replayed { predicate } => Event::Replayed { predicate: name_of(predicate) },
    }
}
