//! What one unification or built-in call does to unknown values.

use std::cmp::Ordering;

use rrvm_runtime::arith::Comparison;
use rrvm_runtime::{Functor, atom};

use super::agenda::Frame;
use super::arithmetic::Evaluation;
use super::summary::Summary;
use super::value::{Value, World};
use crate::ir::{Call, Literal, Primitive, TypeTest};
use crate::recursion::Analysis;
use crate::recursion::algebra::{Formula, Poly, Sym};
use crate::recursion::classes::Results;
use crate::recursion::refusal::{Reason, Site};

/// The outcome of a goal. Its bindings have been made as if it succeeded.
pub struct Verdict {
    /// It raises no error.
    pub safe: Formula,
    /// Given that, it succeeds and binds nothing but variables of the path and outputs.
    pub holds: Formula,
    /// Given that, it fails.
    pub fails: Formula,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrderKind {
    Arithmetic,
    Standard,
    /// `==`, `=` and their negations.
    Identity,
}

/// Decides the comparisons between the corresponding parts of two terms, and notes which were made.
pub struct Oracle {
    /// If there are none, it decides all comparisons of unknown terms.
    pub pairs: Vec<(Sym, Sym)>,
    pub ordering: Ordering,
    /// With the position in `pairs`.
    pub asked: Vec<(OrderKind, usize)>,
}

/// Where a goal stands.
#[derive(Clone, Copy)]
pub enum Stance<'s> {
    /// On the path, before the recursive call. The path may require forms of its arguments.
    Before,
    /// On the path, after it. These arguments are outputs.
    After(&'s [Sym]),
    /// In a rival, where an earlier goal may have bound unknown terms.
    Rival { after_binding: bool },
}

pub struct Leaf<'l, 'a> {
    evaluation: Evaluation<'l, 'a>,
    world: &'l mut World,
    stance: Stance<'l>,
    holds: Vec<Formula>,
    fails: Vec<Formula>,
    /// Of the unifications that are under way.
    depth: usize,
    /// The outputs that raise an error unless they are unbound or natural numbers.
    pub strict: Vec<Sym>,
}

impl<'l, 'a> Leaf<'l, 'a> {
    pub fn new(
        analysis: &'l mut Analysis<'a>,
        world: &'l mut World,
        stance: Stance<'l>,
        site: Option<Site>,
    ) -> Self {
        let evaluation = Evaluation { analysis, site, safety: Vec::new(), signs: world.signs.clone() };
        Leaf { evaluation, world, stance, holds: Vec::new(), fails: Vec::new(), depth: 0, strict: Vec::new() }
    }

    pub fn verdict(self) -> Verdict {
        let Evaluation { analysis, safety, .. } = self.evaluation;
        let [safe, holds, fails] = [Formula::all(safety), Formula::all(self.holds), Formula::any(self.fails)]
            .map(|formula| {
                analysis.residues.decide(&formula.without(&|sym| analysis.nameless.contains(&sym)))
            });
        Verdict { safe, holds, fails }
    }

    pub fn head(&mut self, args: &[Value], frame: &Frame) -> Result<(), Reason> {
        args.iter()
            .zip(&frame.clause.head)
            .try_for_each(|(arg, own)| self.unify(&Value::of(own, frame.base), arg))
    }

    /// Gives a helper's outputs their values, now that its base case has run.
    pub fn finish(&mut self, results: &Results) -> Result<(), Reason> {
        let mut answers = Vec::new();
        for (sym, value) in &results.answers {
            let value = self.resolve(value)?;
            value.as_poly().ok_or(Reason::NotANumber)?;
            answers.push((*sym, self.evaluation.poly(&value)?));
        }
        let symbols = &mut self.evaluation.analysis.symbols;
        let checks =
            results.checks.map_bounds(|bound| bound.with(|excess| symbols.substitute(excess, &answers)));
        self.evaluation.safety.push(checks);
        results.outputs.iter().try_for_each(|(output, poly)| {
            let value = Value::Int(self.evaluation.analysis.symbols.substitute(poly, &answers));
            self.evaluation.poly(&value)?;
            self.unify(output, &value)
        })
    }

