//! A set of a clause's variables.

use smallvec::SmallVec;

use super::{Goal, Var};

#[derive(Clone, Debug, Default)]
pub struct VarSet(SmallVec<[u64; 2]>);

impl VarSet {
    /// Tells whether the variable is new to the set.
    pub fn insert(&mut self, var: Var) -> bool {
        let is_new = !self.contains(var);
        if self.0.len() <= var.index() / 64 {
            self.0.resize(var.index() / 64 + 1, 0);
        }
        self.0[var.index() / 64] |= 1 << (var.index() % 64);
        is_new
    }

    pub fn contains(&self, var: Var) -> bool {
        self.0.get(var.index() / 64).is_some_and(|bits| bits >> (var.index() % 64) & 1 != 0)
    }

    /// This set and the variables of `goal`.
    pub fn with(&self, goal: &Goal) -> VarSet {
        let mut set = self.clone();
        goal.each_var(&mut |var| {
            set.insert(var);
        });
        set
    }

    pub fn iter(&self) -> impl Iterator<Item = Var> + '_ {
        self.0.iter().zip(0..).flat_map(|(&bits, word)| {
            let rests = std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
            rests.take_while(|&bits| bits != 0).map(move |bits| Var(word * 64 + bits.trailing_zeros()))
        })
    }
}
