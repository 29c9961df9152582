//! Prolog text: reading and writing terms.
//!
//! ```text
//! text -> lexer (number, quoted) -> parser (outline) -> term -> writer (spelling) -> text
//! ```
//!
//! Neither direction recurses, so only memory bounds the depth of a term. Both take their character
//! classes from `chars` and their operators from [`Ops`], and what is written quoted reads back the same.

mod chars;
mod fault;
mod lexer;
mod number;
mod ops;
mod outline;
mod parser;
mod quoted;
mod reader;
mod spelling;
#[cfg(test)]
mod tests;
mod writer;

pub use fault::{Fault, SyntaxError, line_and_column};
pub use number::{parse_number, parse_number_within};
pub use ops::{Fixity, Op, Ops, Specifier};
pub use outline::{Outline, comments};
pub use reader::{ClauseScanner, Parsed, Quotes, ReadOptions, Reader, Variable, holds_clause};
pub use spelling::{write_atom, write_float};
pub use writer::{Lists, WriteOptions, write_term};
