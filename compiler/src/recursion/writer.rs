//! Writing what the analysis has found as Prolog.
//!
//! The goals that start with `$` are the machine's. Those that start with `$_` are its bookkeeping, which
//! a listing leaves out.

use std::cmp::Reverse;

use hashbrown::HashMap;
use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive};
use rrvm_runtime::arith::Comparison;
use rrvm_runtime::term::Blob;
use rrvm_runtime::{Atom, Cell, Functor, Heap, atom};

use super::Analysis;
use super::algebra::{Bound, Formula, Monomial, Poly, Relation, Sym, meter};
use super::paths::Value;
use crate::ir::{Literal, Term, Var};

/// A term with names for its variables.
#[derive(Clone, Debug)]
pub struct Sentence {
    pub term: Term,
    pub names: Vec<String>,
}

impl Sentence {
    /// The term on the heap, and its variables in the order of their names.
    pub fn build(&self, heap: &mut Heap) -> (Cell, Vec<Cell>) {
        fn build(term: &Term, vars: &[Cell], heap: &mut Heap) -> Cell {
            match term {
                Term::Var(var) => vars[var.index()],
                Term::Immediate(cell) => *cell,
                Term::Literal(literal) => literal.build(heap),
                Term::Compound(functor, args) => {
                    let args: Vec<Cell> = args.iter().map(|arg| build(arg, vars, heap)).collect();
                    heap.compound(functor.name(), &args)
                }
            }
        }
        let vars: Vec<Cell> = self.names.iter().map(|_| heap.var()).collect();
        (build(&self.term, &vars, heap), vars)
    }
}

pub(super) const TRUE: Term = Term::Immediate(Cell::TRUE);

pub(super) fn compound(name: Atom, args: impl Into<Vec<Term>>) -> Term {
    let args = args.into();
    meter::charge(40);
    if args.is_empty() {
        Term::Immediate(name.cell())
    } else {
        Term::Compound(Functor::new(name, args.len()), args)
    }
}

pub(super) fn integer(value: impl Into<BigInt>) -> Term {
    let value = value.into();
    value
        .to_i64()
        .and_then(Cell::try_small)
        .map_or_else(|| Term::Literal(Literal::Blob(Blob::Big(value.into()))), Term::Immediate)
}

/// Nests to the right, but in a long chain by halves, so that no term is deep.
fn chain(name: Atom, mut terms: Vec<Term>) -> Option<Term> {
    if terms.len() > 32 {
        let second = terms.split_off(terms.len() / 2);
        return Some(compound(name, [chain(name, terms)?, chain(name, second)?]));
    }
    terms.into_iter().rev().reduce(|rest, term| compound(name, [term, rest]))
}

pub(super) fn and(goals: impl IntoIterator<Item = Term>) -> Term {
    chain(atom::COMMA, goals.into_iter().filter(|goal| *goal != TRUE).collect()).unwrap_or(TRUE)
}

pub(super) fn if_then_else(condition: Term, then: Term, otherwise: Term) -> Term {
    compound(atom::SEMICOLON, [compound(atom::ARROW, [condition, then]), otherwise])
}

pub(super) fn list(items: Vec<Term>, tail: Term) -> Term {
    items.into_iter().rev().fold(tail, |rest, item| compound(atom::DOT, [item, rest]))
}

pub(super) fn proper_list(items: Vec<Term>) -> Term {
    list(items, Term::Immediate(Cell::NIL))
}

/// `Head :- Guard, !, Before, Calls, After`.
pub(super) fn rule(head: Term, parts: [Vec<Term>; 4]) -> Term {
    let [guard, before, calls, after] = parts.map(and);
    let body = [guard, compound(atom::CUT, []), before, calls]
        .into_iter()
        .rev()
        .fold(after, |rest, part| compound(atom::COMMA, [part, rest]));
    compound(atom::NECK, [head, body])
}

