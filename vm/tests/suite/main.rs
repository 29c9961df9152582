//! The tests of rrvm as its users see it. They are one binary because each binary links Cranelift anew.

mod api;
mod assignment;
mod atoms;
mod bytecode;
mod callers;
mod cases;
mod check;
#[cfg(feature = "cli")]
mod command_line;
mod common;
mod explain;
mod generated;
mod internal;
mod layers;
mod limits;
mod loading;
mod method;
mod recursions;
mod reference;
mod release;
mod resources;
mod rewriting;
mod settings;
mod share;
mod sources;
mod streams;
#[cfg(feature = "cli")]
mod terminal;
mod tiering;
#[cfg(feature = "cli")]
mod top_level;
