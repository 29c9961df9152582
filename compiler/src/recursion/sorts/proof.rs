//! Proving a contract: its step is run on lists of rising length, until longer ones can show nothing new.

use std::cmp::Ordering;
use std::rc::Rc;

use super::contract::{Contract, Output, PIVOT, Redo, Slot};
use super::node::{Arrangement, Item, Node};
use super::ranks::Ranks;
use super::step::Step;
use super::{Prover, Stop};

/// With the pivot. Six items can compare in 4,683 ways.
const MAX_ITEMS: usize = 6;
/// Of one step.
const FUEL: usize = 600;

impl Prover<'_, '_> {
    /// The contract with what is true of its [`Redo`]. That is assumed of its own calls too, so a worse one starts over.
    pub(super) fn prove(&mut self, mut contract: Contract) -> Result<Contract, Stop> {
        let has = |test: fn(&Slot) -> bool| usize::from(contract.slots.iter().any(test));
        let (pivots, shortest) =
            (has(|slot| matches!(slot, Slot::Pivot(_))), has(|slot| *slot == Slot::Head));
        // Where the order of hidden items does not show, one is enough.
        let is_unordered =
            |output: &(usize, Output)| matches!(output.1, Output::Best { .. } | Output::Others { .. });
        let mut witnesses =
            if contract.pass.is_none() && contract.outputs.iter().all(is_unordered) { 1 } else { 2 };
        let (mut length, mut exposed) = (shortest, pivots + shortest);
        while pivots + length <= exposed + witnesses {
            if pivots + length > MAX_ITEMS || self.analysis.program.is_interrupted() {
                return Err(Stop::Stuck);
            }
            let (mut next, mut redo) = (Some(Ranks::open(1 + length)), contract.redo);
            while let Some(ranks) = next.filter(|_| redo == contract.redo) {
                let mut step = Step::new(self, ranks, FUEL);
                redo = redo.max(step.check(&contract, length)?);
                exposed = exposed.max(step.exposed.count_ones() as usize);
                witnesses = if step.has_asked_order { 2 } else { witnesses };
                next = step.ranks.next();
            }
            length = if std::mem::replace(&mut contract.redo, redo) == redo { length + 1 } else { shortest };
        }
        Ok(contract)
    }
}

impl<'s> Step<'s, '_, '_> {
    /// The list has `length` items with its head.
    pub fn arguments(&mut self, slots: &[Slot], length: usize) -> Rc<[Node]> {
        let first = 1 + usize::from(slots.contains(&Slot::Head));
        let argument = |(position, slot): (usize, &Slot)| match slot {
            Slot::List => Node::stretch((first..=length).collect(), Arrangement::Exact, Node::NIL),
            Slot::Head => {
                self.expose(1);
                Node::Part(1, 0)
            }
            Slot::Pivot(form) => {
                self.expose(PIVOT);
                form.clone()
            }
            Slot::Constant(constant) => constant.clone(),
            Slot::Tail => Node::Opaque(position),
            Slot::Output => self.new_var(),
        };
        slots.iter().enumerate().map(argument).collect()
    }

    /// Stuck unless the clauses keep the contract on a list of this length.
    fn check(&mut self, contract: &'s Contract, length: usize) -> Result<Redo, Stop> {
        let args = self.arguments(&contract.slots, length);
        let inputs = contract.inputs(&args).ok_or(Stop::Stuck)?;
        self.hypothesis = Some((contract, inputs.items.items.clone()));
        let has_answer = self.first_answer(contract.predicate, args.clone())?;
        let Some(results) = self.results(contract, &inputs)? else {
            return if has_answer { Err(Stop::Stuck) } else { Ok(Redo::Fails) };
        };
        for ((position, output), expected) in contract.outputs.iter().zip(&results) {
            let value = self.resolve(&args[*position])?;
            self.prover.demands.identical_ties |=
                self.agreement(output, expected, &value).ok_or(Stop::Stuck)?;
        }
        match has_answer {
            false => Err(Stop::Stuck),
            true if contract.redo == Redo::Unknown => Ok(Redo::Unknown),
            true => Ok(self.rest()),
        }
    }

    /// `None` unless the resolved value is what the contract says. Else whether that needs ties to be identical.
    pub fn agreement(&mut self, output: &Output, expected: &Node, value: &Node) -> Option<bool> {
        match (output, expected, value) {
            (Output::Best { .. }, &Node::Part(best, 0), &Node::Part(item, 0)) => {
                return self.ranks.compare(best, item).is_eq().then_some(best != item);
            }
            (Output::Best { .. } | Output::Flag(_), ..) => return (expected == value).then_some(false),
            _ => {}
        }
        let (expected, list) = (expected.as_list(), value.as_list());
        if list.end != expected.end || list.items.len() != expected.items.len() {
            return None;
        }
        let pairs = || list.items.iter().copied().zip(expected.items.iter().copied());
        let agrees = match (expected.arrangement, list.arrangement) {
            (Arrangement::Exact, Arrangement::Exact) if list.items == expected.items => return Some(false),
            (Arrangement::Exact, Arrangement::Exact) if matches!(output, Output::Sorted { .. }) => {
                pairs().all(|(a, b)| self.ranks.compare(a, b).is_eq())
                    && self.is_permutation(&list.items, &expected.items)
            }
            (Arrangement::Exact, Arrangement::Exact) => pairs().all(|(a, b)| self.are_alike(a, b)),
            (Arrangement::Shuffled, _) => self.is_permutation(&list.items, &expected.items),
            (Arrangement::Improved(direction), own)
                if own == Arrangement::Exact || own == expected.arrangement =>
            {
                let is_earlier = match pairs().position(|(a, b)| a != b) {
                    Some(at) => {
                        at < list.exact && self.precedes(list.items[at], expected.items[at], direction)
                    }
                    None => own != Arrangement::Exact,
                };
                let [first, second] =
                    [list.items, expected.items].map(|items| self.ranks.sorted(items, direction));
                return (is_earlier && first == second).then_some(false);
            }
            _ => false,
        };
        agrees.then_some(true)
    }

    fn precedes(&mut self, a: Item, b: Item, direction: Ordering) -> bool {
        self.is_exposed(a) && self.is_exposed(b) && self.ranks.compare(a, b) == direction
    }

    /// A hidden item stands for any number of them, so no other can take its place.
    fn are_alike(&mut self, a: Item, b: Item) -> bool {
        a == b || self.precedes(a, b, Ordering::Equal)
    }

    /// The lists have the same length.
    fn is_permutation(&mut self, items: &[Item], others: &[Item]) -> bool {
        let mut others = others.to_vec();
        items.iter().all(|&item| {
            others
                .iter()
                .position(|&other| self.are_alike(item, other))
                .map(|at| others.swap_remove(at))
                .is_some()
        })
    }
}
