//! Grammar rules as clauses.
//!
//! A body is translated from the top down: each part still to do has a variable that stands in for its
//! goal, so the depth of a body costs no native stack.

use rrvm_compiler::ir::Control;
use rrvm_runtime::error::{Limit, Type};
use rrvm_runtime::{Atom, Cell, Error, Functor, Heap, Result, View, atom};

use crate::database::strip_module;

/// The clause for `head --> body`. With `is_indexed`, leading terminals move into the head, where
/// clause selection sees them and a rule of terminals alone becomes a fact. Conjunctions then nest to the
/// right, as in a clause written by hand.
pub fn translate_rule(heap: &mut Heap, head: Cell, body: Cell, is_indexed: bool) -> Result<Cell> {
    let (start, end) = (heap.var(), heap.var());
    let (head, mut body) = match heap.unpack(head, atom::COMMA) {
        Some([head, pushback]) => {
            let rest = heap.var();
            let parts =
                [translate_body(heap, body, start, rest)?, translate_body(heap, pushback, end, rest)?];
            (head, heap.compound(atom::COMMA, &parts))
        }
        None => (head, translate_body(heap, body, start, end)?),
    };
    let (plain, module) = strip_module(heap, head, atom::USER);
    let is_qualified = plain != heap.deref(head);
    if plain == Cell::NIL || heap.functor(plain) == Some(Functor::LIST) {
        return Error::Type(Type::Callable, plain).into();
    }
    let mut head = extend(heap, plain, [start, end])?;
    if is_qualified {
        head = heap.compound(atom::COLON, &[module.cell(), head]);
    }
    if is_indexed && !heap.is_cyclic(body) {
        body = flatten(heap, body)?;
    }
    let [first, rest] = heap.unpack(body, atom::COMMA).unwrap_or([body, Cell::TRUE]);
    if let Some([left, terminals]) = heap.unpack(first, atom::UNIFY)
        && is_indexed
        && left == start
    {
        heap.bind(start, terminals);
        body = rest;
    }
    Ok(heap.compound(atom::NECK, &[head, body]))
}

/// The acyclic `body`, with no conjunction as the left side of another.
fn flatten(heap: &mut Heap, body: Cell) -> Result<Cell> {
    let flat = heap.var();
    let mut waiting = vec![(flat, body)];
    while let Some((hole, part)) = waiting.pop() {
        heap.reserve(8)?;
        let goal = match heap.view(part) {
            View::Compound(name, &[mut left, mut right]) if Control::is_connective(Functor::new(name, 2)) => {
                while let Some([first, second]) =
                    heap.unpack(left, atom::COMMA).filter(|_| name == atom::COMMA)
                {
                    heap.reserve(12)?;
                    (left, right) = (first, heap.compound(atom::COMMA, &[second, right]));
                }
                let holes = [heap.var(), heap.var()];
                waiting.extend([(holes[1], right), (holes[0], left)]);
                heap.compound(name, &holes)
            }
            View::Compound(atom::NOT_PROVABLE, &[inner]) => {
                let hole = heap.var();
                waiting.push((hole, inner));
                heap.compound(atom::NOT_PROVABLE, &[hole])
            }
            _ => heap.deref(part),
        };
        heap.bind(hole, goal);
    }
    Ok(heap.deref(flat))
}

/// The goal by which `body` takes the list `start` to `end`.
pub fn translate_body(heap: &mut Heap, body: Cell, start: Cell, end: Cell) -> Result<Cell> {
    let mut translation = Translation { heap, waiting: Vec::new() };
    let goal = translation.goal(body, start, end)?;
    let mut count = 0usize;
    while let Some([hole, part, start, end]) = translation.waiting.pop() {
        // Only a large body can be cyclic, and a small one may hold a large term that is not worth a walk.
        count += 1;
        if count == 1 << 16 && translation.heap.is_cyclic(body) {
            return Error::Representation(Limit::AcyclicTerm).into();
        }
        let goal = translation.goal(part, start, end)?;
        translation.heap.bind(hole, goal);
    }
    Ok(goal)
}

