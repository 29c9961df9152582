//! Terms that the host owns.
//!
//! A term is a position in a flat, immutable [`Forest`], so nothing that is done to one recurses.
//!
//! Invariants:
//! - The arguments of a compound node stand side by side, after that node. So a term is a finite tree.
//! - A [`Node::Link`] leads to an older forest, and neither it nor a [`Term`] ever points at another link.
//! - An integer that fits an `i64` is never a [`Node::Big`].

mod build;
mod convert;
mod export;
mod import;
#[cfg(feature = "serde")]
mod serial;
mod text;

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;
use std::sync::Arc;

use num_bigint::BigInt;
use rrvm_runtime::Dialect;
use rrvm_runtime::syntax::Op;

pub use convert::{ConversionError, FromTerm, ToTerm};
pub use export::{export, export_with_variables, invented_name, is_shown_name};
pub use import::{NamedVariables, copy_in};

/// The terms of one answer, or one layer that the host has built.
struct Forest {
    nodes: Vec<Node>,
    symbols: Vec<Symbol>,
    dialect: Dialect,
}

/// A `u32` other than `first` and `arity` is a position among the symbols.
enum Node {
    Variable(u32),
    Int(i64),
    Big(Box<BigInt>),
    Float(f64),
    Atom(u32),
    String(u32),
    Compound {
        name: u32,
        first: u32,
        arity: u32,
    },
    /// Stands for a node of another forest.
    Link(Arc<Forest>, u32),
}

struct Symbol {
    text: Box<str>,
    /// What an atom was declared as when the term was copied. One from the host has the standard operators.
    operators: Option<[Option<Op>; 3]>,
}

/// A Prolog term that is independent of any engine.
///
/// Cloning a term or taking it apart copies nothing, and no operation recurses, however deep the term is.
/// It displays as `writeq/1` writes it, with the operators that its engine had, or else the standard ones.
/// Terms are equal if they have the same structure, with variables of the same names.
///
/// A term is a finite tree. An answer that is cyclic, or that exceeds the memory limit once its shared
/// parts are repeated, is an [`Error::Exception`](crate::Error::Exception) instead.
///
/// ```
/// let mut engine = rrvm::Engine::new();
/// let answer = engine.query("Big is 2^70, List = [1, 2.5, 'a b', Big]").next().unwrap()?;
/// let list = answer.get("List").unwrap();
/// assert_eq!(list.to_string(), "[1,2.5,'a b',1180591620717411303424]");
///
/// let items = list.to_list().unwrap();
/// assert_eq!(items[0].as_i64(), Some(1));
/// assert_eq!(items[1].as_f64(), Some(2.5));
/// assert_eq!(items[2].as_text(), Some("a b"));
/// assert_eq!(items[3].to_bigint(), Some(rrvm::num_bigint::BigInt::from(1) << 70));
/// assert_eq!(Some(&items[3]), answer.get("Big"));
/// # Ok::<(), rrvm::Error>(())
/// ```
#[derive(Clone)]
pub struct Term {
    forest: Arc<Forest>,
    node: u32,
}