/// Writes one sentence.
pub(super) struct Writer<'w, 'a> {
    pub analysis: &'w mut Analysis<'a>,
    names: Vec<String>,
    terms: HashMap<Sym, Term>,
    locals: HashMap<usize, Term>,
    /// The arguments whose symbols stand for their values, as the call has them.
    pub unevaluated: Vec<(Sym, Term)>,
    /// Whether it has written an operation that may raise an error.
    pub has_operation: bool,
}

impl<'w, 'a> Writer<'w, 'a> {
    /// Names the arguments.
    pub fn new(analysis: &'w mut Analysis<'a>, args: &[Sym], names: &[String]) -> Self {
        let mut writer = Writer {
            analysis,
            names: Vec::new(),
            terms: HashMap::new(),
            locals: HashMap::new(),
            unevaluated: Vec::new(),
            has_operation: false,
        };
        for (position, &sym) in args.iter().enumerate() {
            let var = writer.var(names.get(position).map_or("A", String::as_str));
            writer.terms.insert(sym, var);
        }
        writer
    }

    pub fn finish(self, term: Term) -> Sentence {
        Sentence { term, names: self.names }
    }

    /// A new variable, named `stem` or that with a number.
    pub fn var(&mut self, stem: &str) -> Term {
        meter::charge(100 + 10 * self.names.len());
        let is_free = |name: &String| !self.names.contains(name);
        let numbered = (1..).map(|number| format!("{}{number}", stem.trim_end_matches(char::is_numeric)));
        let name = std::iter::once(stem.into()).chain(numbered).find(is_free).unwrap_or_default();
        self.names.push(name);
        Term::Var(Var(self.names.len() as u32 - 1))
    }

    /// A new variable that is named after the one for `sym`.
    pub fn var_like(&mut self, sym: Sym) -> Term {
        let stem = self.sym(sym).as_var().map_or("X".into(), |var| self.names[var.index()].clone());
        self.var(&stem)
    }

    pub fn name_of(&self, term: &Term) -> String {
        term.as_var().map_or("_".into(), |var| self.names[var.index()].clone())
    }

    pub fn name(&mut self, sym: Sym) -> String {
        let term = self.sym(sym);
        self.name_of(&term)
    }

    /// Runs `write` with other terms for some symbols.
    pub fn with<T>(&mut self, terms: &[(Sym, Term)], write: impl FnOnce(&mut Self) -> T) -> T {
        let own: Vec<_> = terms.iter().map(|(sym, _)| (*sym, self.sym(*sym))).collect();
        self.terms.extend(terms.iter().cloned());
        let written = write(self);
        self.terms.extend(own);
        written
    }

    pub fn set(&mut self, sym: Sym, term: Term) {
        self.terms.insert(sym, term);
    }

    /// From now on the argument's symbol stands for its value.
    pub fn evaluate(&mut self, sym: Sym) {
        let name = format!("{}Term", self.name(sym));
        let term = self.var(&name);
        self.unevaluated.push((sym, term));
    }

    /// An argument as the call has it.
    pub fn argument(&mut self, sym: Sym) -> Term {
        let term = self.unevaluated.iter().find(|it| it.0 == sym).map(|it| it.1.clone());
        term.unwrap_or_else(|| self.sym(sym))
    }

    /// A variable, or for a defined symbol its expression.
    pub fn sym(&mut self, sym: Sym) -> Term {
        if let Some(term) = self.terms.get(&sym) {
            return term.clone();
        }
        if let Some(definition) = self.analysis.symbols.definition(sym).cloned() {
            self.has_operation = true;
            return Term::Compound(
                definition.functor,
                definition.args.iter().map(|arg| self.poly(arg)).collect(),
            );
        }
        let var = self.var(match sym {
            Sym::STEP => "I",
            Sym::COUNT => "K",
            _ => "X",
        });
        self.set(sym, var.clone());
        var
    }

    pub fn goal(&mut self, name: &str, args: impl Into<Vec<Term>>) -> Term {
        compound(self.analysis.program.atom(name), args)
    }