struct Translation<'h> {
    heap: &'h mut Heap,
    /// The variable that stands for a goal, the body, and the lists before and after it.
    waiting: Vec<[Cell; 4]>,
}

impl Translation<'_> {
    fn later(&mut self, body: Cell, start: Cell, end: Cell) -> Cell {
        let hole = self.heap.var();
        self.waiting.push([hole, body, start, end]);
        hole
    }

    fn pair(&mut self, name: Atom, first: Cell, second: Cell) -> Cell {
        self.heap.compound(name, &[first, second])
    }

    /// A goal that consumes nothing. The lists are unified after it, so that a cut does not depend on `end`.
    fn in_place(&mut self, goal: Cell, start: Cell, end: Cell) -> Cell {
        let same = self.pair(atom::UNIFY, end, start);
        self.pair(atom::COMMA, goal, same)
    }

    fn terminals(&mut self, items: &[Cell], start: Cell, end: Cell) -> Result<Cell> {
        let list = self.heap.list_with_tail(items, end)?;
        Ok(self.pair(atom::UNIFY, start, list))
    }

    fn goal(&mut self, body: Cell, start: Cell, end: Cell) -> Result<Cell> {
        self.heap.reserve(16)?;
        let body = self.heap.deref(body);
        Ok(match self.heap.view(body) {
            View::Var(_) => self.heap.compound(atom::PHRASE, &[body, start, end]),
            View::Atom(atom::NIL | atom::CURLY) => self.pair(atom::UNIFY, start, end),
            View::Atom(atom::CUT) => self.in_place(body, start, end),
            View::Str(text) => {
                let codes: Vec<Cell> = text.chars().map(|c| Cell::count(c as usize)).collect();
                self.terminals(&codes, start, end)?
            }
            View::Compound(atom::DOT, [_, _]) => {
                let items = self.heap.list_items(body)?;
                self.terminals(&items, start, end)?
            }
            View::Compound(atom::CURLY, &[goal]) => self.in_place(goal, start, end),
            View::Compound(name @ (atom::COMMA | atom::ARROW | atom::SOFT_ARROW), &[first, second]) => {
                let middle = self.heap.var();
                let (first, second) = (self.later(first, start, middle), self.later(second, middle, end));
                self.pair(name, first, second)
            }
            View::Compound(atom::SEMICOLON | atom::BAR, &[first, second]) => {
                let (first, second) = (self.later(first, start, end), self.later(second, start, end));
                self.pair(atom::SEMICOLON, first, second)
            }
            View::Compound(atom::NOT_PROVABLE, &[inner]) => {
                let unused = self.heap.var();
                let inner = self.later(inner, start, unused);
                let negation = self.heap.compound(atom::NOT_PROVABLE, &[inner]);
                self.in_place(negation, start, end)
            }
            View::Compound(atom::COLON, &[module, inner]) => {
                let inner = self.later(inner, start, end);
                self.pair(atom::COLON, module, inner)
            }
            _ => extend(self.heap, body, [start, end])?,
        })
    }
}

/// The dereferenced non-terminal with two more arguments.
fn extend(heap: &mut Heap, term: Cell, lists: [Cell; 2]) -> Result<Cell> {
    match heap.functor(term) {
        Some(functor) if functor.arity() + 2 > Functor::MAX_ARITY => {
            Error::Representation(Limit::MaxArity).into()
        }
        Some(functor) => {
            let args: smallvec::SmallVec<[Cell; 8]> = heap.args(term).iter().copied().chain(lists).collect();
            heap.reserve(args.len() + 1)?;
            Ok(heap.compound(functor.name(), &args))
        }
        None if term.is_var() => Error::Instantiation.into(),
        None => Error::Type(Type::Callable, term).into(),
    }
}
