//! Operations with a few outcomes, which the sign of a polynomial tells apart: `compare/3`, `max`, `abs` and their kin.
//!
//! A goal that comes to one stops before it has bound anything, and is run again for each outcome. The sign then joins
//! the conditions under which its verdict holds. So any choice of outcomes is sound, and one that a path has made is
//! kept for its later goals only to spare it the contradictory ones.

use std::cmp::Ordering;

use num_bigint::BigInt;
use rrvm_runtime::arith::Comparison;

use super::agenda::{Agenda, Task};
use super::arithmetic::Evaluation;
use crate::recursion::algebra::{Formula, Poly, meter};
use crate::recursion::refusal::Reason;

/// The sign that a goal waits for.
pub struct Split {
    poly: Poly,
    /// Whether 0 is a case of its own. If not, it belongs to both of the others.
    is_strict: bool,
}

impl Split {
    fn condition(&self, sign: Ordering) -> Formula {
        let comparison = match (sign, self.is_strict) {
            (Ordering::Equal, _) => Comparison::Equal,
            (Ordering::Less, true) => Comparison::Less,
            (Ordering::Less, false) => Comparison::LessEqual,
            (Ordering::Greater, true) => Comparison::Greater,
            (Ordering::Greater, false) => Comparison::GreaterEqual,
        };
        Formula::sign(&self.poly, comparison)
    }

    /// `rest` after `task`, for each sign. There is just one if that follows from what is `known`.
    pub(super) fn cases<'a>(&self, task: &Task<'a>, rest: &Agenda<'a>, known: &Formula) -> Vec<Agenda<'a>> {
        let all = [Ordering::Greater, Ordering::Less, Ordering::Equal];
        let signs = &all[..2 + usize::from(self.is_strict)];
        let certain = signs.iter().find(|&&sign| known.implies(&self.condition(sign)));
        let case = |&sign: &Ordering| {
            meter::charge(300);
            let mut agenda = rest.clone();
            agenda.tasks.push(task.clone());
            agenda.world.signs =
                rest.world.signs.iter().cloned().chain([(self.poly.clone(), sign)]).collect();
            agenda
        };
        certain.map_or(signs, std::slice::from_ref).iter().map(case).collect()
    }
}

impl Evaluation<'_, '_> {
    /// The sign that the path has chosen for `poly`. If it has none yet, this leaves a [`Split`] with the analysis.
    pub fn sign(&mut self, poly: &Poly, is_strict: bool) -> Result<Ordering, Reason> {
        if let Some(constant) = poly.as_integer() {
            return Ok(constant.cmp(&BigInt::ZERO));
        }
        let (split, opposite) = (Split { poly: poly.clone(), is_strict }, -poly);
        let chosen = self.signs.iter().find_map(|(known, sign)| {
            (known == poly).then_some(*sign).or((*known == opposite).then_some(sign.reverse()))
        });
        let Some(sign) = chosen else {
            self.analysis.split = Some(split);
            return Err(Reason::TooComplex);
        };
        self.safety.push(split.condition(sign));
        Ok(sign)
    }
}
