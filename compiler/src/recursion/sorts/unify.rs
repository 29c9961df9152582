//! Unifying and comparing the terms of a step, and noting what that exposes.
//!
//! An outcome is given only if it is the same for all items that meet the [demands](super::Demands), whatever their
//! fields and the opaque arguments are. The step is stuck otherwise.

use std::rc::Rc;

use rrvm_runtime::Functor;

use super::Stop;
use super::node::{Arrangement, List, Node, Stretch};
use super::step::Step;
use crate::recursion::algebra::meter;

/// Keeps every term small enough to recurse over, and finite.
const MAX_NODES: usize = 120;
/// The same for the terms that are unified, which are not resolved first and may be cyclic.
const MAX_DEPTH: usize = 60;

impl Step<'_, '_, '_> {
    pub fn new_var(&mut self) -> Node {
        self.bindings.push(None);
        Node::Var(self.bindings.len() - 1)
    }

    pub fn bind(&mut self, var: usize, value: Node) {
        self.bindings[var] = Some(value);
        self.trail.push(var);
    }

    pub fn undo(&mut self, mark: usize) {
        self.trail.drain(mark..).for_each(|var| self.bindings[var] = None);
    }

    /// The term with all bindings filled in. An item that was taken apart and put together again is that item.
    pub fn resolve(&self, node: &Node) -> Result<Node, Stop> {
        let mut budget = MAX_NODES;
        let resolved = self.resolve_within(node, &mut budget);
        meter::charge(10 * (MAX_NODES - budget));
        resolved
    }

    /// The same, but for the arguments of a term that can be no part of an item.
    fn root<'n>(&'n self, mut node: &'n Node) -> Result<Node, Stop> {
        while let Node::Var(var) = node
            && let Some(value) = &self.bindings[*var]
        {
            node = value;
        }
        match node {
            Node::Compound(functor, _) if self.prover.key.iter().any(|step| step.0 == *functor) => {
                self.resolve(node)
            }
            node => Ok(node.clone()),
        }
    }

    fn resolve_within(&self, node: &Node, budget: &mut usize) -> Result<Node, Stop> {
        *budget = budget.checked_sub(1).ok_or(Stop::Stuck)?;
        Ok(match node {
            Node::Var(var) if let Some(value) = &self.bindings[*var] => self.resolve_within(value, budget)?,
            Node::Compound(functor, args) => {
                let args: Rc<[Node]> =
                    args.iter().map(|arg| self.resolve_within(arg, budget)).collect::<Result<_, _>>()?;
                let whole = args.iter().find_map(|arg| {
                    let &Node::Part(item, depth) = arg else { return None };
                    let whole = Node::Part(item, depth.checked_sub(1)?);
                    (self.opened(&whole)? == Node::Compound(*functor, args.clone())).then_some(whole)
                });
                whole.unwrap_or(Node::Compound(*functor, args))
            }
            Node::Stretch(stretch) if !matches!(stretch.tail, Node::Constant(_)) => Node::stretch(
                stretch.items.clone(),
                stretch.arrangement,
                self.resolve_within(&stretch.tail, budget)?,
            ),
            node => node.clone(),
        })
    }

    /// A part of an item as a compound term, unless it is the key.
    fn opened(&self, part: &Node) -> Option<Node> {
        let &Node::Part(item, depth) = part else { return None };
        let &(functor, position) = self.prover.key.get(depth)?;
        let arg =
            |at| if at == position { Node::Part(item, depth + 1) } else { Node::Field(item, depth, at) };
        Some(Node::Compound(functor, (0..functor.arity()).map(arg).collect()))
    }

    fn first_cell(&mut self, stretch: &Stretch) -> Result<Node, Stop> {
        if stretch.arrangement != Arrangement::Exact {
            return Err(Stop::Stuck);
        }
        let Some((&first, rest)) = stretch.items.split_first() else { return Ok(stretch.tail.clone()) };
        self.expose(first);
        Ok(Node::cons(
            Node::Part(first, 0),
            Node::stretch(rest.into(), Arrangement::Exact, stretch.tail.clone()),
        ))
    }

    pub fn unify(&mut self, a: &Node, b: &Node) -> Result<bool, Stop> {
        self.equate(a, b, true)
    }

    /// Unifies the terms if `binds`, and else tells whether they are identical.
    pub fn equate(&mut self, a: &Node, b: &Node, binds: bool) -> Result<bool, Stop> {
        self.equate_at(a, b, binds, 0)
    }

    fn equate_at(&mut self, a: &Node, b: &Node, binds: bool, level: usize) -> Result<bool, Stop> {
        self.spend()?;
        let level = Some(level + 1).filter(|&level| level <= MAX_DEPTH).ok_or(Stop::Stuck)?;
        let (a, b) = (self.root(a)?, self.root(b)?);
        match (&a, &b) {
            (Node::Var(var), other) | (other, Node::Var(var)) if binds && a != b => {
                self.bind(*var, other.clone())
            }
            (Node::Stretch(_), _) | (_, Node::Stretch(_)) => return self.equate_lists(&a, &b, binds, level),
            (Node::Compound(f, left), Node::Compound(g, right)) if f == g => {
                return self.equate_each(left, right, binds, level);
            }
            _ if a == b => {}
            (&Node::Part(first, depth), &Node::Part(second, other)) if depth == other => {
                let is_tie = self.ranks.compare(first, second).is_eq();
                if depth > 0 && depth == self.prover.key.len() {
                    self.prover.demands.terms = true;
                } else if is_tie && !self.is_same(first, second) {
                    self.prover.demands.identical_ties = true;
                }
                return Ok(is_tie);
            }
            (part @ Node::Part(..), Node::Compound(functor, args))
            | (Node::Compound(functor, args), part @ Node::Part(..)) => {
                let Some(Node::Compound(own, parts)) = self.opened(part) else {
                    return Err(if *functor == Functor::LIST {
                        Stop::Stuck
                    } else {
                        Stop::KeyInside(*functor)
                    });
                };
                return Ok(own == *functor && self.equate_each(&parts, args, binds, level)?);
            }
            (Node::Constant(_) | Node::Compound(..), Node::Constant(_) | Node::Compound(..)) => {
                return Ok(false);
            }
            _ => return Err(Stop::Stuck),
        }
        Ok(true)
    }

    fn equate_each(
        &mut self,
        left: &[Node],
        right: &[Node],
        binds: bool,
        level: usize,
    ) -> Result<bool, Stop> {
        for (a, b) in left.iter().zip(right) {
            if !self.equate_at(a, b, binds, level)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// One of them is a stretch.
    fn equate_lists(&mut self, a: &Node, b: &Node, binds: bool, level: usize) -> Result<bool, Stop> {
        let is_hidden = |list: &List| list.has_stretch && list.end == Node::NIL;
        if self.hypothesis.is_some()
            && ![a, b].iter().any(|side| matches!(side, Node::Constant(_)))
            && let (left, right) = (self.resolve(a)?.as_list(), self.resolve(b)?.as_list())
            && is_hidden(&left)
            && is_hidden(&right)
        {
            self.has_asked_order = true;
            // To go on where they differ would take the two items that show it, which are not exposed.
            return match (left.arrangement, right.arrangement) {
                _ if left.items != right.items => Err(Stop::Stuck),
                (Arrangement::Exact, Arrangement::Exact) => Ok(true),
                (Arrangement::Exact, Arrangement::Improved(_))
                | (Arrangement::Improved(_), Arrangement::Exact) => Ok(false),
                _ => Err(Stop::Stuck),
            };
        }
        let (stretch, other) = match (a, b) {
            (Node::Stretch(stretch), other) | (other, Node::Stretch(stretch)) => (stretch, other),
            _ => return Err(Stop::Stuck),
        };
        let cell = self.first_cell(stretch)?;
        self.equate_at(&cell, other, binds, level)
    }
}
