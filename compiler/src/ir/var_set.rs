//! A set of a clause's variables.

use fixedbitset::FixedBitSet;

use super::{Goal, Term, Var};

#[derive(Clone, Debug, Default)]
pub struct VarSet(FixedBitSet);

impl VarSet {
    /// Tells whether the variable is new to the set.
    pub fn insert(&mut self, var: Var) -> bool {
        // By whole words, since growing is slow.
        self.0.grow((var.index() + 1).next_multiple_of(64));
        !self.0.put(var.index())
    }

    pub fn remove(&mut self, var: Var) {
        if self.contains(var) {
            self.0.remove(var.index());
        }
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

    /// This set and the variables of `goals`.
    pub fn with_all(&self, goals: &[Goal]) -> VarSet {
        let mut set = self.clone();
        goals.iter().for_each(|goal| goal.each_var(&mut |var| _ = set.insert(var)));
        set
    }

    /// This set and the variables of `terms`.
    pub fn with_terms<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> VarSet {
        let mut set = self.clone();
        terms.into_iter().for_each(|term| term.each_var(&mut |var| _ = set.insert(var)));
        set
    }

    pub fn iter(&self) -> impl Iterator<Item = Var> + '_ {
        self.0.ones().map(|index| Var(index as u32))
    }
}
