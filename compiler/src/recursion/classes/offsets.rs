//! Several recursive calls at constant distances: a recurrence.
//!
//! The calls of the whole recursion lie on a line, at *positions* 0, 1, 2, .... A rule skips positions 0 to
//! K - 1, and makes one call for each position of the *frontier* that those reach beyond them.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

use super::transition::Transition;
use crate::recursion::algebra::{Poly, Sym};

const MAX_ORDER: usize = 48;

pub struct Line {
    /// From one position to the next.
    pub updates: Vec<(Sym, Poly)>,
    /// For each recursive call, from 1. They have no common divisor.
    pub offsets: Vec<usize>,
}

impl Line {
    pub fn of(step: &Transition) -> Option<Line> {
        let calls = step.path.calls.len();
        if step.inputs.iter().all(|(_, next)| next.iter().all(|other| *other == next[0])) {
            return Some(Line {
                updates: step.inputs.iter().map(|(sym, next)| (*sym, next[0].clone())).collect(),
                offsets: vec![1; calls],
            });
        }
        let distances = |(sym, next): &(Sym, Vec<Poly>)| {
            next.iter().map(|next| (next - &(*sym).into()).as_integer()).collect()
        };
        let distances: Vec<Vec<BigInt>> = step.inputs.iter().map(distances).collect::<Option<_>>()?;
        let unit = |row: &[BigInt]| {
            row.iter().fold(BigInt::ZERO, |gcd, distance| gcd.gcd(distance)) * row[0].signum()
        };
        let offsets = |row: &[BigInt]| -> Option<Vec<usize>> {
            let unit = Some(unit(row)).filter(|unit| *unit != BigInt::ZERO)?;
            row.iter()
                .map(|distance| {
                    (distance / &unit).to_usize().filter(|offset| (1..=MAX_ORDER).contains(offset))
                })
                .collect()
        };
        let first = offsets(&distances[0])?;
        let updates = step
            .inputs
            .iter()
            .zip(&distances)
            .map(|((sym, _), row)| (*sym, &Poly::from(*sym) + &unit(row).into()));
        distances
            .iter()
            .all(|row| offsets(row).as_ref() == Some(&first))
            .then(|| Line { updates: updates.collect(), offsets: first })
    }

    pub fn order(&self) -> usize {
        self.offsets.iter().copied().max().unwrap_or(1)
    }

    /// The frontier in the order in which plain execution first calls it, if K is a multiple of the first
    /// offset; and the least K for which it calls all of it.
    pub fn frontier(&self) -> (Vec<usize>, usize) {
        let spans = (1..).map(|multiple| multiple * self.offsets[0]);
        let mut tries = spans.map(|span| (self.first_visits(span), span));
        tries
            .find(|(visits, _)| visits.len() == self.order())
            .expect("offsets with no common divisor reach every far position")
    }

    fn first_visits(&self, count: usize) -> Vec<usize> {
        let (mut seen, mut waiting, mut frontier) =
            (vec![false; count + self.order()], vec![0usize], Vec::new());
        while let Some(position) = waiting.pop() {
            match position.checked_sub(count) {
                _ if std::mem::replace(&mut seen[position], true) => {}
                Some(beyond) => frontier.push(beyond),
                None => waiting.extend(self.offsets.iter().rev().map(|offset| position + offset)),
            }
        }
        frontier
    }

    /// If there are several calls, about how many times as many of them one more position makes.
    pub fn growth(&self) -> Option<f64> {
        let is_below = |growth: f64| {
            self.offsets.iter().map(|&offset| growth.powi(-(offset as i32))).sum::<f64>() >= 1.0
        };
        let (mut low, mut high) = (1.0, self.offsets.len() as f64 + 1.0);
        for _ in 0..20 {
            let middle = f64::midpoint(low, high);
            *(if is_below(middle) { &mut low } else { &mut high }) = middle;
        }
        (self.offsets.len() > 1).then_some(low)
    }
}
