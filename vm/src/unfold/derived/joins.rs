//! Joining many items to a list at once. Each of these fails where doing so item by item might go otherwise.
//!
//! None looks at more of a list than the steps would, and each tells the account the least that it has saved.

mod whole;

use std::cmp::Ordering;

use rrvm_runtime::arith::Number;
use rrvm_runtime::term::ListEnd;
use rrvm_runtime::{Cell, Functor, Heap, Lookout, Result, Tag, View, atom, sort};

use super::tries::bill;
use crate::machine::{Machine, Registry};

/// Of passing one item in an insertion.
const COST_OF_PASS: f64 = 3.0;
/// Of taking an item through a sort that is not on small integers alone.
const COST_OF_KEY: f64 = 30.0;
/// How many items tell what inserting them would have cost.
const SAMPLE: usize = 48;

pub(super) fn declare(registry: &mut Registry) {
    registry.test("$has_cells", |m, [list, count]| {
        Ok(m.heap.iter_list(list).take(count.index()).count() == count.index())
    });
    registry.pure("$append", append);
    registry.pure("$append_each", append_each);
    registry.pure("$merge", merge);
    registry.pure("$sort", whole::sort);
}

fn proper_items(heap: &Heap, list: Cell) -> Option<Vec<Cell>> {
    let mut iter = heap.iter_list(list);
    let items = iter.by_ref().collect();
    (iter.end() == ListEnd::Proper).then_some(items)
}

/// `'$append'(+Front, +Items, -Both)`: appends the items, the first one first.
fn append(m: &mut Machine, [front, items, both]: [Cell; 3]) -> Result<bool> {
    if items == Cell::NIL {
        return m.unify(both, front);
    }
    let Some(front) = proper_items(&m.heap, front) else { return Ok(false) };
    // Past that many, there is no doubt that it pays.
    let count = m.heap.iter_list(items).take(1 << 12).count() as f64;
    bill(m, 2.0 * front.len() as f64, count * (front.len() as f64 + count / 2.0));
    let list = m.heap.list_with_tail(&front, items)?;
    m.unify(both, list)
}