    /// A call of a helper that has this summary. `args` are resolved.
    pub fn apply(&mut self, summary: &Summary, args: &[Value], output: usize) -> Result<(), Reason> {
        let mut inputs = Vec::new();
        for at in (0..args.len()).filter(|&at| at != output) {
            self.evaluation.analysis.inspect(&args[at]);
            inputs.push((summary.formals[at], self.evaluation.poly(&args[at])?));
        }
        let symbols = &mut self.evaluation.analysis.symbols;
        let guard =
            summary.guard.map_bounds(|bound| bound.with(|excess| symbols.substitute(excess, &inputs)));
        let value = Value::Int(symbols.substitute(&summary.value, &inputs));
        self.evaluation.safety.push(guard);
        self.is(&args[output], &value)
    }

    fn resolve(&self, value: &Value) -> Result<Value, Reason> {
        // Two integers that are too large to keep would pass for equal.
        let is_lost = |part: &Value| matches!(part, Value::Int(poly) if poly.is_overflowed());
        self.world.resolve(value).filter(|value| !value.any(&is_lost)).ok_or(Reason::TooComplex)
    }

    fn decide(&mut self, holds: Formula, fails: Formula) {
        self.holds.push(holds);
        self.fails.push(fails);
    }

    fn know(&mut self, holds: bool) {
        self.decide(holds.into(), (!holds).into());
    }

    fn compare(&mut self, difference: &Poly, comparison: Comparison) {
        self.decide(Formula::sign(difference, comparison), Formula::sign(difference, comparison.negated()));
    }

    fn consult(&mut self, kind: OrderKind, a: &Value, b: &Value) -> Option<Ordering> {
        let (&Value::Unknown(a), &Value::Unknown(b)) = (a, b) else { return None };
        let oracle = self.evaluation.analysis.oracle.as_mut()?;
        if oracle.pairs.is_empty() {
            return Some(oracle.ordering);
        }
        let position = oracle.pairs.iter().position(|&pair| pair == (a, b) || pair == (b, a))?;
        oracle.asked.push((kind, position));
        Some(if oracle.pairs[position].0 == a { oracle.ordering } else { oracle.ordering.reverse() })
    }

    /// A test that is left to run time, if it gives the same there as here.
    fn residual(&self, functor: Functor, args: &[Value], expected: bool) -> Formula {
        let is_timeless = match self.stance {
            Stance::Before | Stance::Rival { after_binding: false } => true,
            // No binding makes two terms unifiable again.
            _ => functor.name() == atom::NOT_UNIFY && expected,
        };
        let is_local = |value: &Value| matches!(value, Value::Var(_) | Value::Joined(_));
        if is_timeless && !args.iter().any(|arg| arg.any(&is_local)) {
            Formula::Test { functor, args: args.into(), expected }
        } else {
            Formula::FALSE
        }
    }

    /// That both are integers, and compare so.
    fn as_integers(a: &Value, b: &Value, comparison: Comparison) -> Formula {
        let Some((left, right)) = a.as_poly().zip(b.as_poly()) else { return Formula::FALSE };
        let types =
            [a, b].map(
                |value| if let Value::Unknown(sym) = value { Formula::Integer(*sym) } else { Formula::TRUE },
            );
        Formula::all(types.into_iter().chain([Formula::sign(&(&left - &right), comparison)]))
    }

    fn is_output(&self, value: &Value) -> bool {
        matches!((self.stance, value), (Stance::After(outputs), Value::Unknown(sym)) if outputs.contains(sym))
    }

    pub fn unify(&mut self, a: &Value, b: &Value) -> Result<(), Reason> {
        /// A term that is matched with one around itself would unroll for ever.
        const MAX_DEPTH: usize = 256;
        self.depth += 1;
        let outcome = if self.depth > MAX_DEPTH { Err(Reason::TooComplex) } else { self.unify_roots(a, b) };
        self.depth -= 1;
        outcome
    }

