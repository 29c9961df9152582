//! Numbers and the evaluation of arithmetic.

mod number;

pub use number::Number;
