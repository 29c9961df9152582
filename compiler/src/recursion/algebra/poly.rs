//! Polynomials in several symbols with rational coefficients.
//!
//! A result beyond the size limits becomes *overflowed*, and like a NaN spoils whatever is computed from
//! it. So does any product once the [`meter`] has run out. No program makes the analysis slow, then, and only
//! final results need checking.

use std::collections::BTreeMap;
use std::ops::{Add, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use smallvec::SmallVec;

use super::meter;
use super::symbols::Sym;

const MAX_TERMS: usize = 400;
const MAX_DEGREE: u32 = 64;
const MAX_BITS: u64 = 1 << 16;
const COST_OF_TERM: usize = 18;

/// A product of symbols, sorted, each with an exponent above 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial(SmallVec<[(Sym, u32); 2]>);

impl Monomial {
    pub fn of(sym: Sym) -> Monomial {
        Monomial([(sym, 1)].into_iter().collect())
    }

    pub fn factors(&self) -> &[(Sym, u32)] {
        &self.0
    }

    pub fn degree(&self) -> u32 {
        self.0.iter().map(|factor| factor.1).sum()
    }

    fn times(&self, other: &Monomial) -> Monomial {
        let mut product = self.clone();
        for &(sym, exponent) in &other.0 {
            match product.0.binary_search_by_key(&sym, |factor| factor.0) {
                Ok(at) => product.0[at].1 += exponent,
                Err(at) => product.0.insert(at, (sym, exponent)),
            }
        }
        product
    }
}

/// In lowest terms, in the order of its monomials, with no zero coefficient. The denominator is positive, or 0 after an overflow.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Poly {
    terms: Vec<(Monomial, BigInt)>,
    denominator: BigInt,
}

impl Clone for Poly {
    fn clone(&self) -> Poly {
        meter::charge(COST_OF_TERM * (1 + self.terms.len()));
        Poly { terms: self.terms.clone(), denominator: self.denominator.clone() }
    }
}

impl From<BigInt> for Poly {
    fn from(value: BigInt) -> Poly {
        Poly::new([(Monomial::default(), value)], BigInt::one())
    }
}

impl From<i64> for Poly {
    fn from(value: i64) -> Poly {
        BigInt::from(value).into()
    }
}

impl From<Sym> for Poly {
    fn from(sym: Sym) -> Poly {
        Monomial::of(sym).into()
    }
}

impl From<Monomial> for Poly {
    fn from(monomial: Monomial) -> Poly {
        Poly::new([(monomial, BigInt::one())], BigInt::one())
    }
}

impl Poly {
    pub fn overflowed() -> Poly {
        Poly { terms: Vec::new(), denominator: BigInt::ZERO }
    }

    fn new(summands: impl IntoIterator<Item = (Monomial, BigInt)>, mut denominator: BigInt) -> Poly {
        let mut terms: Vec<(Monomial, BigInt)> = Vec::new();
        meter::charge(2 * COST_OF_TERM);
        for (monomial, coefficient) in summands {
            // It may have come from a product, and may go into a greatest common divisor.
            let limbs = coefficient.bits() as usize / 64;
            meter::charge(COST_OF_TERM + terms.len() / 4 + limbs * limbs);
            match terms.binary_search_by(|term| term.0.cmp(&monomial)) {
                Ok(at) => terms[at].1 += coefficient,
                Err(at) => terms.insert(at, (monomial, coefficient)),
            }
        }
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        let is_large = |(monomial, coefficient): &(Monomial, BigInt)| {
            monomial.degree() > MAX_DEGREE || coefficient.bits() > MAX_BITS
        };
        if denominator.is_zero()
            || denominator.bits() > MAX_BITS
            || terms.len() > MAX_TERMS
            || terms.iter().any(is_large)
        {
            return Poly::overflowed();
        }
        if !denominator.is_one() {
            let common =
                terms.iter().fold(denominator.abs(), |gcd, term| gcd.gcd(&term.1)) * denominator.signum();
            terms.iter_mut().for_each(|term| term.1 /= &common);
            denominator /= common;
        }
        Poly { terms, denominator }
    }

    pub fn is_overflowed(&self) -> bool {
        self.denominator.is_zero()
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty() && !self.is_overflowed()
    }

    /// The numerator's.
    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (&Monomial, &BigInt)> {
        self.terms.iter().map(|(monomial, coefficient)| (monomial, coefficient))
    }

    pub fn denominator(&self) -> &BigInt {
        &self.denominator
    }

