//! Writing a host's term. It is rebuilt on a heap of its own, so that one writer serves everything.

use rrvm_runtime::syntax::{Fixity, Ops, WriteOptions, write_term};
use rrvm_runtime::{Atoms, Heap, Result};

use super::{NamedVariables, Term};

pub(super) const FIXITIES: [Fixity; 3] = [Fixity::Prefix, Fixity::Infix, Fixity::Postfix];

impl Term {
    /// As an operand of at most `priority`.
    pub(crate) fn to_text(&self, priority: u16) -> String {
        // `Display` has no way to tell that the system refused the memory.
        self.write(priority).unwrap_or_else(|_| "...".into())
    }

    /// For a message.
    pub(crate) fn to_short_text(&self) -> String {
        const MAX_BYTES: usize = 200;
        let text = self.to_string();
        if text.len() > MAX_BYTES {
            format!("{}...", &text[..text.floor_char_boundary(MAX_BYTES)])
        } else {
            text
        }
    }

    fn write(&self, priority: u16) -> Result<String> {
        let (mut heap, mut atoms, mut ops) = (Heap::default(), Atoms::default(), Ops::default());
        heap.plan(0, usize::MAX / 4)?;
        let (mut scope, mut standard, dialect) = (NamedVariables::new(), None, self.forest.dialect);
        let root = self.copy_to(&mut heap, &mut atoms, &mut scope, |atoms, atom, symbol| {
            let operators = symbol.operators.unwrap_or_else(|| {
                let standard = standard.get_or_insert_with(|| Ops::new(atoms, dialect));
                FIXITIES.map(|fixity| standard.get(atom, fixity))
            });
            operators.into_iter().flatten().for_each(|op| ops.define(atom, op));
        })?;
        let mut names: Vec<_> = scope.into_iter().map(|(name, cell)| (cell, name)).collect();
        let named: hashbrown::HashSet<_> = names.iter().map(|&(cell, _)| cell).collect();
        let anonymous = heap.variables(root).into_iter().filter(|cell| !named.contains(cell));
        names.extend(anonymous.map(|cell| (cell, "_")));
        let plain = WriteOptions::new(dialect);
        let options = WriteOptions { quoted: true, priority, variable_names: &names, ..plain };
        let mut text = String::new();
        write_term(&mut text, root, &heap, &atoms, &ops, &options)?;
        Ok(text)
    }
}
