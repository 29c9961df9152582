//! A path as a map on integers: from a call's inputs to those of its recursive calls, and from their
//! results to its own.

use crate::recursion::algebra::{Formula, Poly, Sym, Symbols};
use crate::recursion::paths::{Path, RecursiveCall, Value, pair_slots};
use crate::recursion::refusal::{Reason, Refusal};

pub struct Output {
    pub sym: Sym,
    /// The result in this place of each recursive call.
    pub answers: Vec<Sym>,
    pub flow: Flow,
}

pub enum Flow {
    Computed(Poly),
    /// It is the result of the recursive call, whatever that is.
    Copied,
    Unbound,
}

pub struct Step<'p> {
    pub path: &'p Path,
    /// The integers that change, with what each recursive call gets.
    pub inputs: Vec<(Sym, Vec<Poly>)>,
    pub outputs: Vec<Output>,
    /// Terms of any type that are handed on as they are.
    pub unchanged: Vec<Sym>,
    /// In terms of the inputs and the unchanged terms.
    pub guard: Formula,
    /// The conditions that involve results, beyond that those are integers.
    pub checks: Formula,
}

impl<'p> Step<'p> {
    pub fn of(path: &'p Path, symbols: &Symbols) -> Result<Step<'p>, Refusal> {
        let guard = Formula::all(path.guard.clone());
        let mut step = Step {
            path,
            inputs: Vec::new(),
            outputs: Vec::new(),
            unchanged: Vec::new(),
            guard,
            checks: Formula::TRUE,
        };
        for (sym, passed) in slots(path)? {
            step.add_slot(sym, &passed, symbols)
                .map_err(|reason| reason.at(path.calls[path.calls.len() - 1].site))?;
        }
        // A copy that another result uses is an integer like the rest.
        for index in 0..step.outputs.len() {
            let is_used =
                |answer| step.computed().any(|(_, value)| symbols.depends(value, &|sym| sym == answer));
            let Output { answers, flow, .. } = &step.outputs[index];
            let is_needed = answers.iter().any(|&answer| {
                is_used(answer) || step.guard.mentions(&|sym| symbols.involves(sym, &|sym| sym == answer))
            });
            match flow {
                Flow::Copied if is_needed => step.outputs[index].flow = Flow::Computed(answers[0].into()),
                Flow::Unbound if is_needed => return Err(Reason::NotANumber.at(path.site)),
                _ => {}
            }
        }
        step.sort_conditions(symbols)?;
        Ok(step)
    }

    pub fn is_answer(&self, sym: Sym) -> bool {
        self.path.calls.iter().any(|call| call.answers.contains(&sym))
    }

    pub fn is_input(&self, sym: Sym) -> bool {
        self.inputs.iter().any(|input| input.0 == sym)
    }

    fn is_output(&self, sym: Sym) -> bool {
        self.path.outputs.iter().any(|output| output.0 == sym)
    }

    pub fn computed(&self) -> impl Iterator<Item = (&Output, &Poly)> {
        self.outputs.iter().filter_map(|output| {
            if let Flow::Computed(value) = &output.flow { Some((output, value)) } else { None }
        })
    }

    fn add_slot(&mut self, sym: Sym, passed: &[&Value], symbols: &Symbols) -> Result<(), Reason> {
        let Some((_, value)) = self.path.outputs.iter().find(|output| output.0 == sym) else {
            let next = passed
                .iter()
                .map(|value| value.as_poly())
                .collect::<Option<Vec<_>>>()
                .ok_or(Reason::TermPerStep)?;
            if next
                .iter()
                .any(|next| symbols.depends(next, &|sym| self.is_answer(sym) || self.is_output(sym)))
            {
                return Err(Reason::ResultPassedOn);
            }
            let fixed = self.guard.fixed_values().into_iter().find(|fixed| fixed.0 == sym);
            let stays = |next: &Poly| {
                *next == sym.into() || fixed.as_ref().is_some_and(|(_, own)| next.at(sym, own) == *own)
            };
            if next.iter().all(stays) {
                self.unchanged.push(sym)
            } else {
                self.inputs.push((sym, next))
            }
            return Ok(());
        };
        let own_answer = |(value, call): (&&Value, &RecursiveCall)| match value {
            Value::Unknown(answer) if call.answers.contains(answer) => Some(*answer),
            _ => None,
        };
        let answers: Vec<Sym> = passed
            .iter()
            .zip(&self.path.calls)
            .map(own_answer)
            .collect::<Option<_>>()
            .ok_or(Reason::ResultPassedOn)?;
        if self.outputs.iter().any(|other| other.answers.iter().any(|answer| answers.contains(answer))) {
            return Err(Reason::ResultPassedOn);
        }
        let flow = match (value, &answers[..]) {
            (None, _) => Flow::Unbound,
            (Some(Value::Unknown(copied)), [answer]) if copied == answer => Flow::Copied,
            (Some(value), _) => Flow::Computed(value.as_poly().ok_or(Reason::TermPerStep)?),
        };
        if matches!(&flow, Flow::Computed(value) if symbols.depends(value, &|sym| self.is_output(sym))) {
            return Err(Reason::NotANumber);
        }
        self.outputs.push(Output { sym, answers, flow });
        Ok(())
    }

    /// Makes the guard hold of inner calls too, whose outputs are unbound and whose inputs are integers.
    fn sort_conditions(&mut self, symbols: &Symbols) -> Result<(), Refusal> {
        let polys = || {
            self.inputs.iter().flat_map(|input| &input.1).chain(self.computed().map(|computed| computed.1))
        };
        let is_operand = |&sym: &Sym| {
            self.is_input(sym) || polys().any(|poly| symbols.depends(poly, &|other| other == sym))
        };
        let operands =
            self.inputs.iter().map(|input| input.0).chain(self.unchanged.iter().copied()).filter(is_operand);
        let varies = |sym| symbols.involves(sym, &|sym| self.is_input(sym) || self.is_answer(sym));
        let repeatable = self
            .guard
            .without(&|sym| symbols.involves(sym, &|sym| self.is_output(sym)))
            .map_atoms(&mut |atom| match atom {
                Formula::Integer(sym) if self.is_answer(*sym) => Formula::TRUE,
                Formula::Test { .. } if atom.mentions(&varies) => Formula::FALSE,
                atom => atom.clone(),
            });
        let all = Formula::all(operands.map(Formula::Integer).chain([repeatable])).simplified();
        if all == Formula::FALSE {
            return Err(Reason::Overlap.at(self.path.site));
        }
        let has_answer =
            |part: &Formula| part.mentions(&|sym| symbols.involves(sym, &|sym| self.is_answer(sym)));
        let (checks, guard): (Vec<_>, Vec<_>) = all.conjuncts().iter().cloned().partition(has_answer);
        (self.guard, self.checks) = (Formula::all(guard), Formula::all(checks));
        Ok(())
    }
}

/// The open places in the arguments, each with what the recursive calls have there.
fn slots(path: &Path) -> Result<Vec<(Sym, Vec<&Value>)>, Refusal> {
    let mut slots: Vec<(Sym, Vec<&Value>)> = Vec::new();
    for call in &path.calls {
        let (mut position, mut keeps_form) = (0, true);
        pair_slots(&path.args, &call.args, &mut |own, passed| match own {
            Value::Unknown(sym) => {
                if position == slots.len() {
                    slots.push((*sym, Vec::new()));
                }
                slots[position].1.push(passed);
                position += 1;
            }
            _ => keeps_form &= own == passed,
        });
        if !keeps_form {
            return Err(Reason::TermPerStep.at(call.site));
        }
    }
    Ok(slots)
}
