//! The built-ins that compile to instructions of their own.

use rrvm_runtime::arith::Comparison;
use rrvm_runtime::{Cell, Functor, Heap, Tag, View, atom};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TypeTest {
    Var,
    Nonvar,
    Atom,
    Number,
    Atomic,
    Compound,
    Callable,
    Integer,
    Float,
    /// Starts with [`TypeTest::LONG`] list cells. It is the gate of a recursion over a list.
    LongList,
}

impl TypeTest {
    pub const LONG: usize = 64;

    /// `cell` is dereferenced.
    #[inline(always)]
    pub fn holds(self, heap: &Heap, cell: Cell) -> bool {
        let boxed = |test: fn(View) -> bool| cell.tag() == Tag::Boxed && test(heap.view(cell));
        match self {
            TypeTest::Var => cell.is_var(),
            TypeTest::Nonvar => !cell.is_var(),
            TypeTest::Atom => cell.tag() == Tag::Atom,
            TypeTest::Number => cell.tag() == Tag::Int || boxed(|view| !matches!(view, View::Str(_))),
            TypeTest::Atomic => cell.is_immediate() || cell.tag() == Tag::Boxed,
            TypeTest::Compound => cell.is_compound(),
            TypeTest::Callable => cell.is_compound() || cell.tag() == Tag::Atom,
            TypeTest::Integer => cell.tag() == Tag::Int || boxed(|view| matches!(view, View::Big(_))),
            TypeTest::Float => boxed(|view| matches!(view, View::Float(_))),
            TypeTest::LongList => is_long_list(heap, cell),
        }
    }
}

#[inline(never)]
fn is_long_list(heap: &Heap, cell: Cell) -> bool {
    let tail = |list, _| heap.unpack(list, atom::DOT).map(|[_, tail]| tail);
    (0..TypeTest::LONG).try_fold(cell, tail).is_some()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Unify,
    Is,
    Compare(Comparison),
    Type(TypeTest),
    /// `==` if true, `\==` if false.
    Identical(bool),
    /// The usual case of `arg/3`, with a new variable as its third argument. It fails in all other cases.
    Arg,
}

impl Primitive {
    pub fn of(functor: Functor) -> Option<Primitive> {
        Some(match (functor.name(), functor.arity()) {
            (atom::UNIFY, 2) => Primitive::Unify,
            (atom::IS, 2) => Primitive::Is,
            (atom::IDENTICAL, 2) => Primitive::Identical(true),
            (atom::NOT_IDENTICAL, 2) => Primitive::Identical(false),
            (name, 2) => Primitive::Compare(Comparison::from_atom(name)?),
            (atom::VAR, 1) => Primitive::Type(TypeTest::Var),
            (atom::NONVAR, 1) => Primitive::Type(TypeTest::Nonvar),
            (atom::ATOM, 1) => Primitive::Type(TypeTest::Atom),
            (atom::NUMBER, 1) => Primitive::Type(TypeTest::Number),
            (atom::ATOMIC, 1) => Primitive::Type(TypeTest::Atomic),
            (atom::COMPOUND, 1) => Primitive::Type(TypeTest::Compound),
            (atom::CALLABLE, 1) => Primitive::Type(TypeTest::Callable),
            (atom::INTEGER, 1) => Primitive::Type(TypeTest::Integer),
            (atom::FLOAT, 1) => Primitive::Type(TypeTest::Float),
            (atom::LONG_LIST, 1) => Primitive::Type(TypeTest::LongList),
            _ => return None,
        })
    }
}
