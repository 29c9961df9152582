//! Joining many items to a list at once. Each of these fails where doing so item by item might go otherwise.

use std::cmp::Ordering;

use rrvm_runtime::arith::Number;
use rrvm_runtime::term::ListEnd;
use rrvm_runtime::{Cell, Functor, Heap, Lookout, Result, Tag, View, atom, sort};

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

    /// Each item after its key, if all have one.
    fn keyed(&self, m: &mut Machine, items: Vec<Cell>) -> Result<Option<Vec<(Cell, Cell)>>> {
        let mut keyed = Vec::with_capacity(items.len());
        for item in items {
            if self.keys == Keys::Terms && item.is_compound() {
                m.spend_on_walk()?;
            }
            let Some(key) = self.key(&m.heap, item) else { return Ok(None) };
            keyed.push((key, item));
        }
        Ok(Some(keyed))
    }

    fn precedes(&self, m: &Machine, a: Cell, b: Cell, lookout: &Lookout) -> Result<bool> {
        let mut ordering = m.heap.compare_under(a, b, &m.atoms, m.options.dialect, lookout)?;
        // By value, a float and an integer may be equal.
        if self.keys == Keys::Numbers && (a.tag() == Tag::Boxed || b.tag() == Tag::Boxed) {
            let by_value = |(a, b): (Number, Number)| a.compare(&b);
            ordering = m.heap.as_number(a).zip(m.heap.as_number(b)).and_then(by_value).unwrap_or(ordering);
        }
        Ok(ordering == if self.is_descending { Ordering::Greater } else { Ordering::Less })
    }

    /// The old items and the new, in the order in which equal ones end up.
    fn line_up<T>(&self, mut old: Vec<T>, mut new: Vec<T>) -> Vec<T> {
        if self.is_new_first {
            new.reverse();
            std::mem::swap(&mut old, &mut new);
        }
        old.append(&mut new);
        old
    }

    /// `None` unless all items have keys, and the old ones are in order.
    fn merge(&self, m: &mut Machine, old: Vec<Cell>, new: Vec<Cell>) -> Result<Option<Vec<Cell>>> {
        let rank = |key: Cell| key.bits() as i64 ^ -i64::from(self.is_descending);
        if self.path.is_empty() && old.iter().chain(&new).all(|item| item.tag() == Tag::Int) {
            if !old.is_sorted_by_key(|&item| rank(item)) {
                return Ok(None);
            }
            let mut all = self.line_up(old, new);
            return sort::unstable_by_integer(&mut all, rank, &Lookout::new(&m.interrupts))
                .map(|()| Some(all));
        }
        let Some((old, new)) = self.keyed(m, old)?.zip(self.keyed(m, new)?) else { return Ok(None) };
        let lookout = Lookout::new(&m.interrupts);
        let precedes = |a: (Cell, Cell), b: (Cell, Cell)| self.precedes(m, a.0, b.0, &lookout);
        for pair in old.windows(2) {
            if precedes(pair[1], pair[0])? {
                return Ok(None);
            }
        }
        let mut all = self.line_up(old, new);
        if all.iter().all(|(key, _)| key.tag() == Tag::Int) {
            sort::stable_by_integer(&mut all, |(key, _)| rank(key), &lookout)?;
        } else {
            sort::stable_by(&mut all, precedes)?;
        }
        Ok(Some(all.into_iter().map(|(_, item)| item).collect()))
    }
}

/// `'$merge'(+Order, +Sorted, +Items, -Merged)`: inserts the items, the first one first.
fn merge(m: &mut Machine, [order, sorted, items, merged]: [Cell; 4]) -> Result<bool> {
    let lists = proper_items(&m.heap, sorted).zip(proper_items(&m.heap, items));
    let Some((order, (old, new))) = Order::read(m, order).zip(lists) else { return Ok(false) };
    let Some(all) = order.merge(m, old, new)? else { return Ok(false) };
    let list = m.heap.list(&all)?;
    m.unify(merged, list)
}
