//! Seeded choices, and templates that are filled with them.

use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

/// A SplitMix64 sequence, so that a seed means the same program everywhere.
pub struct Random(SplitMix64);

impl Random {
    pub fn new(seed: u64) -> Random {
        Random(SplitMix64::seed_from_u64(seed))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.0.next_u64() % bound as u64) as usize
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn choose<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }

    /// Replaces each `{a~b~c}` with one of its options, which may nest, and each `#` with 1 to 5.
    pub fn fill(&mut self, template: &str) -> String {
        let mut text = template.to_string();
        while let Some(close) = text.find('}') {
            let open = text[..close].rfind('{').expect("braces come in pairs");
            let option = self.choose(&text[open + 1..close].split('~').collect::<Vec<_>>()).to_string();
            text.replace_range(open..=close, &option);
        }
        text.chars().map(|c| if c == '#' { self.choose(&['1', '2', '3', '4', '5']) } else { c }).collect()
    }
}
