//! The tests of rrvm as its users see it. They are one binary because each binary links Cranelift anew.

mod api;
mod bytecode;
mod cases;
mod check;
mod command_line;
mod common;
mod explain;
mod generated;
mod loading;
mod method;
mod recursions;
mod reference;
mod resources;
mod sources;
mod streams;
mod terminal;
mod top_level;
