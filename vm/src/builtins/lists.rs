//! The list predicates that gain from being in Rust, and the list helpers of the other built-ins.

use std::ops::ControlFlow;

use rrvm_runtime::error::Type;
use rrvm_runtime::term::ListEnd;
use rrvm_runtime::{Cell, Error, Functor, Heap, Result, Tag, atom};

use crate::machine::{Machine, Next, Registry};
use crate::side_index;

pub fn declare(registry: &mut Registry) {
    registry.relation("length", 2, length).core();
    registry.test("is_list", |m, [list]| Ok(m.heap.skip_list(list).2 == ListEnd::Proper));
    registry.pure("memberchk", memberchk);
    registry.pure("$skip_list", |m, [count, list, rest]| {
        let (length, tail, _) = side_index::skip_list(m, list);
        Ok(m.heap.unify(count, Cell::count(length)) && m.heap.unify(rest, tail))
    });
    registry.pure("$drop", drop);
}

/// A list of `count` items, laid out in order. `item` must build nothing on the heap.
#[inline]
pub fn build_list(
    m: &mut Machine,
    count: usize,
    tail: Cell,
    mut item: impl FnMut(&mut Machine, usize) -> Cell,
) -> Result<Cell> {
    m.heap.reserve(count.saturating_mul(2))?;
    let start = m.heap.top;
    let from = |i| if i == count { tail } else { Cell::pointer(Tag::List, start + 2 * i) };
    for i in 0..count {
        let head = item(m, i);
        m.heap.cons(head, from(i + 1));
    }
    Ok(from(0))
}

fn length(m: &mut Machine) -> Result<Next> {
    let [list, length] = m.args();
    let wanted = m.optional_count(length)?;
    let (known, tail, end) = side_index::skip_list(m, list);
    match (end, wanted) {
        (ListEnd::Proper, _) => Ok(m.heap.unify(length, Cell::count(known)).into()),
        (ListEnd::Improper, _) => Error::Type(Type::List, list).into(),
        (ListEnd::Partial, Some(wanted)) if wanted < known => Ok(Next::Fail),
        (ListEnd::Partial, Some(wanted)) => close_list(m, tail, wanted - known).map(|()| Next::Proceed),
        (ListEnd::Partial, None) if tail == length => Ok(Next::Fail),
        (ListEnd::Partial, None) => {
            m.x[..3].copy_from_slice(&[tail, length, Cell::count(known)]);
            each_length(m)
        }
    }
}

/// Binds the open end of a list to `count` new variables.
fn close_list(m: &mut Machine, tail: Cell, count: usize) -> Result<()> {
    let start = m.heap.top;
    let rest = build_list(m, count, Cell::NIL, |m, _| Cell::pointer(Tag::Ref, m.heap.top))?;
    if m.heap.mutability().covers(Functor::LIST) {
        m.heap.separate_new_variables(start)?;
    }
    m.heap.bind(tail, rest);
    Ok(())
}

/// Each redo lengthens the list before its choice point, so an answer costs the same at any length.
fn each_length(m: &mut Machine) -> Result<Next> {
    let [tail, length, known] = m.args();
    let lengthen = |m: &mut Machine| {
        let [tail, _, known] = m.args();
        let (item, rest) = (m.heap.var(), m.heap.var());
        let longer = m.heap.cons(item, rest);
        m.heap.bind(tail, longer);
        (m.x[0], m.x[2]) = (rest, Cell::count(known.index() + 1));
        m.heap.reserve(0)?;
        each_length(m)
    };
    m.otherwise(lengthen, [tail, length, known])?;
    m.heap.bind(tail, Cell::NIL);
    m.heap.bind(length, known);
    Ok(Next::Proceed)
}

fn memberchk(m: &mut Machine, [item, list]: [Cell; 2]) -> Result<bool> {
    let (mut rest, mut passed, mut walked, mut stride) = (list, 0, 0, side_index::least(m) / 2);
    let price = if item.is_immediate() { 1 } else { 6 };
    // A list with more cells than the heap is cyclic.
    while rest.tag() == Tag::List && passed < m.heap.top {
        let count;
        (count, rest) = match search(m, item, rest, stride)? {
            ControlFlow::Continue(progress) => progress,
            ControlFlow::Break(count) => {
                side_index::note_walk(m, list, walked + count, price);
                return Ok(true);
            }
        };
        (passed, walked) = (passed + count, walked + count);
        // A list that no index serves by its second stop has none.
        match (rest.tag() == Tag::List).then(|| side_index::seek(m, list, passed, item)).flatten() {
            Some(further) => (passed, rest) = further,
            None => stride = if passed == stride { 2 * stride } else { m.heap.top },
        }
    }
    side_index::note_walk(m, list, walked, price);
    if rest.is_var() {
        let tail = m.heap.var();
        let longer = m.heap.cons(item, tail);
        return m.unify(rest, longer);
    }
    if rest == Cell::NIL { Ok(false) } else { Error::Type(Type::List, rest).into() }
}

/// Unifies `item` with the first of up to `most` items that it can be. Tells how many it has passed, and if it has
/// found none, what follows them.
#[inline]
fn search(
    m: &mut Machine,
    item: Cell,
    mut rest: Cell,
    most: usize,
) -> Result<ControlFlow<usize, (usize, Cell)>> {
    // Most searches among compound terms are for a key in the first argument.
    let key_of = |heap: &Heap, term| {
        heap.args(term).first().map(|&key| heap.deref(key)).filter(|key| key.is_immediate())
    };
    let key = key_of(&m.heap, item);
    for count in 0..most {
        let Some([first, tail]) = m.heap.unpack(rest, atom::DOT) else {
            return Ok(ControlFlow::Continue((count, rest)));
        };
        let may_unify = item.is_var() || first.is_var() || !(item.is_immediate() || first.is_immediate());
        let may_unify =
            may_unify && key.is_none_or(|key| key_of(&m.heap, first).is_none_or(|own| own == key));
        if first == item || may_unify && m.heap.tentatively(|heap| heap.unify(item, first)) {
            return Ok(ControlFlow::Break(count));
        }
        // A long unification asks for a poll.
        if may_unify && m.heap.limit == 0 {
            m.spend_on_walk()?;
        }
        rest = tail;
    }
    Ok(ControlFlow::Continue((most, rest)))
}

/// Passes up to `count` cells of a list, and gives what follows and how many are still to pass.
fn drop(m: &mut Machine, [count, list, left, rest]: [Cell; 4]) -> Result<bool> {
    let count = m.expect_count(count)?;
    let (passed, tail) = side_index::drop_cells(m, list, count);
    Ok(m.heap.unify(left, Cell::count(count - passed)) && m.heap.unify(rest, tail))
}