    fn unify_roots(&mut self, a: &Value, b: &Value) -> Result<(), Reason> {
        let (a, b) = (self.resolve(a)?, self.resolve(b)?);
        if !matches!((&a, &b), (Value::Var(_), _) | (_, Value::Var(_))) {
            [&a, &b].into_iter().for_each(|side| self.evaluation.analysis.inspect(side));
        }
        match (&a, &b) {
            _ if a == b => {}
            (Value::Var(var), other) | (other, Value::Var(var)) => self.world.bind(*var, other.clone()),
            (Value::Unknown(sym), other) if self.is_output(&a) => {
                self.world.outputs.push((*sym, other.clone()))
            }
            (other, Value::Unknown(sym)) if self.is_output(&b) => {
                self.world.outputs.push((*sym, other.clone()))
            }
            _ if let Some(ordering) = self.consult(OrderKind::Identity, &a, &b) => {
                self.know(ordering.is_eq())
            }
            (Value::Int(left), Value::Int(right)) => self.compare(&(left - right), Comparison::Equal),
            (Value::Compound(f, left), Value::Compound(g, right)) if f == g => {
                left.iter().zip(right.iter()).try_for_each(|(a, b)| self.unify(a, b))?;
            }
            (Value::Joined(_), _) | (_, Value::Joined(_)) => {
                self.decide(Formula::FALSE, Formula::FALSE);
                [&a, &b].into_iter().for_each(|side| self.forget_variables(side));
            }
            (Value::Unknown(sym), other) | (other, Value::Unknown(sym)) => self.match_unknown(*sym, other)?,
            _ => self.know(false),
        }
        Ok(())
    }

    fn match_unknown(&mut self, sym: Sym, other: &Value) -> Result<(), Reason> {
        let pair = [Value::Unknown(sym), other.clone()];
        let is_form = matches!(other, Value::Atom(_) | Value::Compound(..));
        if is_form && matches!(self.stance, Stance::Before) {
            let symbols = &mut self.evaluation.analysis.symbols;
            let form = match other {
                Value::Compound(functor, args) => {
                    Value::Compound(*functor, args.iter().map(|_| Value::Unknown(symbols.fresh())).collect())
                }
                atom => atom.clone(),
            };
            self.world.shapes.push((sym, form));
            return self.unify(&pair[0], other);
        }
        let (equal, unequal) = match other.as_poly() {
            Some(_) => (
                Self::as_integers(&pair[0], other, Comparison::Equal),
                Self::as_integers(&pair[0], other, Comparison::NotEqual),
            ),
            None => (Formula::FALSE, Formula::Integer(sym)),
        };
        if let Value::Int(_) = other {
            self.decide(equal, unequal);
        } else {
            let same = self.residual(Functor::new(atom::IDENTICAL, 2), &pair, true);
            let apart = self.residual(Functor::new(atom::NOT_UNIFY, 2), &pair, true);
            self.decide(Formula::any([equal, same]), Formula::any([unequal, apart]));
        }
        // If a rival goes on, the two are equal, and its tests are best put to the one that is an integer.
        let is_open = |value: &Value| matches!(value, Value::Unknown(sym) if self.world.open.contains(sym));
        match [(&pair[0], other), (other, &pair[0])]
            .into_iter()
            .find(|(open, known)| is_open(open) && !is_open(known))
        {
            Some((Value::Unknown(open), known)) if known.as_poly().is_some() => {
                self.world.outputs.push((*open, known.clone()))
            }
            _ => {}
        }
        self.forget_variables(other);
        Ok(())
    }

    /// After a unification whose outcome is not known, they may stand for anything.
    fn forget_variables(&mut self, value: &Value) {
        value.map(&mut |leaf| {
            if let Value::Var(var) = leaf {
                self.world.bind(*var, Value::Unknown(self.evaluation.analysis.nameless_term()));
            }
            leaf.clone()
        });
    }

