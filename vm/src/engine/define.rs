//! How a host adds predicates written in Rust.

use super::{Engine, Error};
use crate::foreign::{HostBody, Inputs, Outputs, PredicateError, Reply, define_foreign};

impl Engine {
    /// Defines a predicate in `user` that succeeds at most once.
    ///
    /// Its first arguments are converted to the tuple that `body` takes. The others are unified with the
    /// tuple that it gives, and `None` fails. So its arity is the sum of their lengths.
    ///
    /// It replaces any predicate of that name and arity, also for callers that are compiled already. A
    /// program cannot change it. No call to it is left out, repeated or reordered by an optimisation.
    ///
    /// An error of `body` is thrown as [`PredicateError`] describes. A panic is thrown as
    /// `error(rust_panic(Message), _)`, and `body` stays defined. A time-out does not interrupt `body`.
    ///
    /// # Errors
    /// A permission error for a control construct or a predicate of the standard.
    ///
    /// ```
    /// let mut engine = rrvm::Engine::new();
    /// engine.define("hex", |(text,): (String,)| Ok(Some((u64::from_str_radix(&text, 16)?,))))?;
    /// engine.define("even", |(n,): (i64,)| Ok((n % 2 == 0).then_some(())))?;
    /// assert!(engine.run("hex(ff, 255), even(2), \\+ even(3)")?);
    /// assert!(engine.run("catch(even(a), error(type_error(integer, a), _), true)")?);
    /// # Ok::<(), rrvm::Error>(())
    /// ```
    pub fn define<I: Inputs, O: Outputs>(
        &mut self,
        name: &str,
        mut body: impl FnMut(I) -> Result<Option<O>, PredicateError> + Send + 'static,
    ) -> Result<(), Error> {
        let body: HostBody = Box::new(move |terms| Ok(Reply::Once(body(I::read(terms)?)?.map(O::into_row))));
        self.define_erased(name, I::COUNT, O::COUNT, body)
    }

    /// Defines a predicate with an answer for each item of an iterator, and otherwise as [`Engine::define`].
    ///
    /// An item is asked for only on backtracking. The iterator is dropped once it has ended or given an
    /// error, and on a cut, an exception or the end of the query. If its
    /// [`size_hint`](Iterator::size_hint) says that no item is left, the answer leaves no choice point.
    ///
    /// ```
    /// let mut engine = rrvm::Engine::new();
    /// engine.define_many("square", |(n,): (u64,)| Ok((1..=n).map(|i| Ok((i, i * i)))))?;
    /// let answer = engine.query("square(1000, Root, 49)").next().unwrap()?;
    /// assert_eq!(answer.to_string(), "Root = 7");
    /// # Ok::<(), rrvm::Error>(())
    /// ```
    pub fn define_many<I: Inputs, O: Outputs + 'static, A>(
        &mut self,
        name: &str,
        mut body: impl FnMut(I) -> Result<A, PredicateError> + Send + 'static,
    ) -> Result<(), Error>
    where
        A: IntoIterator<Item = Result<O, PredicateError>, IntoIter: Send + 'static>,
    {
        let body: HostBody = Box::new(move |terms| {
            let rows = body(I::read(terms)?)?.into_iter().map(|item| item.map(O::into_row));
            Ok(Reply::Many(Box::new(rows)))
        });
        self.define_erased(name, I::COUNT, O::COUNT, body)
    }

    fn define_erased(
        &mut self,
        name: &str,
        inputs: usize,
        outputs: usize,
        body: HostBody,
    ) -> Result<(), Error> {
        let m = &mut *self.machine;
        // A leaked query may still be running the predicate that this replaces.
        m.reset();
        let functor = m.functor(name, inputs + outputs);
        let defined = define_foreign(m, functor, inputs, body).map_err(|error| Error::on_heap(m, *error));
        m.reset();
        defined
    }
}
