//! The names for values that the analysis does not know.

use hashbrown::HashMap;
use rrvm_runtime::Functor;
use rrvm_runtime::arith::{Binary, Function};

use super::poly::Poly;
use crate::recursion::refusal::Site;

/// A term that exists at run time. In a polynomial it stands for an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sym(u32);

impl Sym {
    /// The number of a step, from 0.
    pub const STEP: Sym = Sym(0);
    /// How many steps a rule covers.
    pub const COUNT: Sym = Sym(1);
}

/// An operation on integers whose result is an integer, but no polynomial in them.
#[derive(Clone, Debug)]
pub struct Definition {
    pub functor: Functor,
    pub function: Function,
    pub args: Vec<Poly>,
    pub site: Option<Site>,
}

pub struct Symbols {
    definitions: Vec<Option<Definition>>,
    /// The same operation on the same values has one symbol.
    known: HashMap<(Functor, Vec<Poly>), Sym>,
}

impl Default for Symbols {
    fn default() -> Self {
        Symbols { definitions: vec![None, None], known: HashMap::new() }
    }
}

impl Symbols {
    pub fn fresh(&mut self) -> Sym {
        self.definitions.push(None);
        Sym(self.definitions.len() as u32 - 1)
    }

    pub fn define(&mut self, definition: Definition) -> Poly {
        // Definitions within definitions are walked by recursion, and written out in full.
        let size: usize = definition.args.iter().flat_map(Poly::symbols).map(|sym| self.size(sym)).sum();
        if size > 200 || definition.args.iter().any(Poly::is_overflowed) {
            return Poly::overflowed();
        }
        let known = self.known.entry((definition.functor, definition.args.clone()));
        Poly::from(*known.or_insert_with(|| {
            self.definitions.push(Some(definition));
            Sym(self.definitions.len() as u32 - 1)
        }))
    }

    fn size(&self, sym: Sym) -> usize {
        1 + self.parts(sym).map(|part| self.size(part)).sum::<usize>()
    }

    fn parts(&self, sym: Sym) -> impl Iterator<Item = Sym> + '_ {
        self.definition(sym).into_iter().flat_map(|definition| &definition.args).flat_map(Poly::symbols)
    }

    pub fn definition(&self, sym: Sym) -> Option<&Definition> {
        self.definitions[sym.0 as usize].as_ref()
    }

    /// The operands, if `sym` is defined by `op`.
    pub fn operands(&self, sym: Sym, op: Binary) -> Option<[&Poly; 2]> {
        let definition =
            self.definition(sym).filter(|definition| definition.function == Function::Binary(op))?;
        Some([&definition.args[0], &definition.args[1]])
    }

    /// Whether `sym`, or a symbol that its definition rests on, passes `test`.
    pub fn involves(&self, sym: Sym, test: &dyn Fn(Sym) -> bool) -> bool {
        test(sym) || self.parts(sym).any(|part| self.involves(part, test))
    }

    pub fn depends(&self, poly: &Poly, test: &dyn Fn(Sym) -> bool) -> bool {
        poly.symbols().any(|sym| self.involves(sym, test))
    }

    /// A defined symbol in `poly` that depends on one that passes `test`.
    pub fn opaque_in(&self, poly: &Poly, test: &dyn Fn(Sym) -> bool) -> Option<Sym> {
        poly.symbols().find(|&sym| self.parts(sym).any(|part| self.involves(part, test)))
    }

    /// Replaces all the symbols in `values` at once, inside definitions too.
    pub fn substitute(&mut self, poly: &Poly, values: &[(Sym, Poly)]) -> Poly {
        poly.map(|sym| {
            if let Some((_, value)) = values.iter().find(|(known, _)| *known == sym) {
                return value.clone();
            }
            let Some(mut definition) = self.definition(sym).cloned() else { return sym.into() };
            definition.args = definition.args.iter().map(|arg| self.substitute(arg, values)).collect();
            self.define(definition)
        })
    }
}
