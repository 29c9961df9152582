//! The interface for a host program.
//!
//! Invariants:
//! - Nothing that leaves an engine refers to it. Terms are copied out, and no `Rc` gets past this module.
//! - Every query starts on an idle machine, and its output is flushed before the host gets control back.

mod answer;
mod builder;
mod cancel;
mod check;
mod define;
mod error;
mod explain;
mod listing;
mod prepared;
mod query;
mod shown;
#[cfg(test)]
mod tests;
mod top_level;

use std::fmt;
use std::path::Path;
use std::time::Duration;

use rrvm_runtime::syntax::ReadOptions;
use rrvm_runtime::{Cell, atom};

use crate::diagnostic::Diagnostic;
use crate::load::Loader;
use crate::machine::Machine;
use crate::memo::Memo;
use crate::side_index::SideIndexes;
use crate::stats::Stats;
use crate::unfold::Unfolding;

pub use answer::Answer;
pub use builder::Builder;
pub use cancel::CancelHandle;
pub use error::Error;
pub use prepared::Prepared;
pub use query::Answers;
pub use shown::{Layout, Shown};
pub use top_level::Typed;

/// A Prolog program, and the machine that runs it.
///
/// An engine shares nothing with other engines, and may move between threads. It stays usable after
/// any [`Error`].
///
/// ```
/// let mut engine = rrvm::Engine::new();
/// engine.run("assertz(colour(red))")?;
/// let worker = std::thread::spawn(move || engine.run("colour(red)"));
/// assert!(worker.join().unwrap()?);
/// # Ok::<(), rrvm::Error>(())
/// ```
pub struct Engine {
    machine: Box<Machine>,
    timeout: Option<Duration>,
}

#[allow(unsafe_code)]
// SAFETY: the machine's `Rc`s and raw pointers all refer to memory that it alone owns, so they move to
// another thread together. No method hands one out, nothing is thread-local, and what the host puts in
// (streams, the reporter, predicates and their iterators) is `Send`.
unsafe impl Send for Engine {}

impl Engine {
    /// An engine with an empty program and the defaults of [`Builder`].
    pub fn new() -> Engine {
        Engine::builder().build()
    }

    /// Starts on an engine with other settings.
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// Loads the clauses of `text`, and runs its directives.
    ///
    /// A fault costs only its clause or directive, and becomes one of the returned diagnostics. They call
    /// the text `name`. Loading under the same name again replaces the earlier text's predicates.
    ///
    /// After 1,000 diagnostics only errors are kept, and after 2,000 none. [`Builder::on_diagnostic`] gets all.
    ///
    /// # Errors
    /// If loading had to stop: a directive halted, or time or memory ran out.
    ///
    /// ```
    /// let mut engine = rrvm::Engine::new();
    /// let diagnostics = engine.consult_str("pets", "cat(tom).\ndog(rex fido).\nfish(nemo).")?;
    /// assert_eq!(diagnostics[0].location.as_ref().map(|at| (at.line, at.column)), Some((2, 9)));
    /// assert!(engine.run("fish(nemo)")?);
    /// # Ok::<(), rrvm::Error>(())
    /// ```
    pub fn consult_str(&mut self, name: &str, text: &str) -> Result<Vec<Diagnostic>, Error> {
        self.consult(|m| {
            let args = [m.atom(name).cell(), m.heap.string(text)];
            m.term("$consult_text", &args)
        })
    }

    /// Loads a file as [`Engine::consult_str`] loads a text. The path may leave out `.pl`.
    ///
    /// # Errors
    /// Also if the file cannot be read.
    ///
    /// ```
    /// let error = rrvm::Engine::new().consult_file("absent.pl").unwrap_err();
    /// assert!(error.to_string().contains("no such file: absent.pl"));
    /// ```
    pub fn consult_file(&mut self, path: impl AsRef<Path>) -> Result<Vec<Diagnostic>, Error> {
        let loaded = self.consult(|m| {
            let file = m.atom(&path.as_ref().to_string_lossy()).cell();
            m.stores.get_mut::<Loader>().grant(Some(file));
            // The program may have a `consult/1` of its own.
            let parts = [atom::SYSTEM.cell(), m.term("consult", &[file])];
            m.heap.compound(atom::COLON, &parts)
        });
        self.machine.stores.get_mut::<Loader>().grant(None);
        loaded
    }

    fn consult(&mut self, goal: impl FnOnce(&mut Machine) -> Cell) -> Result<Vec<Diagnostic>, Error> {
        let mut load = Answers::new(self, |m| Ok((goal(m), Vec::new())));
        load.advance()?;
        Ok(load.take_diagnostics())
    }

    /// The answers to a goal, whose final full stop is optional.
    ///
    /// Nothing runs until the iterator is asked for an answer. An error, a syntax error too, is its last item.
    ///
    /// ```
    /// let mut engine = rrvm::Engine::new();
    /// let answer = engine.query("append(Front, [c], [a,b,c])").next().unwrap()?;
    /// assert_eq!(answer.to_string(), "Front = [a,b]");
    /// # Ok::<(), rrvm::Error>(())
    /// ```
    pub fn query(&mut self, goal: &str) -> Answers<'_> {
        Answers::new(self, |m| query::read(m, goal, m.flags.read))
    }

    /// The same for a goal of the engine's own, which may name internal predicates.
    fn system_query(&mut self, goal: &str) -> Answers<'_> {
        Answers::new(self, |m| {
            query::read(m, goal, ReadOptions { is_system: true, ..ReadOptions::new(m.options.dialect) })
        })
    }

    /// Runs a goal up to its first answer, and tells whether it has one. No binding is copied out.
    ///
    /// # Errors
    /// Those of [`Engine::query`].
    ///
    /// ```
    /// let mut engine = rrvm::Engine::new();
    /// assert!(engine.run("1 < 2")?);
    /// assert!(!engine.run("member(c, [a,b])")?);
    /// # Ok::<(), rrvm::Error>(())
    /// ```
    pub fn run(&mut self, goal: &str) -> Result<bool, Error> {
        self.query(goal).advance()
    }

    /// What the engine has done so far.
    ///
    /// ```
    /// let mut engine = rrvm::Engine::new();
    /// engine.run("garbage_collect")?;
    /// assert_eq!(engine.stats().collections, 1);
    /// # Ok::<(), rrvm::Error>(())
    /// ```
    pub fn stats(&self) -> Stats {
        let mut stats = Stats { work: self.machine.work(), ..self.machine.stats.clone() };
        self.machine.stores.get::<Unfolding>().add_counts(&mut stats);
        self.machine.stores.get::<Memo>().add_counts(&mut stats);
        self.machine.stores.get::<SideIndexes>().add_counts(&mut stats);
        stats
    }
}

impl Default for Engine {
    fn default() -> Engine {
        Engine::new()
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine").finish_non_exhaustive()
    }
}
