//! The part of the system that is written in Prolog. It is inside the binary, and each file is read
//! when one of its predicates is first called.
//!
//! A file starts with its exports, in lines that are scanned rather than parsed, to keep start-up short:
//!
//! ```text
//! %: append/3 member/2
//! %! bagof/3
//! ```
//!
//! A program may define those after `%:` for itself, but not those after `%!`. The names of a file's
//! other predicates start with `$`.

use hashbrown::HashMap;
use rrvm_runtime::{Atoms, Functor, atom};

use super::{Database, Kind};

macro_rules! files {
    ($($name:literal)*) => {
        &[$(($name, include_str!(concat!("../../prolog/", $name, ".pl")))),*]
    };
}

const FILES: &[(&str, &str)] = files! {
    "aggregate"
    "ansi_term"
    "apply"
    "assoc"
    "bagof"
    "cleanup"
    "control"
    "dcg_basics"
    "dcg_high_order"
    "debug"
    "declarations"
    "edinburgh"
    "error"
    "expansion"
    "gensym"
    "heaps"
    "linear_scheme"
    "lists"
    "loading"
    "messages"
    "miscellany"
    "option"
    "ordsets"
    "output"
    "pairs"
    "plunit"
    "random"
    "rbtrees"
    "readln"
    "readutil"
    "records"
    "reflection"
    "scheme_check"
    "sets"
    "solution_sequences"
    "sort"
    "strings"
    "subterms"
    "ugraphs"
    "yall"
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LibraryFile(usize);

#[derive(Clone, Copy)]
pub struct Export {
    pub file: LibraryFile,
    pub is_core: bool,
}

pub struct Library {
    exports: HashMap<Functor, Export>,
}

impl Library {
    pub fn new(atoms: &mut Atoms) -> Library {
        let mut exports = HashMap::with_capacity(512);
        for (index, (_, text)) in FILES.iter().enumerate() {
            for line in text.lines().take_while(|line| line.starts_with('%')) {
                let Some((marker @ ("%:" | "%!"), indicators)) = line.split_once(' ') else { continue };
                for (name, arity) in indicators.split(' ').filter_map(|indicator| indicator.rsplit_once('/'))
                {
                    let functor =
                        Functor::new(atoms.system(name), arity.parse().expect("an export has an arity"));
                    exports.insert(functor, Export { file: LibraryFile(index), is_core: marker == "%!" });
                }
            }
        }
        Library { exports }
    }

    pub fn functors(&self) -> impl Iterator<Item = Functor> {
        self.exports.keys().copied()
    }

    #[inline]
    pub fn export(&self, functor: Functor) -> Option<Export> {
        self.exports.get(&functor).copied()
    }
}

impl Database {
    pub fn library_exports(&self) -> impl Iterator<Item = Functor> {
        self.library.functors()
    }

    /// Lets the system take the predicates of a file, until [`Database::close_library`]. Gives the file's
    /// name and text.
    pub fn open_library(&mut self, file: LibraryFile) -> (&'static str, &'static str) {
        let exports = self.library.exports.iter().filter(|(_, export)| export.file == file);
        for functor in exports.map(|(&functor, _)| functor).collect::<Vec<_>>() {
            let id = self.declare(atom::SYSTEM, functor);
            self[id].kind = Kind::Static;
        }
        self.is_system_open = true;
        FILES[file.0]
    }

    pub fn close_library(&mut self) {
        self.is_system_open = false;
    }

    pub fn is_library_open(&self) -> bool {
        self.is_system_open
    }
}
