//! Arithmetic expressions as polynomials.

use std::cmp::Ordering;
use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};
use rrvm_runtime::arith::{Binary, Comparison, Function, Unary};
use rrvm_runtime::{Dialect, Functor, atom};

use super::value::Value;
use crate::ir::Literal;
use crate::recursion::Analysis;
use crate::recursion::algebra::{Definition, Formula, Poly};
use crate::recursion::refusal::{Reason, Site};

/// Evaluates the expressions of one goal.
pub struct Evaluation<'e, 'a> {
    pub analysis: &'e mut Analysis<'a>,
    pub site: Option<Site>,
    /// What makes each value an integer that is computed without an error, in the order of evaluation.
    pub safety: Vec<Formula>,
    pub signs: Rc<[(Poly, Ordering)]>,
}

impl Evaluation<'_, '_> {
    /// `value` is resolved.
    pub fn poly(&mut self, value: &Value) -> Result<Poly, Reason> {
        let poly = match value {
            Value::Int(poly) => poly.clone(),
            Value::Unknown(sym) => {
                self.safety.push(Formula::Integer(*sym));
                (*sym).into()
            }
            Value::Compound(functor, args) => {
                let function = self.analysis.program.function(*functor).ok_or(Reason::NotANumber)?;
                let args = args.iter().map(|arg| self.poly(arg)).collect::<Result<Vec<_>, _>>()?;
                self.apply(Definition { functor: *functor, function, args, site: self.site })?
            }
            Value::Literal(Literal::Float(_)) => return Err(Reason::Float),
            Value::Atom(cell) => {
                return Err(match self.analysis.program.function(Functor::from_cell(*cell)) {
                    Some(Function::Constant(constant)) if constant.is_pure() => Reason::Float,
                    Some(_) => Reason::SideEffect,
                    None => Reason::NotANumber,
                });
            }
            _ => return Err(Reason::NotANumber),
        };
        if poly.is_overflowed() { Err(Reason::TooComplex) } else { Ok(poly) }
    }

    pub fn require(&mut self, poly: &Poly, comparison: Comparison) {
        self.safety.push(Formula::sign(poly, comparison));
    }

    fn apply(&mut self, operation: Definition) -> Result<Poly, Reason> {
        let is_swi = self.analysis.program.dialect() == Dialect::Swi;
        let small = |poly: &Poly| poly.as_integer()?.to_u16().map(u32::from);
        let two_to = |bits: u32| Poly::from(BigInt::one() << bits);
        Ok(match (operation.function, &operation.args[..]) {
            (Function::Unary(Unary::Neg), [a]) => -a,
            (Function::Unary(Unary::Plus | Unary::Integer), [a]) => a.clone(),
            (Function::Unary(Unary::Truncate | Unary::Round | Unary::Floor | Unary::Ceiling), [a])
                if is_swi =>
            {
                a.clone()
            }
            (Function::Unary(Unary::Succ), [a]) => a + &1.into(),
            (Function::Unary(Unary::Not), [a]) => &Poly::from(-1) - a,
            (Function::Unary(Unary::Abs), [a]) if self.forks_on(a) => {
                if self.sign(a, false)?.is_lt() {
                    -a
                } else {
                    a.clone()
                }
            }
            (Function::Unary(Unary::Sign), [a]) if self.forks_on(a) => (self.sign(a, true)? as i64).into(),
            (Function::Unary(Unary::Abs | Unary::Sign), _) => self.opaque(operation),
            (Function::Unary(op), _) if !op.is_pure() => return Err(Reason::SideEffect),
            (Function::Unary(Unary::Msb | Unary::Lsb | Unary::Popcount), _) => {
                return Err(Reason::NotPolynomial);
            }
            (Function::Binary(op), [a, b]) => match op {
                Binary::Add => a + b,
                Binary::Sub => a - b,
                Binary::Mul => a * b,
                Binary::Power | Binary::Divide if !is_swi => return Err(Reason::Float),
                Binary::Caret | Binary::Power => self.power(a, b),
                Binary::ShiftLeft => a * &self.power(&2.into(), b),
                Binary::ShiftRight if let Some(bits) = small(b) => self.divide(Binary::Div, a, &two_to(bits)),
                Binary::And if let Some(bits) = mask_width(b) => self.divide(Binary::Mod, a, &two_to(bits)),
                Binary::And if let Some(bits) = mask_width(a) => self.divide(Binary::Mod, b, &two_to(bits)),
                Binary::Divide => match b.as_integer().and_then(|b| Some((self.remainder(a, &b)?, b))) {
                    Some((remainder, b)) if remainder.is_zero() => a.divided_by(&b),
                    _ => {
                        self.analysis.note_period(a, b);
                        return Err(Reason::Float);
                    }
                },
                Binary::Mod | Binary::Rem | Binary::Div | Binary::IntDivide => self.divide(op, a, b),
                Binary::Min | Binary::Max if self.forks_on(&(a - b)) => {
                    if self.sign(&(a - b), false)?.is_lt() == (op == Binary::Min) { a } else { b }.clone()
                }
                Binary::Min | Binary::Max | Binary::And | Binary::Or | Binary::Xor | Binary::Gcd => {
                    self.opaque(operation)
                }
                _ => return Err(Reason::NotPolynomial),
            },
            _ => return Err(Reason::Float),
        })
    }

