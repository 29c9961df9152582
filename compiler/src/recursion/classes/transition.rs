//! A path as a map on integers: from a call's inputs to those of its recursive calls, and from their
//! results to its own.

use rrvm_runtime::arith::{Binary, Comparison, Function, Unary};
use rrvm_runtime::{Functor, atom};

use crate::recursion::algebra::{Bound, Formula, Poly, Sym, Symbols};
use crate::recursion::paths::{Path, RecursiveCall, Value, pair_slots};
use crate::recursion::refusal::{Reason, Refusal};

const MAX_CASES: usize = 3;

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

pub struct Transition<'p> {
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
    /// Whether closed forms for the inputs are also to be sought by [differences](super::differences).
    pub is_extrapolated: bool,
}

impl<'p> Transition<'p> {
    pub fn of(path: &'p Path, symbols: &mut Symbols) -> Result<Transition<'p>, Refusal> {
        let guard = Formula::all(path.guard.clone());
        let mut step = Transition {
            path,
            inputs: Vec::new(),
            outputs: Vec::new(),
            unchanged: Vec::new(),
            guard,
            checks: Formula::TRUE,
            is_extrapolated: false,
        };
        for (sym, passed) in slots(path)? {
            step.add_slot(sym, &passed, symbols)
                .map_err(|reason| reason.at(path.calls[path.calls.len() - 1].site))?;
        }
        step.lower_operations(symbols);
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

    /// Takes `rem` of natural numbers as `mod`, and `abs`, `min` and `max` in the guard case by case.
    fn lower_operations(&mut self, symbols: &mut Symbols) {
        let mut conditions = vec![self.guard.map_bounds(|bound| by_cases(bound, symbols, MAX_CASES))];
        let results = self.outputs.iter_mut().filter_map(|output| {
            if let Flow::Computed(value) = &mut output.flow { Some(value) } else { None }
        });
        for value in self.inputs.iter_mut().flat_map(|input| &mut input.1).chain(results) {
            *value = without_rem(value, symbols, &mut conditions);
        }
        self.guard = Formula::all(conditions);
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

fn without_rem(poly: &Poly, symbols: &mut Symbols, conditions: &mut Vec<Formula>) -> Poly {
    poly.map(|sym| {
        let Some(mut definition) = symbols.definition(sym).cloned() else { return sym.into() };
        definition.args = definition.args.iter().map(|arg| without_rem(arg, symbols, conditions)).collect();
        if definition.function == Function::Binary(Binary::Rem) {
            conditions.extend(definition.args.iter().map(|arg| Formula::sign(arg, Comparison::GreaterEqual)));
            (definition.functor, definition.function) =
                (Functor::new(atom::MOD, 2), Function::Binary(Binary::Mod));
        }
        symbols.define(definition)
    })
}

/// Splits on up to `depth` operations.
fn by_cases(bound: &Bound, symbols: &Symbols, depth: usize) -> Formula {
    // The operation gives the first value where the polynomial is positive, and else the second.
    let choice =
        |sym| match symbols.definition(sym).map(|definition| (definition.function, &definition.args[..]))? {
            (Function::Unary(Unary::Abs), [a]) => Some((sym, a.clone(), [a.clone(), -a])),
            (Function::Binary(Binary::Max), [a, b]) => Some((sym, a - b, [a.clone(), b.clone()])),
            (Function::Binary(Binary::Min), [a, b]) => Some((sym, a - b, [b.clone(), a.clone()])),
            _ => None,
        };
    let Some((sym, difference, values)) = bound.base.symbols().find_map(choice).filter(|_| depth > 0) else {
        return Formula::Bound(bound.clone());
    };
    let cases =
        [Comparison::Greater, Comparison::LessEqual].into_iter().zip(values).map(|(comparison, value)| {
            let case = Formula::all([
                Formula::sign(&difference, comparison),
                bound.with(|excess| excess.at(sym, &value)),
            ]);
            case.map_bounds(|bound| by_cases(bound, symbols, depth - 1))
        });
    Formula::any(cases)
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
