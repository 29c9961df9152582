//! The lines of `--json`. The format is stable, and `docs/command-line.md` defines it.
//!
//! The text is built by hand because a `serde_json::Value` would recurse over a deep term.

use std::time::{Duration, Instant};

use rrvm::{Answer, Diagnostic, Error, Location, Severity, Term, View};
use rrvm_runtime::arith::big::{self, Budget, Interrupt};
use rrvm_runtime::error::Stop;
use rrvm_runtime::{self as runtime, Lookout};
use serde_json::Value;

pub const FAILURE: &str = r#"{"type":"failure"}"#;

/// By when a line must be made, since the digits of a huge integer can take longer than finding it.
#[derive(Clone, Copy)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    pub fn after(time: Option<Duration>) -> Deadline {
        Deadline(time.and_then(|time| Instant::now().checked_add(time)))
    }

    pub fn left(self) -> Option<Duration> {
        self.0.map(|at| at.saturating_duration_since(Instant::now()))
    }
}

impl Interrupt for Deadline {
    fn check(&self) -> runtime::Result<()> {
        if self.left() == Some(Duration::ZERO) { runtime::Error::Stop(Stop::Timeout).into() } else { Ok(()) }
    }
}

pub fn answer(answer: &Answer, deadline: Deadline) -> Result<String, Error> {
    let binding = |(name, value)| Ok(format!("{}:{}", string(name), term(value, deadline)?));
    let bindings = answer.bindings().map(binding).collect::<Result<Vec<_>, Error>>()?;
    Ok(format!(r#"{{"type":"answer","bindings":{{{}}}}}"#, bindings.join(",")))
}

pub fn error(error: &Error, deadline: Deadline) -> String {
    let (kind, message, details) = match error {
        Error::Halt(status) => return format!(r#"{{"type":"halt","status":{status}}}"#),
        Error::Syntax(fault) => ("syntax", fault.message.clone(), location(fault.location.as_ref())),
        Error::Exception { term: ball, message, .. } => match term(ball, deadline) {
            Ok(ball) => ("exception", message.clone(), format!(r#","term":{ball}"#)),
            Err(timeout) => return self::error(&timeout, deadline),
        },
        Error::Timeout => ("timeout", error.to_string(), String::new()),
        _ => ("stopped", error.to_string(), String::new()),
    };
    format!(r#"{{"type":"error","kind":"{kind}","message":{}{details}}}"#, string(&message))
}

pub fn diagnostic(diagnostic: &Diagnostic) -> String {
    let severity = if diagnostic.severity == Severity::Error { "error" } else { "warning" };
    let (message, location) = (string(&diagnostic.message), location(diagnostic.location.as_ref()));
    format!(r#"{{"type":"diagnostic","severity":"{severity}","message":{message}{location}}}"#)
}

fn location(location: Option<&Location>) -> String {
    location.map_or_else(String::new, |Location { file, line, column, .. }| {
        format!(r#","location":{{"file":{},"line":{line},"column":{column}}}"#, string(file))
    })
}

fn string(text: &str) -> String {
    Value::from(text).to_string()
}

enum Task {
    Term(Term),
    /// What follows an item of a list.
    Tail(Term),
    Text(&'static str),
}

/// The only error is the time-out.
fn term(term: &Term, deadline: Deadline) -> Result<String, Error> {
    let lookout = Lookout::new(&deadline);
    let (mut out, mut tasks) = (String::new(), vec![Task::Term(term.clone())]);
    while let Some(task) = tasks.pop() {
        let before = out.len();
        match task {
            Task::Text(text) => out.push_str(text),
            Task::Term(term) if push_list_cell(&term, &mut tasks) => out.push_str(r#"{"list":["#),
            Task::Term(term) => out.push_str(&start(&term, &mut tasks, deadline)?),
            Task::Tail(tail) if push_list_cell(&tail, &mut tasks) => out.push(','),
            Task::Tail(tail) if matches!(tail.view(), View::Atom("[]")) => out.push_str("]}"),
            Task::Tail(tail) => tasks.extend([Task::Text("}"), Task::Term(tail), Task::Text(r#"],"tail":"#)]),
        }
        lookout.note(out.len() - before).map_err(|_| Error::Timeout)?;
    }
    Ok(out)
}

/// False if `term` is no list cell.
fn push_list_cell(term: &Term, tasks: &mut Vec<Task>) -> bool {
    match term.view() {
        View::Compound(".", mut pair) if pair.len() == 2 => {
            tasks.extend(pair.next_back().map(Task::Tail));
            tasks.extend(pair.next().map(Task::Term));
            true
        }
        _ => false,
    }
}

/// The text of a term up to its arguments, which it leaves as tasks.
fn start(term: &Term, tasks: &mut Vec<Task>, deadline: Deadline) -> Result<String, Error> {
    let (kind, value) = match term.view() {
        View::Variable(name) => ("variable", string(name)),
        View::Integer(value) => ("integer", format!("\"{value}\"")),
        View::BigInteger(value) => {
            let mut digits = String::new();
            match big::push_decimal(&mut digits, value, Budget { interrupt: &deadline, ..Budget::UNLIMITED })
            {
                Ok(()) => ("integer", format!("\"{digits}\"")),
                Err(error) if matches!(*error, runtime::Error::Stop(_)) => return Err(Error::Timeout),
                // The system has refused the memory.
                Err(_) => ("integer", "\"...\"".into()),
            }
        }
        View::Float(value) if value.is_finite() => ("float", Value::from(value).to_string()),
        View::Float(value) => ("float", string(&value.to_string().to_lowercase())),
        View::Atom("[]") => ("list", "[]".into()),
        View::Atom(name) => ("atom", string(name)),
        View::String(text) => ("string", string(text)),
        View::Compound(name, arguments) => {
            tasks.push(Task::Text("]}"));
            tasks.extend(arguments.rev().flat_map(|argument| [Task::Term(argument), Task::Text(",")]));
            tasks.pop();
            return Ok(format!(r#"{{"compound":{},"args":["#, string(name)));
        }
        _ => ("other", string(&term.to_string())),
    };
    Ok(format!(r#"{{"{kind}":{value}}}"#))
}