    fn is_element(&self, value: &Value) -> bool {
        self.world
            .shapes
            .iter()
            .any(|(_, form)| matches!(form, Value::Compound(Functor::LIST, pair) if pair[0] == *value))
    }

    /// The loop over a list makes each comparison itself, so any number will do there.
    fn compare_elements(
        &mut self,
        functor: Functor,
        comparison: Comparison,
        sides: [&Value; 2],
    ) -> Result<(), Reason> {
        let mut numbers = Vec::new();
        for side in sides {
            self.evaluation.analysis.inspect(side);
            match side {
                Value::Unknown(sym) => {
                    let is_number =
                        self.residual(Functor::new(atom::NUMBER, 1), std::slice::from_ref(side), true);
                    self.evaluation.safety.push(Formula::any([Formula::Integer(*sym), is_number]));
                    numbers.push(side.clone());
                }
                Value::Literal(Literal::Float(_)) => numbers.push(side.clone()),
                _ => numbers.push(Value::Int(self.evaluation.poly(side)?)),
            }
        }
        let [holds, fails] =
            [(comparison, true), (comparison.negated(), false)].map(|(comparison, expected)| {
                Formula::any([
                    Self::as_integers(&numbers[0], &numbers[1], comparison),
                    self.residual(functor, &numbers, expected),
                ])
            });
        self.decide(holds, fails);
        Ok(())
    }

    /// `expression` is resolved.
    pub fn is(&mut self, result: &Value, expression: &Value) -> Result<(), Reason> {
        let value = self.evaluation.poly(expression)?;
        self.unify(result, &Value::Int(value))
    }

    /// A call of a primitive, or of a built-in that is pure. `args` are not resolved.
    pub fn call(&mut self, call: &Call, args: &[Value]) -> Result<(), Reason> {
        let args = args.iter().map(|arg| self.resolve(arg)).collect::<Result<Vec<_>, _>>()?;
        if !matches!(call.primitive, Some(Primitive::Unify | Primitive::Is | Primitive::Compare(_))) {
            args.iter().for_each(|arg| self.evaluation.analysis.inspect(arg));
        }
        match (call.primitive, &args[..]) {
            (Some(Primitive::Unify), [a, b]) => self.unify(a, b)?,
            (Some(Primitive::Is), [result, expression]) => self.is(result, expression)?,
            (Some(Primitive::Compare(comparison)), [a, b]) => match self.consult(OrderKind::Arithmetic, a, b)
            {
                Some(ordering) => self.know(comparison.holds(ordering)),
                None if self.is_element(a) || self.is_element(b) => {
                    self.compare_elements(call.functor, comparison, [a, b])?
                }
                None => {
                    let difference = &self.evaluation.poly(a)? - &self.evaluation.poly(b)?;
                    self.compare(&difference, comparison);
                }
            },
            (Some(Primitive::Type(test)), [value]) if test != TypeTest::LongList => {
                self.type_test(call.functor, test, value)
            }
            (Some(Primitive::Identical(true)), [a, b]) => self.order(call.functor, Comparison::Equal, a, b),
            (Some(Primitive::Identical(false)), [a, b]) => {
                self.order(call.functor, Comparison::NotEqual, a, b)
            }
            _ => self.builtin(call.functor, &args)?,
        }
        Ok(())
    }

