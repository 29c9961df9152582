//! `docs/predicates.md` names exactly the predicates that exist.

use std::collections::BTreeSet;

/// Reads the code spans of the tables' first columns, such as `` `nth0/3,4` `` and `` `call/1-8` ``.
fn documented() -> BTreeSet<(String, usize)> {
    let rows = include_str!("../../../docs/predicates.md").lines().filter(|line| line.starts_with("| `"));
    let spans = rows.flat_map(|row| row.split(" | ").next().unwrap().split('`').skip(1).step_by(2));
    let mut found = BTreeSet::new();
    for span in spans {
        let (name, arities) = span.rsplit_once('/').unwrap_or_else(|| panic!("{span} has no arity"));
        for range in arities.split(',') {
            let (least, most) = range.split_once('-').unwrap_or((range, range));
            let arities = least.parse::<usize>().unwrap()..=most.parse().unwrap();
            found.extend(arities.map(|arity| (name.replace("\\|", "|"), arity)));
        }
    }
    found
}

#[test]
fn the_reference_is_in_step_with_the_code() {
    let (documented, defined) = (documented(), rrvm::Engine::new().system_predicates());
    let beyond = |these: &BTreeSet<(String, usize)>, those| -> String {
        these.difference(those).map(|(name, arity)| format!(" {name}/{arity}")).collect()
    };
    let (missing, stale) = (beyond(&defined, &documented), beyond(&documented, &defined));
    assert!(missing.is_empty() && stale.is_empty(), "not documented:{missing}\nnot defined:{stale}");
}
