//! Finding the contracts that a predicate might have, by running it on samples. Nothing here needs to be right.

use std::cmp::Ordering;
use std::rc::Rc;

use super::contract::{Contract, Inputs, Output, PIVOT, Pass, Redo, Slot};
use super::node::Node;
use super::ranks::Ranks;
use super::step::Step;
use super::{Prover, Stop};
use crate::bytecode::PredicateId;

const DIRECTIONS: [Ordering; 2] = [Ordering::Less, Ordering::Greater];
/// The keys of a sample, the pivot's first. There are ties on either side of it, and with it.
const MIXED: [i8; 9] = [2, 3, 2, 0, 4, 0, 2, 1, 4];
/// Enough to tell a sort, and quick to tell any other recursion.
const SHORT: [i8; 5] = [0, 1, 2, 0, 1];
/// For each item of a sample.
const FUEL: usize = 400;
/// How deep helpers with contracts may call one another.
const MAX_DEPTH: usize = 4;

/// The ways to read the resolved arguments of a call.
fn signatures(args: &[Node]) -> Vec<Vec<Slot>> {
    let is_list = |arg: &Node| arg.as_list().end == Node::NIL;
    let slot = |arg: &Node| match arg.parts().filter(|_| !is_list(arg)).as_deref() {
        _ if matches!(arg, Node::Var(_)) => Slot::Output,
        Some([]) => Slot::Constant(arg.clone()),
        Some([_]) => Slot::Pivot(arg.with_item(PIVOT)),
        _ => Slot::Tail,
    };
    let plain: Vec<Slot> = args.iter().map(slot).collect();
    let having = |wanted: Slot| Vec::from_iter((0..args.len()).filter(|&at| plain[at] == wanted).map(Some));
    let mut all = Vec::new();
    // A variable may also be the open end of an output.
    for tail in [vec![None], having(Slot::Output)].concat() {
        for list in (0..args.len()).filter(|&at| is_list(&args[at]) && args[at] != Node::NIL) {
            for head in [vec![None], having(Slot::Pivot(Node::Part(PIVOT, 0)))].concat() {
                let mut slots = plain.clone();
                for (position, slot) in [(tail, Slot::Tail), (Some(list), Slot::List), (head, Slot::Head)] {
                    position.into_iter().for_each(|at| slots[at] = slot.clone());
                }
                let pivots = slots.iter().filter(|slot| matches!(slot, Slot::Pivot(_))).count();
                let is_likely = pivots <= 1 && (tail.is_none() || slots.contains(&Slot::Output));
                all.extend(is_likely.then_some(slots));
            }
        }
    }
    all
}

/// The likelier first.
fn candidates(slots: &[Slot]) -> Vec<Output> {
    let tails = (0..slots.len()).filter(|&at| slots[at] == Slot::Tail).map(Some).chain([None]);
    let has_pivot = slots.iter().any(|slot| matches!(slot, Slot::Pivot(_)));
    let mut all = Vec::new();
    for flag in [false, true] {
        for tail in tails.clone() {
            for bits in if has_pivot { 1..8 } else { 7..8 } {
                all.push(Output::Kept {
                    sides: [1, 2, 4].map(|bit| bits & bit != 0),
                    is_reversed: flag,
                    tail,
                });
            }
            all.extend(DIRECTIONS.map(|direction| Output::Sorted { direction, is_stable: !flag, tail }));
        }
    }
    all.extend(DIRECTIONS.map(|direction| Output::Best { direction }));
    all.extend(has_pivot.then_some(Output::Without { must_occur: true }));
    all.extend(DIRECTIONS.map(|direction| Output::Others { direction }));
    all
}

impl Prover<'_, '_> {
    /// One that the resolved `args` fit.
    pub(super) fn contract_for(
        &mut self,
        predicate: PredicateId,
        args: &[Node],
    ) -> Result<Rc<Contract>, Stop> {
        let fits =
            |contract: &&Rc<Contract>| contract.predicate == predicate && contract.inputs(args).is_some();
        if let Some(known) = self.contracts.iter().find(fits) {
            return Ok(known.clone());
        }
        for slots in signatures(args) {
            match self.establish(predicate, &slots) {
                Ok(contract) => return Ok(self.contracts.push_mut(Rc::new(contract)).clone()),
                Err(Stop::Stuck) => {}
                Err(stop) => return Err(stop),
            }
        }
        Err(Stop::Stuck)
    }

