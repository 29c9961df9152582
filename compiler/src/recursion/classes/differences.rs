//! Closed forms for variables that follow one another, as when each step makes the second counter the first.
//!
//! The updates are applied to symbols a few times. If the differences of some order vanish from the n-th value on
//! whatever the symbols are, they vanish at all later values too, since those are the n-th of a later state. That they
//! also do before is a premise for the guard. Newton's formula then gives each value.

use rrvm_runtime::arith::Comparison;

use super::system::System;
use crate::recursion::algebra::{Formula, Poly, Sym, Symbols};

const MAX_DEGREE: usize = 2;
/// For how many steps a variable may still depend on where it started.
const MAX_LAG: usize = 2;

/// The system with more closed forms than `known` has, and what those require of the first values.
pub fn extrapolated(
    updates: &[(Sym, Poly)],
    known: &System,
    symbols: &mut Symbols,
) -> Option<(System, Formula)> {
    let is_affine = |update: &Poly| {
        update.terms().all(|(monomial, _)| monomial.degree() <= 1)
            && update.symbols().all(|sym| symbols.definition(sym).is_none())
    };
    let affine: Vec<Poly> = updates
        .iter()
        .map(|(_, update)| if is_affine(update) { update.clone() } else { Poly::overflowed() })
        .collect();
    let mut states: Vec<Vec<Poly>> = vec![updates.iter().map(|update| update.0.into()).collect()];
    for step in 0..=MAX_DEGREE + MAX_LAG {
        let value =
            |sym| updates.iter().position(|update| update.0 == sym).map(|at| states[step][at].clone());
        let next = affine.iter().map(|update| update.map(|sym| value(sym).unwrap_or_else(|| sym.into())));
        states.push(next.collect());
    }
    let (mut closed, mut others, mut premises) = (Vec::new(), Vec::new(), Vec::new());
    for (at, (sym, update)) in updates.iter().enumerate() {
        let values = || states.iter().map(|state| state[at].clone()).collect();
        match known.is_open(*sym).then(|| closed_form(values())).flatten() {
            Some((form, premise)) => {
                closed.push((*sym, form));
                premises.push(premise);
            }
            None => others.push((*sym, update.clone())),
        }
    }
    (!closed.is_empty()).then(|| (System::solve_given(closed, others, symbols), Formula::all(premises)))
}

fn closed_form(mut values: Vec<Poly>) -> Option<(Poly, Formula)> {
    let (mut form, mut binomial) = (Poly::from(0), Poly::from(1));
    for degree in 0..=MAX_DEGREE as i64 {
        form = &form + &(&binomial * &values[0]);
        binomial = (&binomial * &(&Poly::from(Sym::STEP) - &degree.into())).divided_by(&(degree + 1).into());
        values = values.windows(2).map(|pair| &pair[1] - &pair[0]).collect();
        if let Some(lag) = values.iter().take(MAX_LAG + 1).position(Poly::is_zero) {
            let premises = values[..lag].iter().map(|value| Formula::sign(value, Comparison::Equal));
            return (!form.is_overflowed()).then(|| (form, Formula::all(premises)));
        }
    }
    None
}
