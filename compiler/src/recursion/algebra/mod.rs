//! The mathematics of the analysis: polynomials, the symbols in them, and conditions on them.

mod formula;
pub mod meter;
mod poly;
mod symbols;

pub use formula::{Bound, Formula, Relation};
pub use poly::{Monomial, Poly};
pub use symbols::{Definition, Sym, Symbols};
