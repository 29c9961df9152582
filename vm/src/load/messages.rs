//! Exceptions in words.

use rrvm_runtime::{Cell, View, atom};

use super::libraries::unsupported_library;
use super::suggest::describe_unknown;
use crate::machine::Machine;

const NO_RATIONALS: &str = "rational numbers are not supported";

/// The message for an exception that nothing caught.
pub fn describe_ball(m: &Machine, ball: Cell) -> String {
    let Some([formal, context]) = m.heap.unpack(ball, atom::ERROR) else {
        return match &*m.show(ball) {
            "'$aborted'" => "execution aborted".into(),
            ball => format!("uncaught exception: {ball}"),
        };
    };
    let mut text = describe_formal(m, formal);
    if let Some([culprit, note]) = m.heap.unpack(context, atom::CONTEXT) {
        if !culprit.is_var() {
            text = format!("{}: {text}", m.show(culprit));
        }
        if !note.is_var() {
            text = format!("{text} ({})", plain_words(m, note, false));
        }
    }
    text
}

/// An atom or a string as it is, any other term as [`Machine::show`] gives it.
fn plain_words(m: &Machine, term: Cell, spaced: bool) -> String {
    match m.heap.view(term) {
        View::Atom(name) if spaced => m.atoms.name(name).replace('_', " "),
        View::Atom(name) => m.atoms.name(name).into(),
        View::Str(text) => text.to_string(),
        _ => m.show(term),
    }
}

fn describe_missing_file(m: &Machine, name: Cell) -> String {
    let library = m.atoms.find("library").and_then(|library| m.heap.unpack(name, library));
    match library.map(|[library]| unsupported_library(&plain_words(m, library, false))) {
        Some(Some(reason)) => format!("cannot load {}: {reason}", m.show(name)),
        Some(None) => format!("{} is not available", m.show(name)),
        None => format!("no such file: {}", plain_words(m, name, false)),
    }
}

fn describe_formal(m: &Machine, formal: Cell) -> String {
    let name = m.heap.functor(formal).map_or("", |functor| m.atoms.name(functor.name()));
    let (words, show) = (|term| plain_words(m, term, true), |term| m.show(term));
    match (name, m.heap.args(formal)) {
        ("instantiation_error", []) => "an argument is not sufficiently instantiated".into(),
        ("uninstantiation_error", &[term]) => {
            format!("expected an unbound variable, found {}", show(term))
        }
        ("type_error", &[kind, term]) if words(kind) == "evaluable" => {
            let function = m.heap.unpack(term, atom::SLASH).map(|[name, _]| words(name));
            match function.as_deref() {
                Some("rdiv" | "rational" | "rationalize" | "numerator" | "denominator") => {
                    format!("cannot evaluate {}: {NO_RATIONALS}", show(term))
                }
                _ => format!("type error: {} is not an arithmetic function", show(term)),
            }
        }
        ("type_error", &[kind, term]) if words(kind) == "unfolding rule" => {
            format!(
                "type error: expected a rule Head :- Guard, !, Before, Calls, After, found {}",
                show(term)
            )
        }
        ("type_error", &[kind, term]) => {
            format!("type error: expected {}, found {}", words(kind), show(term))
        }
        ("domain_error", &[kind, term]) => {
            format!("domain error: expected {}, found {}", words(kind), show(term))
        }
        ("existence_error", &[kind, term]) => match &*words(kind) {
            "procedure" => describe_unknown(m, term),
            "matching rule" => format!("no rule matches {}", show(term)),
            "source sink" => describe_missing_file(m, term),
            kind => format!("{kind} {} does not exist", show(term)),
        },
        ("permission_error", &[_, kind, term])
            if words(kind) == "flag" && show(term) == "prefer_rationals" =>
        {
            format!("cannot set prefer_rationals: {NO_RATIONALS}")
        }
        ("permission_error", &[action, kind, term]) => {
            format!("no permission to {} {} {}", words(action), words(kind), show(term))
        }
        ("representation_error", &[limit]) if words(limit) == "acyclic term" => "the term is cyclic".into(),
        ("representation_error", &[limit]) => format!("cannot represent: {}", words(limit)),
        ("evaluation_error", &[cause]) => format!("arithmetic error: {}", words(cause)),
        ("resource_error", &[resource]) if words(resource) == "memory" => {
            format!("resource error: out of memory (the limit is {} MiB)", m.stack_limit() >> 20)
        }
        ("resource_error", &[resource]) => format!("resource error: {}", words(resource)),
        ("syntax_error", &[fault]) => format!("syntax error: {}", words(fault)),
        ("system_error" | "format", &[message]) => plain_words(m, message, false),
        _ => format!("error: {}", show(formal)),
    }
}
