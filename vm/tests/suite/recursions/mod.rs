//! Random recursions, in the classes that are unfolded, just outside them, and with [`hazards`], which must
//! behave in every tier as in plain bytecode. So must [`sorts`], and steps that are put in [`normal_forms`].
//!
//! `RECURSIONS=20000 cargo test recursions` searches longer, and `FIRST_SEED` says where to begin.
//! With `--nocapture` it also prints the programs that are in a class and were not unfolded.

mod comparison;
mod families;
mod hazards;
mod near_misses;
mod normal_forms;
mod outline;
mod queries;
pub mod random;
mod reuse;
mod rewrites;
mod slips;
mod sorts;
mod spelling;

use std::time::Duration;

use self::comparison::{Comparison, Patience};
use self::families::{FAMILIES, Family};
use self::random::Random;
use crate::common::Tier;

const PROGRAMS: usize = 330;
/// Fewer programs of a family say nothing about its share.
const MIN_SAMPLE: usize = 10;

#[derive(Clone, Copy, PartialEq)]
enum Trial {
    Eager,
    NearMiss,
    /// In its class, and deep enough for the default thresholds.
    Deep,
}

/// Compares the queries of one seed. If an ordinary one has an answer, tells whether it was unfolded.
fn run(trial: Trial, family: &Family, seed: usize) -> Result<Option<bool>, String> {
    let random = &mut Random::new((seed * 3 + trial as usize) as u64);
    let (template, mut text) = family.draw(random);
    let faults = if trial == Trial::NearMiss { 1 + random.below(2) } else { 0 };
    let original = text.clone();
    if faults > 0 {
        text = near_misses::spoil_helper(&text, random);
    }
    let mut predicates = outline::parse(&text);
    (usize::from(text != original)..faults).for_each(|_| near_misses::spoil(&mut predicates, random));
    let program = spelling::spell(&predicates, faults > 0, random);

    // The first tier is the one whose rules are counted. Native code takes long to make, so it takes turns.
    let [_, unfolded, native @ ..] = Tier::ALL;
    let (tiers, depth) = match trial {
        Trial::Deep => (vec![Tier::DEFAULT, unfolded], family.depth + random.below(family.depth / 8)),
        _ if random.one_in(8) => (vec![unfolded, Tier::STRESSED[1]], 11 + random.below(4)),
        _ => (vec![unfolded, random.choose(&native)], 11 + random.below(4)),
    };
    let time = Duration::from_millis(if trial == Trial::Deep { 100 } else { 10 });
    let mut comparison = Comparison::new(&program.text, &tiers, Patience { time, memory: 3 << 20 });
    let mut check = |goal: &str| {
        let describe = |fault| format!("seed {seed}, {}:\n{}{fault}\n", family.name, program.text);
        comparison.check(&program.goal(goal)).map_err(describe)
    };

    let goal = queries::ordinary(template, depth, random);
    let ordinary = check(&goal)?;
    let mut runaways = usize::from(ordinary.has_run_away);
    for round in 0..if trial == Trial::Deep { 3 } else { 12 } {
        let depth = if trial == Trial::Deep { depth } else { random.below(depth) };
        let goal = match (round % 3, &ordinary.first) {
            (0, Some(results)) => queries::with_outputs(&goal, results, random),
            (1, _) if round > 4 && template.contains('Y') => {
                queries::ordinary(template, depth, random).replace('Y', "X")
            }
            (1, _) => queries::ordinary(template, depth, random),
            _ => queries::odd(template, depth, random),
        };
        runaways += usize::from(check(&goal)?.has_run_away);
        // They take most of the time, and show the least.
        if runaways == 3 {
            break;
        }
    }
    if faults == 0 && ordinary.first.is_some() && !ordinary.is_unfolded {
        println!(
            "not unfolded: seed {seed}, {}:\n{}?- {:.100}\n",
            family.name,
            program.text,
            program.goal(&goal)
        );
    }
    Ok(ordinary.first.map(|_| ordinary.is_unfolded))
}

fn setting(name: &str, default: usize) -> usize {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

/// For each family, whether each program with an answer was unfolded. A `divisor` takes fewer programs.
fn search(trial: Trial, divisor: usize) -> Vec<Vec<bool>> {
    let (first, count) = (setting("FIRST_SEED", 0), setting("RECURSIONS", PROGRAMS).div_ceil(divisor));
    let (mut unfolded, mut faults) = (vec![Vec::new(); FAMILIES.len()], Vec::new());
    for seed in first..first + count {
        let family = seed % FAMILIES.len();
        match run(trial, &FAMILIES[family], seed) {
            Ok(is_unfolded) => unfolded[family].extend(is_unfolded),
            Err(fault) => faults.push(fault),
        }
    }
    assert!(faults.is_empty(), "{} of {count} programs differ:\n\n{}", faults.len(), faults.join("\n"));
    unfolded
}

fn assert_share(name: &str, unfolded: &[bool], share: usize) {
    let (count, total) = (unfolded.iter().filter(|&&is_unfolded| is_unfolded).count(), unfolded.len());
    println!("{name}: {count} of {total} unfolded");
    assert!(total >= MIN_SAMPLE, "{name}: only {total} programs have an answer");
    assert!(count * 100 >= total * share, "{name}: {count} of {total} unfolded, which is below {share}%");
}

#[test]
fn recursions_in_a_class_are_unfolded_and_keep_their_answers() {
    for (family, unfolded) in FAMILIES.iter().zip(search(Trial::Eager, 1)) {
        assert_share(family.name, &unfolded, family.share);
    }
}

/// Many still have steps that can be skipped, and those are where a rule could go wrong.
#[test]
fn near_misses_keep_their_answers() {
    assert_share("near misses", &search(Trial::NearMiss, 1).concat(), 25);
}

#[test]
fn deep_recursions_are_unfolded_by_default_and_keep_their_answers() {
    assert_share("deep recursions", &search(Trial::Deep, 4).concat(), 60);
}
