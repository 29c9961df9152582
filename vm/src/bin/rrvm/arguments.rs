//! The options of the command line.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};

/// A Prolog engine that unfolds recursions at run time and compiles them to native code.
#[derive(Parser)]
#[command(name = "rrvm", version, args_override_self = true, disable_help_subcommand = true)]
#[command(
    override_usage = "rrvm [OPTIONS] [FILE]... [[--] ARG...]\n       rrvm explain [OPTIONS] FILE\n       rrvm check [OPTIONS] FILE\n       rrvm disasm [OPTIONS] FILE [NAME/ARITY]"
)]
#[command(after_help = "Exit status: 0 success, 1 failure, 2 error.")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// Programs to load, in this order; a later word that is no Prolog file starts the arguments
    #[arg(value_name = "FILE", allow_negative_numbers = true)]
    words: Vec<PathBuf>,
    /// Load FILE before the others (repeatable)
    #[arg(short = 's', value_name = "FILE")]
    scripts: Vec<PathBuf>,
    /// The same, but do not run the goal of initialization(Goal, main)
    #[arg(short = 'l', value_name = "FILE")]
    pub without_main: Vec<PathBuf>,
    /// Arguments for the program, in its argv flag
    #[arg(last = true, value_name = "ARG")]
    argv: Vec<String>,
    /// Print the first answer to QUERY and exit
    #[arg(short = 'e', long, global = true, allow_hyphen_values = true)]
    pub query: Option<String>,
    /// Print every answer
    #[arg(long, requires = "query")]
    pub all: bool,
    /// Print answers and errors as JSON lines
    #[arg(long, requires = "query")]
    pub json: bool,
    /// Run GOAL after loading (repeatable)
    #[arg(short = 'g', value_name = "GOAL", allow_hyphen_values = true)]
    pub goals: Vec<String>,
    /// Run GOAL in place of the top level; -t halt exits
    #[arg(short = 't', value_name = "GOAL", allow_hyphen_values = true)]
    pub top_level: Option<String>,
    /// Print no greeting and no hints; errors and warnings still appear
    #[arg(short, long, global = true)]
    pub quiet: bool,
    /// Accepted as swipl accepts it; changes nothing
    #[arg(short = 'O', global = true)]
    _optimise: bool,
    #[command(flatten)]
    pub engine: Settings,
    /// Print counters and times to stderr at the end
    #[arg(long, global = true)]
    pub stats: bool,
}

impl Arguments {
    /// The words before any `--`, as the files and the arguments that follow them.
    fn split_words(&self) -> (&[PathBuf], &[PathBuf]) {
        let needs_file = self.scripts.is_empty() && self.without_main.is_empty();
        let mut words = self.words.iter().enumerate().skip(needs_file.into());
        let first_argument = words.find(|(_, word)| !is_program(word));
        self.words.split_at(first_argument.map_or(self.words.len(), |(index, _)| index))
    }

    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.without_main.iter().chain(&self.scripts).chain(self.split_words().0)
    }

    /// The value of the `argv` flag.
    pub fn argv(&self) -> impl Iterator<Item = String> {
        let early = self.split_words().1.iter().map(|word| word.to_string_lossy().into_owned());
        early.chain(self.argv.iter().cloned())
    }
}

/// Whether the word has the extension of a Prolog file, or names one that it leaves out.
fn is_program(word: &Path) -> bool {
    ["pl", "prolog"].into_iter().any(|extension| {
        word.extension().is_some_and(|own| own == extension) || word.with_added_extension(extension).is_file()
    })
}

#[derive(Args)]
pub struct Settings {
    /// When to unfold recursions that have no hand-written scheme
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub unfold: When,
    /// When to compile to native code
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub jit: When,
    /// The limit on all Prolog memory, such as 256m
    #[arg(long, alias = "stack_limit", global = true, value_name = "SIZE", default_value = "1g", value_parser = size)]
    pub stack_limit: usize,
    /// Stop a load, goal or query that runs for longer
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Follow the ISO standard where SWI-Prolog departs from it
    #[arg(long, global = true)]
    pub iso: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Say how each recursive predicate is unfolded, or why not; with -e, list the rules that the query uses
    Explain(Program),
    /// Report the faults found in loading, and test each hand-written scheme
    Check(Program),
    /// List a program's bytecode; with -e, run the query and list the rule cache too
    Disasm(Disasm),
}

#[derive(Args)]
pub struct Program {
    /// The program to load
    pub file: PathBuf,
}

#[derive(Args)]
pub struct Disasm {
    /// The program to load
    pub file: PathBuf,
    /// List only this predicate
    #[arg(value_name = "NAME/ARITY", value_parser = indicator)]
    pub predicate: Option<(String, usize)>,
    /// List Cranelift IR in place of bytecode
    #[arg(long)]
    pub native: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum When {
    Auto,
    Eager,
    Off,
}

impl From<When> for rrvm::Mode {
    fn from(when: When) -> rrvm::Mode {
        match when {
            When::Auto => rrvm::Mode::Auto,
            When::Eager => rrvm::Mode::Eager,
            When::Off => rrvm::Mode::Off,
        }
    }
}

fn size(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected a whole number with an optional k, m or g, such as 256m";
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit = match unit.to_ascii_lowercase().trim_end_matches('b') {
        "" => 1,
        "k" => 1 << 10,
        "m" => 1 << 20,
        "g" => 1 << 30,
        _ => return Err(EXPECTED),
    };
    match digits.parse::<usize>().map_err(|_| EXPECTED)?.checked_mul(unit) {
        Some(..0x10_0000) => Err("the least is 1m"),
        bytes => bytes.ok_or("that is more than this machine can address"),
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a positive number, such as 10 or 0.5")
}

fn indicator(text: &str) -> Result<(String, usize), &'static str> {
    let parts = text.rsplit_once('/').and_then(|(name, arity)| Some((name.into(), arity.parse().ok()?)));
    parts.ok_or("expected a name and an arity, such as append/3")
}
