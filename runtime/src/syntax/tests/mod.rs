//! Tests of reading and writing, and the small world in which they run.

mod properties;
mod reading;
mod recovery;
mod size;
mod writing;

use super::*;
use crate::Dialect::{self, Iso, Swi};
use crate::term::{Atoms, Cell, Heap};

struct World {
    heap: Heap,
    atoms: Atoms,
    ops: Ops,
    reader: Reader,
    options: ReadOptions,
}

impl World {
    /// The default operators, and one more of each kind that is named after its specifier.
    fn new(dialect: Dialect) -> World {
        let mut atoms = Atoms::default();
        let mut ops = Ops::new(&mut atoms, dialect);
        for name in ["fy", "fx", "xf", "yf", "xfy", "yfx"] {
            ops.define(
                atoms.intern(name),
                Op { priority: 150, specifier: Specifier::from_name(name).unwrap() },
            );
        }
        World {
            heap: Heap::default(),
            atoms,
            ops,
            reader: Reader::default(),
            options: ReadOptions::new(dialect),
        }
    }

    fn next<'t>(&mut self, text: &'t str, position: &mut usize) -> Result<Option<Parsed<'t>>, SyntaxError> {
        self.reader.read(text, position, &mut self.heap, &mut self.atoms, &self.ops, self.options)
    }

    fn read<'t>(&mut self, text: &'t str) -> Result<Parsed<'t>, SyntaxError> {
        self.options.end_optional = true;
        self.next(text, &mut 0).map(|parsed| parsed.expect("the text holds a term"))
    }

    fn quoted(&self) -> WriteOptions<'static> {
        WriteOptions { quoted: true, ..WriteOptions::new(self.options.dialect) }
    }

    fn write(&self, term: Cell, options: WriteOptions) -> crate::Result<String> {
        let mut out = String::new();
        write_term(&mut out, term, &self.heap, &self.atoms, &self.ops, &options).map(|()| out)
    }

    /// Reads `text` and writes it again, quoted and with its variable names, after `adjust` has had its say.
    fn echo(&mut self, text: &str, adjust: impl Fn(&mut WriteOptions)) -> String {
        let parsed = self.read(text).unwrap_or_else(|error| panic!("{text}: {error}"));
        let names: Vec<_> = parsed.variables.iter().map(|variable| (variable.cell, variable.name)).collect();
        let mut options = WriteOptions { variable_names: &names, ..self.quoted() };
        adjust(&mut options);
        self.write(parsed.term, options).unwrap()
    }
}

#[track_caller]
fn check(dialect: Dialect, adjust: impl Fn(&mut WriteOptions), cases: &[(&str, &str)]) {
    for &(text, expected) in cases {
        assert_eq!(World::new(dialect).echo(text, &adjust), expected, "{dialect:?}: {text}");
    }
}
