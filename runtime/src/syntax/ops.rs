//! The operator table. It is indexed by atom, because the reader consults it for nearly every name.

use crate::Dialect;
use crate::term::{Atom, Atoms, Mark, Marks};
use Specifier::{Fx, Fy, Xf, Xfx, Xfy, Yf, Yfx};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Specifier {
    Xfx,
    Xfy,
    Yfx,
    Fy,
    Fx,
    Xf,
    Yf,
}

impl Specifier {
    pub fn from_name(name: &str) -> Option<Specifier> {
        [Xfx, Xfy, Yfx, Fy, Fx, Xf, Yf].into_iter().find(|specifier| specifier.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Xfx => "xfx",
            Xfy => "xfy",
            Yfx => "yfx",
            Fy => "fy",
            Fx => "fx",
            Xf => "xf",
            Yf => "yf",
        }
    }

    pub fn fixity(self) -> Fixity {
        match self {
            Xfx | Xfy | Yfx => Fixity::Infix,
            Fy | Fx => Fixity::Prefix,
            Xf | Yf => Fixity::Postfix,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Op {
    pub priority: u16,
    pub specifier: Specifier,
}

impl Op {
    /// The highest priority of a term.
    pub(super) const MAX: u16 = 1200;
    /// The highest priority of an argument or a list element.
    pub(super) const ARGUMENT: u16 = 999;

    /// The highest priority of the left operand.
    pub(super) fn left(self) -> u16 {
        self.priority - u16::from(!matches!(self.specifier, Yfx | Yf))
    }

    /// The highest priority of the right operand.
    pub(super) fn right(self) -> u16 {
        self.priority - u16::from(!matches!(self.specifier, Xfy | Fy))
    }
}

type Table = &'static [(u16, Specifier, &'static [&'static str])];

const COMMON: Table = &[
    (1200, Xfx, &[":-", "-->"]),
    (1200, Fx, &[":-", "?-"]),
    (1100, Xfy, &[";"]),
    (1050, Xfy, &["->"]),
    (1000, Xfy, &[","]),
    (900, Fy, &["\\+"]),
    (700, Xfx, &["=", "\\=", "==", "\\==", "@<", "@>", "@=<", "@>=", "=.."]),
    (700, Xfx, &["is", "=:=", "=\\=", "<", ">", "=<", ">="]),
    (500, Yfx, &["+", "-", "/\\", "\\/"]),
    (400, Yfx, &["*", "/", "//", "rem", "mod", "div", "<<", ">>"]),
    (200, Xfx, &["**"]),
    (200, Xfy, &["^"]),
    (200, Fy, &["-", "+", "\\"]),
];

const ISO: Table = &[(200, Xfy, &[":"])];

const SWI: Table = &[
    (1200, Xfx, &["=>"]),
    (1150, Fx, &["discontiguous", "dynamic", "initialization", "meta_predicate", "module_transparent"]),
    (1150, Fx, &["multifile", "public", "table", "thread_initialization", "thread_local", "volatile"]),
    (1105, Xfy, &["|"]),
    (1050, Xfy, &["*->"]),
    (800, Xfx, &[":="]),
    (700, Xfx, &["=@=", "\\=@=", "as"]),
    (600, Xfy, &[":"]),
    (400, Yfx, &["rdiv", "xor"]),
    (1, Fx, &["$"]),
];

/// Invariant: no stored priority is 0.
#[derive(Clone, Debug, Default)]
pub struct Ops {
    by_atom: Vec<[Option<Op>; 3]>,
}

impl Ops {
    pub fn new(atoms: &mut Atoms, dialect: Dialect) -> Ops {
        let own = match dialect {
            Dialect::Swi => SWI,
            Dialect::Iso => ISO,
        };
        let mut ops = Ops { by_atom: Vec::with_capacity(128) };
        for &(priority, specifier, names) in COMMON.iter().chain(own) {
            for name in names {
                ops.define(atoms.intern(name), Op { priority, specifier });
            }
        }
        ops
    }

    #[inline]
    pub fn get(&self, name: Atom, fixity: Fixity) -> Option<Op> {
        self.by_atom.get(name.index())?[fixity as usize]
    }

    #[inline]
    pub fn is_operator(&self, name: Atom) -> bool {
        self.by_atom.get(name.index()).is_some_and(|entry| entry.iter().any(Option::is_some))
    }

    /// Replaces the definition of the same fixity, or removes it if the priority is 0.
    /// Whether a program may do so is for `op/3` to check.
    pub fn define(&mut self, name: Atom, op: Op) {
        if self.by_atom.len() <= name.index() {
            self.by_atom.resize(name.index() + 1, [None; 3]);
        }
        self.by_atom[name.index()][op.specifier.fixity() as usize] = (op.priority > 0).then_some(op);
    }

    /// In the order in which the atoms were interned, then by fixity.
    pub fn iter(&self) -> impl Iterator<Item = (Atom, Op)> {
        (0..)
            .zip(&self.by_atom)
            .flat_map(|(index, entry)| entry.iter().flatten().map(move |&op| (Atom::from_index(index), op)))
    }
}

impl Mark for Ops {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep_all(self.iter().map(|(name, _)| name));
    }
}