    fn product(&mut self, coefficient: BigInt, monomial: &Monomial) -> Term {
        // Multiplied out, a power may be far larger than any value that the steps compute.
        self.has_operation |= monomial.degree() > 4;
        let mut factors = Vec::new();
        factors.extend((!coefficient.is_one() || monomial.degree() == 0).then(|| integer(coefficient)));
        for &(sym, exponent) in monomial.factors() {
            let base = self.sym(sym);
            factors.push(if exponent == 1 { base } else { compound(atom::CARET, [base, integer(exponent)]) });
        }
        factors.into_iter().reduce(|left, right| compound(atom::STAR, [left, right])).unwrap_or(TRUE)
    }

    fn sum(&mut self, terms: &[(&Monomial, &BigInt)]) -> Term {
        if terms.len() > 32 {
            let (first, second) = terms.split_at(terms.len() / 2);
            return compound(atom::PLUS, [self.sum(first), self.sum(second)]);
        }
        let Some((&(monomial, coefficient), rest)) = terms.split_first() else { return integer(0) };
        let first = self.product(coefficient.clone(), monomial);
        rest.iter().fold(first, |sum, &(monomial, coefficient)| {
            let sign = if coefficient.is_negative() { atom::MINUS } else { atom::PLUS };
            compound(sign, [sum, self.product(coefficient.abs(), monomial)])
        })
    }

    /// An expression for a polynomial whose value is an integer.
    pub fn poly(&mut self, poly: &Poly) -> Term {
        // Whole coefficients stay outside the division: they often belong to the largest operands.
        let (whole, fraction) = poly.split_whole();
        if whole.is_overflowed() || fraction.is_overflowed() {
            self.analysis.has_written_overflow = true;
            return integer(0);
        }
        if !whole.is_zero() && !fraction.is_zero() {
            return compound(atom::PLUS, [self.poly(&whole), self.poly(&fraction)]);
        }
        let mut terms: Vec<_> = poly.terms().rev().collect();
        terms.sort_by_key(|(monomial, coefficient)| (coefficient.is_negative(), Reverse(monomial.degree())));
        let sum = self.sum(&terms);
        if poly.denominator().is_one() {
            sum
        } else {
            compound(atom::INT_DIVIDE, [sum, integer(poly.denominator().clone())])
        }
    }

    /// The same by Horner's rule in [`Sym::COUNT`], which saves a product of large numbers for each of its powers.
    pub fn poly_in_count(&mut self, poly: &Poly) -> Term {
        let start = poly.at(Sym::COUNT, &0.into());
        let rest = poly - &start;
        let parts = rest.numerator().collect(|sym| sym == Sym::COUNT);
        let degree = parts.keys().map(Monomial::degree).max().unwrap_or(0);
        if degree < 2 || rest.is_overflowed() || parts.values().any(Poly::is_overflowed) {
            return self.poly(poly);
        }
        let count = self.sym(Sym::COUNT);
        // The innermost two coefficients are written as one line in the count.
        let part = |power| {
            parts.iter().find(|part| part.0.degree() == power).map_or(0.into(), |part| part.1.clone())
        };
        let mut sum = self.poly(&(&(&part(degree) * &Sym::COUNT.into()) + &part(degree - 1)));
        for power in (0..degree - 1).rev() {
            sum = compound(atom::STAR, [count.clone(), sum]);
            if !part(power).is_zero() {
                sum = compound(atom::PLUS, [self.poly(&part(power)), sum]);
            }
        }
        if !rest.denominator().is_one() {
            sum = compound(atom::INT_DIVIDE, [sum, integer(rest.denominator().clone())]);
        }
        if start.is_zero() { sum } else { compound(atom::PLUS, [self.poly(&start), sum]) }
    }

    /// A term that stands for the value of `poly` once the goal that this adds to `goals` has run.
    pub fn computed(&mut self, poly: &Poly, like: Option<Sym>, goals: &mut Vec<Term>) -> Term {
        let expression = self.poly(poly);
        if !matches!(expression, Term::Compound(..)) {
            return expression;
        }
        let var = match like {
            Some(sym) => self.var_like(sym),
            None => self.var("Y"),
        };
        goals.push(compound(atom::IS, [var.clone(), expression]));
        var
    }

