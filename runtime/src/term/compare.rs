//! Identity and the standard order of terms.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::atom::Atoms;
use super::cell::{Cell, Tag};
use super::heap::{Heap, View};
use super::unify::Revisits;
use crate::arith::Number;
use crate::{Dialect, Lookout, Result};

impl Heap {
    /// `==/2`.
    #[inline]
    pub fn identical(&self, a: Cell, b: Cell) -> bool {
        let (a, b) = (self.deref(a), self.deref(b));
        let same = |a: Cell, b: Cell| match (a.tag(), b.tag()) {
            (Tag::Boxed, Tag::Boxed) => self.same_box(a, b),
            _ => a.is_compound() && a.tag() == b.tag() && self.functor(a) == self.functor(b),
        };
        a == b || self.first_difference(a, b, |a, b| (!same(a, b)).then_some(())).is_none()
    }

    /// Variables by age, then numbers, atoms, strings and compound terms.
    #[inline]
    pub fn compare(&self, a: Cell, b: Cell, atoms: &Atoms, dialect: Dialect) -> Ordering {
        self.compare_noting(a, b, atoms, dialect, |_| {})
    }

    /// The same, as one of many comparisons, of which any may be long.
    #[inline]
    pub fn compare_under(
        &self,
        a: Cell,
        b: Cell,
        atoms: &Atoms,
        dialect: Dialect,
        lookout: &Lookout,
    ) -> Result<Ordering> {
        let work = std::cell::Cell::new(1);
        let ordering = self.compare_noting(a, b, atoms, dialect, |more| work.set(work.get() + more));
        lookout.note(work.get()).map(|()| ordering)
    }

    #[inline(always)]
    fn compare_noting(
        &self,
        a: Cell,
        b: Cell,
        atoms: &Atoms,
        dialect: Dialect,
        note: impl Fn(usize),
    ) -> Ordering {
        let (a, b) = (self.deref(a), self.deref(b));
        if let (Some(a), Some(b)) = (a.as_small(), b.as_small()) {
            return a.cmp(&b);
        }
        if let Some(ordering) = a.as_atom().zip(b.as_atom()).and_then(|(a, b)| atoms.order_by_prefix(a, b)) {
            return ordering;
        }
        self.compare_walking(a, b, atoms, dialect, note)
    }

    #[inline(never)]
    fn compare_walking(
        &self,
        a: Cell,
        b: Cell,
        atoms: &Atoms,
        dialect: Dialect,
        note: impl Fn(usize),
    ) -> Ordering {
        let differ =
            |a, b| Some(self.compare_roots(a, b, atoms, dialect, &note)).filter(|order| order.is_ne());
        self.first_difference(a, b, differ).unwrap_or(Ordering::Equal)
    }

    /// Walks both terms from left to right. `differ` must tell unequal functors apart.
    #[inline(always)]
    fn first_difference<T>(
        &self,
        mut a: Cell,
        mut b: Cell,
        differ: impl Fn(Cell, Cell) -> Option<T>,
    ) -> Option<T> {
        let mut waiting: SmallVec<[(&[Cell], &[Cell]); 8]> = SmallVec::new();
        let mut revisits = Revisits::new(self);
        let (mut left, mut right): (&[Cell], &[Cell]) = (&[], &[]);
        loop {
            if a != b {
                if let Some(difference) = differ(a, b) {
                    return Some(difference);
                }
                if a.is_compound() && !revisits.repeats(a, b) {
                    if !left.is_empty() {
                        waiting.push((left, right));
                    }
                    (left, right) = (self.args(a), self.args(b));
                }
            }
            if left.is_empty() {
                (left, right) = waiting.pop()?;
            }
            (a, b) = (self.deref(left[0]), self.deref(right[0]));
            (left, right) = (&left[1..], &right[1..]);
        }
    }

    /// `note` is told of the arguments, and of the words of text or digits, that may have to be gone through.
    fn compare_roots(
        &self,
        a: Cell,
        b: Cell,
        atoms: &Atoms,
        dialect: Dialect,
        note: impl Fn(usize),
    ) -> Ordering {
        let rank = |view: View| match view {
            View::Var(_) => 0,
            View::Float(_) if dialect == Dialect::Iso => 1,
            View::Float(_) | View::Int(_) | View::Big(_) => 2,
            View::Str(_) => 3,
            View::Atom(_) => 4,
            View::Compound(..) => 5,
        };
        let texts = |a: &str, b: &str| {
            note(a.len() / size_of::<Cell>());
            a.cmp(b)
        };
        let names = |a, b| {
            if a == b {
                Ordering::Equal
            } else {
                atoms.order_by_prefix(a, b).unwrap_or_else(|| texts(atoms.name(a), atoms.name(b)))
            }
        };
        match (self.view(a), self.view(b)) {
            (View::Int(a), View::Int(b)) => a.cmp(&b),
            (View::Var(a), View::Var(b)) => {
                self.orderings_by_age.update(|count| count + 1);
                a.index().cmp(&b.index())
            }
            (View::Atom(a), View::Atom(b)) => names(a, b),
            (View::Str(a), View::Str(b)) => texts(a, b),
            (View::Big(a), View::Big(b)) => {
                note(a.iter_u64_digits().len());
                a.cmp(b)
            }
            (View::Compound(f, xs), View::Compound(g, ys)) => {
                note(xs.len());
                xs.len().cmp(&ys.len()).then_with(|| names(f, g))
            }
            (x, y) => rank(x).cmp(&rank(y)).then_with(|| match (self.as_number(a), self.as_number(b)) {
                (Some(a), Some(b)) => order_numbers(&a, &b),
                _ => Ordering::Equal,
            }),
        }
    }
}

/// By value, with NaN first, and a float before the integer that it equals.
fn order_numbers(a: &Number, b: &Number) -> Ordering {
    let is_nan = |number: &Number| matches!(number, Number::Float(value) if value.is_nan());
    a.compare(b).unwrap_or_else(|| is_nan(b).cmp(&is_nan(a))).then_with(|| match (a, b) {
        (Number::Float(a), Number::Float(b)) => a.total_cmp(b),
        (Number::Float(_), _) => Ordering::Less,
        (_, Number::Float(_)) => Ordering::Greater,
        _ => Ordering::Equal,
    })
}
