//! What symbolic execution knows about terms.

use std::cmp::Ordering;
use std::rc::Rc;

use rrvm_runtime::term::Blob;
use rrvm_runtime::{Cell, Functor};

use super::stack::Stack;
use crate::ir::{Literal, Term};
use crate::recursion::algebra::{Poly, Sym, meter};
use crate::recursion::classes::Join;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// A variable of the path. Once resolved, it is unbound and shared with nothing outside.
    Var(usize),
    /// Any term at all: part of an argument, or the result of a recursive call.
    Unknown(Sym),
    Int(Poly),
    Atom(Cell),
    /// A float or a string.
    Literal(Literal),
    Compound(Functor, Rc<[Value]>),
    Joined(Rc<Joined>),
    /// How many rivals there were when a cut's scope began.
    Level(usize),
}

/// A list after the items of `items` have been joined to it, one after the other.
#[derive(Debug, PartialEq)]
pub struct Joined {
    /// Tells it from any other join on its path.
    pub mark: Sym,
    pub join: Join,
    pub list: Value,
    pub items: Value,
}

impl Joined {
    /// Whether all that the join looks at has its value by now. `is_open` picks what the path may still bind.
    pub fn is_settled(&self, is_open: &dyn Fn(&Value) -> bool) -> bool {
        !is_open(&self.list)
            && if self.join == Join::Append {
                !is_open(self.items.split_list().1)
            } else {
                !self.items.any(is_open)
            }
    }
}

impl Value {
    pub const NIL: Value = Value::Atom(Cell::NIL);

    pub fn cons(head: Value, tail: Value) -> Value {
        Value::Compound(Functor::LIST, [head, tail].into())
    }

    /// `base` is the number of the clause's first variable.
    pub fn of(term: &Term, base: usize) -> Value {
        match term {
            Term::Var(var) => Value::Var(base + var.index()),
            Term::Immediate(cell) => {
                cell.as_small().map_or(Value::Atom(*cell), |value| Value::Int(value.into()))
            }
            Term::Literal(Literal::Blob(Blob::Big(big))) => Value::Int((**big).clone().into()),
            Term::Literal(literal) => Value::Literal(literal.clone()),
            Term::Compound(functor, args) => {
                Value::Compound(*functor, args.iter().map(|arg| Value::of(arg, base)).collect())
            }
        }
    }

    pub fn args(&self) -> &[Value] {
        if let Value::Compound(_, args) = self { args } else { &[] }
    }

    /// The polynomial of an integer, or of an unknown term taken as one.
    pub fn as_poly(&self) -> Option<Poly> {
        match self {
            Value::Int(poly) => Some(poly.clone()),
            Value::Unknown(sym) => Some((*sym).into()),
            _ => None,
        }
    }

    /// The elements of a list, and what follows them.
    pub fn split_list(&self) -> (Vec<&Value>, &Value) {
        let (mut items, mut rest) = (Vec::new(), self);
        while let Value::Compound(Functor::LIST, pair) = rest {
            items.push(&pair[0]);
            rest = &pair[1];
        }
        (items, rest)
    }

    pub fn any(&self, test: &dyn Fn(&Value) -> bool) -> bool {
        test(self)
            || match self {
                Value::Joined(joined) => joined.list.any(test) || joined.items.any(test),
                value => value.args().iter().any(|arg| arg.any(test)),
            }
    }

    /// Whether a symbol in it passes `test`. Does not look into definitions.
    pub fn mentions(&self, test: &dyn Fn(Sym) -> bool) -> bool {
        self.any(&|value| value.as_poly().is_some_and(|poly| poly.symbols().any(test)))
    }

    /// Rebuilds the value with `leaf` applied to all that is not compound.
    pub fn map(&self, leaf: &mut dyn FnMut(&Value) -> Value) -> Value {
        match self {
            Value::Compound(functor, args) => {
                Value::Compound(*functor, args.iter().map(|arg| arg.map(leaf)).collect())
            }
            Value::Joined(joined) => Value::Joined(Rc::new(Joined {
                mark: joined.mark,
                join: joined.join.clone(),
                list: joined.list.map(leaf),
                items: joined.items.map(leaf),
            })),
            other => leaf(other),
        }
    }
}

/// The bindings at one point of a path.
#[derive(Clone, Default)]
pub struct World {
    bindings: Stack<Option<Rc<Value>>>,
    /// The forms that the path requires of unknown terms. They hold from the start of the call.
    pub shapes: Vec<(Sym, Value)>,
    /// The arguments that get their value after the recursive call.
    pub outputs: Vec<(Sym, Value)>,
    /// In a rival, the arguments that the path does not take to be integers.
    pub open: Vec<Sym>,
    /// Whether a recursive call has run, and may have bound any unknown term.
    pub has_called: bool,
    /// The cases that have been chosen for operations with several outcomes.
    pub signs: Rc<[(Poly, Ordering)]>,
}

impl World {
    /// Keeps every value small enough to recurse over, and finite.
    const MAX_NODES: usize = 400;

    /// Returns the number of the first.
    pub fn new_vars(&mut self, count: usize) -> usize {
        meter::charge(150 + 10 * count);
        self.bindings.extend(std::iter::repeat_n(None, count));
        self.bindings.len() - count
    }

    pub fn new_var(&mut self) -> Value {
        Value::Var(self.new_vars(1))
    }

    pub fn bind(&mut self, var: usize, value: Value) {
        self.bindings[var] = Some(Rc::new(value));
    }

    fn step<'v>(&'v self, value: &Value) -> Option<&'v Value> {
        match value {
            Value::Var(var) => self.bindings[*var].as_deref(),
            Value::Unknown(sym) => self
                .shapes
                .iter()
                .chain(&self.outputs)
                .find(|(known, _)| known == sym)
                .map(|(_, value)| value),
            _ => None,
        }
    }

    /// The value with all that is known filled in. `None` if it is large or cyclic.
    pub fn resolve(&self, value: &Value) -> Option<Value> {
        let mut budget = Self::MAX_NODES;
        let value = self.resolve_within(value, &mut budget);
        meter::charge(20 * (1 + Self::MAX_NODES - budget) + self.shapes.len());
        (budget > 0).then_some(value)
    }

    /// The same with only the forms of unknown terms.
    pub fn resolve_forms(&self, value: &Value) -> Option<Value> {
        World { shapes: self.shapes.clone(), ..World::default() }.resolve(value)
    }

    fn resolve_within(&self, value: &Value, budget: &mut usize) -> Value {
        value.map(&mut |leaf| {
            let mut leaf: &Value = leaf;
            while let Some(next) = self.step(leaf).filter(|_| *budget > 0) {
                *budget -= usize::from(!matches!(next, Value::Var(_)));
                if matches!(next, Value::Compound(..) | Value::Joined(_)) {
                    *budget = budget.saturating_sub(next.size());
                    return self.resolve_within(next, budget);
                }
                leaf = next;
            }
            leaf.clone()
        })
    }
}

impl Value {
    fn size(&self) -> usize {
        match self {
            Value::Joined(joined) => 1 + joined.list.size() + joined.items.size(),
            value => 1 + value.args().iter().map(Value::size).sum::<usize>(),
        }
    }
}
