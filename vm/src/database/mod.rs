//! The predicates of a program, by module, name and arity.
//!
//! A name is looked up in the caller's module and its imports, then in `user` and its imports, then in
//! `system`, which holds the built-ins and the library. Callers are compiled on their first call,
//! against what names mean then.

mod clause;
mod clause_list;
mod code_space;
mod columns;
mod library;
mod link;
mod meta;
mod modules;
mod purity;
mod suggest;
mod table;
mod update;
mod walk;

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use hashbrown::HashMap;
use rrvm_compiler::bytecode::{BuiltinId, Code, Entry, PredicateId};
use rrvm_compiler::ir::{MetaSpec, Scope};
use rrvm_runtime::machine::CodePtr;
use rrvm_runtime::{Atom, Atoms, Functor, atom};

use self::code_space::CodeSpace;
use self::library::{Library, LibraryFile};
use self::modules::Modules;
use self::table::Table;
use crate::builtins::Builtins;
use crate::unfold::Directive;

pub use clause::{Clause, Origin};
pub use meta::qualify;
pub use modules::Interface;
pub use update::End;
pub use walk::Purpose;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Called or mentioned, but not defined.
    Undefined,
    Static,
    Dynamic,
    Builtin(BuiltinId),
    /// Written in Rust by the host.
    Foreign,
    /// Defined by a file of the library that has not been read yet.
    Unloaded(LibraryFile),
    /// Nameless, and another way to run that predicate.
    Companion(PredicateId, Role),
}

/// The companions of a predicate that has derived rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Tries the rules.
    Rules,
    /// Runs the clauses, and stays with them in recursive calls.
    Twin,
    /// Runs the clauses, and sends recursive calls to the predicate itself.
    OneStep,
    /// Runs the clauses that a call began with, if they have changed before its replay.
    Former,
}

pub struct Predicate {
    pub entry: Rc<Entry>,
    pub module: Atom,
    pub kind: Kind,
    pub table: Table,
    /// The file that defines it.
    pub file: Option<Atom>,
    pub is_multifile: bool,
    pub is_discontiguous: bool,
    /// Whether no module may define this name for itself.
    pub is_core: bool,
    pub meta: MetaSpec,
    pub directive: Option<Directive>,
    /// By role.
    companions: [Option<PredicateId>; 4],
    link: Link,
}

/// How calls reach the clauses.
#[derive(Default)]
enum Link {
    /// Not decided since the predicate last changed.
    #[default]
    None,
    Compiled(Rc<Code>),
    /// Through the table, one clause at a time.
    Table,
}

impl Predicate {
    fn new(id: PredicateId, module: Atom, functor: Functor, kind: Kind) -> Predicate {
        Predicate {
            entry: Entry::new(functor, id),
            module,
            kind,
            table: Table::default(),
            file: None,
            is_multifile: false,
            is_discontiguous: false,
            is_core: false,
            meta: MetaSpec::PLAIN,
            directive: None,
            companions: [None; 4],
            link: Link::None,
        }
    }

    pub fn functor(&self) -> Functor {
        self.entry.functor
    }

    pub fn is_defined(&self) -> bool {
        self.kind != Kind::Undefined
    }
}

pub struct Database {
    predicates: Vec<Predicate>,
    by_name: HashMap<(Atom, Functor), PredicateId>,
    library: Library,
    pub modules: Modules,
    pub code: CodeSpace,
    /// The predicates that have been linked since all code was last dropped.
    linked: Vec<PredicateId>,
    /// Counts the changes to clauses. A call sees the clauses of the generation in which it began.
    generation: u64,
    /// Counts the changes to static predicates, which is what analyses depend on.
    version: u64,
    /// Counts the times that a name has changed its meaning.
    meanings: usize,
    purity: purity::Cache,
    table_bytes: usize,
}

impl Index<PredicateId> for Database {
    type Output = Predicate;

    #[inline]
    fn index(&self, id: PredicateId) -> &Predicate {
        &self.predicates[id.0 as usize]
    }
}

impl IndexMut<PredicateId> for Database {
    #[inline]
    fn index_mut(&mut self, id: PredicateId) -> &mut Predicate {
        &mut self.predicates[id.0 as usize]
    }
}

impl Database {
    pub fn new(builtins: &Builtins, atoms: &mut Atoms) -> Database {
        let mut db = Database {
            predicates: Vec::with_capacity(1024),
            by_name: HashMap::with_capacity(1024),
            library: Library::new(atoms),
            modules: Modules::new(atoms),
            code: CodeSpace::default(),
            linked: Vec::new(),
            generation: 0,
            version: 0,
            meanings: 0,
            purity: purity::Cache::default(),
            table_bytes: 0,
        };
        for (id, builtin) in builtins.iter() {
            let predicate = db.declare(atom::SYSTEM, builtin.functor);
            (db[predicate].kind, db[predicate].is_core) = (Kind::Builtin(id), builtin.is_core);
        }
        db.declare_meta_predicates(atoms);
        db
    }

