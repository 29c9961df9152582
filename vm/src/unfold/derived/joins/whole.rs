//! Sorting a whole list in the place of a recursion that is proved to. It fails wherever that proof does not apply.

use rrvm_runtime::{Cell, Lookout, Result, Tag, sort};

use super::{COST_OF_KEY, COST_OF_PASS, Keyed, Order, proper_items};
use crate::machine::Machine;
use crate::unfold::derived::tries::bill;

/// How many items tell how far a list is out of order.
const SAMPLE: usize = 16;

/// `'$sort'(+Order, +Ties, +Method, +List, +Tail, -Sorted, -Length)`.
pub(super) fn sort(
    m: &mut Machine,
    [order, ties, method, list, tail, sorted, length]: [Cell; 7],
) -> Result<bool> {
    let is = |cell: Cell, word| cell.as_atom().is_some_and(|name| m.atoms.name(name) == word);
    let (needs_identical_ties, is_by_passes) = (is(ties, "identical_ties"), is(method, "by_passes"));
    let Some(order) = Order::read(m, order) else { return Ok(false) };
    let Some(mut items) = proper_items(&m.heap, list) else {
        bill(m, m.heap.iter_list(list).count() as f64, 0.0);
        return Ok(false);
    };
    let count = items.len() as f64;
    let (comparisons, disorder) = (count * count.max(1.0).log2(), order.disorder(m, &items)?);
    bill(m, count, 0.0);
    if order.path.is_empty() && items.iter().all(|item| item.tag() == Tag::Int) {
        sort::unstable_by_integer(&mut items, |item| order.rank(item), &Lookout::new(&m.interrupts))?;
        bill(m, comparisons / 2.0, 0.0);
    } else if !order.sort(m, &mut items, needs_identical_ties)? {
        return Ok(false);
    }
    // Passes stop as soon as the list is in order. Any other way takes it apart at least by halves.
    let passed = if is_by_passes { count + disorder * count * count / 2.0 } else { comparisons };
    bill(m, 0.0, 2.0 * COST_OF_PASS * passed);
    let list = m.heap.list_with_tail(&items, tail)?;
    Ok(m.unify(sorted, list)? && m.unify(length, Cell::count(items.len()))?)
}

impl Order {
    /// About what share of the pairs of items are the wrong way round.
    fn disorder(&self, m: &mut Machine, items: &[Cell]) -> Result<f64> {
        let mut keys = Vec::new();
        for &item in items.iter().step_by(items.len().div_ceil(SAMPLE).max(1)) {
            keys.extend(self.keyed(m, item)?.map(|keyed| keyed.0));
        }
        let (lookout, mut wrong) = (Lookout::new(&m.interrupts), 0);
        for (at, &key) in keys.iter().enumerate() {
            for &earlier in &keys[..at] {
                wrong += u32::from(self.precedes(m, key, earlier, &lookout)?);
            }
        }
        Ok(f64::from(wrong) / (SAMPLE * SAMPLE / 2) as f64)
    }

    /// False unless all the items have keys, and where that is needed are identical if those are equal.
    fn sort(&self, m: &mut Machine, items: &mut Vec<Cell>, needs_identical_ties: bool) -> Result<bool> {
        let mut all = Vec::with_capacity(items.len());
        for &item in items.iter() {
            let Some(keyed) = self.keyed(m, item)? else { return Ok(false) };
            all.push(keyed);
        }
        let (count, mut all) = (all.len() as f64, self.line_up(Vec::new(), all));
        bill(m, count * (COST_OF_KEY + count.max(1.0).log2()), 0.0);
        let lookout = Lookout::new(&m.interrupts);
        self.sort_keyed(m, &mut all, &lookout)?;
        for pair in all.windows(2).filter(|_| needs_identical_ties) {
            let [first, second]: [Keyed; 2] = [pair[0], pair[1]];
            if !self.precedes(m, first.0, second.0, &lookout)?
                && m.heap.compare_under(first.1, second.1, &m.atoms, m.options.dialect, &lookout)?.is_ne()
            {
                return Ok(false);
            }
        }
        *items = all.into_iter().map(|(_, item)| item).collect();
        Ok(true)
    }
}
