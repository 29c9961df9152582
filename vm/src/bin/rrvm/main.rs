//! The `rrvm` command: a thin client of [`rrvm::Engine`].

mod arguments;
mod console;
mod explain;
mod json;
mod session;
mod stats;
mod top_level;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    ExitCode::from(session::run(&arguments::Arguments::parse()))
}
