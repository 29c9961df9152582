//! How a query or a load can end, other than in answers.

use rrvm_runtime::error::Stop;
use rrvm_runtime::{self as runtime, Cell, Record};

use crate::diagnostic::Diagnostic;
use crate::load::describe_ball;
use crate::machine::{Machine, Outcome};
use crate::term::{self, ConversionError, Term};

/// Why a query or a load ended early. The wording of the messages may change between releases.
///
/// ```
/// use rrvm::{Engine, Error};
///
/// let mut engine = Engine::new();
/// let Err(Error::Exception { term, .. }) = engine.run("throw(oops(1))") else { panic!() };
/// assert_eq!(term.to_string(), "oops(1)");
/// assert!(matches!(engine.run("halt(3)"), Err(Error::Halt(3))));
/// assert!(matches!(engine.run("f(,)"), Err(Error::Syntax(_))));
/// ```
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text of the query is not one term, or does not fit its parameters. The diagnostic has a location.
    #[error("{0}")]
    Syntax(Diagnostic),
    /// An exception that the program did not catch.
    #[error("{message}")]
    #[non_exhaustive]
    Exception {
        /// What was thrown.
        term: Term,
        /// The same in words.
        message: String,
    },
    /// The time that [`Builder::timeout`](crate::Builder::timeout) allows has passed. No program can catch this.
    #[error("the time limit has passed")]
    Timeout,
    /// The host stopped the query. No program can catch this.
    #[error("the query was cancelled")]
    Cancelled,
    /// The program called `halt/0,1` with this status. That ends the query, and never the process.
    #[error("the program halted with status {0}")]
    Halt(i32),
    /// A term did not convert. No query ends in this: it lets `?` pass on the error of a conversion.
    #[error(transparent)]
    Conversion(#[from] ConversionError),
}

impl Error {
    pub(super) fn stopped(stop: Stop) -> Error {
        match stop {
            Stop::Halt(status) => Error::Halt(status),
            Stop::Timeout => Error::Timeout,
            Stop::Cancelled => Error::Cancelled,
        }
    }

    /// Leaves the machine idle.
    pub(super) fn uncaught(m: &mut Machine, ball: &Record) -> Error {
        m.reset();
        let error = m.heap.load(ball).and_then(|ball| Error::exception(m, ball));
        error.unwrap_or_else(|error| Error::raised(m, *error))
    }

    /// For an error that arose outside any goal, and so names no term. Leaves the machine idle.
    pub(super) fn raised(m: &mut Machine, error: runtime::Error) -> Error {
        m.reset();
        Error::on_heap(m, error)
    }

    /// The same for one that names a small term, which a reset would free.
    pub(super) fn on_heap(m: &mut Machine, error: runtime::Error) -> Error {
        match m.ball(error, None) {
            Ok(ball) => Error::exception(m, ball).expect("a ball of a few cells can always be copied"),
            Err(Outcome::Stopped(stop)) => Error::stopped(stop),
            Err(_) => unreachable!("only a stop has no ball"),
        }
    }

    fn exception(m: &Machine, ball: Cell) -> runtime::Result<Error> {
        let term = term::export(m, &[ball], &[])?.remove(0);
        Ok(Error::Exception { term, message: describe_ball(m, ball) })
    }
}
