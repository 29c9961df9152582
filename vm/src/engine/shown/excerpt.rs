//! Finite, and if wanted short, copies of terms.
//!
//! What a copy leaves out becomes a new variable with a label for a name. So the ordinary writer writes it.

use hashbrown::HashMap;
use rrvm_runtime::arith::big::Budget;
use rrvm_runtime::syntax::write_atom;
use rrvm_runtime::{Atoms, Cell, Functor, Heap, Lookout, Result, View, atom};

use super::digits::{self, grouped};

/// A value up to this size, in subterms and characters, is never shortened.
const SMALL: usize = 2000;
/// What a shortened value keeps: subterms in all, levels, items of a list or arguments, and characters.
const SUBTERMS: usize = 200;
const LEVELS: usize = 12;
const ITEMS: usize = 20;
const CHARS: usize = 200;
/// Shared parts can make a term's size astronomical, so counting stops here.
const MOST_COUNTED: usize = 10_000_000;

pub fn is_small(heap: &Heap, term: Cell) -> bool {
    size(heap, term, SMALL, |_| 0) <= SMALL
}

/// The subterms of `term` with the `extra` of each, or any number over `most`.
fn size(heap: &Heap, term: Cell, most: usize, extra: impl Fn(View) -> usize) -> usize {
    let (mut size, mut waiting) = (1, vec![term]);
    while let Some(cell) = waiting.pop().filter(|_| size <= most) {
        size += heap.args(cell).len() + extra(heap.view(cell));
        waiting.extend(heap.args(cell).iter().rev().take(most));
    }
    size
}

pub struct Excerpt<'a> {
    /// The names of the subterms at which cycles are cut.
    knots: HashMap<Cell, &'a str>,
    pub labels: Vec<(Cell, String)>,
    pub is_shortened: bool,
    /// How many more subterms the labels of the current value may count.
    counting: usize,
    budget: Budget<'a>,
}

/// A subterm to copy.
struct Task {
    source: Cell,
    target: usize,
    level: usize,
    /// The number of list items before it, if it is a tail.
    items: usize,
}

impl<'a> Excerpt<'a> {
    pub fn new(knots: HashMap<Cell, &'a str>, budget: Budget<'a>) -> Excerpt<'a> {
        Excerpt { knots, labels: Vec::new(), is_shortened: false, counting: 0, budget }
    }

    pub fn of(&mut self, heap: &mut Heap, atoms: &Atoms, term: Cell, may_shorten: bool) -> Result<Cell> {
        // Short texts count as nothing, so that their lists are measured in items.
        let length = |view: View| Some(text_length(view, atoms)).filter(|&n| n > CHARS).unwrap_or(0);
        let shortens = may_shorten && size(heap, term, SMALL, length) > SMALL;
        if !shortens && self.knots.is_empty() {
            return Ok(term);
        }
        self.counting = MOST_COUNTED;
        heap.reserve(2)?;
        let root = heap.skeleton(Functor::new(atom::MINUS, 1));
        let mut waiting = vec![Task { source: term, target: Heap::arg_index(root, 0), level: 0, items: 0 }];
        let (mut copied, lookout) = (0, Lookout::new(self.budget.interrupt));
        while let Some(Task { source, target, level, items }) = waiting.pop() {
            let source = heap.deref(source);
            let is_spent = shortens && (copied >= SUBTERMS || level >= LEVELS || items >= ITEMS);
            let knot = self.knots.get(&source).filter(|_| copied > 0).map(|&name| name.to_string());
            let label =
                if knot.is_none() && shortens { self.omit(heap, atoms, source, is_spent)? } else { knot };
            lookout.note(1)?;
            copied += 1;
            heap.reserve(1)?;
            let copy = match (label, heap.functor(source).filter(|functor| functor.arity() > 0)) {
                (Some(label), _) => self.label(heap, label),
                (None, None) => source,
                (None, Some(functor)) => {
                    let is_list = heap.unpack::<2>(source, atom::DOT).is_some();
                    let dropped = if shortens { functor.arity().saturating_sub(ITEMS) } else { 0 };
                    let kept = functor.arity() - dropped;
                    heap.reserve(heap.skeleton_size(kept + 1) + 1)?;
                    let copy = heap.skeleton(Functor::new(functor.name(), kept + usize::from(dropped > 0)));
                    if dropped > 0 {
                        self.is_shortened = true;
                        let rest = self.label(heap, format!("<{} more>", grouped(dropped as u64)));
                        heap.overwrite(Heap::arg_index(copy, kept), rest);
                    }
                    waiting.extend(heap.args(source)[..kept].iter().enumerate().rev().map(|(i, &source)| {
                        let (level, items) =
                            if is_list && i == 1 { (level, items + 1) } else { (level + 1, 0) };
                        Task { source, target: Heap::arg_index(copy, i), level, items }
                    }));
                    copy
                }
            };
            heap.overwrite(target, copy);
        }
        Ok(heap.args(root)[0])
    }

    fn label(&mut self, heap: &mut Heap, label: String) -> Cell {
        let variable = heap.var();
        self.labels.push((variable, label));
        variable
    }

    /// What stands for `term`, unless it is to be kept.
    fn omit(&mut self, heap: &Heap, atoms: &Atoms, term: Cell, is_spent: bool) -> Result<Option<String>> {
        let label = match heap.view(term) {
            View::Compound(..) if is_spent => self.measure(heap, term),
            view if text_length(view, atoms) <= CHARS => return Ok(None),
            View::Big(big) => digits::shortened(big, self.budget)?,
            View::Atom(name) => shortened_text(atoms.name(name), '\''),
            View::Str(text) => shortened_text(text, '"'),
            _ => return Ok(None),
        };
        self.is_shortened = true;
        Ok(Some(label))
    }

    fn measure(&mut self, heap: &Heap, term: Cell) -> String {
        let most = self.counting.max(SMALL);
        let (count, unit) = match heap.iter_list(term).take(most + 1).count() {
            0 => (size(heap, term, most, |_| 0), "subterms"),
            items => (items, if items == 1 { "item" } else { "items" }),
        };
        self.counting = self.counting.saturating_sub(count);
        if count > most || is_endless(heap, term, count) {
            return format!("<over {} {unit}>", grouped(count.min(most) as u64));
        }
        format!("<{} {unit}>", grouped(count as u64))
    }
}

/// Whether `term` is a list that goes on after `count` items, as a cyclic one does.
fn is_endless(heap: &Heap, term: Cell, count: usize) -> bool {
    let mut items = heap.iter_list(term);
    items.by_ref().take(count).for_each(drop);
    heap.unpack::<2>(items.rest(), atom::DOT).is_some()
}

/// Roughly, in characters.
fn text_length(view: View, atoms: &Atoms) -> usize {
    match view {
        View::Big(big) => big.bits() as usize * 3 / 10,
        View::Atom(name) => atoms.name(name).len(),
        View::Str(text) => text.len(),
        _ => 0,
    }
}

fn shortened_text(text: &str, quote: char) -> String {
    let mut start = String::new();
    // The space and the dots make sure of quotes, and so of escapes for line ends and control characters.
    write_atom(&mut start, &format!("{} ...", &text[..text.floor_char_boundary(CHARS / 2)]), true);
    let inner = &start[1..start.len() - 1];
    format!("{quote}{inner}{quote}<{} characters>", grouped(text.chars().count() as u64))
}