    /// The term for a value. Its integers are computed by goals that this adds to `goals`.
    pub fn value(&mut self, value: &Value, goals: &mut Vec<Term>) -> Term {
        match value {
            Value::Unknown(sym) => self.sym(*sym),
            Value::Int(poly) => self.computed(poly, None, goals),
            Value::Atom(cell) => Term::Immediate(*cell),
            Value::Literal(literal) => Term::Literal(literal.clone()),
            Value::Compound(functor, args) => {
                Term::Compound(*functor, args.iter().map(|arg| self.value(arg, goals)).collect())
            }
            Value::Var(number) => self.locals.get(number).cloned().unwrap_or_else(|| {
                let var = self.var("V");
                self.locals.insert(*number, var.clone());
                var
            }),
            Value::Joined(_) | Value::Level(_) => unreachable!("each class takes these out or refuses them"),
        }
    }

    /// Goals that match unknown terms against their forms, and bind nothing in them.
    pub fn shapes(&mut self, shapes: &[(Sym, Value)]) -> Vec<Term> {
        let mut goals = Vec::new();
        for (sym, form) in shapes {
            let pair = [self.sym(*sym), self.value(form, &mut goals)];
            match form {
                Value::Atom(_) => goals.push(compound(atom::IDENTICAL, pair)),
                _ => goals.extend([compound(atom::NONVAR, [pair[0].clone()]), compound(atom::UNIFY, pair)]),
            }
        }
        goals
    }

    fn bound(&mut self, bound: &Bound) -> Term {
        let (comparison, value) = match bound.relation {
            Relation::AtLeast if bound.value.is_positive() => (Comparison::Greater, &bound.value - 1),
            Relation::AtMost if bound.value.is_negative() => (Comparison::Less, &bound.value + 1),
            _ => (bound.comparison(), bound.value.clone()),
        };
        let negative = bound.base.terms().filter(|(_, coefficient)| coefficient.is_negative());
        let right = negative.fold(Poly::from(0), |sum, (monomial, coefficient)| {
            &sum - &(&Poly::from(monomial.clone()) * &coefficient.clone().into())
        });
        compound(
            comparison.atom(),
            [self.poly(&(&bound.base + &right)), self.poly(&(&right + &value.into()))],
        )
    }

    /// A condition in `,` and `;`, for the machine to solve.
    pub fn condition(&mut self, formula: &Formula) -> Term {
        match formula {
            Formula::All(parts) => and(parts.iter().map(|part| self.condition(part)).collect::<Vec<_>>()),
            Formula::Any(parts) => {
                chain(atom::SEMICOLON, parts.iter().map(|part| self.condition(part)).collect())
                    .unwrap_or(compound(atom::FAIL, []))
            }
            Formula::Bound(bound) => self.bound(bound),
            Formula::Integer(sym) => compound(atom::INTEGER, [self.sym(*sym)]),
            Formula::Test { functor, args, expected } => {
                let mut goals = Vec::new();
                let test =
                    Term::Compound(*functor, args.iter().map(|arg| self.value(arg, &mut goals)).collect());
                goals.push(if *expected { test } else { compound(atom::NOT_PROVABLE, [test]) });
                and(goals)
            }
        }
    }

    /// The same as a goal that leaves no choice point.
    pub fn test(&mut self, formula: &Formula) -> Term {
        match formula {
            Formula::All(parts) => and(parts.iter().map(|part| self.test(part)).collect::<Vec<_>>()),
            Formula::Any(parts) if !parts.is_empty() => {
                let tests: Vec<Term> = parts.iter().map(|part| self.test(part)).collect();
                if_then_else(chain(atom::SEMICOLON, tests).unwrap_or(TRUE), TRUE, compound(atom::FAIL, []))
            }
            atom => self.condition(atom),
        }
    }
}