    /// No guard can tell the sign of a result in advance.
    fn forks_on(&mut self, poly: &Poly) -> bool {
        let Analysis { symbols, answers, sightings, widening, .. } = &mut *self.analysis;
        let may_fork = poly.as_integer().is_none() && !symbols.depends(poly, &|sym| answers.contains(&sym));
        sightings.choice |= may_fork;
        may_fork && widening.forks
    }

    fn opaque(&mut self, operation: Definition) -> Poly {
        let operands: Option<Vec<i64>> =
            operation.args.iter().map(|arg| arg.as_integer()?.to_i64()).collect();
        let folded = match (operation.function, operands.as_deref()) {
            (Function::Unary(op), Some(&[a])) => op.on_ints(a),
            (Function::Binary(op), Some(&[a, b])) => op.on_ints(a, b),
            _ => None,
        };
        folded.map_or_else(|| self.analysis.symbols.define(operation), Poly::from)
    }

    fn binary(&mut self, op: Binary, a: &Poly, b: &Poly) -> Poly {
        let name = if op == Binary::Caret { atom::CARET } else { self.analysis.program.atom(op.name()) };
        let args = vec![a.clone(), b.clone()];
        self.opaque(Definition {
            functor: Functor::new(name, 2),
            function: Function::Binary(op),
            args,
            site: self.site,
        })
    }

    fn power(&mut self, base: &Poly, exponent: &Poly) -> Poly {
        self.require(exponent, Comparison::GreaterEqual);
        match exponent.as_integer().and_then(|exponent| exponent.to_u32()) {
            Some(exponent) => base.pow(exponent),
            None => self.binary(Binary::Caret, base, exponent),
        }
    }

    /// `dividend mod divisor`, if it is the same for all values of the symbols.
    fn remainder(&self, dividend: &Poly, divisor: &BigInt) -> Option<BigInt> {
        self.analysis.residues.remainder(dividend, divisor)
    }

    fn divide(&mut self, op: Binary, dividend: &Poly, divisor: &Poly) -> Poly {
        self.require(divisor, Comparison::NotEqual);
        let constant = divisor.as_integer().filter(BigInt::is_positive);
        let Some((mut remainder, constant)) =
            constant.and_then(|constant| Some((self.remainder(dividend, &constant)?, constant)))
        else {
            self.analysis.note_period(dividend, divisor);
            return self.binary(op, dividend, divisor);
        };
        if matches!(op, Binary::Rem | Binary::IntDivide) && !remainder.is_zero() {
            // These round towards zero.
            let known = dividend.as_integer().map(|dividend| dividend.is_negative());
            self.analysis.sightings.rounding |= known.is_none();
            if known.unwrap_or(self.analysis.widening.divides_negatives) {
                self.require(dividend, Comparison::LessEqual);
                remainder -= &constant;
            } else {
                self.require(dividend, Comparison::GreaterEqual);
            }
        }
        match op {
            Binary::Mod | Binary::Rem => remainder.into(),
            _ => (dividend - &remainder.into()).divided_by(&constant),
        }
    }
}

/// `n`, if the polynomial is the constant 2^n - 1.
fn mask_width(mask: &Poly) -> Option<u32> {
    let next = mask.as_integer()? + 1;
    let bits = rrvm_runtime::arith::big::exact_log2(&next)
        .filter(|_| Signed::is_positive(&next) && Integer::is_even(&next))?;
    bits.try_into().ok()
}
