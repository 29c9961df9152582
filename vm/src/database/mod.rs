//! The predicates of a program, by module, name and arity.
//!
//! A name is looked up in the caller's module and its imports, then in `user` and its imports, then in
//! `system`, which holds the built-ins and the library. Callers are compiled on their first call,
//! against what names mean then.
//!
//! This is data only. The machine decides when to compile a predicate, and walks its clauses.

mod clause;
mod clause_list;
mod code_space;
mod columns;
mod eras;
mod generated;
mod library;
mod meta;
mod modules;
mod table;
#[cfg(test)]
mod tests;
mod update;

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use hashbrown::HashMap;
use rrvm_compiler::bytecode::{BuiltinId, Code, Entry, PredicateId};
use rrvm_compiler::ir::{MetaSpec, Scope};
use rrvm_runtime::term::{Mark, Marks};
use rrvm_runtime::{Atom, Atoms, Functor, atom};

use self::code_space::CodeSpace;
use self::eras::Eras;
use self::generated::Rewritings;
use self::library::Library;
use self::modules::Modules;
use self::table::Table;

pub use clause::{Clause, ClauseCode, Origin};
pub use generated::{Generated, NewPredicate};
pub use library::LibraryFile;
pub use meta::{qualify, strip_module};
pub use modules::Interface;
pub use table::IndexChoice;
pub use update::{End, NewClause, expansion_hooks};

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
}

/// What the program has said about unfolding a predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Directive {
    /// With the scheme of this name.
    With(Atom),
    /// With derived rules, and it is an error if there are none.
    Always,
    Never,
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
    pub generated: Option<Generated>,
    /// Its [version](Database::version_of_code) when it was last considered for rewriting.
    pub considered_at: Option<(u64, usize)>,
    /// Counts the times that it has had to be compiled again though it had not changed.
    recompilations: u64,
    /// Whether a rewriting may rest on its clauses.
    is_relied_on: bool,
    /// By role.
    companions: [Option<PredicateId>; 3],
    compiled: Compiled,
    /// Whether its calls go to its clauses without being offered to anyone first.
    is_linked: bool,
    /// Whether its calls are offered to the stores as diverted, before anything else.
    is_diverted: bool,
    /// Counts the changes to its kind, and to its clauses if it is static.
    changes: u64,
    is_observed: bool,
    /// Whether an answer that is kept may rest on its dynamic clauses.
    is_recorded: bool,
}

/// How the clauses of a predicate run.
#[derive(Default)]
pub enum Compiled {
    /// Not decided since the predicate last changed.
    #[default]
    NotYet,
    Whole(Rc<Code>),
    /// Through the table, one clause at a time.
    ByClause,
}

/// A static predicate with more clauses is data, and its table's indexes serve it better than code.
pub const MAX_COMPILED_CLAUSES: usize = 256;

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
            generated: None,
            considered_at: None,
            recompilations: 0,
            is_relied_on: false,
            companions: [None; 3],
            compiled: Compiled::NotYet,
            is_linked: false,
            is_diverted: false,
            changes: 0,
            is_observed: false,
            is_recorded: false,
        }
    }

    pub fn functor(&self) -> Functor {
        self.entry.functor
    }

    pub fn is_defined(&self) -> bool {
        self.kind != Kind::Undefined
    }

    pub fn is_small_and_static(&self) -> bool {
        self.kind == Kind::Static && self.table.len() <= MAX_COMPILED_CLAUSES
    }

    pub fn compiled(&self) -> &Compiled {
        &self.compiled
    }

    pub fn changes(&self) -> u64 {
        self.changes
    }

    pub fn is_linked(&self) -> bool {
        self.is_linked
    }

    pub fn is_diverted(&self) -> bool {
        self.is_diverted
    }

    pub fn companion(&self, role: Role) -> Option<PredicateId> {
        self.companions[role as usize]
    }
}

const RECENT: usize = 256;

pub struct Database {
    predicates: Vec<Predicate>,
    by_name: HashMap<(Atom, Functor), PredicateId>,
    library: Library,
    /// What the names of goals have lately meant, by functor: in which module, and at which count of `meanings`.
    recent: Box<[Option<(Atom, usize, PredicateId)>; RECENT]>,
    pub modules: Modules,
    pub code: CodeSpace,
    /// The predicates that have been compiled since all code was last dropped.
    compiled: Vec<PredicateId>,
    /// Counts the changes to clauses. A call sees the clauses of the generation in which it began.
    generation: u64,
    /// Counts the changes to static predicates, which is what analyses depend on.
    version: u64,
    /// Counts those of them that concern a predicate which is observed.
    observed_changes: u64,
    /// Counts the times that a name has changed its meaning.
    meanings: usize,
    eras: Eras,
    rewritings: Rewritings,
    may_mutate: bool,
    /// Whether any predicate has ever had [`Directive::Never`].
    pub has_opt_outs: bool,
    /// Whether the library is being loaded, which alone may define predicates of `system`.
    is_system_open: bool,
    /// The sources that are small enough to keep, for quoting their clauses.
    texts: HashMap<Atom, Rc<str>>,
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
    /// Each of the `builtins` comes with whether it is core.
    pub fn new(builtins: impl Iterator<Item = (BuiltinId, Functor, bool)>, atoms: &mut Atoms) -> Database {
        let mut db = Database {
            predicates: Vec::with_capacity(1024),
            by_name: HashMap::with_capacity(1024),
            library: Library::new(atoms),
            recent: Box::new([None; RECENT]),
            modules: Modules::new(atoms),
            code: CodeSpace::default(),
            compiled: Vec::new(),
            generation: 0,
            version: 0,
            observed_changes: 0,
            meanings: 0,
            eras: Eras::default(),
            rewritings: Rewritings::default(),
            may_mutate: false,
            has_opt_outs: false,
            is_system_open: false,
            texts: HashMap::new(),
            table_bytes: 0,
        };
        for (id, functor, is_core) in builtins {
            let predicate = db.declare(atom::SYSTEM, functor);
            (db[predicate].kind, db[predicate].is_core) = (Kind::Builtin(id), is_core);
        }
        db.declare_meta_predicates(atoms);
        db
    }

