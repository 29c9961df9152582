//! Conditions on the values of a call.
//!
//! A formula has no negation, and is only ever a reason to skip a step. So it is always safe to replace
//! a part by false. A conjunction is evaluated from the left, and its earlier parts make sure that the
//! later ones raise no error.

use std::rc::Rc;

use hashbrown::HashMap;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use rrvm_runtime::Functor;
use rrvm_runtime::arith::Comparison;

use super::meter;
use super::poly::Poly;
use super::symbols::Sym;
use crate::recursion::paths::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    AtLeast,
    AtMost,
    Equal,
    Unequal,
}

/// `base relation value`. Bounds on the same quantity have the same base: it has no constant term, no
/// common factor, and a positive first coefficient.
#[derive(Clone, Debug, PartialEq)]
pub struct Bound {
    pub base: Poly,
    pub relation: Relation,
    pub value: BigInt,
}

impl Bound {
    /// `base - value`.
    pub fn excess(&self) -> Poly {
        &self.base - &self.value.clone().into()
    }

    pub fn comparison(&self) -> Comparison {
        match self.relation {
            Relation::AtLeast => Comparison::GreaterEqual,
            Relation::AtMost => Comparison::LessEqual,
            Relation::Equal => Comparison::Equal,
            Relation::Unequal => Comparison::NotEqual,
        }
    }

