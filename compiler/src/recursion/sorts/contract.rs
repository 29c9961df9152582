//! What a predicate may be proved to do with a proper list of items, when its outputs are distinct variables.
//!
//! It has no effect, raises no error and ends. Each result here stays the same, but for those items, if items that it does
//! not expose are left out of the list. The [whole proof](super) rests on that.

use std::cmp::Ordering;

use super::Stop;
use super::node::{Arrangement, Item, List, Node};
use super::step::Step;
use crate::bytecode::PredicateId;

/// Of the step that proves a contract. The items of its list come after it.
pub const PIVOT: Item = 0;

/// What an argument is to a contract.
#[derive(Clone, PartialEq)]
pub enum Slot {
    List,
    /// An item that counts as the first of the list.
    Head,
    /// This term, with a part of any item in the place of the one that it has.
    Pivot(Node),
    Constant(Node),
    /// Any term, which can only be handed on or put at the end of an output.
    Tail,
    Output,
}

/// What comes of backtracking into the first answer, from the best to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Redo {
    Fails,
    /// It calls predicates on the way, which the caller may have redefined by then.
    FailsIfUnchanged,
    Unknown,
}

/// A direction is how each item of a list in order compares with a later one that is not equal to it. A tail is the
/// position of the argument that takes the place of `[]`.
#[derive(Clone, PartialEq)]
pub enum Output {
    /// The items that are less than the pivot, equal and greater, as far as `sides` says. With no pivot all are equal.
    Kept { sides: [bool; 3], is_reversed: bool, tail: Option<usize> },
    /// The list without the first item that is equal to the pivot, which must be identical to it.
    Without { must_occur: bool },
    /// The item that a stable sort in that direction would put first. The call fails on an empty list.
    Best { direction: Ordering },
    /// All the items but that one, in any order.
    Others { direction: Ordering },
    /// Ties keep their order, or else have it reversed.
    Sorted { direction: Ordering, is_stable: bool, tail: Option<usize> },
    /// Of a pass: the list if it is in order, and else an [improvement](Arrangement::Improved) on it.
    Improved,
    /// Of a pass: one constant if the list is out of order, and another if it is in order.
    Flag([Node; 2]),
}

/// A predicate whose outcome depends on whether the list is in order, as a pass of bubble sort does.
#[derive(Clone, Copy)]
pub struct Pass {
    pub direction: Ordering,
    /// If the list is out of order, and if it is in order.
    pub succeeds: [bool; 2],
}

#[derive(Clone)]
pub struct Contract {
    pub predicate: PredicateId,
    pub slots: Vec<Slot>,
    /// Each with its position.
    pub outputs: Vec<(usize, Output)>,
    pub pass: Option<Pass>,
    pub redo: Redo,
}

/// The arguments of a call that fits a contract.
pub struct Inputs<'i> {
    /// With the head in front.
    pub items: List,
    pub pivot: Option<Item>,
    pub args: &'i [Node],
}

impl Contract {
    /// The direction, if it sorts.
    pub fn sorts(&self) -> Option<Ordering> {
        if let [(_, Output::Sorted { direction, .. })] = self.outputs[..] { Some(direction) } else { None }
    }

    /// `args` are resolved.
    pub fn inputs<'i>(&self, args: &'i [Node]) -> Option<Inputs<'i>> {
        let (mut list, mut head, mut pivot, mut outputs) = (None, None, None, Vec::new());
        for (slot, arg) in self.slots.iter().zip(args) {
            match (slot, arg) {
                (Slot::List, _) => list = Some(arg.clone()),
                (Slot::Head, Node::Part(_, 0)) => head = Some(arg.clone()),
                (Slot::Pivot(form), _) if arg.with_item(PIVOT) == *form => pivot = arg.parts()?.pop(),
                (Slot::Constant(constant), _) if constant == arg => {}
                (Slot::Tail, _) => {}
                (Slot::Output, Node::Var(var)) if !outputs.contains(var) => outputs.push(*var),
                _ => return None,
            }
        }
        let items = head.into_iter().fold(list?, |list, head| Node::cons(head, list)).as_list();
        (items.end == Node::NIL).then_some(Inputs { items, pivot, args })
    }
}

