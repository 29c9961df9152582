//! The standard order of terms: comparing and sorting.

use std::cmp::Ordering;

use rrvm_compiler::native::Shortcut;
use rrvm_runtime::error::{Domain, Type};
use rrvm_runtime::{Cell, Error, Lookout, Result, Tag, atom, sort};

use super::lists::build_list;
use crate::machine::{Machine, Registry};

pub fn declare(registry: &mut Registry) {
    let precedes = |is_swapped, expected| Shortcut::Precedes { is_swapped, expected };
    registry.pure("compare", compare).means(Shortcut::Order).core();
    registry.test("@<", |m, [a, b]| Ok(order(m, a, b).is_lt())).means(precedes(false, true)).core();
    registry.test("@>", |m, [a, b]| Ok(order(m, a, b).is_gt())).means(precedes(true, true)).core();
    registry.test("@=<", |m, [a, b]| Ok(order(m, a, b).is_le())).means(precedes(true, false)).core();
    registry.test("@>=", |m, [a, b]| Ok(order(m, a, b).is_ge())).means(precedes(false, false)).core();
    registry.pure("sort", |m, [list, sorted]| sort_whole(m, list, Sorting::SET, sorted)).core();
    registry.pure("msort", |m, [list, sorted]| sort_whole(m, list, Sorting::BAG, sorted));
    registry.pure("keysort", keysort).core();
    registry.pure("sort", sort_on_key);
}

#[derive(Clone, Copy)]
pub struct Sorting {
    descending: bool,
    /// Whether only the first of the items with equal keys stays.
    unique: bool,
}

impl Sorting {
    const SET: Sorting = Sorting { descending: false, unique: true };
    pub const BAG: Sorting = Sorting { descending: false, unique: false };
}

#[inline]
fn order(m: &Machine, a: Cell, b: Cell) -> Ordering {
    m.heap.compare(a, b, &m.atoms, m.options.dialect)
}

fn compare(m: &mut Machine, [result, a, b]: [Cell; 3]) -> Result<bool> {
    if !result.is_var() && !matches!(m.expect_atom(result)?, atom::LESS | atom::UNIFY | atom::GREATER) {
        return Error::Domain(Domain::Order, result).into();
    }
    let symbol = match order(m, a, b) {
        Ordering::Less => atom::LESS,
        Ordering::Equal => atom::UNIFY,
        Ordering::Greater => atom::GREATER,
    };
    m.unify(result, symbol.cell())
}

fn sort_whole(m: &mut Machine, list: Cell, how: Sorting, sorted: Cell) -> Result<bool> {
    let mut items = m.heap.list_items(list)?;
    m.check_list_output(sorted)?;
    if items.iter().all(|item| item.tag() == Tag::Int) {
        // Equal integers cannot be told apart, so this sort need not be stable.
        sort::unstable_by_integer(&mut items, |item| item.bits() as i64, &Lookout::new(&m.interrupts))?;
        if how.descending {
            items.reverse();
        }
        if how.unique {
            items.dedup();
        }
    } else {
        sort_by_key(m, &mut items, |item| item, how)?;
    }
    let result = m.heap.list(&items)?;
    m.unify(sorted, result)
}

fn keysort(m: &mut Machine, [list, sorted]: [Cell; 2]) -> Result<bool> {
    let keyed = |pair| match m.heap.unpack(pair, atom::MINUS) {
        Some([key, _]) => Ok((key, pair)),
        None => m.wrong_type(Type::Pair, pair),
    };
    let items = m.heap.list_items(list)?.into_iter().map(keyed).collect::<Result<_>>()?;
    if m.is_iso() {
        m.check_list_output(sorted)?;
        m.heap.iter_list(sorted).filter(|pair| !pair.is_var()).try_for_each(|pair| keyed(pair).map(drop))?;
    }
    unify_sorted(m, items, Sorting::BAG, sorted)
}

fn sort_on_key(m: &mut Machine, [key, direction, list, sorted]: [Cell; 4]) -> Result<bool> {
    let steps = match key {
        _ if key == Cell::small(0) || key == Cell::NIL => Vec::new(),
        _ if key.tag() == Tag::List => m.heap.list_items(key)?,
        _ => vec![key],
    };
    for &step in &steps {
        if m.expect_int(step)? < 1 {
            return Error::Domain(Domain::NotLessThanOne, step).into();
        }
    }
    let (descending, unique) = match m.expect_atom(direction)? {
        atom::TERM_LESS | atom::LESS => (false, true),
        atom::TERM_LESS_EQUAL | atom::LESS_EQUAL => (false, false),
        atom::TERM_GREATER | atom::GREATER => (true, true),
        atom::TERM_GREATER_EQUAL | atom::GREATER_EQUAL => (true, false),
        _ => return Error::Domain(Domain::Order, direction).into(),
    };
    let how = Sorting { descending, unique };
    if steps.is_empty() {
        return sort_whole(m, list, how, sorted);
    }
    let items = m.heap.list_items(list)?;
    let keyed = |item| {
        if steps.len() > 1 {
            m.spend_on_walk()?;
        }
        Ok((steps.iter().try_fold(item, |term, &step| argument(m, term, step))?, item))
    };
    let items = items.into_iter().map(keyed).collect::<Result<_>>()?;
    unify_sorted(m, items, how, sorted)
}

fn argument(m: &mut Machine, term: Cell, position: Cell) -> Result<Cell> {
    if !term.is_compound() {
        return m.wrong_type(Type::Compound, term);
    }
    if let Some(&found) = m.heap.args(term).get(m.expect_count(position)? - 1) {
        return Ok(m.heap.deref(found));
    }
    let kind = m.atom("argument").cell();
    m.raise("existence_error", &[kind, position, term])
}

/// Each item follows its key.
fn unify_sorted(m: &mut Machine, mut items: Vec<(Cell, Cell)>, how: Sorting, sorted: Cell) -> Result<bool> {
    sort_by_key(m, &mut items, |(key, _)| key, how)?;
    let result = build_list(m, items.len(), Cell::NIL, |_, i| items[i].1)?;
    m.unify(sorted, result)
}

/// A stable sort. The keys are dereferenced.
pub fn sort_by_key<T: Copy>(
    m: &Machine,
    items: &mut Vec<T>,
    key: impl Fn(T) -> Cell,
    how: Sorting,
) -> Result<()> {
    let lookout = Lookout::new(&m.interrupts);
    let order = |a, b| m.heap.compare_under(key(a), key(b), &m.atoms, m.options.dialect, &lookout);
    if items.iter().all(|&item| key(item).tag() == Tag::Int) {
        let flip = -i64::from(how.descending);
        sort::stable_by_integer(items, |item| key(item).bits() as i64 ^ flip, &lookout)?;
    } else {
        let before = if how.descending { Ordering::Greater } else { Ordering::Less };
        sort::stable_by(items, |a, b| Ok(order(a, b)? == before))?;
    }
    if how.unique {
        let mut kept = items.len().min(1);
        for next in 1..items.len() {
            if order(items[next - 1], items[next])?.is_ne() {
                items[kept] = items[next];
                kept += 1;
            }
        }
        items.truncate(kept);
    }
    Ok(())
}
