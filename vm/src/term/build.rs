//! Making terms in the host. A compound links to its arguments, so each constructor costs only its own layer.

use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rrvm_runtime::Dialect;

use super::{Forest, Node, Symbol, Term, ToTerm};

impl Term {
    /// An atom. An engine keeps each atom that it meets for ever, so prefer strings for text without bound.
    pub fn atom(name: &str) -> Term {
        Term::new(vec![Node::Atom(0)], &[name])
    }

    /// A string, which is also what a `str` converts to.
    pub fn string(text: &str) -> Term {
        Term::new(vec![Node::String(0)], &[text])
    }

    /// An unbound variable. In the terms that enter an engine together, equal names mean the same
    /// variable, except that each `_` is a new one.
    pub fn variable(name: &str) -> Term {
        Term::new(vec![Node::Variable(0)], &[name])
    }

    /// `name(arguments...)`, or the atom if there are none.
    ///
    /// # Panics
    /// With 2^32 arguments or more.
    ///
    /// ```
    /// use rrvm::{Term, ToTerm};
    ///
    /// let sum = Term::compound("+", [Term::variable("X"), 1.to_term()]);
    /// let term = Term::compound("f", [sum, Term::list(["a", "b"]), Term::atom("New York")]);
    /// assert_eq!(term.to_string(), r#"f(X+1,["a","b"],'New York')"#);
    /// ```
    pub fn compound(name: &str, arguments: impl IntoIterator<Item = impl ToTerm>) -> Term {
        let mut nodes = vec![Node::Atom(0)];
        nodes.extend(arguments.into_iter().map(|argument| Node::of(argument.to_term())));
        if nodes.len() > 1 {
            nodes[0] = Node::Compound { name: 0, first: 1, arity: position(&nodes) - 1 };
        }
        Term::new(nodes, &[name])
    }

    /// A list that ends in `[]`.
    ///
    /// # Panics
    /// With 2^31 items or more.
    pub fn list(items: impl IntoIterator<Item = impl ToTerm>) -> Term {
        Term::chain(".", items.into_iter().map(|item| item.to_term()), Term::atom("[]"))
    }

    /// `name(First, name(Second, ... end))`.
    pub(super) fn chain(name: &str, items: impl IntoIterator<Item = Term>, end: Term) -> Term {
        let mut nodes = Vec::new();
        for item in items {
            nodes.extend([Node::Compound { name: 0, first: position(&nodes) + 1, arity: 2 }, Node::of(item)]);
        }
        if nodes.is_empty() {
            return end;
        }
        nodes.push(Node::of(end));
        Term::new(nodes, &[name])
    }

    pub(super) fn small(value: i64) -> Term {
        Term::new(vec![Node::Int(value)], &[])
    }

    pub(super) fn integer(value: BigInt) -> Term {
        value.to_i64().map_or_else(|| Term::new(vec![Node::Big(Box::new(value))], &[]), Term::small)
    }

    pub(super) fn float(value: f64) -> Term {
        Term::new(vec![Node::Float(value)], &[])
    }

    fn new(nodes: Vec<Node>, texts: &[&str]) -> Term {
        let symbols = texts.iter().map(|&text| Symbol { text: text.into(), operators: None }).collect();
        Term { forest: Arc::new(Forest { nodes, symbols, dialect: Dialect::Swi }), node: 0 }
    }
}

/// Of the next node, with room for a list cell after it.
fn position(nodes: &[Node]) -> u32 {
    u32::try_from(nodes.len() + 3).expect("a term has fewer than 2^32 parts in one layer") - 3
}

impl Node {
    fn of(term: Term) -> Node {
        match term.forest.nodes[term.node as usize] {
            Node::Int(value) => Node::Int(value),
            Node::Float(value) => Node::Float(value),
            _ => Node::Link(term.forest, term.node),
        }
    }
}

impl Drop for Forest {
    /// A chain of links is as long as a term is deep, so it must not be left to the recursive drop.
    fn drop(&mut self) {
        let (mut nodes, mut waiting) = (std::mem::take(&mut self.nodes), Vec::new());
        loop {
            waiting.extend(nodes.into_iter().filter_map(|node| match node {
                Node::Link(forest, _) => Arc::into_inner(forest),
                _ => None,
            }));
            let Some(mut forest) = waiting.pop() else { return };
            nodes = std::mem::take(&mut forest.nodes);
        }
    }
}
