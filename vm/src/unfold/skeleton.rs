//! A small term split into its shape and its numbers.
//!
//! The levels of a scheme differ only in their numbers, so they have one skeleton and need one compilation.

use std::ops::Range;

use rrvm_compiler::bytecode::key_of;
use rrvm_runtime::{Cell, Functor, Heap, Tag};

/// Rules that double in size pass this within a few levels, and then run from their terms.
const MAX_TOKENS: usize = 512;
const PARAMETER: Cell = Cell::FLOAT_HEADER;

#[derive(Default)]
pub struct Skeleton {
    /// The term in prefix order: functors and atoms, [`PARAMETER`] for each number or string, and for
    /// each variable its position in `variables` as an integer.
    pub tokens: Vec<Cell>,
    pub parameters: Vec<Cell>,
    variables: Vec<Cell>,
    /// The heap indices of arguments still to come.
    waiting: Vec<Range<usize>>,
}

impl Skeleton {
    /// False if the term is too large.
    pub fn scan(&mut self, heap: &Heap, term: Cell) -> bool {
        self.scan_up_to(MAX_TOKENS, heap, term)
    }

    #[inline(always)]
    pub fn scan_up_to(&mut self, most_tokens: usize, heap: &Heap, term: Cell) -> bool {
        let Skeleton { tokens, parameters, variables, waiting } = self;
        [&mut *tokens, parameters, variables].into_iter().for_each(Vec::clear);
        waiting.clear();
        let (cells, mut next, mut rest) = (heap.cells(), term, 0..0);
        while tokens.len() < most_tokens {
            let term = heap.deref(next);
            let token = match term.tag() {
                Tag::Atom => term,
                Tag::Ref => {
                    Cell::count(variables.iter().position(|&known| known == term).unwrap_or_else(|| {
                        variables.push(term);
                        variables.len() - 1
                    }))
                }
                Tag::Struct | Tag::List => {
                    let (functor, first) =
                        (Functor::from_cell(key_of(term, cells)), Heap::arg_index(term, 0));
                    if !rest.is_empty() {
                        waiting.push(rest);
                    }
                    rest = first..first + functor.arity();
                    functor.cell()
                }
                _ => {
                    parameters.push(term);
                    PARAMETER
                }
            };
            tokens.push(token);
            if rest.is_empty() {
                let Some(outer) = waiting.pop() else { return true };
                rest = outer;
            }
            next = cells[rest.start];
            rest.start += 1;
        }
        false
    }

    /// The term of `tokens` with a new variable for each parameter, and those variables.
    pub fn generalize(tokens: &[Cell], heap: &mut Heap) -> (Cell, Vec<Cell>) {
        let variables: Vec<Cell> = tokens.iter().map(|_| heap.var()).collect();
        let (mut done, mut parameters) = (Vec::new(), Vec::new());
        for &token in tokens.iter().rev() {
            let term = match token.tag() {
                Tag::Int => variables[token.index()],
                Tag::Atom => {
                    let functor = Functor::from_cell(token);
                    let args: Vec<Cell> = done.drain(done.len() - functor.arity()..).rev().collect();
                    heap.compound(functor.name(), &args)
                }
                _ => *parameters.push_mut(heap.var()),
            };
            done.push(term);
        }
        parameters.reverse();
        (done[0], parameters)
    }
}