    /// A contract with these slots, proved. That of the recursion itself must be to sort.
    pub(super) fn establish(&mut self, predicate: PredicateId, slots: &[Slot]) -> Result<Contract, Stop> {
        if self.depth > MAX_DEPTH {
            return Err(Stop::Stuck);
        }
        let blank =
            Contract { predicate, slots: slots.into(), outputs: Vec::new(), pass: None, redo: Redo::Fails };
        let mut guesses = Vec::from_iter(self.as_function(&blank)?);
        if self.depth == 0 {
            guesses.retain(|guess| guess.sorts().is_some());
        }
        let may_pass = self.depth > 0 && !slots.iter().any(|slot| matches!(slot, Slot::Pivot(_)));
        let mut directions = DIRECTIONS.into_iter().filter(|_| may_pass);
        while let Some(guess) = guesses.pop().or_else(|| directions.find_map(|it| self.as_pass(&blank, it))) {
            self.depth += 1;
            let proved = self.prove(guess);
            self.depth -= 1;
            if !matches!(proved, Err(Stop::Stuck)) {
                return proved;
            }
        }
        Err(Stop::Stuck)
    }

    /// Runs the clauses on items with these keys, and hands the resolved arguments of the answer to `read`.
    fn sample<T>(
        &mut self,
        blank: &Contract,
        keys: &[i8],
        read: impl FnOnce(&mut Step, &Inputs, &[Node]) -> T,
    ) -> Result<Option<T>, Stop> {
        // What only a sample has needed is no demand.
        let (demands, mut step) = (self.demands, Step::new(self, Ranks::like(keys), FUEL * keys.len()));
        let args = step.arguments(&blank.slots, keys.len() - 1);
        let read = (|| {
            let inputs = blank.inputs(&args).ok_or(Stop::Stuck)?;
            if !step.first_answer(blank.predicate, args.clone())? {
                return Ok(None);
            }
            let answer = args.iter().map(|arg| step.resolve(arg)).collect::<Result<Vec<_>, _>>()?;
            Ok(Some(read(&mut step, &inputs, &answer)))
        })();
        self.demands = demands;
        read
    }

    fn as_function(&mut self, blank: &Contract) -> Result<Option<Contract>, Stop> {
        let keys = if self.depth == 0 { &SHORT[..] } else { &MIXED };
        let outputs = self.sample(blank, keys, |step, inputs, answer| {
            // Ties may then change places.
            step.exposed = u16::MAX;
            let explains = |step: &mut Step, output: &Output, value: &Node, is_exact: bool| {
                let expected = step.result(output, inputs).ok().flatten();
                expected.is_some_and(|expected| {
                    step.agreement(output, &expected, value)
                        .is_some_and(|needs_ties| !(needs_ties && is_exact))
                })
            };
            let positions = (0..answer.len()).filter(|&at| blank.slots[at] == Slot::Output);
            let output = |at: usize| {
                let mut tries = [true, false]
                    .into_iter()
                    .flat_map(|it| candidates(&blank.slots).into_iter().map(move |output| (output, it)));
                Some((at, tries.find(|(output, is_exact)| explains(step, output, &answer[at], *is_exact))?.0))
            };
            positions.map(output).collect::<Option<Vec<_>>>()
        })?;
        let Some(mut outputs) = outputs.flatten() else { return Ok(None) };
        for (_, output) in &mut outputs {
            if let Output::Without { must_occur } = output {
                *must_occur = self.sample(blank, &[0, 1], |_, _, _| ())?.is_none();
            }
        }
        Ok(Some(Contract { outputs, ..blank.clone() }))
    }

    fn as_pass(&mut self, blank: &Contract, direction: Ordering) -> Option<Contract> {
        let [unsorted, sorted] = [direction, direction.reverse()]
            .map(|it| self.sample(blank, &[0, 0, it as i8], |_, _, answer| answer.to_vec()).ok());
        let answers = [unsorted?, sorted?];
        let output = |at: usize| {
            let constant = |answer: &Option<Vec<Node>>| {
                answer.as_ref().map_or(Some(Node::NIL), |args| {
                    matches!(args[at], Node::Constant(_)).then(|| args[at].clone())
                })
            };
            let flag = constant(&answers[0]).zip(constant(&answers[1]));
            (at, flag.map_or(Output::Improved, |values| Output::Flag(values.into())))
        };
        Some(Contract {
            outputs: (0..blank.slots.len())
                .filter(|&at| blank.slots[at] == Slot::Output)
                .map(output)
                .collect(),
            pass: Some(Pass { direction, succeeds: answers.each_ref().map(Option::is_some) }),
            ..blank.clone()
        })
    }
}
