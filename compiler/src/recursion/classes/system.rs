//! Variables that are updated together, again and again, and the closed forms of those that have one.
//!
//! A variable's symbol means its current value in an update, and its first value in a closed form.

use rrvm_runtime::arith::{Binary, Comparison};

use crate::recursion::algebra::{Bound, Formula, Poly, Relation, Sym, Symbols};

/// The updates may mention [`Sym::STEP`]. Any symbol that is not a variable is a constant.
pub struct System {
    /// The value after [`Sym::STEP`] steps of each variable that only ever gains a polynomial in that.
    pub closed: Vec<(Sym, Poly)>,
    /// The other updates, with the closed forms put in.
    pub open: Vec<(Sym, Poly)>,
}

impl System {
    pub fn solve(updates: Vec<(Sym, Poly)>, symbols: &mut Symbols) -> System {
        System::solve_given(Vec::new(), updates, symbols)
    }

    /// `closed` has the forms of some variables, and `waiting` the updates of the others.
    pub fn solve_given(
        mut closed: Vec<(Sym, Poly)>,
        mut waiting: Vec<(Sym, Poly)>,
        symbols: &mut Symbols,
    ) -> System {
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

    /// A condition on the first values and the step number that, if it holds at each step so far, implies
    /// `formula` on the current values.
    pub fn at_every_step(&self, formula: &Formula, symbols: &mut Symbols) -> Formula {
        Formula::all(formula.conjuncts().iter().map(|part| {
            let is_required = matches!(part, Formula::Bound(_));
            part.map_bounds(|bound| {
                let excess = symbols.substitute(&bound.excess(), &self.closed);
                let induction = match bound.relation {
                    _ if !excess.symbols().any(|sym| self.is_hard(sym, symbols)) => {
                        return bound.with(|_| excess);
                    }
                    Relation::AtLeast => self.stays_natural(&excess, &mut Vec::new(), symbols),
                    Relation::AtMost => self.stays_natural(&-&excess, &mut Vec::new(), symbols),
                    Relation::Equal | Relation::Unequal => Formula::FALSE,
                };
                // An induction needs its premises at all earlier steps, also at those that another side of a
                // disjunction has covered.
                let so_far = &Poly::from(Sym::STEP) + &1.into();
                if is_required {
                    induction
                } else {
                    induction.map_bounds(|premise| throughout(premise, &so_far))
                }
            })
        }))
    }

    /// Whether it changes, and not as a polynomial in the step number.
    fn is_hard(&self, sym: Sym, symbols: &Symbols) -> bool {
        sym != Sym::STEP && symbols.involves(sym, &|sym| sym == Sym::STEP || self.is_open(sym))
    }

    /// Sums and products of natural numbers are natural, and so is a remainder by a positive number.
    /// `assumed` are the variables for which the induction is under way.
    fn stays_natural(&self, poly: &Poly, assumed: &mut Vec<Sym>, symbols: &Symbols) -> Formula {
        let is_natural = |poly: &Poly| Formula::sign(poly, Comparison::GreaterEqual);
        let mut parts = vec![Formula::from(!poly.is_overflowed())];
        for (monomial, coefficient) in poly.collect(|sym| self.is_hard(sym, symbols)) {
            parts.push(is_natural(&coefficient));
            for &(sym, _) in monomial.factors() {
                parts.push(
                    match (self.open.iter().find(|open| open.0 == sym), symbols.operands(sym, Binary::Mod)) {
                        _ if assumed.contains(&sym) => Formula::TRUE,
                        (Some((_, update)), _) => {
                            assumed.push(sym);
                            Formula::all([
                                is_natural(&sym.into()),
                                self.stays_natural(update, assumed, symbols),
                            ])
                        }
                        (_, Some([_, modulus]))
                            if !modulus.symbols().any(|sym| self.is_hard(sym, symbols)) =>
                        {
                            is_natural(modulus)
                        }
                        _ => Formula::FALSE,
                    },
                );
            }
        }
        Formula::all(parts)
    }

    /// The closed forms after `steps` steps.
    pub fn after(&self, steps: &Poly) -> Vec<(Sym, Poly)> {
        self.closed.iter().map(|(sym, form)| (*sym, form.at(Sym::STEP, steps))).collect()
    }
}

/// That a bound holds at the steps below `count`, which is at least 1.
pub fn throughout(bound: &Bound, count: &Poly) -> Formula {
    let slope = bound.base.difference(Sym::STEP);
    let ends = |comparison| {
        Formula::all(
            [0.into(), count - &1.into()]
                .map(|step| Formula::sign(&bound.excess().at(Sym::STEP, &step), comparison)),
        )
    };
    match bound.relation {
        _ if slope.is_overflowed() || slope.symbols().any(|sym| sym == Sym::STEP) => Formula::FALSE,
        Relation::Unequal => Formula::any([ends(Comparison::Less), ends(Comparison::Greater)]),
        _ => ends(bound.comparison()),
    }
}
