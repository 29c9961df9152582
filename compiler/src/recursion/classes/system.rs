//! Variables that are updated together, again and again, and the closed forms of those that have one.
//!
//! A variable's symbol means its current value in an update, and its first value in a closed form.

use crate::recursion::algebra::{Poly, Sym, Symbols};

/// The updates may mention [`Sym::STEP`]. Any symbol that is not a variable is a constant.
pub struct System {
    /// The value after [`Sym::STEP`] steps of each variable that only ever gains a polynomial in that.
    pub closed: Vec<(Sym, Poly)>,
    /// The other updates, with the closed forms put in.
    pub open: Vec<(Sym, Poly)>,
}

impl System {
    pub fn solve(updates: Vec<(Sym, Poly)>, symbols: &mut Symbols) -> System {
        let (mut closed, mut waiting) = (Vec::new(), updates);
        loop {
            let open: Vec<_> =
                waiting.iter().map(|(sym, update)| (*sym, symbols.substitute(update, &closed))).collect();
            let is_open = |sym| open.iter().any(|open| open.0 == sym);
            let solved = open.iter().enumerate().find_map(|(position, (sym, update))| {
                let gain = update - &(*sym).into();
                let is_summable = !symbols.depends(&gain, &is_open)
                    && symbols.opaque_in(&gain, &|sym| sym == Sym::STEP).is_none();
                let form = is_summable.then(|| &Poly::from(*sym) + &gain.sum_below(Sym::STEP))?;
                (!form.is_overflowed()).then_some((position, form))
            });
            let Some((position, form)) = solved else { return System { closed, open } };
            closed.push((waiting.remove(position).0, form));
        }
    }

    pub fn is_open(&self, sym: Sym) -> bool {
        self.open.iter().any(|open| open.0 == sym)
    }

    /// The closed forms after `steps` steps.
    pub fn after(&self, steps: &Poly) -> Vec<(Sym, Poly)> {
        self.closed.iter().map(|(sym, form)| (*sym, form.at(Sym::STEP, steps))).collect()
    }
}
