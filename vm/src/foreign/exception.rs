//! What the errors and panics of a host's code become in Prolog.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::term::{ConversionError, Term, ToTerm};

/// Any error, so that `?` works in a predicate written in Rust.
///
/// | Error | Is thrown as |
/// |---|---|
/// | [`Exception`] | Its term |
/// | [`ConversionError`] | An instantiation, type or representation error |
/// | Any other | `error(system_error(Message), context(Name/Arity, _))`, where `Message` is a string |
pub type PredicateError = Box<dyn std::error::Error>;

/// A term for a predicate written in Rust to throw.
///
/// ```
/// use rrvm::{Engine, Exception, Term};
///
/// let mut engine = Engine::new();
/// engine.define("root", |(x,): (f64,)| match x {
///     0.0.. => Ok(Some((x.sqrt(),))),
///     _ => Err(Exception::error(Term::compound("evaluation_error", [Term::atom("undefined")])).into()),
/// })?;
/// assert_eq!(engine.run("root(-1, _)").unwrap_err().to_string(), "root/2: arithmetic error: undefined");
/// # Ok::<(), rrvm::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Exception {
    pub(super) term: Term,
    /// Whether the term is only the first argument of `error/2`.
    pub(super) is_formal: bool,
}

impl Exception {
    /// Throws `ball` as it is.
    pub fn new(ball: impl ToTerm) -> Exception {
        Exception { term: ball.to_term(), is_formal: false }
    }

    /// Throws `error(Formal, context(Name/Arity, _))`, as a built-in does.
    pub fn error(formal: impl ToTerm) -> Exception {
        Exception { term: formal.to_term(), is_formal: true }
    }

    fn of(error: PredicateError) -> Exception {
        if let Some(exception) = error.downcast_ref::<Exception>() {
            exception.clone()
        } else if let Some(error) = error.downcast_ref::<ConversionError>() {
            Exception::error(error.formal())
        } else {
            Exception::error(Term::compound("system_error", [error.to_string()]))
        }
    }
}

impl fmt::Display for Exception {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Prolog exception: {}", self.term.to_short_text())
    }
}

impl std::error::Error for Exception {}

/// Runs code of the host. It cannot reach the machine, so a panic leaves only the host's own state in doubt.
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T, PredicateError>) -> Result<T, Exception> {
    catch_unwind(AssertUnwindSafe(|| work().map_err(Exception::of))).unwrap_or_else(|payload| {
        let message = payload.downcast_ref::<String>().map(String::as_str);
        let message = message.or(payload.downcast_ref::<&str>().copied()).unwrap_or_default();
        let exception = Exception::error(Term::compound("rust_panic", [message]));
        // Even dropping the payload may panic.
        catch_unwind(AssertUnwindSafe(|| drop(payload))).unwrap_or_else(std::mem::forget);
        Err(exception)
    })
}
