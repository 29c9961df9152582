//! Solving each distinct call once.
//!
//! With two calls per rule, the meta-interpreter would make about as many calls as the recursion has
//! steps, though only a few differ on each level. Where the rules are pure, the answer of one serves all.
//!
//! The table is a term that grows by binding variables, so backtracking and the collector look after it,
//! and it ends with the call that made it. It is a tree of `entry(Call, Answer, Left, Right)`, in which
//! the bits of a call's hash spell its path.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hasher};

use rrvm_runtime::{Cell, Functor, Heap, Result, View, atom};

use super::Unfolding;
use super::skeleton::Skeleton;
use crate::machine::Machine;

/// In place of a table.
pub const OFF: Cell = Cell::NIL;
/// In place of an answer.
const FORBIDDEN: Cell = Cell::small(0);
/// Bounds the memory of a recursion whose calls never recur.
const MAX_DEPTH: usize = 18;

pub enum Lookup {
    Solved(Cell),
    /// The place for [`record`].
    Vacant(Cell),
    Unshared,
}

pub fn look_up(m: &mut Machine, table: Cell, goal: Cell) -> Result<Lookup> {
    let mut own = Skeleton::default();
    if table == OFF || !own.scan(&m.heap, goal) {
        return Ok(Lookup::Unshared);
    }
    let (mut node, hash) = (m.heap.deref(table), hash(&m.heap, &own));
    for depth in 0..MAX_DEPTH {
        let &[call, answer, left, right] = m.heap.args(node) else {
            let (call, entry) = (m.copy(goal)?, m.heap.skeleton(Functor::new(atom::EMPTY, 4)));
            m.heap.overwrite(Heap::arg_index(entry, 0), call);
            m.heap.bind(node, entry);
            return Ok(Lookup::Vacant(m.heap.args(entry)[1]));
        };
        let other = &mut m.stores.get_mut::<Unfolding>().skeleton;
        let same = |(&a, &b)| m.state.heap.identical(a, b);
        if other.scan(&m.state.heap, call)
            && other.tokens == own.tokens
            && own.parameters.iter().zip(&other.parameters).all(same)
        {
            if m.heap.functor(answer).is_none() {
                break;
            }
            m.stats.calls_shared += 1;
            return m.copy(answer).map(Lookup::Solved);
        }
        node = m.heap.deref(if hash >> depth & 1 == 0 { left } else { right });
    }
    Ok(Lookup::Unshared)
}

/// Backtracking does not undo this: a call's last answer leaves no choice point either, but is not its only one.
pub fn forbid(heap: &mut Heap, place: Cell) {
    if place.is_var() {
        heap.overwrite(place.index(), FORBIDDEN);
    }
}

/// `goal` has been solved, and has no further answer. `place` is dereferenced.
pub fn record(m: &mut Machine, place: Cell, goal: Cell) -> Result<()> {
    if place != FORBIDDEN && m.stores.get_mut::<Unfolding>().skeleton.scan(&m.state.heap, goal) {
        let answer = m.copy(goal)?;
        m.heap.unify(place, answer);
    }
    Ok(())
}

fn hash(heap: &Heap, call: &Skeleton) -> u64 {
    let mut hasher = BuildHasherDefault::<DefaultHasher>::default().build_hasher();
    call.tokens.iter().for_each(|token| hasher.write_u64(token.bits()));
    for &parameter in &call.parameters {
        hasher.write_u64(match heap.view(parameter) {
            View::Int(value) => value as u64,
            View::Big(big) => big.bits() ^ big.iter_u64_digits().next().unwrap_or(0),
            View::Float(value) => value.to_bits(),
            _ => 0,
        });
    }
    hasher.finish()
}
