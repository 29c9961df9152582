//! The settings of an engine.

use std::fmt;
use std::io::{self, BufRead, IsTerminal, Write};
use std::time::Duration;

use rrvm_runtime::Dialect;

use super::Engine;
use crate::diagnostic::Diagnostic;
use crate::load::{Loader, Reporter};
use crate::machine::{Machine, Registry};
use crate::options::{Mode, Options};
use crate::streams::{HostInput, Output, Sink, Streams};
use crate::{builtins, foreign, load, memo, side_index, unfold};

/// Collects the settings of an [`Engine`].
///
/// ```
/// use std::time::Duration;
/// use rrvm::{Engine, Error, Mode};
///
/// let mut engine = Engine::builder()
///     .jit(Mode::Off)
///     .memory_limit(64 << 20)
///     .timeout(Duration::from_millis(10))
///     .output(std::io::sink())
///     .build();
/// assert!(matches!(engine.run("repeat, fail"), Err(Error::Timeout)));
/// ```
#[derive(Default)]
#[must_use]
pub struct Builder {
    options: Options,
    timeout: Option<Duration>,
    input: Option<HostInput>,
    output: Option<Sink>,
    error_output: Option<Sink>,
    is_line_buffered: Option<bool>,
    reporter: Option<Reporter>,
    arguments: Vec<String>,
}

impl Builder {
    /// When to compile to native code. The default is [`Mode::Auto`].
    pub fn jit(mut self, mode: Mode) -> Builder {
        self.options.jit = mode;
        self
    }

    /// When to unfold a recursion for which the program gives no scheme. The default is [`Mode::Auto`].
    /// A scheme that the program gives is used in every mode.
    pub fn unfold(mut self, mode: Mode) -> Builder {
        self.options.unfold = mode;
        self
    }

    /// Whether to follow the ISO standard where SWI-Prolog departs from it. The default is not to.
    ///
    /// ```
    /// assert!(rrvm::Engine::builder().iso(true).build().run("2.0 is 4/2")?);
    /// # Ok::<(), rrvm::Error>(())
    /// ```
    pub fn iso(mut self, is_strict: bool) -> Builder {
        self.options.dialect = if is_strict { Dialect::Iso } else { Dialect::Swi };
        self
    }

    /// The bytes that the stacks, the database and the atoms may take together. Beyond them a goal raises
    /// `resource_error(memory)`. The default is 1 GiB.
    pub fn memory_limit(mut self, bytes: usize) -> Builder {
        // No machine has this much, and it leaves room to add to the limit.
        self.options.memory_limit = bytes.min(usize::MAX / 4);
        self
    }

    /// How many threads a product of very large integers may use, with the calling one. The default is 1,
    /// with which the engine never starts a thread. At most two are used, and none outlives the product.
    ///
    /// ```
    /// let mut engine = rrvm::Engine::builder().threads(2).build();
    /// assert!(engine.run("3^1000000 mod 1000 =:= 1")?);
    /// # Ok::<(), rrvm::Error>(())
    /// ```
    pub fn threads(mut self, count: usize) -> Builder {
        self.options.threads = count;
        self
    }

    /// How long each load, and each query over all its answers, may run before it ends in
    /// [`Error::Timeout`](crate::Error::Timeout). The host's time between answers does not count.
    /// The default is no limit.
    pub fn timeout(mut self, limit: Duration) -> Builder {
        self.timeout = Some(limit);
        self
    }

    /// Where the program's output goes. The default is standard output.
    ///
    /// The engine buffers the output, and flushes it whenever it returns to the host.
    pub fn output(mut self, sink: impl Write + Send + 'static) -> Builder {
        self.output = Some(Box::new(sink));
        self
    }

    /// Where the program's `user_error` goes. It is not buffered. The default is standard error.
    pub fn error_output(mut self, sink: impl Write + Send + 'static) -> Builder {
        self.error_output = Some(Box::new(sink));
        self
    }

    /// What the program's `user_input` reads. The default is standard input.
    ///
    /// The engine takes a line only when the program needs it. Neither a time-out nor a cancel can end a
    /// wait inside `source`, as on Unix they end one for standard input.
    ///
    /// ```
    /// let mut engine = rrvm::Engine::builder().input("point(1, 2).".as_bytes()).build();
    /// assert!(engine.run("read(point(_, 2))")?);
    /// # Ok::<(), rrvm::Error>(())
    /// ```
    pub fn input(mut self, source: impl BufRead + Send + 'static) -> Builder {
        self.input = Some(Box::new(source));
        self
    }

    /// Whether the program may open, load, inspect and change files, and read environment variables. If not,
    /// trying raises a permission error, and only the host can load a file: not even that file can load or
    /// include another. The default is that it may.
    ///
    /// ```
    /// let mut engine = rrvm::Engine::builder().file_access(false).build();
    /// assert!(engine.run("open('notes.txt', write, _)").is_err());
    /// ```
    pub fn file_access(mut self, is_allowed: bool) -> Builder {
        self.options.file_access = is_allowed;
        self
    }

    /// Whether to flush the output after each line as well. The default is to do so only for standard
    /// output on a terminal.
    pub fn line_buffered(mut self, is_line_buffered: bool) -> Builder {
        self.is_line_buffered = Some(is_line_buffered);
        self
    }

    /// Gets each diagnostic as it arises, also from the files that a query loads.
    ///
    /// ```
    /// let (sender, receiver) = std::sync::mpsc::channel();
    /// let report = move |diagnostic: &rrvm::Diagnostic| sender.send(diagnostic.severity).unwrap();
    /// rrvm::Engine::builder().on_diagnostic(report).build().consult_str("start", ":- fail.")?;
    /// assert_eq!(receiver.recv(), Ok(rrvm::Severity::Warning));
    /// # Ok::<(), rrvm::Error>(())
    /// ```
    pub fn on_diagnostic(mut self, report: impl FnMut(&Diagnostic) + Send + 'static) -> Builder {
        self.reporter = Some(Box::new(report));
        self
    }

    /// The value of the `argv` flag, which `main/0` passes to `main/1`. The default is none.
    pub fn arguments(mut self, arguments: impl IntoIterator<Item = impl Into<String>>) -> Builder {
        self.arguments = arguments.into_iter().map(Into::into).collect();
        self
    }

    /// Collects garbage at every chance. It serves rrvm's own tests, and may change in any release.
    #[doc(hidden)]
    pub fn stress_gc(mut self, is_on: bool) -> Builder {
        self.options.stress_gc = is_on;
        self
    }

    /// An engine with these settings and an empty program.
    pub fn build(self) -> Engine {
        let is_line_buffered =
            self.is_line_buffered.unwrap_or_else(|| self.output.is_none() && io::stdout().is_terminal());
        let output = Output::to_host(self.output.unwrap_or_else(|| Box::new(io::stdout())), is_line_buffered);
        let errors = self.error_output.unwrap_or_else(|| Box::new(io::stderr()));
        let streams = Streams::standard(self.input, output, errors);
        let mut registry = Registry::default();
        for declare in [
            memo::declare,
            side_index::declare,
            builtins::declare,
            unfold::declare,
            load::declare,
            foreign::declare,
        ] {
            declare(&mut registry);
        }
        let mut machine = Machine::new(self.options, streams, registry);
        machine.stores.get_mut::<Loader>().set_reporter(self.reporter);
        machine.flags.argv = self.arguments;
        Engine { machine, timeout: self.timeout }
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").finish_non_exhaustive()
    }
}
