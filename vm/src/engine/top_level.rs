//! What a top level asks of an engine between queries: where a query ends, and which names there are.

use std::collections::BTreeSet;

use rrvm_runtime::arith::big::Budget;
use rrvm_runtime::syntax::{ReadOptions, holds_clause};
use rrvm_runtime::{Functor, atom};

use super::{Engine, Error};
use crate::load::Loader;

/// How far a user has come with a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Typed {
    /// Only layout and comments.
    Nothing,
    /// A beginning without its full stop.
    Part,
    /// A query of this many bytes, which may have a syntax error.
    Query(usize),
}

/// This serves rrvm's own binary and tests. It may change in any release.
#[doc(hidden)]
impl Engine {
    /// Looks for the first query in `text`.
    pub fn typed(&mut self, text: &str) -> Typed {
        let m = &mut *self.machine;
        let (mut end, options) = (0, ReadOptions { end_optional: false, ..m.flags.read });
        // A huge numeral is passed over as a fault: nothing could interrupt its conversion here.
        let budget = Budget::with_room(1 << 20);
        let read =
            m.reader.read_within(text, &mut end, &mut m.state.heap, &mut m.atoms, &m.ops, options, budget);
        m.reset();
        match read {
            Ok(Ok(None)) => Typed::Nothing,
            _ if holds_clause(text, options.dialect) => Typed::Query(end),
            _ => Typed::Part,
        }
    }

    /// Makes the goal of `initialization(Goal, main)` wait for [`Engine::release_main`].
    pub fn hold_main(&mut self) {
        self.machine.stores.get_mut::<Loader>().hold_main();
    }

    /// Ends the wait of that goal, and runs it if `is_wanted`.
    pub fn release_main(&mut self, is_wanted: bool) -> Result<(), Error> {
        self.system_query(&format!("'$release_main'({is_wanted})")).advance().map(drop)
    }

    /// The built-ins and the exports of the library, by name and arity.
    pub fn system_predicates(&self) -> BTreeSet<(String, usize)> {
        let m = &*self.machine;
        let builtins = m.builtins.iter().map(|(_, builtin)| builtin.functor);
        self.public(builtins.chain(m.db.library_exports()))
    }

    /// The predicates that the program defines, by name and arity.
    pub fn program_predicates(&self) -> BTreeSet<(String, usize)> {
        let all = self.machine.db.iter().map(|(_, predicate)| predicate);
        let own = all.filter(|predicate| predicate.module != atom::SYSTEM && predicate.is_defined());
        self.public(own.map(|predicate| predicate.functor()))
    }

    fn public(&self, functors: impl Iterator<Item = Functor>) -> BTreeSet<(String, usize)> {
        let atoms = &self.machine.atoms;
        let public = functors.filter(|functor| !atoms.is_internal(functor.name()));
        public.map(|functor| (atoms.name(functor.name()).into(), functor.arity())).collect()
    }
}
