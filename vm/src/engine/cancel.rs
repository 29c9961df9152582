//! Stopping a query from another thread.
//!
//! Invariant: the flag is cleared when a query is made, and at no other time. So a cancel holds for the
//! rest of one query, and never for the next.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Engine;

/// Stops the queries of one [`Engine`], from any thread. [`Engine::cancel_handle`] makes one.
///
/// A handle serves any number of queries. It does not keep its engine alive, and may outlive it.
///
/// ```
/// let mut engine = rrvm::Engine::new();
/// let handle = engine.cancel_handle();
/// let mut answers = engine.query("repeat, fail");
/// std::thread::spawn(move || handle.cancel());
/// assert!(matches!(answers.next(), Some(Err(rrvm::Error::Cancelled))));
/// ```
#[derive(Clone, Debug)]
pub struct CancelHandle {
    is_cancelled: Arc<AtomicBool>,
}

impl CancelHandle {
    /// Makes the current query or load end in [`Error::Cancelled`](crate::Error::Cancelled), unless it
    /// ends by itself first. This does not wait for it.
    ///
    /// A query is current from the call that makes it until its [`Answers`](crate::Answers) are dropped,
    /// also between two answers. If there is none, nothing happens.
    ///
    /// ```
    /// let mut engine = rrvm::Engine::new();
    /// engine.cancel_handle().cancel();
    /// assert!(engine.run("true")?);
    /// # Ok::<(), rrvm::Error>(())
    /// ```
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }
}

impl Engine {
    /// A handle with which another thread can stop this engine's queries.
    pub fn cancel_handle(&self) -> CancelHandle {
        CancelHandle { is_cancelled: self.machine.interrupts.cancelled.clone() }
    }
}
