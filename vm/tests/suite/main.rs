//! The tests of rrvm as its users see it. They are one binary because each binary links Cranelift anew.

mod cases;
mod common;
