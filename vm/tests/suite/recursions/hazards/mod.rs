//! Recursions of the families, changed so that they hold an assumption of the analysis for long and then
//! break it. A program has a hazard of its topic, and up to two more of any.

mod call;
mod catalogue;
mod draft;
mod edit;

use std::time::Duration;

use rrvm::Mode;

use self::catalogue::TOPICS;
use self::draft::Draft;
use self::edit::{Fit, Hazard, Topic};
use super::comparison::{Comparison, Patience};
use super::families::{FAMILIES, Family};
use super::random::Random;
use super::{assert_share, setting};
use crate::common::Tier;

const PROGRAMS: usize = 2500;
const MIN_PROGRAMS: usize = 1000;
/// One program in so many runs in the default mode, at a depth that takes much longer.
const DEEP_EVERY: usize = 11;
/// One in so many also runs as native code, which takes longer to make than all the rest.
const NATIVE_EVERY: usize = 50;
/// The percentage of the deep programs in which a rule must be applied.
const DEEP_SHARE: usize = 15;

fn fits(Hazard(_, fit, _): &Hazard, family: &Family) -> bool {
    let joins_lists = ["append", "insertion"].contains(&family.name);
    *fit == Fit::Any || (*fit == Fit::Lists) == joins_lists
}

fn draw(topic: &'static Topic, random: &mut Random) -> (&'static Family, Vec<&'static Hazard>) {
    let any_of =
        |topic: &'static Topic, random: &mut Random| &topic.hazards[random.below(topic.hazards.len())];
    let mut hazards = vec![any_of(topic, random)];
    let families: Vec<_> = FAMILIES.iter().filter(|family| fits(hazards[0], family)).collect();
    let family = random.choose(&families);
    for _ in 0..random.choose(&[0, 0, 1, 1, 2]) {
        let other = any_of(&TOPICS[random.below(TOPICS.len())], random);
        hazards.extend(fits(other, family).then_some(other));
    }
    random.shuffle(&mut hazards);
    (family, hazards)
}

fn deep(family: &Family, random: &mut Random) -> usize {
    // The others take more than linear time as written.
    let is_cheap = ["polynomial", "modular", "periodic", "mutual", "several rules"].contains(&family.name);
    family.depth + random.below(if is_cheap { family.depth } else { family.depth / 8 })
}

/// Compares the queries of one seed, and tells whether any of them had a rule applied.
fn run(topic: &'static Topic, is_deep: bool, seed: usize) -> Result<bool, String> {
    let random = &mut Random::new(!(seed as u64));
    let (family, hazards) = draw(topic, random);
    let depth = if is_deep { deep(family, random) } else { 9 + random.below(family.depth.min(100) / 4) };
    let (template, outline) = family.draw(random);
    let mut draft = Draft::new(template, &outline, depth, random);
    hazards.iter().for_each(|hazard| draft.add(hazard));
    let (program, call) = draft.finish();

    let mode = if is_deep { Mode::Auto } else { Mode::Eager };
    let mut tiers = vec![Tier { unfold: mode, ..Tier::BYTECODE }];
    tiers.extend(random.one_in(NATIVE_EVERY).then_some(Tier { jit: mode, ..tiers[0] }));
    let (time, memory) = if is_deep { (60, 8 << 20) } else { (8, 1 << 20) };
    let patience = Patience { time: Duration::from_millis(time), memory };
    // Each query of such a program needs new engines.
    let changes_itself = ["abolish(", "assertz(", "dynamic"].iter().any(|goal| program.text.contains(goal));
    let (mut engines, mut is_unfolded) = (None, false);
    for round in 0..if is_deep || changes_itself { 2 } else { 5 } {
        let mut query = program.goal(&call.query(depth - random.below(1 + round * depth / 8), random));
        if query.contains("random(") || program.text.contains("random(") {
            // The last draw tells whether as many were made before it.
            query = format!("set_random(seed({seed})), {query}, Draw is random(1000000)");
        }
        engines.take_if(|_| changes_itself);
        let comparison = engines.get_or_insert_with(|| Comparison::new(&program.text, &tiers, patience));
        let agreement = comparison.check(&query).map_err(|fault| {
            let names: Vec<_> = hazards.iter().map(|hazard| hazard.0).collect();
            format!("seed {seed}, {}, {names:?}:\n{}{fault}\n", family.name, program.text)
        })?;
        is_unfolded |= agreement.is_unfolded;
        // It has used up this program's time, and the next query would likely do the same.
        if agreement.has_run_away {
            break;
        }
    }
    Ok(is_unfolded)
}

#[test]
fn broken_assumptions_keep_their_answers() {
    let (first, count) = (setting("FIRST_SEED", 0), setting("RECURSIONS", PROGRAMS));
    let (mut eager, mut deep, mut faults) = (vec![Vec::new(); TOPICS.len()], Vec::new(), Vec::new());
    for seed in first..first + count {
        let (topic, is_deep) = (seed % TOPICS.len(), seed.is_multiple_of(DEEP_EVERY));
        match run(&TOPICS[topic], is_deep, seed) {
            Ok(is_unfolded) if is_deep => deep.push(is_unfolded),
            Ok(is_unfolded) => eager[topic].push(is_unfolded),
            Err(fault) => faults.push(fault),
        }
    }
    assert!(faults.is_empty(), "{} of {count} programs differ:\n\n{}", faults.len(), faults.join("\n"));
    // A shorter run is for repeating a failure, and says nothing about shares.
    if count < MIN_PROGRAMS {
        return;
    }
    for (topic, unfolded) in TOPICS.iter().zip(eager) {
        assert_share(topic.name, &unfolded, topic.share);
    }
    assert_share("deep recursions with hazards", &deep, DEEP_SHARE);
}