/// The outermost layer of a [`Term`], for matching.
///
/// ```
/// let mut engine = rrvm::Engine::new();
/// let answer = engine.query("P = point(3, 4)").next().unwrap()?;
/// let rrvm::View::Compound("point", arguments) = answer.get("P").unwrap().view() else { panic!() };
/// assert_eq!(arguments.filter_map(|argument| argument.as_i64()).sum::<i64>(), 7);
/// # Ok::<(), rrvm::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum View<'t> {
    /// An unbound variable, by a name that is its own within the answer: the query's, or one like `_A`.
    Variable(&'t str),
    /// An integer that fits an `i64`.
    Integer(i64),
    /// Any other integer.
    BigInteger(&'t BigInt),
    /// A floating-point number.
    Float(f64),
    /// An atom. The empty list is the atom `[]`.
    Atom(&'t str),
    /// A string.
    String(&'t str),
    /// A name and at least one argument. A list cell has the name `.` and two arguments.
    Compound(&'t str, Arguments<'t>),
}

/// The arguments of a [`View::Compound`], from left to right.
#[derive(Clone)]
pub struct Arguments<'t> {
    forest: &'t Arc<Forest>,
    nodes: Range<u32>,
}

impl Term {
    /// What kind of term this is, with its parts.
    pub fn view(&self) -> View<'_> {
        let text = |symbol: u32| &*self.forest.symbols[symbol as usize].text;
        match self.forest.nodes[self.node as usize] {
            Node::Variable(name) => View::Variable(text(name)),
            Node::Int(value) => View::Integer(value),
            Node::Big(ref value) => View::BigInteger(value),
            Node::Float(value) => View::Float(value),
            Node::Atom(name) => View::Atom(text(name)),
            Node::String(content) => View::String(text(content)),
            Node::Compound { name, first, arity } => {
                View::Compound(text(name), Arguments { forest: &self.forest, nodes: first..first + arity })
            }
            Node::Link(..) => unreachable!("a term never points at a link"),
        }
    }

    /// The value of an integer that fits.
    pub fn as_i64(&self) -> Option<i64> {
        if let View::Integer(value) = self.view() { Some(value) } else { None }
    }

    /// The value of an integer of any size.
    pub fn to_bigint(&self) -> Option<BigInt> {
        match self.view() {
            View::Integer(value) => Some(value.into()),
            View::BigInteger(value) => Some(value.clone()),
            _ => None,
        }
    }

    /// The value of a float. An integer is not one.
    pub fn as_f64(&self) -> Option<f64> {
        if let View::Float(value) = self.view() { Some(value) } else { None }
    }

    /// The text of an atom or a string.
    pub fn as_text(&self) -> Option<&str> {
        if let View::Atom(text) | View::String(text) = self.view() { Some(text) } else { None }
    }

    /// The items of a list that ends in `[]`.
    pub fn to_list(&self) -> Option<Vec<Term>> {
        let (items, end) = self.unchain();
        matches!(end.view(), View::Atom("[]")).then_some(items)
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        let mut waiting = vec![(self.clone(), other.clone())];
        while let Some((left, right)) = waiting.pop() {
            match (left.view(), right.view()) {
                (View::Variable(a), View::Variable(b))
                | (View::Atom(a), View::Atom(b))
                | (View::String(a), View::String(b))
                    if a == b => {}
                (View::Integer(a), View::Integer(b)) if a == b => {}
                (View::BigInteger(a), View::BigInteger(b)) if a == b => {}
                (View::Float(a), View::Float(b)) if a.to_bits() == b.to_bits() => {}
                (View::Compound(a, own), View::Compound(b, others))
                    if a == b && own.len() == others.len() =>
                {
                    waiting.extend(own.zip(others).rev());
                }
                _ => return false,
            }
        }
        true
    }
}

impl Eq for Term {}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const ANY_PRIORITY: u16 = 1200;
        f.pad(&self.to_text(ANY_PRIORITY))
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Arguments<'_> {
    fn term(&self, node: Option<u32>) -> Option<Term> {
        node.map(|node| match self.forest.nodes[node as usize] {
            Node::Link(ref forest, node) => Term { forest: forest.clone(), node },
            _ => Term { forest: self.forest.clone(), node },
        })
    }
}

impl Iterator for Arguments<'_> {
    type Item = Term;

    fn next(&mut self) -> Option<Term> {
        self.nth(0)
    }

    fn nth(&mut self, n: usize) -> Option<Term> {
        let node = self.nodes.nth(n);
        self.term(node)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.nodes.size_hint()
    }
}

impl DoubleEndedIterator for Arguments<'_> {
    fn next_back(&mut self) -> Option<Term> {
        let node = self.nodes.next_back();
        self.term(node)
    }
}

impl ExactSizeIterator for Arguments<'_> {}

impl FusedIterator for Arguments<'_> {}

impl fmt::Debug for Arguments<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
