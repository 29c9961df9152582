//! Errors and warnings about a program's text.

use std::fmt;

use rrvm_runtime::syntax::line_and_column;

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The program loaded as written, but may not mean what was intended.
    Warning,
    /// A clause or directive had no effect.
    Error,
}

/// A place in a source text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The path of the file, or the name given to the text.
    pub file: String,
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    /// The line, or of a long line the part around the column.
    excerpt: String,
    /// The characters of `excerpt` before the column.
    before: usize,
}

impl Location {
    const REACH: usize = 100;

    pub(crate) fn new(file: &str, text: &str, offset: usize) -> Location {
        Self::on_line(file, text, offset, line_and_column(text, offset).0)
    }

    /// For a caller that counts lines as it goes.
    pub(crate) fn on_line(file: &str, text: &str, offset: usize, line: usize) -> Location {
        let (left, right) = text.split_at(text.floor_char_boundary(offset));
        let left = left.rsplit('\n').next().unwrap_or_default();
        let column = left.chars().count() + 1;
        let before = (column - 1).min(Self::REACH);
        let rest = right.chars().take_while(|&c| c != '\n').take(Self::REACH);
        let visible = |c: char| if c.is_control() { ' ' } else { c };
        let excerpt = left.chars().skip(column - 1 - before).chain(rest).map(visible).collect();
        Location { file: file.into(), line, column, excerpt, before }
    }

    /// The text of the line, shortened around the column if it is very long.
    pub fn source_line(&self) -> &str {
        &self.excerpt
    }
}

/// An error or a warning. It displays with its place and source line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it is an error.
    pub severity: Severity,
    /// The cause, in words that may change between releases.
    pub message: String,
    /// The place, if it has one.
    pub location: Option<Location>,
}

impl Diagnostic {
    /// Displays it with a terminal's escape sequences for colour.
    #[doc(hidden)]
    pub fn colored(&self) -> impl fmt::Display {
        fmt::from_fn(|f| self.render(f, true))
    }

    fn render(&self, f: &mut fmt::Formatter<'_>, is_colored: bool) -> fmt::Result {
        let (severity, color) = match self.severity {
            Severity::Warning => ("warning", "\x1b[1;33m"),
            Severity::Error => ("error", "\x1b[1;31m"),
        };
        let [color, bold, faint, plain] =
            if is_colored { [color, "\x1b[1m", "\x1b[2m", "\x1b[0m"] } else { [""; 4] };
        let Some(Location { file, line, column, excerpt, before }) = &self.location else {
            return write!(f, "{color}{severity}:{plain} {}", self.message);
        };
        let margin = line.to_string().len();
        writeln!(f, "{bold}{file}:{line}:{column}:{plain} {color}{severity}:{plain} {}", self.message)?;
        writeln!(f, " {faint}{line} |{plain} {excerpt}")?;
        write!(f, " {faint}{:margin$} |{plain} {:before$}{color}^{plain}", "", "")
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.render(f, false)
    }
}

impl std::error::Error for Diagnostic {}