/// The same for a list of lists. The last of them may be any term.
fn append_each(m: &mut Machine, [front, lists, both]: [Cell; 3]) -> Result<bool> {
    let (mut items, mut last, mut saving) = (Vec::new(), front, 0);
    for next in m.heap.list_items(lists)? {
        let mut iter = m.heap.iter_list(std::mem::replace(&mut last, next));
        items.extend(iter.by_ref());
        if iter.end() != ListEnd::Proper {
            return Ok(false);
        }
        // One list may be there many times.
        m.heap.admit(3 * size_of_val(&items[..]))?;
        saving += items.len();
    }
    bill(m, 2.0 * items.len() as f64, saving as f64);
    let list = m.heap.list_with_tail(&items, last)?;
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

/// A key and its item.
type Keyed = (Cell, Cell);

/// As a term, `order(Keys, Direction, Ties, Path)`.
struct Order {
    keys: Keys,
    is_descending: bool,
    is_new_first: bool,
    /// From an item to its key.
    path: Vec<(Functor, usize)>,
}

/// Whether a term has few parts, and all of them pass. The clauses may compare no more than its first, so a rule must not
/// go through a large one.
fn is_small(heap: &Heap, term: Cell, walked: &mut usize, passes: impl Fn(Cell) -> bool) -> bool {
    const MOST_PARTS: usize = 256;
    let most = *walked + MOST_PARTS;
    !heap.any_subterm(term, |part| {
        *walked += 1;
        *walked > most || !passes(part)
    })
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

    fn key(&self, heap: &Heap, item: Cell, walked: &mut usize) -> Option<Cell> {
        let part = |term, &(functor, position): &(Functor, usize)| {
            (heap.functor(term)? == functor).then(|| heap.deref(heap.args(term)[position]))
        };
        let key = self.path.iter().try_fold(item, part)?;
        let is_comparable = match heap.view(key) {
            View::Int(_) | View::Big(_) => true,
            View::Float(value) => self.keys != Keys::Integers && !value.is_nan(),
            _ if !key.is_compound() => self.keys == Keys::Terms && !key.is_var(),
            _ => self.keys == Keys::Terms && is_small(heap, key, walked, |part| !part.is_var()),
        };
        is_comparable.then_some(key)
    }

    /// The item after its key, if it has one.
    fn keyed(&self, m: &mut Machine, item: Cell) -> Result<Option<Keyed>> {
        if self.keys == Keys::Terms && item.is_compound() {
            m.spend_on_walk()?;
        }
        let mut walked = 0;
        let key = self.key(&m.heap, item, &mut walked);
        if walked > 0 {
            bill(m, 3.0 * walked as f64, 0.0);
        }
        Ok(key.map(|key| (key, item)))
    }

    /// Of a small integer.
    fn rank(&self, key: Cell) -> i64 {
        key.bits() as i64 ^ -i64::from(self.is_descending)
    }

    fn precedes(&self, m: &Machine, a: Cell, b: Cell, lookout: &Lookout) -> Result<bool> {
        if a.tag() == Tag::Int && b.tag() == Tag::Int {
            return Ok(self.rank(a) < self.rank(b));
        }
        if let (View::Float(a), View::Float(b), true) =
            (m.heap.view(a), m.heap.view(b), self.keys == Keys::Numbers)
        {
            return Ok(if self.is_descending { a > b } else { a < b });
        }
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

    /// Whether an item with the key `new` is inserted somewhere after one with the key `old`.
    fn passes(&self, m: &Machine, new: Cell, old: Cell, lookout: &Lookout) -> Result<bool> {
        if self.is_new_first {
            self.precedes(m, old, new, lookout)
        } else {
            Ok(!self.precedes(m, new, old, lookout)?)
        }
    }

    /// The items of `list` that the key `last` passes, and the rest of it. `None` unless they are in order.
    fn passed(&self, m: &mut Machine, mut list: Cell, last: Cell) -> Result<Option<(Vec<Keyed>, Cell)>> {
        let (mut passed, whole) = (Vec::<Keyed>::new(), list);
        while let Some([item, rest]) = m.heap.unpack(list, atom::DOT) {
            let Some(item) = self.keyed(m, item)? else { return Ok(None) };
            let lookout = Lookout::new(&m.interrupts);
            if !self.passes(m, last, item.0, &lookout)? {
                return Ok(Some((passed, list)));
            }
            let is_out_of_order =
                passed.last().map_or(Ok(false), |before| self.precedes(m, item.0, before.0, &lookout))?;
            if is_out_of_order || (passed.len() == m.heap.top && m.heap.is_cyclic(whole)) {
                return Ok(None);
            }
            passed.push(item);
            list = rest;
        }
        Ok((list == Cell::NIL).then_some((passed, list)))
    }

    /// The least that inserting would have passed, going by the last few of `new`. `sorted` has all the items.
    fn saving<T>(&self, m: &Machine, new: &[Cell], sorted: &[T], key: impl Fn(&T) -> Cell) -> Result<f64> {
        let (lookout, mut saving) = (Lookout::new(&m.interrupts), 0);
        for (later, &own) in new.iter().rev().enumerate() {
            let (mut low, mut high) = (0, sorted.len());
            while low < high {
                let middle = low.midpoint(high);
                let is_passed = self.passes(m, own, key(&sorted[middle]), &lookout)?;
                (low, high) = if is_passed { (middle + 1, high) } else { (low, middle) };
            }
            saving += low.saturating_sub(later + 1);
        }
        Ok(COST_OF_PASS * saving as f64)
    }

    /// Stably.
    fn sort_keyed(&self, m: &Machine, all: &mut [Keyed], lookout: &Lookout) -> Result<()> {
        if all.iter().all(|(key, _)| key.tag() == Tag::Int) {
            sort::stable_by_integer(all, |(key, _)| self.rank(key), lookout)
        } else {
            sort::stable_by(all, |a: Keyed, b: Keyed| self.precedes(m, a.0, b.0, lookout))
        }
    }

    /// The merged items, and the rest of `list`. `None` unless all that are compared have keys, and the old are in order.
    fn merge(&self, m: &mut Machine, list: Cell, items: Vec<Cell>) -> Result<Option<(Vec<Cell>, Cell)>> {
        let sample = |keys: &mut dyn Iterator<Item = Cell>| -> Vec<Cell> {
            keys.skip(items.len().saturating_sub(SAMPLE)).collect()
        };
        let are_integers = self.path.is_empty() && items.iter().all(|item| item.tag() == Tag::Int);
        if are_integers && let Some(&last) = items.iter().max_by_key(|&&item| self.rank(item)) {
            let Some((old, rest)) = self.passed(m, list, last)? else { return Ok(None) };
            if old.iter().all(|old| old.0.tag() == Tag::Int) {
                let sample = sample(&mut items.iter().copied());
                let mut all = self.line_up(old.into_iter().map(|old| old.1).collect(), items);
                sort::unstable_by_integer(&mut all, |item| self.rank(item), &Lookout::new(&m.interrupts))?;
                settle(m, all.len(), self.saving(m, &sample, &all, |&item| item)?);
                return Ok(Some((all, rest)));
            }
        }
        let mut new = Vec::with_capacity(items.len());
        for &item in &items {
            let Some(keyed) = self.keyed(m, item)? else { return Ok(None) };
            new.push(keyed);
        }
        let lookout = Lookout::new(&m.interrupts);
        let later = |last: Cell, item: &Keyed| {
            self.precedes(m, last, item.0, &lookout).map(|it| if it { item.0 } else { last })
        };
        let last = new.iter().try_fold(new[0].0, later)?;
        let Some((old, rest)) = self.passed(m, list, last)? else { return Ok(None) };
        let (sample, lookout) = (sample(&mut new.iter().map(|item| item.0)), Lookout::new(&m.interrupts));
        let mut all = self.line_up(old, new);
        self.sort_keyed(m, &mut all, &lookout)?;
        settle(m, all.len(), self.saving(m, &sample, &all, |item| item.0)?);
        bill(m, COST_OF_KEY * all.len() as f64, 0.0);
        Ok(Some((all.into_iter().map(|(_, item)| item).collect(), rest)))
    }
}

/// A sort of items that are nearly in order takes about as long as the steps do.
fn settle(m: &mut Machine, count: usize, saving: f64) {
    let count = count as f64;
    bill(m, (count * count.log2()).min(saving / 2.0), saving);
}

/// `'$merge'(+Order, +Sorted, +Items, -Merged)`: inserts the items, the first one first.
fn merge(m: &mut Machine, [order, sorted, items, merged]: [Cell; 4]) -> Result<bool> {
    if items == Cell::NIL {
        return m.unify(merged, sorted);
    }
    let Some((order, new)) = Order::read(m, order).zip(proper_items(&m.heap, items)) else {
        return Ok(false);
    };
    let Some((all, rest)) = order.merge(m, sorted, new)? else { return Ok(false) };
    let list = m.heap.list_with_tail(&all, rest)?;
    m.unify(merged, list)
}