    fn builtin(&mut self, functor: Functor, args: &[Value]) -> Result<(), Reason> {
        let one = Value::Int(1.into());
        match (&*self.evaluation.analysis.program.name(functor.name()), args) {
            ("@<", [a, b]) => self.order(functor, Comparison::Less, a, b),
            ("@=<", [a, b]) => self.order(functor, Comparison::LessEqual, a, b),
            ("@>", [a, b]) => self.order(functor, Comparison::Greater, a, b),
            ("@>=", [a, b]) => self.order(functor, Comparison::GreaterEqual, a, b),
            ("\\=", [a, b]) => {
                let Verdict { holds, fails, .. } = self.try_unifying(a, b)?;
                self.decide(fails, holds);
            }
            ("memberchk", [item, list]) if is_choice_of_constants(item, list) => {
                let verdicts =
                    list.split_list().0.into_iter().map(|constant| self.try_unifying(item, constant));
                let verdicts = verdicts.collect::<Result<Vec<_>, _>>()?;
                // An item that is identical to one of them is ground, so no earlier one binds anything.
                let holds = Formula::any(verdicts.iter().map(|verdict| verdict.holds.clone()));
                self.decide(holds, Formula::all(verdicts.into_iter().map(|verdict| verdict.fails)));
            }
            ("compare", [result, a, b]) if is_order(result) => {
                let ordering = match self.consult(OrderKind::Standard, a, b) {
                    Some(ordering) => ordering,
                    None => {
                        a.as_poly().and(b.as_poly()).ok_or(Reason::Builtin)?;
                        let difference = &self.evaluation.poly(a)? - &self.evaluation.poly(b)?;
                        self.evaluation.sign(&difference, true)?
                    }
                };
                let name = match ordering {
                    Ordering::Less => atom::LESS,
                    Ordering::Equal => atom::UNIFY,
                    Ordering::Greater => atom::GREATER,
                };
                self.unify(result, &Value::Atom(name.cell()))?;
            }
            ("must_be", [Value::Atom(kind), value]) if value.as_poly().is_some() => {
                let value = self.evaluation.poly(value)?;
                match &*self.evaluation.analysis.program.name(kind.to_atom()) {
                    "integer" | "number" | "atomic" | "nonvar" | "ground" => {}
                    "nonneg" => self.evaluation.require(&value, Comparison::GreaterEqual),
                    "positive_integer" => self.evaluation.require(&value, Comparison::Greater),
                    _ => return Err(Reason::Builtin),
                }
            }
            ("is_list" | "ground" | "string", [_]) => {
                self.decide(self.residual(functor, args, true), self.residual(functor, args, false));
            }
            ("succ", [a, b]) => self.sum([a, &one, b], true)?,
            ("plus", [a, b, c]) => self.sum([a, b, c], false)?,
            ("between", [low, high, value])
                if [low, high, value].iter().all(|arg| arg.as_poly().is_some()) =>
            {
                let [low, high, value] =
                    [self.evaluation.poly(low)?, self.evaluation.poly(high)?, self.evaluation.poly(value)?];
                self.compare(&(&value - &low), Comparison::GreaterEqual);
                self.compare(&(&value - &high), Comparison::LessEqual);
            }
            ("between", [low, Value::Atom(high), value])
                if [low, value].iter().all(|arg| arg.as_poly().is_some())
                    && matches!(
                        &*self.evaluation.analysis.program.name(high.to_atom()),
                        "inf" | "infinite"
                    ) =>
            {
                let low = self.evaluation.poly(low)?;
                let excess = &self.evaluation.poly(value)? - &low;
                self.compare(&excess, Comparison::GreaterEqual);
            }
            _ => return Err(Reason::Builtin),
        }
        Ok(())
    }

    /// What unifying them would come to. It binds nothing.
    fn try_unifying(&mut self, a: &Value, b: &Value) -> Result<Verdict, Reason> {
        let after_binding = !matches!(self.stance, Stance::Before | Stance::Rival { after_binding: false });
        let mut world = self.world.clone();
        let mut trial =
            Leaf::new(self.evaluation.analysis, &mut world, Stance::Rival { after_binding }, None);
        trial.unify(a, b)?;
        Ok(trial.verdict())
    }

