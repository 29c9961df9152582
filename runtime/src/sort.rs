//! Sorts that an interrupt can end. After an error the items are of no use.

use crate::{Error, Lookout, Result};

/// The standard library sorts this many integers in a few milliseconds.
const UNINTERRUPTED: usize = 1 << 18;
const BUCKET_BITS: u32 = 8;

/// For items that cannot be told apart if their keys are equal.
pub fn unstable_by_integer<T: Copy>(
    items: &mut [T],
    key: impl Fn(T) -> i64,
    lookout: &Lookout,
) -> Result<()> {
    in_buckets(items, &key, &|part| part.sort_unstable_by_key(|&item| key(item)), &mut Vec::new(), lookout)
}

pub fn stable_by_integer<T: Copy>(items: &mut [T], key: impl Fn(T) -> i64, lookout: &Lookout) -> Result<()> {
    in_buckets(items, &key, &|part| part.sort_by_key(|&item| key(item)), &mut Vec::new(), lookout)
}

/// Deals the items into buckets, in order, until each is short enough to `finish`. That costs less than the
/// comparisons that it saves. A level takes [`BUCKET_BITS`] off the range of the keys, which bounds the depth.
fn in_buckets<T: Copy>(
    items: &mut [T],
    key: &impl Fn(T) -> i64,
    finish: &impl Fn(&mut [T]),
    spare: &mut Vec<T>,
    lookout: &Lookout,
) -> Result<()> {
    if items.len() <= UNINTERRUPTED {
        finish(items);
        return lookout.note(items.len());
    }
    if items.is_sorted_by_key(|&item| key(item)) {
        return lookout.note(items.len());
    }
    if items.is_sorted_by(|&a, &b| key(a) > key(b)) {
        items.reverse();
        return lookout.note(items.len());
    }
    spare.clear();
    spare.try_reserve_exact(items.len()).map_err(|_| Error::OUT_OF_MEMORY)?;
    let (mut least, mut most) = (i64::MAX, i64::MIN);
    in_parts(items, lookout, |part| {
        spare.extend_from_slice(part);
        part.iter().for_each(|&item| (least, most) = (least.min(key(item)), most.max(key(item))));
    })?;
    let shift = (most.abs_diff(least).ilog2() + 1).saturating_sub(BUCKET_BITS);
    let bucket = |item| (key(item).wrapping_sub(least) as u64 >> shift) as usize % (1 << BUCKET_BITS);
    let mut places = [0; 1 << BUCKET_BITS];
    in_parts(spare, lookout, |part| part.iter().for_each(|&item| places[bucket(item)] += 1))?;
    places.iter_mut().fold(0, |start, place| start + std::mem::replace(place, start));
    in_parts(spare, lookout, |part| {
        for &item in part {
            items[places[bucket(item)]] = item;
            places[bucket(item)] += 1;
        }
    })?;
    let mut start = 0;
    places.into_iter().try_for_each(|end| {
        in_buckets(&mut items[std::mem::replace(&mut start, end)..end], key, finish, spare, lookout)
    })
}

fn in_parts<T>(items: &[T], lookout: &Lookout, mut visit: impl FnMut(&[T])) -> Result<()> {
    items.chunks(UNINTERRUPTED).try_for_each(|part| {
        visit(part);
        lookout.note(part.len())
    })
}

/// A merge sort, which ends at the first error of `precedes`. The standard library's sorts cannot, and may
/// panic on an order that is not total, as that of cyclic terms is not.
pub fn stable_by<T: Copy>(items: &mut [T], precedes: impl Fn(T, T) -> Result<bool>) -> Result<()> {
    merge_sort(items, &mut Vec::new(), &precedes)
}

fn merge_sort<T: Copy>(
    items: &mut [T],
    spare: &mut Vec<T>,
    precedes: &impl Fn(T, T) -> Result<bool>,
) -> Result<()> {
    let middle = items.len() / 2;
    if middle == 0 {
        return Ok(());
    }
    merge_sort(&mut items[..middle], spare, precedes)?;
    merge_sort(&mut items[middle..], spare, precedes)?;
    if middle >= 4 && !precedes(items[middle], items[middle - 1])? {
        return Ok(());
    }
    spare.clear();
    spare.extend_from_slice(&items[..middle]);
    let (mut merged, mut right) = (0, middle);
    for &left in spare.iter() {
        while right < items.len() && precedes(items[right], left)? {
            items[merged] = items[right];
            (merged, right) = (merged + 1, right + 1);
        }
        items[merged] = left;
        merged += 1;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn buckets_give_the_order_of_a_stable_sort() {
        let noise = |i: i64| i.wrapping_mul(0x5851_f42d_4c95_7f2d);
        let keys: [&dyn Fn(i64) -> i64; 7] = [
            &noise,
            &|i| i,
            &|i| -i,
            &|i| -i / 2,
            &|i| noise(i) >> 62,
            &|i| [i64::MIN, i64::MAX, 1 << 40].get(i as usize).copied().unwrap_or(noise(i) >> 50),
            &|i| noise(i) >> (i % 64),
        ];
        for key in keys {
            let mut items: Vec<_> = (0..UNINTERRUPTED as i64 * 3 / 2).map(|i| (key(i), i)).collect();
            let mut expected = items.clone();
            expected.sort();
            stable_by_integer(&mut items, |(key, _)| key, &Lookout::new(&())).unwrap();
            assert!(items == expected);
        }
    }
}
