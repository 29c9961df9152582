//! Taking arguments apart, with the standard's errors.

use rrvm_compiler::bytecode::MAX_ARITY;
use rrvm_runtime::error::{Action, Domain, Limit, Object, Type};
use rrvm_runtime::term::ListEnd;
use rrvm_runtime::{Atom, Cell, Dialect, Error, Functor, Result, View, atom};

use super::Machine;
use crate::database::strip_module;

impl Machine {
    #[inline]
    pub fn is_iso(&self) -> bool {
        self.options.dialect == Dialect::Iso
    }

    /// `error(name(args...), _)`, for the errors of SWI-Prolog that have no class in the standard.
    pub fn raise<T>(&mut self, name: &str, args: &[Cell]) -> Result<T> {
        let parts = [self.term(name, args), self.heap.var()];
        Error::Ball(self.heap.compound(atom::ERROR, &parts)).into()
    }

    /// The error for a term that is not of the `expected` type, or not bound.
    pub fn wrong_type<T>(&self, expected: Type, term: Cell) -> Result<T> {
        if self.heap.deref(term).is_var() { Error::Instantiation } else { Error::Type(expected, term) }.into()
    }

    pub fn expect_atom(&self, term: Cell) -> Result<Atom> {
        self.heap.deref(term).as_atom().map_or_else(|| self.wrong_type(Type::Atom, term), Ok)
    }

    /// An integer that is a count, a position or a code. One beyond 61 bits is clamped to that range.
    pub fn expect_int(&self, term: Cell) -> Result<i64> {
        match self.heap.view(term) {
            View::Int(value) => Ok(value),
            View::Big(big) => {
                Ok(if big.sign() == num_bigint::Sign::Minus { Cell::MIN_INT } else { Cell::MAX_INT })
            }
            _ => self.wrong_type(Type::Integer, term),
        }
    }

    /// The same, for one that must not be negative.
    pub fn expect_count(&self, term: Cell) -> Result<usize> {
        usize::try_from(self.expect_int(term)?)
            .or_else(|_| Error::Domain(Domain::NotLessThanZero, term).into())
    }

    /// The same, for a dereferenced argument that may be unbound.
    pub fn optional_count(&self, term: Cell) -> Result<Option<usize>> {
        if term.is_var() { Ok(None) } else { self.expect_count(term).map(Some) }
    }

    pub fn expect_bool(&self, term: Cell) -> Result<bool> {
        match self.heap.deref(term).as_atom().map(|name| self.atoms.name(name)) {
            Some("true" | "on") => Ok(true),
            Some("false" | "off") => Ok(false),
            _ => self.wrong_type(Type::Bool, term),
        }
    }

    /// The standard wants an error, where SWI-Prolog fails, for an output that can never be a list.
    pub fn check_list_output(&self, term: Cell) -> Result<()> {
        if self.is_iso() && self.heap.skip_list(term).2 == ListEnd::Improper {
            return Error::Type(Type::List, term).into();
        }
        Ok(())
    }

    /// Raises a permission error about the file `name` if the host keeps the program from all files.
    pub fn check_file_access(&self, name: Cell) -> Result<()> {
        if self.options.file_access {
            Ok(())
        } else {
            Error::Permission(Action::Open, Object::SourceSink, name).into()
        }
    }

    /// `Name/Arity` or `Name//Arity`, perhaps with a module.
    pub fn expect_indicator(&self, term: Cell, module: Atom) -> Result<(Atom, Functor)> {
        let (term, module) = strip_module(&self.heap, term, module);
        let View::Compound(slash @ (atom::SLASH | atom::INT_DIVIDE), &[name, arity]) = self.heap.view(term)
        else {
            return self.wrong_type(Type::PredicateIndicator, term);
        };
        let (name, module) = strip_module(&self.heap, name, module);
        if self.heap.deref(arity).is_var() {
            return Error::Instantiation.into();
        }
        let (name, count) = (self.expect_atom(name)?, self.expect_int(arity)?);
        match usize::try_from(count).map(|count| count + if slash == atom::SLASH { 0 } else { 2 }) {
            Ok(count @ ..=MAX_ARITY) => Ok((module, Functor::new(name, count))),
            Ok(_) => Error::Representation(Limit::MaxArity).into(),
            Err(_) => Error::Domain(Domain::NotLessThanZero, arity).into(),
        }
    }

    /// The items of a term such as `a, [b, c]`, which is how declarations name several things.
    pub fn sequence(&self, term: Cell) -> Result<Vec<Cell>> {
        if self.heap.is_cyclic(term) {
            return Error::Type(Type::AcyclicTerm, term).into();
        }
        let (mut items, mut waiting, mut nodes) = (Vec::new(), vec![term], 0);
        while let Some(term) = waiting.pop() {
            match self.heap.view(term) {
                View::Compound(atom::COMMA | atom::DOT, &[first, rest]) => waiting.extend([rest, first]),
                View::Atom(atom::NIL) => {}
                _ => items.push(self.heap.deref(term)),
            }
            nodes += 1;
            self.heap.admit_walk(nodes)?;
        }
        Ok(items)
    }
}
