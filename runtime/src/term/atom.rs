//! Interned names. Each engine has its own table, which starts with the atoms that Rust code matches on.
//!
//! The names that the system writes with a `$` in front are *internal*: such an atom is not the one that the
//! same text gives in a program, so no program can name an internal predicate.

use std::cmp::Ordering;
use std::hash::BuildHasher;
use std::rc::Rc;

use fixedbitset::FixedBitSet;
use hashbrown::{DefaultHashBuilder, HashTable};

use super::cell::{Cell, Functor};
use super::marks::Marks;

/// The names with a `$` that are data, which programs see and may write.
const PUBLIC: [&str; 5] = ["$VAR", "$aborted", "$record", "$stream", "$stream_position"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom(u32);

impl Atom {
    #[inline(always)]
    pub(crate) const fn from_index(index: u32) -> Atom {
        Atom(index)
    }

    #[inline(always)]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub const fn cell(self) -> Cell {
        Functor::new(self, 0).cell()
    }

    /// Only for the constants of this module.
    pub const fn well_known_name(self) -> &'static str {
        WELL_KNOWN[self.index()]
    }
}

pub struct Atoms {
    /// `None` for a number that is free.
    names: Vec<Option<Rc<str>>>,
    /// The first bytes of each name as a number, which orders most atoms without their text.
    prefixes: Vec<u64>,
    /// Each with its [`Atoms::hash`], so that neither growing the table nor a miss reads a name.
    table: HashTable<(Atom, u32)>,
    internal: FixedBitSet,
    /// The lowest last, so that the numbers in use stay dense.
    free: Vec<Atom>,
    /// How many atoms, from the first, are never collected.
    permanent: usize,
    hasher: DefaultHashBuilder,
    bytes: usize,
    has_named_mutator: bool,
}

impl Default for Atoms {
    fn default() -> Self {
        let mut atoms = Atoms {
            names: Vec::with_capacity(1024),
            prefixes: Vec::with_capacity(1024),
            table: HashTable::with_capacity(1024),
            internal: FixedBitSet::new(),
            free: Vec::new(),
            permanent: WELL_KNOWN.len(),
            hasher: DefaultHashBuilder::default(),
            bytes: 0,
            has_named_mutator: false,
        };
        for name in WELL_KNOWN {
            atoms.system(name);
        }
        atoms
    }
}

impl Atoms {
    /// What the table and the allocator spend on an atom besides its text.
    const OVERHEAD: usize = 72;

    /// The atom that this text is in a program.
    #[inline]
    pub fn intern(&mut self, name: &str) -> Atom {
        let atom = self.intern_as(name, false);
        self.note_use(atom);
        atom
    }

    /// For an atom that [`Atoms::find`] has given, and that goes to the program.
    #[inline]
    pub fn note_use(&mut self, atom: Atom) {
        if matches!(atom, SETARG | NB_SETARG) {
            self.has_named_mutator = true;
        }
    }

    /// Whether a text of the program's has ever given the name of a predicate that changes a term in place.
    #[inline]
    pub fn has_named_mutator(&self) -> bool {
        self.has_named_mutator
    }

    /// The atom that this text is in the system's own code.
    pub fn system(&mut self, name: &str) -> Atom {
        self.intern_as(name, name.starts_with('$') && !PUBLIC.contains(&name))
    }

    fn intern_as(&mut self, name: &str, is_internal: bool) -> Atom {
        let hash = self.hash(name, is_internal);
        self.find_hashed(name, hash).unwrap_or_else(|| {
            let atom = self.free.pop().unwrap_or(Atom(self.names.len() as u32));
            self.names.resize(self.names.len().max(atom.index() + 1), None);
            self.names[atom.index()] = Some(name.into());
            self.prefixes.resize(self.names.len(), 0);
            self.prefixes[atom.index()] =
                u64::from_be_bytes(std::array::from_fn(|at| *name.as_bytes().get(at).unwrap_or(&0)));
            if is_internal {
                self.internal.grow_and_insert(atom.index());
            }
            self.table.insert_unique(widen(hash), (atom, hash), |entry| widen(entry.1));
            self.bytes += name.len() + Self::OVERHEAD;
            atom
        })
    }

    pub fn find(&self, name: &str) -> Option<Atom> {
        self.find_hashed(name, self.hash(name, false))
    }

    /// One bit keeps an internal atom apart from its namesake.
    #[inline]
    fn hash(&self, name: &str, is_internal: bool) -> u32 {
        const BIT: u32 = 24;
        self.hasher.hash_one(name) as u32 & !(1 << BIT) | u32::from(is_internal) << BIT
    }

    #[inline]
    fn find_hashed(&self, name: &str, hash: u32) -> Option<Atom> {
        self.table
            .find(widen(hash), |&(atom, own)| own == hash && self.name(atom) == name)
            .map(|entry| entry.0)
    }

    /// The order of two names, if their first bytes decide it.
    #[inline]
    pub fn order_by_prefix(&self, a: Atom, b: Atom) -> Option<Ordering> {
        Some(self.prefixes[a.index()].cmp(&self.prefixes[b.index()])).filter(|ordering| ordering.is_ne())
    }