    pub fn bytes(&self) -> usize {
        self.table_bytes
            + self.code.bytes()
            + self.eras.bytes()
            + self.rewritings.bytes()
            + self.predicates.len() * (size_of::<Predicate>() + size_of::<Entry>())
    }

    pub fn version(&self) -> u64 {
        self.version
    }

    /// Changes whenever the predicate loses its code.
    pub fn version_of_code(&self, id: PredicateId) -> (u64, usize) {
        (self[id].changes + self[id].recompilations, self.meanings)
    }

    /// Has the next change to the predicate counted by [`Database::observed_changes`].
    pub fn observe(&mut self, id: PredicateId) {
        self[id].is_observed = true;
    }

    pub fn observed_changes(&self) -> u64 {
        self.observed_changes
    }

    pub fn text_of(&self, file: Atom) -> Option<Rc<str>> {
        self.texts.get(&file).cloned()
    }

    /// Keeps the text of a source if it is small, in place of any earlier one.
    pub fn keep_text(&mut self, file: Atom, text: &Rc<str>) {
        const MOST: usize = 1 << 20;
        self.table_bytes -= self.texts.remove(&file).map_or(0, |old| old.len());
        if text.len() <= MOST {
            self.table_bytes += text.len();
            self.texts.insert(file, text.clone());
        }
    }

    pub fn meanings(&self) -> usize {
        self.meanings
    }

    /// Whether the program can reach `setarg/3` or its kin. All code and conclusions are dropped when this turns
    /// true, and it stays so. The library's assignments to its private terms do not count.
    #[inline]
    pub fn may_mutate(&self) -> bool {
        self.may_mutate
    }

    #[inline]
    pub fn allow_mutation(&mut self) {
        if !self.may_mutate() {
            self.may_mutate = true;
            self.invalidate_all();
        }
    }

    /// Those that have a name in the program or the library, in the order of their first mention.
    pub fn iter(&self) -> impl Iterator<Item = (PredicateId, &Predicate)> {
        let all = (0..).map(PredicateId).zip(&self.predicates);
        all.filter(|(_, predicate)| {
            !matches!(predicate.kind, Kind::Companion(..)) && predicate.generated.is_none()
        })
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

    /// The predicate itself, unless it is a companion.
    #[inline]
    pub fn original(&self, id: PredicateId) -> PredicateId {
        if let Kind::Companion(of, _) = self[id].kind { of } else { id }
    }

    /// Notes how the predicate's clauses run: as this code, or else one by one.
    pub fn set_code(&mut self, id: PredicateId, code: Option<Rc<Code>>) {
        code.iter().for_each(|code| code.predicate.set(Some(self.original(id))));
        self[id].entry.unlink();
        self[id].is_linked = false;
        if let Compiled::NotYet =
            std::mem::replace(&mut self[id].compiled, code.map_or(Compiled::ByClause, Compiled::Whole))
        {
            self.compiled.push(id);
        }
    }

    /// Sends the calls of a predicate that has been compiled straight to its clauses.
    pub fn link(&mut self, id: PredicateId) {
        let predicate = &mut self[id];
        predicate.is_linked = !matches!(predicate.compiled, Compiled::NotYet);
        if let (Compiled::Whole(code), false) = (&predicate.compiled, predicate.is_diverted) {
            predicate.entry.link(code);
        }
    }

    /// It outlasts any change to the predicate.
    pub fn divert(&mut self, id: PredicateId, is_on: bool) {
        self[id].is_diverted = is_on;
        self[id].entry.unlink();
        if self[id].is_linked {
            self.link(id);
        }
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

    /// The same for a goal that is called as a term, which is likely to be called again.
    #[inline]
    pub fn lookup_again(&mut self, module: Atom, functor: Functor) -> Option<PredicateId> {
        let place = (functor.name().index() + 61 * functor.arity()) % RECENT;
        if self.is_in_past() {
            return self.lookup(module, functor);
        }
        if let Some((own, meanings, id)) = self.recent[place]
            && (own, meanings, self[id].functor()) == (module, self.meanings, functor)
            && self[id].is_defined()
        {
            return Some(id);
        }
        self.lookup(module, functor).inspect(|&id| self.recent[place] = Some((module, self.meanings, id)))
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

    fn may_mutate(&self) -> bool {
        self.may_mutate
    }
}

impl Mark for Database {
    fn mark_atoms(&self, marks: &mut Marks) {
        for Predicate { entry, module, table, file, directive, generated, .. } in &self.predicates {
            marks.keep(&((module, entry.functor), (file, table)));
            marks.keep(&generated.map(|generated| generated.shown_as));
            if let Some(Directive::With(scheme)) = directive {
                marks.keep(scheme);
            }
        }
        marks.keep(&((&self.modules, &self.code), &self.rewritings));
        marks.keep_all(self.texts.keys());
    }
}
