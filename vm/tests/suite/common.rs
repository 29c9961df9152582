//! What the tests share: engines in each tier, and their answers and output as text.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rrvm::{Answer, Builder, Engine, Error, Mode, Severity};

/// A way to run a program that must not change its answers.
#[derive(Clone, Copy, Debug)]
pub struct Tier {
    pub unfold: Mode,
    pub jit: Mode,
    pub stress_gc: bool,
}

impl Tier {
    pub const DEFAULT: Tier = Tier::new(Mode::Auto, Mode::Auto);
    pub const BYTECODE: Tier = Tier::new(Mode::Off, Mode::Off);
    pub const EAGER: Tier = Tier::new(Mode::Eager, Mode::Eager);
    pub const ALL: [Tier; 5] = [
        Tier::BYTECODE,
        Tier::new(Mode::Eager, Mode::Off),
        Tier::new(Mode::Off, Mode::Eager),
        Tier::EAGER,
        Tier::DEFAULT,
    ];
    pub const STRESSED: [Tier; 2] =
        [Tier { stress_gc: true, ..Tier::BYTECODE }, Tier { stress_gc: true, ..Tier::EAGER }];

    const fn new(unfold: Mode, jit: Mode) -> Tier {
        Tier { unfold, jit, stress_gc: false }
    }

    /// Its time-out only turns a hang into a failure.
    pub fn builder(self) -> Builder {
        let builder = Engine::builder().unfold(self.unfold).jit(self.jit).stress_gc(self.stress_gc);
        builder.timeout(Duration::from_secs(120))
    }
}

/// An output that the test can read.
#[derive(Clone, Default)]
pub struct Capture(Arc<Mutex<Vec<u8>>>);

impl Capture {
    pub fn take(&self) -> String {
        String::from_utf8(std::mem::take(&mut self.0.lock().unwrap())).unwrap()
    }
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The `.pl` files under a directory that is given from the package's root, in order.
pub fn programs_under(directory: impl AsRef<Path>) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join(directory).read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            found.extend(programs_under(path));
        } else if path.extension().is_some_and(|extension| extension == "pl") {
            found.push(path);
        }
    }
    found.sort();
    found
}

/// Loads a file. A warning passes, but an error does not.
pub fn consult(engine: &mut Engine, path: &Path) -> Result<(), String> {
    let diagnostics = engine.consult_file(path).map_err(|error| error.to_string())?;
    let error = diagnostics.iter().find(|diagnostic| diagnostic.severity == Severity::Error);
    error.map_or(Ok(()), |error| Err(error.to_string()))
}

/// An engine that has loaded `program`, which must have no errors.
pub fn load(builder: Builder, program: &str) -> Engine {
    let mut engine = builder.build();
    let diagnostics = engine.consult_str("test", program).unwrap();
    assert!(diagnostics.iter().all(|diagnostic| diagnostic.severity != Severity::Error), "{diagnostics:#?}");
    engine
}

/// The first answer, which must exist.
pub fn first(engine: &mut Engine, query: &str) -> Answer {
    engine.query(query).next().unwrap_or_else(|| panic!("{query} fails")).unwrap()
}

/// Every answer, and the error if there is one.
pub fn answers(engine: &mut Engine, query: &str) -> Vec<String> {
    let show = |item: Result<Answer, Error>| {
        item.map_or_else(|error| format!("error: {error}"), |answer| answer.to_string())
    };
    engine.query(query).map(show).collect()
}

/// Reports as text, each with a line break.
pub fn lines(reports: &[impl ToString]) -> String {
    reports.iter().map(|report| report.to_string() + "\n").collect()
}
