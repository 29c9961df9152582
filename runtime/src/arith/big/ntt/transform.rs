//! The transform and its inverse, in place.
//!
//! Node `j` of a binary tree holds a polynomial modulo x^2n - w², where w is root `j`. Its children `2j`
//! and `2j + 1` hold the remainders by x^n - w and x^n + w, so one root serves a whole node and nothing is
//! ever permuted. The walk takes two levels at a time, depth first, which suits caches of any size.
//!
//! In units of the prime, `forward` keeps values below 1.8 and `inverse` keeps them below 1.5.

use super::super::budget::{Poll, Progress};
use super::STRIDE;
use super::field::{INVERSE_ROOTS, Point, ROOTS, Roots};
use super::lanes::Lanes;

/// A node of this many points fits the first-level cache, and is done level by level.
const CACHED: usize = 512;

/// From the polynomial at `node` to its remainders `depth` levels down.
pub fn forward(lanes: impl Lanes, points: &mut [Point], node: usize, depth: u32, poll: Poll) -> Progress {
    let length = points.len();
    if length <= CACHED && depth.is_multiple_of(2) {
        for level in (0..depth).step_by(2) {
            split_in_four(lanes, points, node << level, length >> level);
        }
        return Ok(());
    }
    if length >= STRIDE {
        poll()?;
    }
    let levels = 2 - depth % 2;
    if levels == 1 {
        split_in_two(lanes, points, node)
    } else {
        split_in_four(lanes, points, node, length)
    }
    (points.chunks_exact_mut(length >> levels).zip(node << levels..))
        .try_for_each(|(points, child)| forward(lanes, points, child, depth - levels, poll))
}

/// Undoes [`forward`], but for a factor of 2^`depth`.
pub fn inverse(lanes: impl Lanes, points: &mut [Point], node: usize, depth: u32, poll: Poll) -> Progress {
    let length = points.len();
    if length <= CACHED && depth.is_multiple_of(2) {
        for level in (0..depth).step_by(2).rev() {
            join_four(lanes, points, node << level, length >> level);
        }
        return Ok(());
    }
    let levels = 2 - depth % 2;
    (points.chunks_exact_mut(length >> levels).zip(node << levels..))
        .try_for_each(|(points, child)| inverse(lanes, points, child, depth - levels, poll))?;
    if levels == 1 {
        join_two(lanes, points, node)
    } else {
        join_four(lanes, points, node, length)
    }
    if length >= STRIDE { poll() } else { Ok(()) }
}

fn split_in_two(lanes: impl Lanes, points: &mut [Point], node: usize) {
    lanes.enter(
        #[inline(always)]
        || {
            let root = lanes.root(&ROOTS, node);
            let (low, high) = points.split_at_mut(points.len() / 2);
            for (a, b) in low.iter_mut().zip(high) {
                let (x, y) = (lanes.reduce(*a), lanes.mul(*b, root));
                (*a, *b) = (lanes.add(x, y), lanes.sub(x, y));
            }
        },
    )
}

fn join_two(lanes: impl Lanes, points: &mut [Point], node: usize) {
    lanes.enter(
        #[inline(always)]
        || {
            let root = lanes.root(&INVERSE_ROOTS, node);
            let (low, high) = points.split_at_mut(points.len() / 2);
            for (a, b) in low.iter_mut().zip(high) {
                (*a, *b) = (lanes.reduce(lanes.add(*a, *b)), lanes.mul(lanes.sub(*a, *b), root));
            }
        },
    )
}

/// Applies `butterfly` across the quarters of neighbouring nodes of `length` points, from node `first` on.
/// It also gets the roots of the node and of its two children.
#[inline(always)]
fn each_quadruple(
    lanes: impl Lanes,
    roots: &Roots,
    points: &mut [Point],
    first: usize,
    length: usize,
    butterfly: impl Fn([Point; 4], [Point; 3]) -> [Point; 4],
) {
    let (quarter, mut rest, mut node) = (length / 4, points, first);
    while let Some((points, later)) = rest.split_at_mut_checked(4 * quarter) {
        let roots = [lanes.root(roots, node), lanes.root(roots, 2 * node), lanes.root(roots, 2 * node + 1)];
        let (low, high) = points.split_at_mut(2 * quarter);
        let ((a, b), (c, d)) = (low.split_at_mut(quarter), high.split_at_mut(quarter));
        for at in 0..quarter {
            [a[at], b[at], c[at], d[at]] = butterfly([a[at], b[at], c[at], d[at]], roots);
        }
        (rest, node) = (later, node + 1);
    }
}

fn split_in_four(lanes: impl Lanes, points: &mut [Point], first: usize, length: usize) {
    lanes.enter(
        #[inline(always)]
        || {
            each_quadruple(
                lanes,
                &ROOTS,
                points,
                first,
                length,
                #[inline(always)]
                |[a, b, c, d], [root, left, right]| {
                    let (a, c, d) = (lanes.reduce(a), lanes.mul(c, root), lanes.mul(d, root));
                    let (a, c) = (lanes.add(a, c), lanes.sub(a, c));
                    let (b, d) = (lanes.mul(lanes.add(b, d), left), lanes.mul(lanes.sub(b, d), right));
                    [lanes.add(a, b), lanes.sub(a, b), lanes.add(c, d), lanes.sub(c, d)]
                },
            )
        },
    )
}

fn join_four(lanes: impl Lanes, points: &mut [Point], first: usize, length: usize) {
    lanes.enter(
        #[inline(always)]
        || {
            each_quadruple(
                lanes,
                &INVERSE_ROOTS,
                points,
                first,
                length,
                #[inline(always)]
                |[a, b, c, d], [root, left, right]| {
                    let (a, b) = (lanes.add(a, b), lanes.mul(lanes.sub(a, b), left));
                    let (c, d) = (lanes.add(c, d), lanes.mul(lanes.sub(c, d), right));
                    let (sum, difference) = (lanes.reduce(lanes.add(a, c)), lanes.mul(lanes.sub(a, c), root));
                    [sum, lanes.add(b, d), difference, lanes.mul(lanes.sub(b, d), root)]
                },
            )
        },
    )
}
