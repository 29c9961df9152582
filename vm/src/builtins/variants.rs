//! How two terms relate beyond unification and identity, and the hash of a term.

use std::hash::{DefaultHasher, Hash, Hasher};

use hashbrown::{HashMap, HashSet};
use rrvm_runtime::{Cell, Heap, Lookout, Result, View};

use crate::machine::{Machine, Registry};

pub fn declare(registry: &mut Registry) {
    registry.pure("unify_with_occurs_check", |m, [a, b]| unify_soundly(m, a, b)).core();
    registry
        .test("subsumes_term", |m, [general, special]| Ok(subsumes(&mut m.heap, general, special)))
        .core();
    registry.test("=@=", |m, [a, b]| Ok(are_variants(&mut m.heap, a, b)));
    registry.test("\\=@=", |m, [a, b]| Ok(!are_variants(&mut m.heap, a, b)));
    registry.test("?=", |m, [a, b]| Ok(m.heap.identical(a, b) || !m.heap.unifiable(a, b)));
    registry.pure("term_hash", term_hash);
}

/// Walks two terms in step, and asks `agree` wherever one of them is not compound.
fn zip(heap: &mut Heap, a: Cell, b: Cell, mut agree: impl FnMut(&mut Heap, Cell, Cell) -> bool) -> bool {
    let (mut waiting, mut entered, mut steps) = (vec![(a, b)], HashSet::new(), 0);
    while let Some((a, b)) = waiting.pop() {
        let (a, b) = (heap.deref(a), heap.deref(b));
        if !(a.is_compound() && b.is_compound()) {
            if !agree(heap, a, b) {
                return false;
            }
        } else if heap.functor(a) != heap.functor(b) {
            return false;
        } else if steps <= heap.top || entered.insert((a, b)) {
            steps += heap.args(a).len();
            waiting.extend(heap.args(a).iter().copied().zip(heap.args(b).iter().copied()).rev());
        }
    }
    true
}

/// Each binding may take a walk over all of a term.
fn unify_soundly(m: &mut Machine, a: Cell, b: Cell) -> Result<bool> {
    let (lookout, mut interrupted) = (Lookout::new(&m.interrupts), Ok(()));
    let unifies = zip(&mut m.state.heap, a, b, |heap, a, b| {
        let ((leaf, other), mut work) = (if a.is_compound() { (b, a) } else { (a, b) }, 1);
        let is_leaf = |cell| {
            work += 1;
            cell == leaf
        };
        let occurs = leaf.is_var() && other.is_compound() && heap.any_subterm(other, is_leaf);
        interrupted = lookout.note(work);
        interrupted.is_ok() && !occurs && heap.unify(a, b)
    });
    interrupted.map(|()| unifies)
}

fn subsumes(heap: &mut Heap, general: Cell, special: Cell) -> bool {
    let (variables, mut holds) = (heap.variables(special), false);
    heap.tentatively(|heap| {
        let mut seen = HashSet::new();
        holds = heap.unify(general, special)
            && variables
                .iter()
                .map(|&variable| heap.deref(variable))
                .all(|now| now.is_var() && seen.insert(now));
        false
    });
    holds
}

fn are_variants(heap: &mut Heap, a: Cell, b: Cell) -> bool {
    let (mut forth, mut back) = (HashMap::new(), HashMap::new());
    zip(heap, a, b, |heap, a, b| {
        if a.is_var() && b.is_var() {
            *forth.entry(a).or_insert(b) == b && *back.entry(b).or_insert(a) == a
        } else {
            heap.identical(a, b)
        }
    })
}

/// 24 bits that are the same in every run. A term with variables has none.
fn term_hash(m: &mut Machine, [term, hash]: [Cell; 2]) -> Result<bool> {
    if !m.heap.is_ground(term) {
        return Ok(true);
    }
    // Equal cyclic terms may differ in their periods, so only their roots count.
    let value = if m.heap.is_cyclic(term) { root_hasher(m, term).finish() } else { tree_hash(m, term)? };
    m.unify(hash, Cell::count(value as usize & 0xff_ffff))
}

fn root_hasher(m: &Machine, term: Cell) -> DefaultHasher {
    let mut hasher = DefaultHasher::new();
    match m.heap.view(term) {
        View::Var(_) => {}
        View::Int(value) => value.hash(&mut hasher),
        View::Big(value) => value.hash(&mut hasher),
        View::Float(value) => value.to_bits().hash(&mut hasher),
        View::Str(text) => (text, u8::MAX).hash(&mut hasher),
        View::Atom(name) | View::Compound(name, _) => m.atoms.name(name).hash(&mut hasher),
    }
    hasher
}

/// In bytes, roughly.
fn root_length(m: &Machine, term: Cell) -> usize {
    match m.heap.view(term) {
        View::Big(value) => (value.bits() / 8) as usize,
        View::Str(text) => text.len(),
        View::Atom(name) | View::Compound(name, _) => m.atoms.name(name).len(),
        View::Var(_) | View::Int(_) | View::Float(_) => 0,
    }
}

/// Bottom up, so that the hash does not depend on which subterms are shared.
fn tree_hash(m: &Machine, term: Cell) -> Result<u64> {
    let lookout = Lookout::new(&m.interrupts);
    let (mut known, mut steps) = (HashMap::new(), 0);
    let mut path = Vec::new();
    let (mut term, mut done, mut hasher) = (term, 0, root_hasher(m, term));
    loop {
        if let Some(&arg) = m.heap.args(term).get(done) {
            let arg = m.heap.deref(arg);
            (done, steps) = (done + 1, steps + 1);
            match known.get(&arg) {
                Some(&value) => hasher.write_u64(value),
                None => {
                    lookout.note(1 + root_length(m, arg))?;
                    path.push((term, done, hasher));
                    (term, done, hasher) = (arg, 0, root_hasher(m, arg));
                }
            }
            continue;
        }
        let value = hasher.finish();
        if steps > m.heap.top {
            known.insert(term, value);
        }
        let Some(parent) = path.pop() else { return Ok(value) };
        (term, done, hasher) = parent;
        hasher.write_u64(value);
    }
}
