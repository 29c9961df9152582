//! Interned names. Each engine has its own table, which starts with the atoms that Rust code matches on.

use std::hash::BuildHasher;
use std::rc::Rc;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::cell::{Cell, Functor};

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
}

pub struct Atoms {
    names: Vec<Rc<str>>,
    /// Each with half of its name's hash, so that neither growing the table nor a miss reads a name.
    table: HashTable<(Atom, u32)>,
    hasher: DefaultHashBuilder,
    bytes: usize,
}

impl Default for Atoms {
    fn default() -> Self {
        let mut atoms = Atoms {
            names: Vec::with_capacity(1024),
            table: HashTable::with_capacity(1024),
            hasher: DefaultHashBuilder::default(),
            bytes: 0,
        };
        for name in WELL_KNOWN {
            atoms.intern(name);
        }
        atoms
    }
}

impl Atoms {
    /// What the table and the allocator spend on an atom besides its text.
    const OVERHEAD: usize = 64;

    pub fn intern(&mut self, name: &str) -> Atom {
        let hash = self.hasher.hash_one(name) as u32;
        self.find_hashed(name, hash).unwrap_or_else(|| {
            let atom = Atom(self.names.len() as u32);
            self.names.push(name.into());
            self.table.insert_unique(widen(hash), (atom, hash), |entry| widen(entry.1));
            self.bytes += name.len() + Self::OVERHEAD;
            atom
        })
    }

    pub fn find(&self, name: &str) -> Option<Atom> {
        self.find_hashed(name, self.hasher.hash_one(name) as u32)
    }

    #[inline]
    fn find_hashed(&self, name: &str, hash: u32) -> Option<Atom> {
        self.table
            .find(widen(hash), |&(atom, own)| own == hash && self.name(atom) == name)
            .map(|entry| entry.0)
    }

    #[inline]
    pub fn name(&self, atom: Atom) -> &str {
        &self.names[atom.index()]
    }

    /// The name as a handle that does not borrow the table.
    pub fn text(&self, atom: Atom) -> Rc<str> {
        self.names[atom.index()].clone()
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
    ERROR = "error",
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
    SIMP_UNF = "simp_unf",
    STRING = "string",
    SYSTEM = "system",
    TIME_LIMIT_EXCEEDED = "time_limit_exceeded",
    TRUE = "true",
    USER = "user",
    VAR = "var",
}
