//! Periodic recursions: those that branch on a counter modulo constants.
//!
//! Once the counter's residue is given, each such test has a known outcome. The path then goes round
//! until the residue returns, and that whole period is one step of an ordinary class.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, ToPrimitive};

use super::Analysis;
use super::algebra::{Formula, Poly, Relation, Sym, meter};
use super::assumptions::Assumption;
use super::paths::{Path, Value};

const MAX_PERIOD: u32 = 1260;

/// A derivation that has one holds only for the residues that it was made for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Periodicity {
    pub period: u32,
    /// Each argument's position, and its residue.
    pub arguments: Vec<(usize, u32)>,
}

#[derive(Default)]
pub(super) struct Residues {
    period: u32,
    assumed: Vec<(Sym, u32)>,
    /// Dividends whose remainder by a small constant was not known, each with a period that would tell it.
    wanted: Vec<(Poly, u32)>,
}

impl Residues {
    pub fn assuming(periodicity: &Periodicity, args: &[Sym]) -> Residues {
        let assumed =
            periodicity.arguments.iter().map(|&(position, residue)| (args[position], residue)).collect();
        Residues { period: periodicity.period, assumed, wanted: Vec::new() }
    }

    pub fn assumptions(&self) -> Vec<Assumption> {
        let period = self.period;
        self.assumed
            .iter()
            .map(|&(counter, residue)| Assumption::Residue { counter, period, residue })
            .collect()
    }

    pub fn period(&self) -> usize {
        self.period.max(1) as usize
    }

    pub fn of(&self, sym: Sym) -> Option<u32> {
        self.assumed.iter().find(|assumed| assumed.0 == sym).map(|assumed| assumed.1)
    }

    pub fn of_poly(&self, poly: &Poly) -> Option<u32> {
        self.remainder(poly, &self.period.into())?.to_u32()
    }

    /// Decides the equations that the residues rule out.
    pub fn decide(&self, formula: &Formula) -> Formula {
        formula.map_bounds(|bound| match bound.relation {
            Relation::Equal | Relation::Unequal
                if self.of_poly(&bound.excess()).is_some_and(|residue| residue != 0) =>
            {
                (bound.relation == Relation::Unequal).into()
            }
            _ => Formula::Bound(bound.clone()),
        })
    }

    /// `dividend mod divisor`, if the assumptions fix it.
    pub fn remainder(&self, dividend: &Poly, divisor: &BigInt) -> Option<BigInt> {
        if *divisor == BigInt::ZERO {
            return None;
        }
        if dividend.denominator().is_one() && dividend.terms().all(|(monomial, _)| monomial.degree() <= 1) {
            return self.remainder_of_line(dividend, divisor);
        }
        let spread = dividend.map(|sym| match self.of(sym) {
            Some(residue) => {
                &(&Poly::from(sym) * &i64::from(self.period).into()) + &i64::from(residue).into()
            }
            None => sym.into(),
        });
        let at_zero = spread.map(|_| 0.into()).as_integer()?;
        let remainder = at_zero.mod_floor(divisor);
        (&spread - &remainder.clone().into()).divided_by(divisor).is_integer_valued().then_some(remainder)
    }

    /// The same for the usual dividend, which a long period asks about at every step.
    fn remainder_of_line(&self, dividend: &Poly, divisor: &BigInt) -> Option<BigInt> {
        let mut total = BigInt::ZERO;
        for (monomial, coefficient) in dividend.terms() {
            meter::charge(40);
            let (residue, spacing) = match monomial.factors() {
                [(sym, _)] => self.of(*sym).map_or((0, 1), |residue| (residue, self.period)),
                _ => (1, 0),
            };
            if !(coefficient * spacing).is_multiple_of(divisor) {
                return None;
            }
            total += coefficient * residue;
        }
        Some(total.mod_floor(divisor))
    }
}

impl Analysis<'_> {
    pub(super) fn note_period(&mut self, dividend: &Poly, divisor: &Poly) {
        let period = divisor.as_integer().and_then(|divisor| (divisor * dividend.denominator()).to_u32());
        self.residues.wanted.extend(
            period
                .filter(|period| (2..=MAX_PERIOD).contains(period))
                .map(|period| (dividend.clone(), period)),
        );
    }

    /// The period of the remainders that exploring `paths` asked for, of arguments that move by constants.
    pub(super) fn periodicity(&self, args: &[Sym], paths: &[Path]) -> Option<Periodicity> {
        let is_counter = |position: usize| {
            let moves_evenly = |passed: &Value| {
                passed.as_poly().and_then(|next| (&next - &args[position].into()).as_integer()).is_some()
            };
            paths.iter().flat_map(|path| &path.calls).all(|call| moves_evenly(&call.args[position]))
        };
        let counters: Vec<usize> = (0..args.len()).filter(|&position| is_counter(position)).collect();
        let position = |sym| counters.iter().copied().find(|&position| args[position] == sym);
        let mut found = Periodicity { period: 1, arguments: Vec::new() };
        for (dividend, period) in &self.residues.wanted {
            let Some(positions) = dividend.symbols().map(position).collect::<Option<Vec<_>>>() else {
                continue;
            };
            if found.period.lcm(period) <= MAX_PERIOD {
                found.period = found.period.lcm(period);
                found.arguments.extend(positions.into_iter().map(|position| (position, 0)));
            }
        }
        found.arguments.sort_unstable();
        found.arguments.dedup();
        (!found.arguments.is_empty()).then_some(found)
    }
}
