//! Numbers and the evaluation of arithmetic.
//!
//! `function` declares the evaluables and `evaluator` walks an expression. `apply` gives each evaluable
//! its meaning in a dialect, on top of `integer`, `division` and `float`. `wide` is a shortcut for
//! integers of middling size. The costly algorithms on large
//! integers are in [`big`].

mod apply;
pub mod big;
mod comparison;
mod division;
mod evaluator;
mod float;
mod function;
mod integer;
mod number;
mod random;
#[cfg(test)]
mod tests;
mod wide;

pub use comparison::Comparison;
pub use evaluator::Evaluator;
pub use float::FloatFlags;
pub use function::{Binary, Constant, Function, Unary};
pub use number::Number;
pub use wide::WideStack;
