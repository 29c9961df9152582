//! Sorting a whole list in the place of a recursion that is proved to. It fails wherever that proof does not apply.

use rrvm_runtime::{Cell, Lookout, Result, Tag, sort};

use super::{COST_OF_KEY, COST_OF_PASS, Keyed, Order, is_small, proper_items};
use crate::machine::Machine;
use crate::unfold::derived::tries::bill;

/// How many items tell how far a list is out of order.
const SAMPLE: usize = 16;
/// Of comparing two keys that are not small integers, beyond walking them.
const COST_OF_COMPARISON: f64 = 10.0;

/// What a sort has shown of the work that the clauses would have done.
struct Effort {
    /// The fewest comparisons that tell the keys apart, and one for each item.
    comparisons: f64,
    /// What one costs, to them as to the sort.
    weight: f64,
}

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
    // Passes stop as soon as the list is in order.
    let passes = is_by_passes.then(|| order.disorder(m, &items)).transpose()?;
    bill(m, count, 0.0);
    let effort = if order.path.is_empty() && items.iter().all(|item| item.tag() == Tag::Int) {
        sort::unstable_by_integer(&mut items, |item| order.rank(item), &Lookout::new(&m.interrupts))?;
        let comparisons = count * count.max(1.0).log2();
        bill(m, comparisons / 2.0, 0.0);
        Some(Effort { comparisons, weight: 0.0 })
    } else {
        order.sort(m, &mut items, needs_identical_ties)?
    };
    let Some(Effort { comparisons, weight }) = effort else { return Ok(false) };
    let compared = passes.map_or(comparisons, |disorder| count + disorder * count * count / 2.0);
    bill(m, 0.0, (2.0 * COST_OF_PASS + weight) * compared);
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

    /// Of comparing two of the keys, going by a sample.
    fn weight(&self, m: &Machine, all: &[Keyed]) -> f64 {
        let (sample, mut walked) = (all.iter().step_by(all.len().div_ceil(SAMPLE).max(1)), 0);
        let wide = sample.clone().filter_map(|keyed| self.key(&m.heap, keyed.1, &mut walked));
        let wide = wide.filter(|key| key.tag() != Tag::Int).count();
        // Most comparisons end within the first few parts.
        (COST_OF_COMPARISON * wide as f64 + walked.min(8 * wide) as f64) / sample.len().max(1) as f64
    }

    /// `None` unless all the items have keys, and where that is needed are identical if those are equal.
    fn sort(
        &self,
        m: &mut Machine,
        items: &mut Vec<Cell>,
        needs_identical_ties: bool,
    ) -> Result<Option<Effort>> {
        let mut all = Vec::with_capacity(items.len());
        for &item in items.iter() {
            let Some(keyed) = self.keyed(m, item)? else {
                bill(m, COST_OF_PASS * all.len() as f64, 0.0);
                return Ok(None);
            };
            all.push(keyed);
        }
        let (count, weight) = (all.len() as f64, self.weight(m, &all));
        bill(m, count * (COST_OF_KEY + (1.0 + weight) * count.max(1.0).log2()), 0.0);
        let (lookout, mut all) = (Lookout::new(&m.interrupts), self.line_up(Vec::new(), all));
        self.sort_keyed(m, &mut all, &lookout)?;
        // Clauses that set equal keys aside need few comparisons if there are many of those.
        let (mut comparisons, mut ties, mut walked) = (count, 0.0, 0);
        for (at, &(key, item)) in all.iter().enumerate() {
            ties += 1.0;
            match all.get(at + 1) {
                Some(&(next, other)) if !self.precedes(m, key, next, &lookout)? => {
                    if needs_identical_ties
                        && item != other
                        && !(is_small(&m.heap, item, &mut walked, |_| true) && m.heap.identical(item, other))
                    {
                        return Ok(None);
                    }
                }
                _ => {
                    comparisons += ties * (count / ties).log2();
                    ties = 0.0;
                }
            }
        }
        bill(m, 6.0 * walked as f64, 0.0);
        *items = all.into_iter().map(|(_, item)| item).collect();
        Ok(Some(Effort { comparisons, weight }))
    }
}
