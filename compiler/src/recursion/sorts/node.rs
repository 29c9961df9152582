//! The terms of a step.

use std::cmp::Ordering;
use std::rc::Rc;

use rrvm_runtime::{Cell, Functor};

use super::Stop;
use crate::ir::Term;

/// The number of an item among those of the step. Two items may be identical terms.
pub type Item = usize;

#[derive(Clone, PartialEq)]
pub enum Node {
    Var(usize),
    /// An atom or a small integer.
    Constant(Cell),
    Compound(Functor, Rc<[Node]>),
    /// The part of an item at this depth on the way to its key. At 0 it is the item.
    Part(Item, usize),
    /// An argument of such a part that is not on that way, by its depth and position. It may be any term.
    Field(Item, usize, usize),
    /// The argument of the step at this position, which may be any term.
    Opaque(usize),
    Stretch(Rc<Stretch>),
    /// How many choices there were when a cut's scope began.
    Level(usize),
}

/// List cells that the clauses have not looked at.
#[derive(PartialEq)]
pub struct Stretch {
    pub items: Vec<Item>,
    pub arrangement: Arrangement,
    pub tail: Node,
}

/// How the cells of a stretch hold its items.
#[derive(Clone, Copy, PartialEq)]
pub enum Arrangement {
    Exact,
    /// In any order.
    Shuffled,
    /// In one that keeps the order of ties, and comes lexicographically earlier in this direction.
    Improved(Ordering),
}

/// All the items at the start of a term.
pub struct List {
    pub items: Vec<Item>,
    /// `Shuffled` if several stretches are not exact.
    pub arrangement: Arrangement,
    /// How many of the first are sure to be in their places.
    pub exact: usize,
    pub has_stretch: bool,
    pub end: Node,
}

impl Node {
    pub const NIL: Node = Node::Constant(Cell::NIL);

    /// `base` is the number of the clause's first variable.
    pub fn of(term: &Term, base: usize) -> Result<Node, Stop> {
        Ok(match term {
            Term::Var(var) => Node::Var(base + var.index()),
            Term::Immediate(cell) => Node::Constant(*cell),
            Term::Compound(functor, args) => Node::Compound(
                *functor,
                args.iter().map(|arg| Node::of(arg, base)).collect::<Result<_, _>>()?,
            ),
            Term::Literal(_) => return Err(Stop::Stuck),
        })
    }

    pub fn cons(head: Node, tail: Node) -> Node {
        Node::Compound(Functor::LIST, [head, tail].into())
    }

    pub fn stretch(items: Vec<Item>, arrangement: Arrangement, tail: Node) -> Node {
        Node::Stretch(Rc::new(Stretch { items, arrangement, tail }))
    }

    /// Rebuilds the term with `leaf` applied to all that is not compound.
    pub fn map(&self, leaf: &mut dyn FnMut(&Node) -> Node) -> Node {
        match self {
            Node::Compound(functor, args) => {
                Node::Compound(*functor, args.iter().map(|arg| arg.map(leaf)).collect())
            }
            other => leaf(other),
        }
    }

    /// The same term with another item, wherever it has a part of one.
    pub fn with_item(&self, item: Item) -> Node {
        self.map(&mut |leaf| {
            if let Node::Part(_, depth) = leaf { Node::Part(item, *depth) } else { leaf.clone() }
        })
    }

    /// The items that it has parts of, if all else in it is constant. It is resolved.
    pub fn parts(&self) -> Option<Vec<Item>> {
        match self {
            Node::Constant(_) => Some(Vec::new()),
            Node::Part(item, _) => Some(vec![*item]),
            Node::Compound(_, args) => {
                Some(args.iter().map(Node::parts).collect::<Option<Vec<_>>>()?.concat())
            }
            _ => None,
        }
    }

    /// The term is resolved.
    pub fn as_list(&self) -> List {
        let (mut items, mut inexact, mut has_stretch, mut rest) = (Vec::new(), None, false, self);
        loop {
            rest = match rest {
                Node::Compound(Functor::LIST, pair) if let Node::Part(item, 0) = pair[0] => {
                    items.push(item);
                    &pair[1]
                }
                Node::Stretch(stretch) => {
                    if stretch.arrangement != Arrangement::Exact {
                        let first = (items.len(), stretch.arrangement);
                        inexact = Some(inexact.map_or(first, |(exact, _)| (exact, Arrangement::Shuffled)));
                    }
                    items.extend(&stretch.items);
                    has_stretch = true;
                    &stretch.tail
                }
                end => {
                    let (exact, arrangement) = inexact.unwrap_or((items.len(), Arrangement::Exact));
                    return List { items, arrangement, exact, has_stretch, end: end.clone() };
                }
            };
        }
    }
}