    /// `a + b = c`, solved for the one that is open.
    fn sum(&mut self, terms: [&Value; 3], is_natural: bool) -> Result<(), Reason> {
        let open = terms.iter().position(|term| matches!(term, Value::Var(_)) || self.is_output(term));
        let mut polys = [0, 0, 0].map(Poly::from);
        for (position, term) in terms.iter().enumerate().filter(|&(position, _)| Some(position) != open) {
            term.as_poly().ok_or(Reason::NotANumber)?;
            polys[position] = self.evaluation.poly(term)?;
            if is_natural {
                self.evaluation.require(&polys[position], Comparison::GreaterEqual);
            }
        }
        let excess = &(&polys[0] + &polys[1]) - &polys[2];
        let Some(open) = open else {
            self.compare(&excess, Comparison::Equal);
            return Ok(());
        };
        let value = if open == 2 { excess } else { -&excess };
        if is_natural && open == 0 {
            self.compare(&value, Comparison::GreaterEqual);
        }
        if let Value::Unknown(sym) = terms[open] {
            self.strict.push(*sym);
        }
        self.unify(terms[open], &Value::Int(value))
    }

    /// A comparison in the standard order.
    fn order(&mut self, functor: Functor, comparison: Comparison, a: &Value, b: &Value) {
        let is_identity = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        if let Some(ordering) =
            self.consult(if is_identity { OrderKind::Identity } else { OrderKind::Standard }, a, b)
        {
            return self.know(comparison.holds(ordering));
        }
        let is_open = |value: &Value| matches!(value, Value::Unknown(_) | Value::Var(_) | Value::Joined(_));
        let same_root = match (a, b) {
            (Value::Compound(f, _), Value::Compound(g, _)) => f == g,
            (Value::Int(_), Value::Int(_)) => true,
            _ => false,
        };
        if a == b || (is_identity && !same_root && !is_open(a) && !is_open(b)) {
            return self.know(comparison.holds(if a == b { Ordering::Equal } else { Ordering::Less }));
        }
        let args = [a.clone(), b.clone()];
        let is_numeric = matches!(args, [Value::Int(_), Value::Int(_)]);
        let [holds, fails] =
            [(comparison, true), (comparison.negated(), false)].map(|(comparison, expected)| {
                let residual =
                    if is_numeric { Formula::FALSE } else { self.residual(functor, &args, expected) };
                Formula::any([Self::as_integers(a, b, comparison), residual])
            });
        self.decide(holds, fails);
    }

    fn type_test(&mut self, functor: Functor, test: TypeTest, value: &Value) {
        use TypeTest::*;
        let of_integers = matches!(test, Nonvar | Number | Atomic | Integer);
        match value {
            Value::Unknown(sym) => {
                let [holds, fails] = [true, false].map(|expected| {
                    let by_type =
                        if expected == of_integers { Formula::Integer(*sym) } else { Formula::FALSE };
                    let is_implied = test == Integer && expected;
                    Formula::any([
                        by_type,
                        if is_implied {
                            Formula::FALSE
                        } else {
                            self.residual(functor, std::slice::from_ref(value), expected)
                        },
                    ])
                });
                self.decide(holds, fails);
            }
            Value::Int(_) => self.know(of_integers),
            Value::Var(_) => self.know(test == Var),
            Value::Atom(_) => self.know(matches!(test, Nonvar | Atom | Atomic | Callable)),
            Value::Literal(Literal::Float(_)) => self.know(matches!(test, Nonvar | Number | Atomic | Float)),
            Value::Literal(_) => self.know(matches!(test, Nonvar | Atomic)),
            Value::Compound(..) => self.know(matches!(test, Nonvar | Compound | Callable)),
            Value::Joined(_) | Value::Level(_) => self.decide(Formula::FALSE, Formula::FALSE),
        }
    }
}

/// Whether `compare/3` takes the value without an error.
fn is_order(value: &Value) -> bool {
    matches!(value, Value::Var(_))
        || [atom::LESS, atom::UNIFY, atom::GREATER].iter().any(|name| *value == Value::Atom(name.cell()))
}

/// Whether the list is proper and ground, and the item has no variable of the path.
fn is_choice_of_constants(item: &Value, list: &Value) -> bool {
    let is_local = |part: &Value| matches!(part, Value::Var(_) | Value::Joined(_));
    *list.split_list().1 == Value::NIL
        && !list.any(&|part| is_local(part) || matches!(part, Value::Unknown(_)))
        && !item.any(&is_local)
}
