//! How the items of one step compare, decided no further than the step asks.
//!
//! What is decided is closed under transitivity, so each of the three outcomes of an open comparison is that of some list.

use std::cmp::Ordering;

use super::node::Item;
use crate::recursion::algebra::meter;

pub const MAX_ITEMS: usize = 9;

const OUTCOMES: [Ordering; 3] = [Ordering::Less, Ordering::Equal, Ordering::Greater];

pub struct Ranks {
    count: usize,
    known: [[Option<Ordering>; MAX_ITEMS]; MAX_ITEMS],
    /// The outcome of each open comparison, in the order in which they come up. Those beyond it get the first.
    script: Vec<usize>,
    asked: usize,
}

impl Ranks {
    /// The first of all the ways in which `count` items can compare.
    pub fn open(count: usize) -> Ranks {
        let known = std::array::from_fn(|a| std::array::from_fn(|b| (a == b).then_some(Ordering::Equal)));
        Ranks { count, known, script: Vec::new(), asked: 0 }
    }

    /// As these numbers do.
    pub fn like(keys: &[i8]) -> Ranks {
        let known = std::array::from_fn(|a| std::array::from_fn(|b| Some(keys.get(a)?.cmp(keys.get(b)?))));
        Ranks { known, ..Ranks::open(keys.len()) }
    }

    /// The next way, for a step that asks the same questions as long as it gets the same answers.
    pub fn next(mut self) -> Option<Ranks> {
        while self.script.pop_if(|last| *last + 1 == OUTCOMES.len()).is_some() {}
        *self.script.last_mut()? += 1;
        Some(Ranks { script: self.script, ..Ranks::open(self.count) })
    }

    pub fn compare(&mut self, a: Item, b: Item) -> Ordering {
        if let Some(known) = self.known[a][b] {
            return known;
        }
        meter::charge(2 * self.count * self.count);
        self.script.resize(self.script.len().max(self.asked + 1), 0);
        let outcome = OUTCOMES[self.script[self.asked]];
        self.asked += 1;
        if outcome.is_le() {
            self.put_before(a, b, outcome);
        }
        if outcome.is_ge() {
            self.put_before(b, a, outcome.reverse());
        }
        outcome
    }

    /// `ordering` is not `Greater`.
    fn put_before(&mut self, a: Item, b: Item, ordering: Ordering) {
        let (known, at_most) = (self.known, |it: Option<Ordering>| it.filter(|it| it.is_le()));
        for (low, high) in (0..self.count).flat_map(|low| (0..self.count).map(move |high| (low, high))) {
            if let Some((below, above)) = at_most(known[low][a]).zip(at_most(known[b][high])) {
                let ordering = below.then(ordering).then(above);
                (self.known[low][high], self.known[high][low]) = (Some(ordering), Some(ordering.reverse()));
            }
        }
    }

    /// Stably, so that each item compares with the next as `direction` says, or is equal to it.
    pub fn sorted(&mut self, items: impl IntoIterator<Item = Item>, direction: Ordering) -> Vec<Item> {
        let mut sorted: Vec<Item> = Vec::new();
        for item in items {
            let stays = sorted.iter().rposition(|&other| self.compare(item, other) != direction);
            sorted.insert(stays.map_or(0, |at| at + 1), item);
        }
        sorted
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_weak_order_comes_up_once() {
        let count = |items: usize| {
            let next = |mut ranks: Ranks| {
                ranks.sorted(0..items, Ordering::Less);
                ranks.next()
            };
            let (mut ways, mut ranks) = (0, Some(Ranks::open(items)));
            while let Some(way) = ranks {
                (ways, ranks) = (ways + 1, next(way));
            }
            ways
        };
        assert_eq!([0, 1, 2, 3, 4, 5].map(count), [1, 1, 3, 13, 75, 541]);
    }
}