    pub fn bytes(&self) -> usize {
        self.table_bytes
            + self.code.bytes()
            + self.predicates.len() * (size_of::<Predicate>() + size_of::<Entry>())
    }

    pub fn version(&self) -> u64 {
        self.version
    }

    pub fn meanings(&self) -> usize {
        self.meanings
    }

    /// In the order of their first mention.
    pub fn iter(&self) -> impl Iterator<Item = (PredicateId, &Predicate)> {
        let all = (0..).map(PredicateId).zip(&self.predicates);
        all.filter(|(_, predicate)| !matches!(predicate.kind, Kind::Companion(..)))
    }

    /// The module's own predicate of this name, if it has defined one.
    #[inline]
    pub fn defined(&self, module: Atom, functor: Functor) -> Option<PredicateId> {
        self.by_name.get(&(module, functor)).copied().filter(|&id| self[id].is_defined())
    }

    /// The module's own predicate of this name, defined or not.
    pub fn declare(&mut self, module: Atom, functor: Functor) -> PredicateId {
        *self.by_name.entry((module, functor)).or_insert_with(|| {
            let id = PredicateId(self.predicates.len() as u32);
            let export = self.library.export(functor).filter(|_| module == atom::SYSTEM);
            let kind = export.map_or(Kind::Undefined, |export| Kind::Unloaded(export.file));
            let is_core = export.is_some_and(|export| export.is_core);
            self.predicates.push(Predicate { is_core, ..Predicate::new(id, module, functor, kind) });
            id
        })
    }

    pub fn companion(&mut self, of: PredicateId, role: Role) -> PredicateId {
        if let Some(id) = self[of].companions[role as usize] {
            return id;
        }
        let id = PredicateId(self.predicates.len() as u32);
        self.predicates.push(Predicate::new(
            id,
            self[of].module,
            self[of].functor(),
            Kind::Companion(of, role),
        ));
        *self[of].companions[role as usize].insert(id)
    }

    pub fn is_twin_code(&self, of: PredicateId, code: CodePtr) -> bool {
        self[of].companions[Role::Twin as usize].is_some_and(|twin| self[twin].entry.code.get() == code)
    }

    /// Sends the predicate's calls straight to `code`.
    pub fn link(&mut self, id: PredicateId, code: Rc<Code>) {
        self[id].entry.code.set(code.start());
        self[id].link = Link::Compiled(code);
        self.linked.push(id);
    }

    /// The program's definition that a call in `module` means, in preference to any of the system's.
    #[inline]
    fn own_definition(&self, module: Atom, functor: Functor) -> Option<PredicateId> {
        match module {
            atom::SYSTEM => None,
            atom::USER => self.local(atom::USER, functor),
            _ => self.local(module, functor).or_else(|| self.inherited(module, functor)),
        }
    }

    /// The definition that a call in `module` means.
    #[inline]
    pub fn lookup(&mut self, module: Atom, functor: Functor) -> Option<PredicateId> {
        self.own_definition(module, functor)
            .or_else(|| self.defined(atom::SYSTEM, functor))
            .or_else(|| self.library.export(functor).map(|_| self.declare(atom::SYSTEM, functor)))
    }

    /// The same, or else the place where a definition would go.
    #[inline]
    pub fn resolve(&mut self, module: Atom, functor: Functor) -> PredicateId {
        self.lookup(module, functor).unwrap_or_else(|| self.declare(module, functor))
    }

    /// The built-in that a call in `module` means.
    pub fn builtin(&self, module: Atom, functor: Functor) -> Option<BuiltinId> {
        match self[self.own_definition(module, functor).or_else(|| self.defined(atom::SYSTEM, functor))?].kind
        {
            Kind::Builtin(id) => Some(id),
            _ => None,
        }
    }
}

impl Scope for Database {
    fn overrides(&self, module: Atom, functor: Functor) -> bool {
        self.own_definition(module, functor).is_some()
    }

    fn meta_spec(&self, module: Atom, functor: Functor) -> MetaSpec {
        let callee = self.own_definition(module, functor).or_else(|| self.defined(atom::SYSTEM, functor));
        callee.map_or(MetaSpec::PLAIN, |callee| self.to_qualify(module, callee))
    }
}
