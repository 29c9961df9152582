//! A set of a clause's variables.

use fixedbitset::FixedBitSet;

use super::{Goal, Var};

#[derive(Clone, Debug, Default)]
pub struct VarSet(FixedBitSet);

impl VarSet {
    /// Tells whether the variable is new to the set.
    pub fn insert(&mut self, var: Var) -> bool {
        // By whole words, since growing is slow.
        self.0.grow((var.index() + 1).next_multiple_of(64));
        !self.0.put(var.index())
    }

    pub fn contains(&self, var: Var) -> bool {
        self.0.contains(var.index())
    }

    /// This set and the variables of `goal`.
    pub fn with(&self, goal: &Goal) -> VarSet {
        let mut set = self.clone();
        goal.each_var(&mut |var| _ = set.insert(var));
        set
    }

    pub fn iter(&self) -> impl Iterator<Item = Var> + '_ {
        self.0.ones().map(|index| Var(index as u32))
    }
}
