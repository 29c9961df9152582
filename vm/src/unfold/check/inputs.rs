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
pub enum Role {
    Integer,
    List,
    Output,
}

/// Ordered by size.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Input {
    /// Twice the magnitudes, and one more for each negative value.
    size: u64,
    values: Vec<i64>,
    filling: u64,
}

impl Input {
    /// How deep the recursion may go before it counts as endless.
    pub fn depth(&self) -> i64 {
        300 + 2 * self.values.iter().map(|value| value.abs().min(MAX_CONSTANT)).max().unwrap_or(0)
    }
}

/// The high bits of a PCG's state. Its own output would change the calls that a report names and counts.
struct Random(Pcg32);

impl Random {
    fn new(seed: u64) -> Random {
        Random(Pcg32::from_state(seed, 0))
    }

    fn between(&mut self, low: i64, high: i64) -> i64 {
        self.0.advance(1);
        low + (self.0.state() >> 33) as i64 % (high - low + 1)
    }
}

/// A role for each argument.
#[derive(Clone)]
pub struct Mode(Vec<Role>);

impl Mode {
    /// Those with the fewest inputs first.
    pub fn all(arity: usize) -> Vec<Mode> {
        let mut modes = vec![Vec::new()];
        for _ in 0..arity {
            let longer = |mode: &Vec<Role>| {
                [Role::Integer, Role::List, Role::Output].map(|role| [&mode[..], &[role]].concat())
            };
            modes = modes.iter().flat_map(longer).collect();
        }
        let mut modes: Vec<Mode> =
            modes.into_iter().map(Mode).filter(|mode| mode.inputs().count() > 0).collect();
        modes.sort_by_key(|mode| mode.inputs().count());
        modes
    }

    fn inputs(&self) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(|&at| self.0[at] != Role::Output)
    }

    /// Such as `integer, list, output`.
    pub fn describe(&self) -> String {
        let name = |role: &Role| match role {
            Role::Integer => "integer",
            Role::List => "list",
            Role::Output => "output",
        };
        self.0.iter().map(name).collect::<Vec<_>>().join(", ")
    }

    /// The arguments as a Prolog list.
    pub fn arguments(&self, input: &Input) -> String {
        let mut random = Random::new(input.filling);
        let argument = |(role, &value): (&Role, &i64)| match role {
            Role::Integer => value.to_string(),
            Role::Output => "_".into(),
            Role::List => {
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

    fn input(&self, mut values: Vec<i64>, filling: u64) -> Input {
        for (role, value) in self.0.iter().zip(&mut values) {
            *value = match role {
                Role::Integer => *value,
                Role::List => (*value).clamp(0, MAX_LENGTH),
                Role::Output => 0,
            };
        }
        let size = values.iter().map(|&value| 2 * value.unsigned_abs() + u64::from(value < 0)).sum();
        Input { size, values, filling: if self.0.contains(&Role::List) { filling } else { 0 } }
    }

    fn with(&self, base: &Input, at: usize, value: i64) -> Input {
        let mut values = base.values.clone();
        values[at] = value;
        self.input(values, base.filling)
    }

    fn seeded(&self, count: u64, low: i64, high: i64) -> impl Iterator<Item = Input> {
        let mut random = Random::new(high as u64);
        (0..count).map(move |n| {
            self.input(self.0.iter().map(|_| random.between(low, high)).collect(), n % FILLINGS)
        })
    }

    /// Calls from which one argument at a time is varied.
    fn bases(&self) -> BTreeSet<Input> {
        let uniform = (0..=2).map(|value| self.input(vec![value; self.0.len()], 0));
        uniform.chain(self.seeded(FILLINGS, 1, 9)).collect()
    }

    fn around(&self, base: &Input, at: usize, value: i64) -> impl Iterator<Item = Input> {
        (-2..=2).map(move |offset| self.with(base, at, value + offset))
    }

    fn near_constants(&self, base: &Input, constants: &[i64]) -> Vec<Input> {
        let constants = constants.iter().filter(|constant| (-MAX_CONSTANT..=MAX_CONSTANT).contains(constant));
        let pairs = constants.take(32).flat_map(|&constant| self.inputs().map(move |at| (at, constant)));
        pairs.flat_map(|(at, constant)| self.around(base, at, constant)).collect()
    }

    /// A few calls that show whether this is how the predicate is used.
    pub fn samples(&self, constants: &[i64]) -> BTreeSet<Input> {
        let base = self.input(vec![1; self.0.len()], 0);
        self.seeded(12, 0, 9).chain(self.near_constants(&base, constants)).collect()
    }

    /// Small values, values around the constants, and seeded ones of about the size that `level` needs.
    pub fn general(&self, level: u32, constants: &[i64]) -> BTreeSet<Input> {
        let mut inputs: BTreeSet<Input> =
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
    pub fn edges(&self, mut holds: impl FnMut(&Input) -> bool) -> BTreeSet<Input> {
        let mut inputs = BTreeSet::new();
        for (base, at) in self.bases().iter().flat_map(|base| self.inputs().map(move |at| (base, at))) {
            let (limit, signs) = if self.0[at] == Role::List {
                (MAX_LENGTH, &[1i64][..])
            } else {
                (MAX_INTEGER, &[1, -1][..])
            };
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