    /// The same bound with `change` applied to its polynomial.
    pub fn with(&self, change: impl FnOnce(&Poly) -> Poly) -> Formula {
        Formula::sign(&change(&self.excess()), self.comparison())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    Bound(Bound),
    Integer(Sym),
    /// Whether a built-in test that never raises an error gives `expected`.
    Test {
        functor: Functor,
        args: Rc<[Value]>,
        expected: bool,
    },
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

impl From<bool> for Formula {
    fn from(holds: bool) -> Formula {
        if holds { Formula::TRUE } else { Formula::FALSE }
    }
}

impl Formula {
    pub const TRUE: Formula = Formula::All(Vec::new());
    pub const FALSE: Formula = Formula::Any(Vec::new());

    /// `poly comparison 0`.
    pub fn sign(poly: &Poly, comparison: Comparison) -> Formula {
        let (base, constant) = (poly.variable_part(), poly.constant_term());
        let Some((_, first)) = base.terms().next() else {
            return (!base.is_overflowed() && comparison.holds(constant.cmp(&BigInt::ZERO))).into();
        };
        let common = |gcd: BigInt, (_, coefficient)| if gcd.is_one() { gcd } else { gcd.gcd(coefficient) };
        let factor = base.terms().skip(1).fold(first.abs(), common) * first.signum();
        let comparison = if factor.is_negative() { comparison.swapped() } else { comparison };
        let (floor, remainder) = (-constant).div_mod_floor(&factor);
        let ceiling = &floor + u8::from(!remainder.is_zero());
        let (relation, value) = match comparison {
            Comparison::Equal | Comparison::NotEqual if !remainder.is_zero() => {
                return (comparison == Comparison::NotEqual).into();
            }
            Comparison::Equal => (Relation::Equal, floor),
            Comparison::NotEqual => (Relation::Unequal, floor),
            Comparison::Less => (Relation::AtMost, ceiling - 1),
            Comparison::LessEqual => (Relation::AtMost, floor),
            Comparison::Greater => (Relation::AtLeast, floor + 1),
            Comparison::GreaterEqual => (Relation::AtLeast, ceiling),
        };
        Formula::Bound(Bound {
            base: if factor.is_one() { base } else { base.divided_by(&factor) },
            relation,
            value,
        })
    }

    pub fn all(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Self::junction(parts, true)
    }

    pub fn any(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Self::junction(parts, false)
    }

    /// Stops at a part that decides the whole.
    fn junction(parts: impl IntoIterator<Item = Formula>, is_all: bool) -> Formula {
        let mut flat = Vec::new();
        for part in parts {
            let inner = match (part, is_all) {
                (Formula::All(inner), true) | (Formula::Any(inner), false) => inner,
                (part, _) if part == (!is_all).into() => return part,
                (part, _) => vec![part],
            };
            for part in inner {
                meter::charge(20 + 6 * flat.len());
                if !flat.contains(&part) {
                    flat.push(part);
                }
            }
        }
        match <[Formula; 1]>::try_from(flat) {
            Ok([only]) => only,
            Err(flat) if is_all => Formula::All(flat),
            Err(flat) => Formula::Any(flat),
        }
    }

    pub fn conjuncts(&self) -> &[Formula] {
        if let Formula::All(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    /// The symbols that it allows only one value.
    pub fn fixed_values(&self) -> Vec<(Sym, Poly)> {
        let fixed = |part: &Formula| match part {
            Formula::Bound(Bound { base, relation: Relation::Equal, value }) => {
                Some((base.as_symbol()?, value.clone().into()))
            }
            _ => None,
        };
        self.conjuncts().iter().filter_map(fixed).collect()
    }

    /// With false for each atom that mentions a symbol that passes `test`.
    pub fn without(&self, test: &dyn Fn(Sym) -> bool) -> Formula {
        self.map_atoms(&mut |atom| if atom.mentions(test) { Formula::FALSE } else { atom.clone() })
    }

    pub fn map_atoms(&self, change: &mut dyn FnMut(&Formula) -> Formula) -> Formula {
        match self {
            Formula::All(parts) => Formula::all(parts.iter().map(|part| part.map_atoms(change))),
            Formula::Any(parts) => Formula::any(parts.iter().map(|part| part.map_atoms(change))),
            atom => change(atom),
        }
    }

    pub fn map_bounds(&self, mut change: impl FnMut(&Bound) -> Formula) -> Formula {
        self.map_atoms(&mut |atom| {
            if let Formula::Bound(bound) = atom { change(bound) } else { atom.clone() }
        })
    }

    /// Whether a symbol in it passes `test`. Does not look into definitions.
    pub fn mentions(&self, test: &dyn Fn(Sym) -> bool) -> bool {
        match self {
            Formula::Bound(bound) => bound.base.symbols().any(test),
            Formula::Integer(sym) => test(*sym),
            Formula::Test { args, .. } => args.iter().any(|arg| arg.mentions(test)),
            Formula::All(parts) | Formula::Any(parts) => parts.iter().any(|part| part.mentions(test)),
        }
    }

    /// An equivalent formula without the parts that others imply.
    pub fn simplified(&self) -> Formula {
        let mut formula = self.under(&Facts::default());
        for _ in 0..3 {
            let simpler = formula.under(&Facts::default());
            if simpler == formula {
                break;
            }
            formula = simpler;
        }
        formula
    }

    /// Whether it is plain from this conjunction's own parts that `other` holds too.
    pub fn implies(&self, other: &Formula) -> bool {
        let is_stricter = |own: &Bound, other: &Bound| {
            use Relation::*;
            own.base == other.base
                && match (own.relation, other.relation) {
                    (AtLeast | Equal, AtLeast) => own.value >= other.value,
                    (AtMost | Equal, AtMost) => own.value <= other.value,
                    (AtLeast, Unequal) => own.value > other.value,
                    (AtMost, Unequal) => own.value < other.value,
                    (Equal, Unequal) => own.value != other.value,
                    _ => false,
                }
        };
        meter::charge(10 * self.conjuncts().len());
        match other {
            Formula::All(parts) => parts.iter().all(|part| self.implies(part)),
            Formula::Any(parts) => parts.iter().any(|part| self.implies(part)),
            _ => self.conjuncts().iter().any(|own| match (own, other) {
                (Formula::Bound(own), Formula::Bound(other)) if is_stricter(own, other) => true,
                _ => own == other,
            }),
        }
    }

    fn under(&self, known: &Facts) -> Formula {
        if let Formula::Any(parts) = self {
            return Formula::any(parts.iter().map(|part| part.under(known)));
        }
        meter::charge(100 + 30 * (known.ranges.len() + known.tests.len()));
        let mut facts = known.clone();
        if !self.conjuncts().iter().all(|part| facts.add(part)) {
            return Formula::FALSE;
        }
        // Type tests raise nothing, so they may go first. The bounds on one base go where the first was.
        let types = facts.integers[known.integers.len()..].iter().map(|&sym| Formula::Integer(sym));
        let mut done: Vec<&Poly> = Vec::new();
        let others = self.conjuncts().iter().map(|part| match part {
            Formula::Integer(_) => Formula::TRUE,
            Formula::Bound(Bound { base, .. }) if done.contains(&base) => Formula::TRUE,
            Formula::Bound(Bound { base, .. }) => {
                done.push(base);
                facts.ranges[base].beyond(known.ranges.get(base).unwrap_or(&Range::default()), base)
            }
            Formula::Test { .. } if known.tests.contains(part) => Formula::TRUE,
            Formula::Test { .. } => part.clone(),
            Formula::All(_) | Formula::Any(_) => part.under(&facts),
        });
        Formula::all(types.chain(others))
    }
}

#[derive(Clone, Default)]
struct Facts {
    integers: Vec<Sym>,
    ranges: HashMap<Poly, Range>,
    tests: Vec<Formula>,
}

impl Facts {
    /// False on a contradiction.
    fn add(&mut self, fact: &Formula) -> bool {
        match fact {
            Formula::Integer(sym) if !self.integers.contains(sym) => self.integers.push(*sym),
            Formula::Bound(bound) => return self.ranges.entry(bound.base.clone()).or_default().narrow(bound),
            Formula::Test { functor, args, expected } => {
                self.tests.push(fact.clone());
                return !self.tests.contains(&Formula::Test {
                    functor: *functor,
                    args: args.clone(),
                    expected: !expected,
                });
            }
            _ => {}
        }
        true
    }
}

/// The values that a base may have. The holes lie strictly inside.
#[derive(Clone, Default)]
struct Range {
    low: Option<BigInt>,
    high: Option<BigInt>,
    holes: Vec<BigInt>,
}

impl Range {
    /// False if nothing is left.
    fn narrow(&mut self, Bound { relation, value, .. }: &Bound) -> bool {
        let Range { low, high, holes } = self;
        meter::charge(50 + 10 * holes.len());
        if matches!(relation, Relation::AtLeast | Relation::Equal)
            && low.as_ref().is_none_or(|low| low < value)
        {
            *low = Some(value.clone());
        }
        if matches!(relation, Relation::AtMost | Relation::Equal)
            && high.as_ref().is_none_or(|high| high > value)
        {
            *high = Some(value.clone());
        }
        if *relation == Relation::Unequal && !holes.contains(value) {
            holes.push(value.clone());
        }
        for (end, inwards) in [(&mut *low, 1), (&mut *high, -1)] {
            while let Some(end) = end.as_mut().filter(|end| holes.contains(end)) {
                *end += inwards;
            }
        }
        holes.retain(|hole| {
            low.as_ref().is_none_or(|low| low < hole) && high.as_ref().is_none_or(|high| hole < high)
        });
        low.as_ref().zip(high.as_ref()).is_none_or(|(low, high)| low <= high)
    }

    /// What this range says that the `wider` one does not.
    fn beyond(&self, wider: &Range, base: &Poly) -> Formula {
        let bound = |relation, value: &BigInt| {
            Formula::Bound(Bound { base: base.clone(), relation, value: value.clone() })
        };
        let low = self.low.as_ref().filter(|_| self.low != wider.low);
        let high = self.high.as_ref().filter(|_| self.high != wider.high);
        if let Some(only) = low.filter(|_| low == high) {
            return bound(Relation::Equal, only);
        }
        let ends = low
            .map(|low| bound(Relation::AtLeast, low))
            .into_iter()
            .chain(high.map(|high| bound(Relation::AtMost, high)));
        let holes = self.holes.iter().filter(|hole| !wider.holes.contains(hole));
        Formula::all(ends.chain(holes.map(|hole| bound(Relation::Unequal, hole))))
    }
}