    pub fn numerator(&self) -> Poly {
        if self.is_overflowed() {
            Poly::overflowed()
        } else {
            Poly { denominator: BigInt::one(), ..self.clone() }
        }
    }

    /// The numerator's.
    pub fn constant_term(&self) -> BigInt {
        self.terms.first().filter(|term| term.0.0.is_empty()).map(|term| term.1.clone()).unwrap_or_default()
    }

    pub fn as_integer(&self) -> Option<BigInt> {
        (self.denominator.is_one() && self.symbols().next().is_none()).then(|| self.constant_term())
    }

    pub fn as_symbol(&self) -> Option<Sym> {
        let [(monomial, coefficient)] = &self.terms[..] else { return None };
        let [(sym, 1)] = monomial.0[..] else { return None };
        (coefficient.is_one() && self.denominator.is_one()).then_some(sym)
    }

    /// With repetitions.
    pub fn symbols(&self) -> impl Iterator<Item = Sym> + '_ {
        self.terms.iter().flat_map(|(monomial, _)| monomial.0.iter().map(|factor| factor.0))
    }

    /// The terms whose coefficient is an integer, and the others.
    pub fn split_whole(&self) -> (Poly, Poly) {
        let terms = self.terms.clone().into_iter();
        let (whole, fraction): (Vec<_>, Vec<_>) =
            terms.partition(|(_, coefficient)| coefficient.is_multiple_of(&self.denominator));
        (Poly::new(whole, self.denominator.clone()), Poly::new(fraction, self.denominator.clone()))
    }

    /// The numerator without its constant term.
    pub fn variable_part(&self) -> Poly {
        let mut part = self.numerator();
        part.terms.retain(|term| !term.0.0.is_empty());
        part
    }

    pub fn divided_by(&self, divisor: &BigInt) -> Poly {
        if divisor.is_one() {
            return self.clone();
        }
        Poly::new(self.terms.clone(), &self.denominator * divisor)
    }

    pub fn pow(&self, exponent: u32) -> Poly {
        match exponent {
            0 if !self.is_overflowed() => 1.into(),
            0 | 1 => self.clone(),
            _ => {
                let half = self.pow(exponent / 2);
                if exponent % 2 == 1 { &(&half * &half) * self } else { &half * &half }
            }
        }
    }

    /// Replaces all symbols at once.
    pub fn map(&self, mut replace: impl FnMut(Sym) -> Poly) -> Poly {
        let mut powers = BTreeMap::new();
        let mut products = Vec::new();
        for (monomial, coefficient) in &self.terms {
            let mut product = Poly::from(coefficient.clone());
            for &(sym, exponent) in &monomial.0 {
                product =
                    &product * powers.entry((sym, exponent)).or_insert_with(|| replace(sym).pow(exponent));
            }
            products.push(product);
        }
        Poly::sum(&products).divided_by(&self.denominator)
    }

    fn sum(parts: &[Poly]) -> Poly {
        let common = |common: BigInt, part: &Poly| {
            if part.denominator == common { common } else { common.lcm(&part.denominator) }
        };
        let denominator = parts.iter().fold(BigInt::one(), common);
        if denominator.is_zero() {
            return Poly::overflowed();
        }
        let terms = parts.iter().flat_map(|part| {
            let factor = &denominator / &part.denominator;
            part.terms.iter().map(move |(monomial, coefficient)| (monomial.clone(), coefficient * &factor))
        });
        Poly::new(terms, denominator.clone())
    }

    pub fn at(&self, sym: Sym, value: &Poly) -> Poly {
        self.map(|other| if other == sym { value.clone() } else { other.into() })
    }

    /// As a polynomial in the symbols that `is_variable` picks, with coefficients in the others.
    pub fn collect(&self, is_variable: impl Fn(Sym) -> bool) -> BTreeMap<Monomial, Poly> {
        let mut groups: BTreeMap<Monomial, Vec<_>> = BTreeMap::new();
        for (monomial, coefficient) in &self.terms {
            let (own, others) = monomial.0.iter().copied().partition(|factor| is_variable(factor.0));
            groups.entry(Monomial(own)).or_default().push((Monomial(others), coefficient.clone()));
        }
        groups
            .into_iter()
            .map(|(monomial, terms)| (monomial, Poly::new(terms, self.denominator.clone())))
            .collect()
    }

    /// What one step of `sym` adds.
    pub fn difference(&self, sym: Sym) -> Poly {
        &self.at(sym, &(&Poly::from(sym) + &1.into())) - self
    }

    /// The coefficients of the binomials C(sym, 0), C(sym, 1), ... that add up to this polynomial.
    fn newton(&self, sym: Sym) -> impl Iterator<Item = Poly> {
        let next = move |poly: &Poly| {
            (!poly.is_overflowed()).then(|| poly.difference(sym)).filter(|next| !next.is_zero())
        };
        std::iter::successors(Some(self.clone()), next).map(move |poly| poly.at(sym, &0.into()))
    }

    /// The sum of its values from 0 up to but not including `sym`.
    pub fn sum_below(&self, sym: Sym) -> Poly {
        let parts = self.collect(|other| other == sym);
        // The sum of (x+1)^(p+1) - x^(p+1) is a power, which gives that of x^p from those of the lower powers.
        let mut sums: Vec<Poly> = Vec::new();
        for power in 0..=parts.keys().map(Monomial::degree).max().unwrap_or(0) {
            let (mut terms, mut binomial) = (vec![Poly::from(sym).pow(power + 1)], BigInt::from(-1));
            for (lower, sum) in (0..).zip(&sums) {
                terms.push(sum * &binomial.clone().into());
                binomial = binomial * (power + 1 - lower) / (lower + 1);
            }
            sums.push(Poly::sum(&terms).divided_by(&(power + 1).into()));
        }
        let products: Vec<Poly> =
            parts.iter().map(|(power, factor)| factor * &sums[power.degree() as usize]).collect();
        if self.is_overflowed() { Poly::overflowed() } else { Poly::sum(&products) }
    }

    /// Whether it is an integer wherever its symbols are.
    pub fn is_integer_valued(&self) -> bool {
        self.denominator.is_one()
            || self.symbols().next().is_some_and(|sym| self.newton(sym).all(|part| part.is_integer_valued()))
    }
}

