//! The class of a recursion that is proved to sort a list: quicksort, selection sort, bubble sort and their kin.
//!
//! Each recursive predicate that it reaches gets a [contract](contract), such as "keeps the items below this one" or
//! "gives a least item". A run on a sample suggests the contract, and an induction on the list proves it: the clauses
//! make one *step*, in which contracts stand for all recursive calls, and must give what their own contract says.
//!
//! A step is [run](step) on every short list, for every way in which its items can compare. That covers all lists:
//!
//! - The items and the cells that the clauses have not taken apart stay *hidden* in [stretches](node::Stretch), which
//!   they can only hand on. So the course of a step depends on the *exposed* items alone.
//! - Each contract gives the same result, but for those items, if hidden items are left out of its list.
//! - A wrong result shows in at most two more items: one that is lost or doubled, or two in the wrong order.
//!
//! So a list on which a step goes wrong can be cut down to its exposed items and two others, and the lists that are tried
//! are that long. Nor can a longer list expose more, since the first items that it exposes would be one of those tried.

mod contract;
mod goals;
mod guess;
mod node;
mod proof;
mod ranks;
mod rule;
mod step;
mod unify;

use std::rc::Rc;

use rrvm_runtime::Functor;

use self::contract::{Contract, Slot};
use super::Analysis;
use super::classes::Draft;
use super::derivation::Subject;

/// How deep in an item its key may lie.
const MAX_KEY_DEPTH: usize = 2;

/// Why a step has no outcome.
#[derive(Clone, Copy)]
enum Stop {
    /// It does something that the proof cannot follow, or that no contract allows.
    Stuck,
    /// It takes apart what was held to be the key.
    KeyInside(Functor),
}

/// What the proof has taken for granted about the items, and the rule must test.
#[derive(Clone, Copy, Default)]
struct Demands {
    /// The keys are numbers, and compare by value.
    numbers: bool,
    /// They are ground, and compare in the standard order. With both, they are integers.
    terms: bool,
    /// Items with equal keys are identical, so that their order does not show.
    identical_ties: bool,
}

struct Prover<'p, 'a> {
    analysis: &'p mut Analysis<'a>,
    /// From an item to its key: each functor, and the position to take in it.
    key: Vec<(Functor, usize)>,
    demands: Demands,
    /// Those that are proved. A call gets the first that fits it.
    contracts: Vec<Rc<Contract>>,
    /// How many proofs are under way.
    depth: usize,
}

impl Analysis<'_> {
    /// Also gives the position of the output.
    pub(super) fn sort_rule(&mut self, subject: &Subject) -> Option<(Draft, usize)> {
        let arity = Some(subject.args.len()).filter(|arity| (2..=3).contains(arity))?;
        let pairs = (0..arity).flat_map(|list| (0..arity).map(move |output| (list, output)));
        pairs.filter(|(list, output)| list != output).find_map(|(list, output)| {
            let mut slots = vec![Slot::Tail; arity];
            (slots[list], slots[output]) = (Slot::List, Slot::Output);
            Some((self.sort_by_key(subject, &slots, Vec::new())?, output))
        })
    }

    fn sort_by_key(
        &mut self,
        subject: &Subject,
        slots: &[Slot],
        key: Vec<(Functor, usize)>,
    ) -> Option<Draft> {
        let mut prover =
            Prover { analysis: self, key, demands: Demands::default(), contracts: Vec::new(), depth: 0 };
        match prover.establish(subject.predicate, slots) {
            Ok(contract) => prover.rule(&contract, subject),
            Err(Stop::KeyInside(functor)) if prover.key.len() < MAX_KEY_DEPTH => {
                let key = prover.key;
                (0..functor.arity())
                    .find_map(|at| self.sort_by_key(subject, slots, [&key[..], &[(functor, at)]].concat()))
            }
            Err(_) => None,
        }
    }
}
