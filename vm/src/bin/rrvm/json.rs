//! The lines of `--json`. The format is stable, and `docs/command-line.md` defines it.
//!
//! The text is built by hand because a `serde_json::Value` would recurse over a deep term.

use rrvm::{Answer, Diagnostic, Error, Location, Severity, Term, View};
use serde_json::Value;

pub const FAILURE: &str = r#"{"type":"failure"}"#;

pub fn answer(answer: &Answer) -> String {
    let bindings: Vec<_> =
        answer.bindings().map(|(name, value)| format!("{}:{}", string(name), term(value))).collect();
    format!(r#"{{"type":"answer","bindings":{{{}}}}}"#, bindings.join(","))
}

pub fn error(error: &Error) -> String {
    let (kind, message, details) = match error {
        Error::Halt(status) => return format!(r#"{{"type":"halt","status":{status}}}"#),
        Error::Syntax(fault) => ("syntax", fault.message.clone(), location(fault.location.as_ref())),
        Error::Exception { term: ball, message, .. } => {
            ("exception", message.clone(), format!(r#","term":{}"#, term(ball)))
        }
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

fn term(term: &Term) -> String {
    let (mut out, mut tasks) = (String::new(), vec![Task::Term(term.clone())]);
    while let Some(task) = tasks.pop() {
        match task {
            Task::Text(text) => out.push_str(text),
            Task::Term(term) if push_list_cell(&term, &mut tasks) => out.push_str(r#"{"list":["#),
            Task::Term(term) => out.push_str(&start(&term, &mut tasks)),
            Task::Tail(tail) if push_list_cell(&tail, &mut tasks) => out.push(','),
            Task::Tail(tail) if matches!(tail.view(), View::Atom("[]")) => out.push_str("]}"),
            Task::Tail(tail) => tasks.extend([Task::Text("}"), Task::Term(tail), Task::Text(r#"],"tail":"#)]),
        }
    }
    out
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
fn start(term: &Term, tasks: &mut Vec<Task>) -> String {
    let (kind, value) = match term.view() {
        View::Variable(name) => ("variable", string(name)),
        View::Integer(value) => ("integer", format!("\"{value}\"")),
        View::BigInteger(_) => ("integer", format!("\"{term}\"")),
        View::Float(value) if value.is_finite() => ("float", Value::from(value).to_string()),
        View::Float(value) => ("float", string(&value.to_string().to_lowercase())),
        View::Atom("[]") => ("list", "[]".into()),
        View::Atom(name) => ("atom", string(name)),
        View::String(text) => ("string", string(text)),
        View::Compound(name, arguments) => {
            tasks.push(Task::Text("]}"));
            tasks.extend(arguments.rev().flat_map(|argument| [Task::Term(argument), Task::Text(",")]));
            tasks.pop();
            return format!(r#"{{"compound":{},"args":["#, string(name));
        }
        _ => ("other", string(&term.to_string())),
    };
    format!(r#"{{"{kind}":{value}}}"#)
}