impl Step<'_, '_, '_> {
    /// Whether they are one item, or identical by the contract that is being proved.
    pub fn is_same(&mut self, a: Item, b: Item) -> bool {
        let removes = |own: &Contract| own.outputs.iter().any(|it| matches!(it.1, Output::Without { .. }));
        let Some((_, whole)) =
            self.hypothesis.as_ref().filter(|(own, _)| a != b && a.min(b) == PIVOT && removes(own))
        else {
            return a == b;
        };
        whole.iter().find(|&&item| self.ranks.compare(item, PIVOT).is_eq()) == Some(&a.max(b))
    }

    /// The value of each output. `None` if the call fails.
    pub fn results(&mut self, contract: &Contract, inputs: &Inputs) -> Result<Option<Vec<Node>>, Stop> {
        if let Some(pass) = contract.pass {
            return self.results_of_pass(contract, pass, &inputs.items);
        }
        contract.outputs.iter().map(|(_, output)| self.result(output, inputs)).collect()
    }

    fn results_of_pass(
        &mut self,
        contract: &Contract,
        pass: Pass,
        list: &List,
    ) -> Result<Option<Vec<Node>>, Stop> {
        if list.arrangement != Arrangement::Exact {
            return Err(Stop::Stuck);
        }
        self.has_asked_order = true;
        let items = &list.items;
        let mut pairs =
            (0..items.len()).flat_map(|at| items[..at].iter().map(move |&first| [first, items[at]]));
        let disorder = pairs.find(|&[first, second]| self.ranks.compare(second, first) == pass.direction);
        // In the proof of the pass itself, the two hidden items can be in order or not, which is all that it asks of them.
        if self.hypothesis.as_ref().is_some_and(|(own, _)| own.pass.is_none()) {
            disorder.into_iter().flatten().for_each(|item| self.expose(item));
        }
        let is_in_order = disorder.is_none();
        let result = |(_, output): &(usize, Output)| match output {
            Output::Flag(values) => values[usize::from(is_in_order)].clone(),
            _ if is_in_order => Node::stretch(items.clone(), Arrangement::Exact, Node::NIL),
            _ => Node::stretch(items.clone(), Arrangement::Improved(pass.direction), Node::NIL),
        };
        Ok(pass.succeeds[usize::from(is_in_order)].then(|| contract.outputs.iter().map(result).collect()))
    }

    pub fn result(&mut self, output: &Output, inputs: &Inputs) -> Result<Option<Node>, Stop> {
        const LONGEST: usize = 32;
        let Inputs { items: list, pivot, args } = inputs;
        self.prover.demands.identical_ties |= list.arrangement == Arrangement::Shuffled;
        let is_defined = match output {
            Output::Sorted { .. } => true,
            Output::Best { .. } | Output::Others { .. } => {
                !matches!(list.arrangement, Arrangement::Improved(_))
            }
            _ => list.arrangement == Arrangement::Exact,
        };
        // Appending a list to itself doubles it at the cost of one node.
        if !is_defined || list.items.len() > LONGEST {
            return Err(Stop::Stuck);
        }
        let (mut items, mut arrangement, mut end) = (list.items.clone(), Arrangement::Exact, None);
        match *output {
            Output::Kept { sides, is_reversed, tail } => {
                let side = |this: &mut Self, item| {
                    pivot.map_or(Ordering::Equal, |pivot| this.ranks.compare(item, pivot))
                };
                items.retain(|&item| sides[(side(self, item) as isize + 1) as usize]);
                if is_reversed {
                    items.reverse();
                }
                end = tail;
            }
            Output::Without { must_occur } => {
                let pivot = pivot.ok_or(Stop::Stuck)?;
                match items.iter().position(|&item| self.ranks.compare(item, pivot).is_eq()) {
                    Some(at) => {
                        self.prover.demands.identical_ties |= !self.is_same(pivot, items[at]);
                        self.expose(items.remove(at));
                    }
                    None if must_occur => return Ok(None),
                    None => {}
                }
            }
            Output::Best { direction } => {
                return Ok(self.best(&items, direction).map(|at| Node::Part(items[at], 0)));
            }
            Output::Others { direction } => {
                let Some(at) = self.best(&items, direction) else { return Ok(None) };
                items.remove(at);
                (arrangement, self.prover.demands.identical_ties) = (Arrangement::Shuffled, true);
            }
            Output::Sorted { direction, is_stable, tail } => {
                if !is_stable {
                    items.reverse();
                }
                (items, end) = (self.ranks.sorted(items, direction), tail);
            }
            Output::Improved | Output::Flag(_) => return Err(Stop::Stuck),
        }
        Ok(Some(Node::stretch(items, arrangement, end.map_or(Node::NIL, |at| args[at].clone()))))
    }

    fn best(&mut self, items: &[Item], direction: Ordering) -> Option<usize> {
        let better = |best: usize, at: usize| {
            if self.ranks.compare(items[at], items[best]) == direction { at } else { best }
        };
        (0..items.len()).reduce(better).inspect(|&best| self.expose(items[best]))
    }
}
