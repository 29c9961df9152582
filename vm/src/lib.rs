//! A Prolog engine that unfolds recursions at run time and compiles them to native code.
//!
//! An [`Engine`] loads programs and answers queries. The [`Answers`] come one at a time, and each binds
//! the query's variables to [`Term`]s that no longer depend on the engine.
//!
//! ```
//! let mut engine = rrvm::Engine::new();
//! let diagnostics = engine.consult_str("family", "parent(ann, bob). parent(ann, cy).")?;
//! assert!(diagnostics.is_empty());
//!
//! let mut children = Vec::new();
//! for answer in engine.query("parent(ann, Child)") {
//!     children.push(answer?.value::<String>("Child")?);
//! }
//! assert_eq!(children, ["bob", "cy"]);
//! # Ok::<(), rrvm::Error>(())
//! ```
//!
//! | To | See |
//! |---|---|
//! | Pass values to a query | [`Prepared`], [`ToTerm`], [`FromTerm`] |
//! | Write a predicate in Rust | [`Engine::define`], [`Engine::define_many`] |
//! | Limit or stop a program | [`Builder`], [`CancelHandle`] |
//! | See what was unfolded | [`report`], [`Stats`] |
//!
//! With the `serde` feature, a [`Term`] can be serialized and deserialized, and an [`Answer`] and [`Stats`]
//! serialized.
#![warn(missing_docs)]

mod builtins;
mod database;
mod diagnostic;
mod engine;
mod foreign;
mod load;
mod machine;
mod memo;
mod options;
pub mod report;
mod side_index;
mod stats;
mod streams;
mod term;
mod unfold;

pub use diagnostic::{Diagnostic, Location, Severity};
pub use engine::{Answer, Answers, Builder, CancelHandle, Engine, Error, Prepared};
#[doc(hidden)]
pub use engine::{Layout, Shown, Typed};
pub use foreign::{Exception, Inputs, Outputs, PredicateError};
/// The crate whose big integers appear in [`View`] and [`Stats`].
pub use num_bigint;
pub use options::Mode;
pub use stats::Stats;
pub use term::{Arguments, ConversionError, FromTerm, Term, ToTerm, View};

#[cfg(doctest)]
#[doc = include_str!(concat!("../", env!("CARGO_PKG_README")))]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../../docs/embedding.md")]
struct Guide;