impl Add for &Poly {
    type Output = Poly;

    fn add(self, other: &Poly) -> Poly {
        if self.denominator == other.denominator {
            return Poly::new(self.terms.iter().chain(&other.terms).cloned(), self.denominator.clone());
        }
        fn scaled<'p>(poly: &'p Poly, by: &'p BigInt) -> impl Iterator<Item = (Monomial, BigInt)> + 'p {
            poly.terms.iter().map(move |(monomial, coefficient)| (monomial.clone(), coefficient * by))
        }
        let terms = scaled(self, &other.denominator).chain(scaled(other, &self.denominator));
        Poly::new(terms, &self.denominator * &other.denominator)
    }
}

impl Neg for &Poly {
    type Output = Poly;

    fn neg(self) -> Poly {
        let mut negated = self.clone();
        negated.terms.iter_mut().for_each(|term| term.1 = -std::mem::take(&mut term.1));
        negated
    }
}

impl Sub for &Poly {
    type Output = Poly;

    fn sub(self, other: &Poly) -> Poly {
        self + &-other
    }
}

impl Mul for &Poly {
    type Output = Poly;

    fn mul(self, other: &Poly) -> Poly {
        if self.terms.len() * other.terms.len() > 16 * MAX_TERMS || !meter::charge(0) {
            return Poly::overflowed();
        }
        let terms =
            self.terms.iter().flat_map(|(m, a)| other.terms.iter().map(move |(n, b)| (m.times(n), a * b)));
        Poly::new(terms, &self.denominator * &other.denominator)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const X: Sym = Sym::STEP;

    fn poly(coefficients: &[i64]) -> Poly {
        coefficients.iter().rev().fold(0.into(), |sum, &next| &(&sum * &X.into()) + &next.into())
    }

    #[test]
    fn sums_powers() {
        assert_eq!(poly(&[0, 0, 1]).sum_below(X), poly(&[0, 1, -3, 2]).divided_by(&6.into()));
        assert_eq!(poly(&[0, 0, 0, 1]).sum_below(X).at(X, &101.into()), 25_502_500.into());
    }

    #[test]
    fn knows_which_quotients_are_integers() {
        assert!(poly(&[0, 1, 1]).divided_by(&2.into()).is_integer_valued());
        assert!(poly(&[0, -1, 0, 1]).divided_by(&6.into()).is_integer_valued());
        assert!(!poly(&[0, 1, 1]).divided_by(&4.into()).is_integer_valued());
    }

    #[test]
    fn an_overflow_spoils_later_results() {
        let huge = poly(&[1, 1]).pow(1_000_000);
        assert!((&huge * &0.into()).is_overflowed() && huge.pow(0).is_overflowed());
        assert!(huge.sum_below(X).is_overflowed() && !huge.is_integer_valued());
    }
}
