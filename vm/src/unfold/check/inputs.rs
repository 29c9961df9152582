//! The calls on which a scheme is tested. They are the same in every run.
//!
//! Each input is one number: an integer, or the length of a list. So one search finds the edge of a guard
//! for both, and one order says which call is the smaller.

use std::collections::BTreeSet;

use rand_pcg::Pcg32;

/// With more arguments there are too many modes to try.
pub const MAX_ARITY: usize = 7;
const MAX_LENGTH: i64 = 512;
const MAX_INTEGER: i64 = 1 << 32;
/// A larger constant is more likely a modulus than a base case.
const MAX_CONSTANT: i64 = 10_000;
/// How many ways there are to fill a list of one length.
const FILLINGS: u64 = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Integer,
    List,
    Output,
}

/// Ordered by size.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sample {
    /// Twice the magnitudes, and one more for each negative value.
    size: u64,
    values: Vec<i64>,
    filling: u64,
}

impl Sample {
    /// How deep the recursion may go before it counts as endless.
    pub fn depth(&self) -> i64 {
        300 + 2 * self.values.iter().map(|value| value.abs().min(MAX_CONSTANT)).max().unwrap_or(0)
    }
}

/// The high bits of a PCG's state. Its own output would change the calls that a report names and counts.
struct Dice(Pcg32);

impl Dice {
    fn new(seed: u64) -> Dice {
        Dice(Pcg32::from_state(seed, 0))
    }

    fn between(&mut self, low: i64, high: i64) -> i64 {
        self.0.advance(1);
        low + (self.0.state() >> 33) as i64 % (high - low + 1)
    }
}

/// A role for each argument.
#[derive(Clone)]
pub struct CallPattern(Vec<Use>);

impl CallPattern {
    /// Those with the fewest inputs first.
    pub fn all(arity: usize) -> Vec<CallPattern> {
        let mut modes = vec![Vec::new()];
        for _ in 0..arity {
            let longer = |mode: &Vec<Use>| {
                [Use::Integer, Use::List, Use::Output].map(|role| [&mode[..], &[role]].concat())
            };
            modes = modes.iter().flat_map(longer).collect();
        }
        let mut modes: Vec<CallPattern> =
            modes.into_iter().map(CallPattern).filter(|mode| mode.inputs().count() > 0).collect();
        modes.sort_by_key(|mode| mode.inputs().count());
        modes
    }

    fn inputs(&self) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(|&at| self.0[at] != Use::Output)
    }

    /// Such as `integer, list, output`.
    pub fn describe(&self) -> String {
        let name = |role: &Use| match role {
            Use::Integer => "integer",
            Use::List => "list",
            Use::Output => "output",
        };
        self.0.iter().map(name).collect::<Vec<_>>().join(", ")
    }

    /// The arguments as a Prolog list.
    pub fn arguments(&self, input: &Sample) -> String {
        let mut random = Dice::new(input.filling);
        let argument = |(role, &value): (&Use, &i64)| match role {
            Use::Integer => value.to_string(),
            Use::Output => "_".into(),
            Use::List => {
                let item = |position| match input.filling {
                    0 => position,
                    1 => value + 1 - position,
                    2 => random.between(-value, value),
                    _ => random.between(0, 2),
                };
                format!("{:?}", (1..=value).map(item).collect::<Vec<_>>())
            }
        };
        format!("[{}]", self.0.iter().zip(&input.values).map(argument).collect::<Vec<_>>().join(","))
    }

    fn input(&self, mut values: Vec<i64>, filling: u64) -> Sample {
        for (role, value) in self.0.iter().zip(&mut values) {
            *value = match role {
                Use::Integer => *value,
                Use::List => (*value).clamp(0, MAX_LENGTH),
                Use::Output => 0,
            };
        }
        let size = values.iter().map(|&value| 2 * value.unsigned_abs() + u64::from(value < 0)).sum();
        Sample { size, values, filling: if self.0.contains(&Use::List) { filling } else { 0 } }
    }

    fn with(&self, base: &Sample, at: usize, value: i64) -> Sample {
        let mut values = base.values.clone();
        values[at] = value;
        self.input(values, base.filling)
    }

    fn seeded(&self, count: u64, low: i64, high: i64) -> impl Iterator<Item = Sample> {
        let mut random = Dice::new(high as u64);
        (0..count).map(move |n| {
            self.input(self.0.iter().map(|_| random.between(low, high)).collect(), n % FILLINGS)
        })
    }

    /// Calls from which one argument at a time is varied.
    fn bases(&self) -> BTreeSet<Sample> {
        let uniform = (0..=2).map(|value| self.input(vec![value; self.0.len()], 0));
        uniform.chain(self.seeded(FILLINGS, 1, 9)).collect()
    }

    fn around(&self, base: &Sample, at: usize, value: i64) -> impl Iterator<Item = Sample> {
        (-2..=2).map(move |offset| self.with(base, at, value + offset))
    }

    fn near_constants(&self, base: &Sample, constants: &[i64]) -> Vec<Sample> {
        let constants = constants.iter().filter(|constant| (-MAX_CONSTANT..=MAX_CONSTANT).contains(constant));
        let pairs = constants.take(32).flat_map(|&constant| self.inputs().map(move |at| (at, constant)));
        pairs.flat_map(|(at, constant)| self.around(base, at, constant)).collect()
    }

    /// A few calls that show whether this is how the predicate is used.
    pub fn samples(&self, constants: &[i64]) -> BTreeSet<Sample> {
        let base = self.input(vec![1; self.0.len()], 0);
        self.seeded(12, 0, 9).chain(self.near_constants(&base, constants)).collect()
    }

    /// Small values, values around the constants, and seeded ones of about the size that `level` needs.
    pub fn general(&self, level: u32, constants: &[i64]) -> BTreeSet<Sample> {
        let mut inputs: BTreeSet<Sample> =
            self.seeded(96, -3, 6).chain(self.seeded(24, 0, 8 << level)).collect();
        for base in self.bases() {
            inputs.extend(self.near_constants(&base, constants));
            for at in self.inputs() {
                inputs.extend((-4..=12).map(|value| self.with(&base, at, value)));
            }
        }
        inputs
    }

    /// Values around the points where `holds` changes as one argument grows.
    pub fn edges(&self, mut holds: impl FnMut(&Sample) -> bool) -> BTreeSet<Sample> {
        let mut inputs = BTreeSet::new();
        for (base, at) in self.bases().iter().flat_map(|base| self.inputs().map(move |at| (base, at))) {
            let (limit, signs) =
                if self.0[at] == Use::List { (MAX_LENGTH, &[1i64][..]) } else { (MAX_INTEGER, &[1, -1][..]) };
            let mut holds = |value| holds(&self.with(base, at, value));
            for &sign in signs {
                let (at_zero, mut near, mut far) = (holds(0), 0, sign);
                while far.abs() <= limit && holds(far) == at_zero {
                    (near, far) = (far, 2 * far);
                }
                if far.abs() > limit {
                    continue;
                }
                while (far - near).abs() > 1 {
                    let middle = near.midpoint(far);
                    if holds(middle) == at_zero { near = middle } else { far = middle }
                }
                inputs.extend(self.around(base, at, far));
            }
        }
        inputs
    }
}
