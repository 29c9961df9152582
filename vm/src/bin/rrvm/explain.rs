//! The listing of `rrvm explain`.

use rrvm::report::{Event, Explanation, Trace, Verdict};

/// With the trace of a query, only a predicate whose rules that query has used is said to be unfolded.
pub fn listing(explanations: &[Explanation], trace: Option<&Trace>) -> String {
    let entry = |explanation: &Explanation| {
        let text = explanation.to_string();
        match trace.filter(|trace| trace.dropped == 0).and_then(|trace| unused(explanation, trace)) {
            Some(reason) => {
                let (heading, rules) = text.split_once('\n').unwrap_or((&text, ""));
                let name = heading.rsplit_once(": ").map_or(heading, |parts| parts.0);
                format!("{name}: not unfolded in this query\n  reason: {reason}\n{rules}")
            }
            None => text,
        }
    };
    match explanations {
        [] => "the program has no recursive predicate\n".into(),
        _ => format!("{}\n", explanations.iter().map(entry).collect::<Vec<_>>().join("\n\n").trim_end()),
    }
}

/// Why the predicate's derived rules have not served the query, if so.
fn unused(explanation: &Explanation, trace: &Trace) -> Option<&'static str> {
    let (mut applied, mut given_up) = (0, 0);
    for event in &trace.events {
        match event {
            Event::Derived { predicate, .. } if *predicate == explanation.predicate => applied += 1,
            Event::Replayed { predicate, .. } if *predicate == explanation.predicate => given_up += 1,
            _ => {}
        }
    }
    match explanation.verdict {
        Verdict::Derived { .. } if applied == 0 => {
            Some("no call of it has met the guard of a rule below, or was deep enough to pay")
        }
        Verdict::Derived { .. } if given_up >= applied => Some("an answer has not met what its rule assumes"),
        _ => None,
    }
}
