//! What modules export and import.
//!
//! An import names the predicate itself, never another import, so a look-up takes one step.

use hashbrown::HashMap;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::term::{Mark, Marks};
use rrvm_runtime::{Atom, Atoms, Functor, Record, atom};

use super::Database;

/// Programs qualify a call with one of these to reach the library past a definition of their own.
const LIBRARY_MODULES: [&str; 6] = ["aggregate", "apply", "assoc", "lists", "ordsets", "pairs"];

#[derive(Clone, Default)]
pub struct Interface {
    /// The file that declares the module.
    pub file: Option<Atom>,
    pub exports: Vec<Functor>,
    /// Terms `op(Priority, Type, Name)`.
    pub operators: Vec<Record>,
}

pub(super) type Imports = HashMap<(Atom, Functor), PredicateId>;

pub struct Modules {
    pub interfaces: HashMap<Atom, Interface>,
    pub(super) imports: Imports,
    of_library: [Atom; LIBRARY_MODULES.len()],
}

impl Modules {
    pub(super) fn new(atoms: &mut Atoms) -> Modules {
        let of_library = LIBRARY_MODULES.map(|name| atoms.intern(name));
        Modules { interfaces: HashMap::new(), imports: HashMap::new(), of_library }
    }
}

impl Database {
    /// The predicate that the module has imported under this name, if that is defined.
    #[inline]
    pub fn imported(&self, module: Atom, functor: Functor) -> Option<PredicateId> {
        self.modules.imports.get(&(module, functor)).copied().filter(|&id| self[id].is_defined())
    }

    /// The module's own or imported definition.
    #[inline]
    pub fn local(&self, module: Atom, functor: Functor) -> Option<PredicateId> {
        self.defined(module, functor).or_else(|| self.imported(module, functor))
    }

    /// Whether `exception/3` is to be asked about unknown procedures.
    pub fn has_exception_hook(&self, atoms: &Atoms) -> bool {
        atoms.find("exception").is_some_and(|name| self.local(atom::USER, Functor::new(name, 3)).is_some())
    }

    /// The definition in `user` that stands in for one that the module lacks.
    pub(super) fn inherited(&self, module: Atom, functor: Functor) -> Option<PredicateId> {
        let means_library = || {
            self.modules.of_library.contains(&module)
                && (self.library.export(functor).is_some() || self.defined(atom::SYSTEM, functor).is_some())
        };
        self.local(atom::USER, functor).filter(|_| !means_library())
    }

    /// Makes `name` in `module` mean the predicate, which need not be defined yet.
    pub fn import(&mut self, module: Atom, name: Functor, id: PredicateId) {
        if self.modules.imports.get(&(module, name)) != Some(&id) {
            self.invalidate_all();
            self.modules.imports.insert((module, name), id);
        }
    }
}

impl Mark for Modules {
    fn mark_atoms(&self, marks: &mut Marks) {
        for (module, Interface { file, exports, operators }) in &self.interfaces {
            marks.keep(&((module, file), (&exports[..], &operators[..])));
        }
        marks.keep_all(self.imports.keys());
    }
}
