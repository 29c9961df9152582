//! Joining many items to a list at once. Each of these fails where doing so item by item might go otherwise.

use std::cmp::Ordering;

use rrvm_runtime::arith::Number;
use rrvm_runtime::term::ListEnd;
use rrvm_runtime::{Cell, Functor, Heap, Result, Tag, View, atom};

use crate::machine::{Machine, Registry};

pub(super) fn declare(registry: &mut Registry) {
    registry.test("$has_cells", |m, [list, count]| {
        Ok(m.heap.iter_list(list).take(count.index()).count() == count.index())
    });
    registry.pure("$append", append);
    registry.pure("$merge", merge);
}

fn proper_items(heap: &Heap, list: Cell) -> Option<Vec<Cell>> {
    let mut iter = heap.iter_list(list);
    let items = iter.by_ref().collect();
    (iter.end() == ListEnd::Proper).then_some(items)
}

fn append(m: &mut Machine, [front, back, both]: [Cell; 3]) -> Result<bool> {
    let Some(items) = proper_items(&m.heap, front) else { return Ok(false) };
    let list = m.heap.list_with_tail(&items, back)?;
    m.unify(both, list)
}

/// The keys on which an insertion's comparisons are a total order, and raise no error.
#[derive(Clone, Copy, PartialEq)]
enum Keys {
    Integers,
    Numbers,
    /// Ground terms, in the standard order.
    Terms,
}

/// As a term, `order(Keys, Direction, Ties, Path)`.
struct Order {
    keys: Keys,
    is_descending: bool,
    is_new_first: bool,
    /// From an item to its key.
    path: Vec<(Functor, usize)>,
}

impl Order {
    fn read(m: &Machine, term: Cell) -> Option<Order> {
        let &[keys, direction, ties, path] = m.heap.args(term) else { return None };
        let word = |cell| m.heap.deref(cell).as_atom().map(|name| m.atoms.name(name));
        let step = |step| {
            let [indicator, position] = m.heap.unpack(step, atom::MINUS)?;
            let (_, functor) = m.expect_indicator(indicator, atom::SYSTEM).ok()?;
            Some((functor, position.index().checked_sub(1).filter(|&position| position < functor.arity())?))
        };
        Some(Order {
            keys: match word(keys)? {
                "integers" => Keys::Integers,
                "numbers" => Keys::Numbers,
                _ => Keys::Terms,
            },
            is_descending: word(direction)? == "descending",
            is_new_first: word(ties)? == "new_first",
            path: m.heap.iter_list(path).map(step).collect::<Option<_>>()?,
        })
    }

    fn key(&self, heap: &Heap, item: Cell) -> Option<Cell> {
        let part = |term, &(functor, position): &(Functor, usize)| {
            (heap.functor(term)? == functor).then(|| heap.deref(heap.args(term)[position]))
        };
        let key = self.path.iter().try_fold(item, part)?;
        let is_comparable = match heap.view(key) {
            View::Int(_) | View::Big(_) => true,
            View::Float(value) => self.keys != Keys::Integers && !value.is_nan(),
            _ => self.keys == Keys::Terms && !heap.is_cyclic(key) && heap.is_ground(key),
        };
        is_comparable.then_some(key)
    }

    fn compare(&self, m: &Machine, a: Cell, b: Cell) -> Ordering {
        let by_value = |(a, b): (Number, Number)| a.compare(&b);
        let ordering = match self.keys {
            Keys::Numbers => {
                m.heap.as_number(a).zip(m.heap.as_number(b)).and_then(by_value).unwrap_or(Ordering::Equal)
            }
            Keys::Integers | Keys::Terms => m.heap.compare(a, b, &m.atoms, m.options.dialect),
        };
        if self.is_descending { ordering.reverse() } else { ordering }
    }
}

/// `'$merge'(+Order, +Sorted, +Items, -Merged)`: inserts the items, the first one first.
fn merge(m: &mut Machine, [order, sorted, items, merged]: [Cell; 4]) -> Result<bool> {
    let lists = proper_items(&m.heap, sorted).zip(proper_items(&m.heap, items));
    let Some((order, (old, mut all))) = Order::read(m, order).zip(lists) else { return Ok(false) };
    let Some(keys) = old.iter().map(|&item| order.key(&m.heap, item)).collect::<Option<Vec<_>>>() else {
        return Ok(false);
    };
    if !keys.is_sorted_by(|&a, &b| order.compare(m, a, b).is_le()) {
        return Ok(false);
    }
    // Equal items end up in this order.
    if order.is_new_first {
        all.reverse();
        all.extend(old);
    } else {
        all.splice(..0, old);
    }
    if order.path.is_empty() && all.iter().all(|item| item.tag() == Tag::Int) {
        let flip = -i64::from(order.is_descending);
        all.sort_unstable_by_key(|item| item.bits() as i64 ^ flip);
    } else {
        let keyed =
            all.iter().map(|&item| Some((order.key(&m.heap, item)?, item))).collect::<Option<Vec<_>>>();
        let Some(mut keyed) = keyed else { return Ok(false) };
        keyed.sort_by(|a, b| order.compare(m, a.0, b.0));
        all = keyed.into_iter().map(|(_, item)| item).collect();
    }
    let list = m.heap.list(&all)?;
    m.unify(merged, list)
}
