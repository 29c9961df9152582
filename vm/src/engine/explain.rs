//! Making the reports of `rrvm explain` from what the optimisers know.

use std::collections::BTreeMap;

use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::recursion::Kind;
use rrvm_runtime::{Functor, atom};

use super::{Engine, Error};
use crate::machine::Machine;
use crate::options::Mode;
use crate::report::{Class, Event, Explanation, Place, Refusal, Reuse, Rewrite, Rule, Trace, Verdict};
use crate::side_index::{self, SideIndexes};
use crate::unfold::{Unfolding, cycle_of, explain, explain_rewrites};
use crate::{memo, unfold};

impl Engine {
    /// For each recursive predicate of the program, in the order of the text, its rules or why it has none.
    /// A predicate that is not recursive is among them if it has a candidate for [rewriting](Rewrite).
    /// The [`report`](crate::report) module has an example.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn explain(&mut self) -> Result<Vec<Explanation>, Error> {
        let m = &mut *self.machine;
        let own = m.db.iter().filter(|(_, own)| own.module != atom::SYSTEM && own.table.len() > 0);
        let own: Vec<PredicateId> = own.map(|(id, _)| id).collect();
        let explain_one = |id| match explain_rewrites(m, id) {
            Ok(rewrites) if rewrites.is_empty() && cycle_of(m, id).is_empty() => None,
            rewrites => {
                Some(rewrites.and_then(|it| explain(m, id).map(|found| explanation(m, id, found, it))))
            }
        };
        let explanations: Result<Vec<_>, _> = own.into_iter().filter_map(explain_one).collect();
        let mut explanations = explanations.map_err(|error| Error::raised(m, *error))?;
        explanations.sort_by(|a, b| a.place.cmp(&b.place));
        Ok(explanations)
    }

    /// Starts afresh to note the rules that queries build and apply, and the calls and walks that they are spared.
    pub fn start_trace(&mut self) {
        take_reuse(&mut self.machine, &[]);
        self.machine.stores.get_mut::<Unfolding>().start_trace();
    }

    /// Ends the trace. It is empty if none was started.
    pub fn end_trace(&mut self) -> Trace {
        use unfold::Event::Built;
        let Some(unfold::Trace { events, dropped }) = self.machine.stores.get_mut::<Unfolding>().end_trace()
        else {
            return Trace { events: Vec::new(), dropped: 0, reuse: Vec::new(), builtin_walks_saved: 0 };
        };
        let (reuse, builtin_walks_saved) = take_reuse(&mut self.machine, &events);
        let runs = events.chunk_by(|a, b| matches!((a, b), (Built { head: a }, Built { head: b }) if a == b));
        Trace {
            events: runs.map(|run| event(&self.machine, run)).collect(),
            dropped,
            reuse,
            builtin_walks_saved,
        }
    }
}

fn explanation(
    m: &mut Machine,
    id: PredicateId,
    unfold::Explanation { predicate, place, verdict }: unfold::Explanation,
    rewrites: Vec<Rewrite>,
) -> Explanation {
    let is_off = m.options.unfold == Mode::Off;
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
    Explanation {
        predicate,
        place: place.map(Place::new),
        verdict,
        not_memoised: memo::obstacle(m, id).map(String::from),
        walked_argument: side_index::walked_argument(m, id).map(|at| at + 1),
        rewrites,
    }
}

/// What has been saved since the last time, by predicate, and the walks saved to built-ins.
/// `events` tell which predicates have had rules instead.
fn take_reuse(m: &mut Machine, events: &[unfold::Event]) -> (Vec<Reuse>, u64) {
    let (walkers, of_builtins) = m.stores.get_mut::<SideIndexes>().take_uses();
    let mut all = BTreeMap::new();
    let blank = |m: &Machine, id: PredicateId| Reuse {
        predicate: m.show_indicator(m.db[id].functor()),
        calls_memoised: 0,
        list_walks_saved: 0,
        not_memoised: None,
    };
    // The helpers of the library count as the built-ins do.
    let (helpers, walkers): (Vec<_>, Vec<_>) = walkers
        .into_iter()
        .partition(|&(id, _)| m.atoms.is_internal(m.db[m.db.owner_of(id)].functor().name()));
    let of_builtins = of_builtins + helpers.iter().map(|helper| helper.1).sum::<u64>();
    for (id, walks) in walkers {
        let id = m.db.owner_of(id);
        all.entry(id).or_insert_with(|| blank(m, id)).list_walks_saved += walks;
    }
    for memo::Finding { predicate: id, answered, was_tried, reason } in memo::take_findings(m) {
        let id = m.db.owner_of(id);
        let has_rules = |event: &unfold::Event| match *event {
            unfold::Event::Derived { predicate, .. } => m.db.owner_of(predicate) == id,
            unfold::Event::Applied { head, .. } => head == Some(m.db[id].functor()),
            _ => false,
        };
        let is_served = all.contains_key(&id) || events.iter().any(has_rules);
        // A predicate that is called once is slow only through what it calls.
        let not_memoised = reason.filter(|_| !is_served && (was_tried || !cycle_of(m, id).is_empty()));
        if answered > 0 || not_memoised.is_some() {
            let entry = all.entry(id).or_insert_with(|| blank(m, id));
            (entry.calls_memoised, entry.not_memoised) = (entry.calls_memoised + answered, not_memoised);
        }
    }
    (all.into_values().collect(), of_builtins)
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
        Kind::Sort => Class::Sort,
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
    let name_of = |predicate: PredicateId| m.show_indicator(m.db[m.db.owner_of(predicate)].functor());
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