    #[inline]
    pub fn is_internal(&self, atom: Atom) -> bool {
        self.internal.contains(atom.index())
    }

    /// Exempts all present atoms from collection, so that Rust code may hold them anywhere.
    pub fn make_permanent(&mut self) {
        self.permanent = self.names.len();
    }

    /// The start of a collection. Whoever holds an atom that is not permanent must mark it.
    pub fn marks(&self) -> Marks {
        Marks::new(self.names.len())
    }

    /// Frees the atoms that have no mark. Internal ones stay, being few.
    pub fn sweep(&mut self, marks: &Marks) {
        self.table.retain(|&mut (atom, _)| {
            let at = atom.index();
            let stays = at < self.permanent || marks.has(atom) || self.internal.contains(at);
            if let Some(name) = self.names[at].take_if(|_| !stays) {
                self.bytes -= name.len() + Self::OVERHEAD;
            }
            stays
        });
        while self.names.pop_if(|name| name.is_none()).is_some() {}
        let numbers = (self.permanent..self.names.len()).rev();
        self.free = numbers.filter(|&at| self.names[at].is_none()).map(|at| Atom(at as u32)).collect();
        // Room for as many as come between two collections stays.
        let room = (4 * self.names.len()).max(1 << 15);
        self.names.shrink_to(room);
        self.prefixes.truncate(self.names.len());
        self.prefixes.shrink_to(room);
        self.table.shrink_to(room, |entry| widen(entry.1));
    }

    #[inline]
    pub fn name(&self, atom: Atom) -> &str {
        self.shared_name(atom)
    }

    #[inline]
    fn shared_name(&self, atom: Atom) -> &Rc<str> {
        self.names[atom.index()].as_ref().expect("an atom that is in use has been marked")
    }

    /// The name as a handle that does not borrow the table.
    pub fn text(&self, atom: Atom) -> Rc<str> {
        self.shared_name(atom).clone()
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}

/// The table looks at both ends of a hash.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

macro_rules! well_known {
    ($($constant:ident = $name:literal,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($constant,)* }
        $(pub const $constant: Atom = Atom(Position::$constant as u32);)*
        const WELL_KNOWN: &[&str] = &[$($name,)*];
    };
}

well_known! {
    NIL = "[]",
    ABORTED = "$aborted",
    DOT = ".",
    CURLY = "{}",
    COMMA = ",",
    SEMICOLON = ";",
    BAR = "|",
    ARROW = "->",
    SOFT_ARROW = "*->",
    NECK = ":-",
    QUERY = "?-",
    GRAMMAR = "-->",
    MATCHES = "=>",
    PHRASE = "phrase",
    QUALIFY = "$qualify",
    TERM_EXPANSION = "term_expansion",
    GOAL_EXPANSION = "goal_expansion",
    CUT = "!",
    NOT_PROVABLE = "\\+",
    COLON = ":",
    EMPTY = "",
    UNIFY = "=",
    NOT_UNIFY = "\\=",
    IDENTICAL = "==",
    NOT_IDENTICAL = "\\==",
    TERM_LESS = "@<",
    TERM_GREATER = "@>",
    TERM_LESS_EQUAL = "@=<",
    TERM_GREATER_EQUAL = "@>=",
    UNIV = "=..",
    LESS = "<",
    GREATER = ">",
    LESS_EQUAL = "=<",
    GREATER_EQUAL = ">=",
    EQUAL = "=:=",
    NOT_EQUAL = "=\\=",
    PLUS = "+",
    MINUS = "-",
    STAR = "*",
    SLASH = "/",
    INT_DIVIDE = "//",
    CARET = "^",
    POWER = "**",
    VAR_NAME = "$VAR",
    BAG_OPEN = "$bag_open",
    BAG_ADD = "$bag_add",
    BAG_CLOSE = "$bag_close",
    ARG = "arg",
    ATOM = "atom",
    ATOMIC = "atomic",
    CALL = "call",
    CALLABLE = "callable",
    COMPOUND = "compound",
    CONTEXT = "context",
    END_OF_FILE = "end_of_file",
    LONG_LIST = "$long_list",
    DERIVED = "$derived",
    ERROR = "error",
    EXIT = "exit",
    FAIL = "fail",
    FALSE = "false",
    FINDALL = "findall",
    FLOAT = "float",
    FORALL = "forall",
    IGNORE = "ignore",
    INTEGER = "integer",
    IS = "is",
    MOD = "mod",
    NONVAR = "nonvar",
    NOT = "not",
    NUMBER = "number",
    ONCE = "once",
    SETARG = "setarg",
    NB_SETARG = "nb_setarg",
    SIMP_UNF = "simp_unf",
    STRING = "string",
    SYSTEM = "system",
    TIME_LIMIT_EXCEEDED = "time_limit_exceeded",
    TRUE = "true",
    USER = "user",
    VAR = "var",
}
