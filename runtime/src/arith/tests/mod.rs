//! Tests of arithmetic: `cases` lists values and errors, and `properties` compares with `num-bigint`.

mod cases;
mod properties;

use num_bigint::BigInt;

use super::{Evaluator, Number};
use crate::{Atoms, Cell, Dialect, Error, Heap};

struct Bench {
    atoms: Atoms,
    heap: Heap,
    evaluator: Evaluator,
}

impl Bench {
    fn new(dialect: Dialect) -> Bench {
        let mut atoms = Atoms::default();
        let evaluator = Evaluator::new(&mut atoms, dialect);
        Bench { atoms, heap: Heap::default(), evaluator }
    }

    /// Builds a term written in functional notation, with no spaces.
    fn read(&mut self, text: &mut &str) -> Cell {
        let token;
        (token, *text) = text.split_at(text.find(['(', ',', ')']).unwrap_or(text.len()));
        if let Ok(integer) = token.parse::<BigInt>() {
            return self.heap.number(integer.into());
        }
        match token {
            "_" => return self.heap.var(),
            _ if token.starts_with('"') => return self.heap.string(token.trim_matches('"')),
            _ if let Some(float) = token.parse().ok().filter(|float: &f64| float.is_finite()) => {
                return self.heap.float(float);
            }
            _ => {}
        }
        let mut args = Vec::new();
        if text.starts_with('(') {
            while !text.starts_with(')') {
                *text = &text[1..];
                args.push(self.read(text));
            }
            *text = &text[1..];
        }
        self.heap.compound(self.atoms.intern(token), &args)
    }

    fn outcome(&mut self, mut text: &str) -> String {
        let term = self.read(&mut text);
        self.outcome_of(term)
    }

    fn outcome_of(&mut self, term: Cell) -> String {
        match self.evaluator.eval(&self.heap, term).map_err(|error| *error) {
            Ok(number) => number.to_string(),
            Err(Error::Evaluation(cause)) => cause.name().into(),
            Err(Error::Resource(resource)) => resource.name().into(),
            Err(Error::NumberDomain(kind, culprit)) => format!("{}: {culprit}", kind.name()),
            Err(Error::NumberType(kind, culprit)) => format!("{}: {culprit}", kind.name()),
            Err(Error::Type(kind, _)) => kind.name().into(),
            Err(Error::NotEvaluable(functor)) => {
                format!("{}/{}", self.atoms.name(functor.name()), functor.arity())
            }
            Err(other) => format!("{other:?}"),
        }
    }
}

fn two_to(exponent: u32) -> BigInt {
    BigInt::from(1) << exponent
}

fn number(value: &BigInt) -> Number {
    value.clone().into()
}
