//! Terms and exceptions in words.

use rrvm_runtime::syntax::{WriteOptions, write_atom, write_term};
use rrvm_runtime::{Cell, Functor, View, atom};

use super::Machine;
use crate::load::unsupported_library;

const NO_RATIONALS: &str = "rational numbers are not supported";

impl Machine {
    /// A term as it may stand in a message: quoted, with letters for variables, and short.
    pub fn show(&self, term: Cell) -> String {
        const MAX_CHARS: usize = 400;
        let variables = self.heap.variables(term);
        let letters: Vec<String> = ('A'..='Z').take(variables.len()).map(String::from).collect();
        let names: Vec<(Cell, &str)> =
            variables.into_iter().zip(letters.iter().map(String::as_str)).collect();
        let plain = WriteOptions::new(self.options.dialect);
        let options = WriteOptions { quoted: true, max_depth: 16, variable_names: &names, ..plain };
        let mut text = String::new();
        let is_whole = write_term(&mut text, term, &self.heap, &self.atoms, &self.ops, &options).is_ok();
        if !is_whole || text.len() > MAX_CHARS {
            text.truncate(text.floor_char_boundary(MAX_CHARS));
            text.push_str("...");
        }
        text
    }

    pub fn show_indicator(&self, functor: Functor) -> String {
        let mut name = String::new();
        write_atom(&mut name, self.atoms.name(functor.name()), true);
        let is_symbolic = self.ops.is_operator(functor.name()) && !name.starts_with(char::is_alphabetic);
        if is_symbolic {
            format!("({name})/{}", functor.arity())
        } else {
            format!("{name}/{}", functor.arity())
        }
    }

    /// The message for an exception that nothing caught.
    pub fn describe_ball(&self, ball: Cell) -> String {
        let Some([formal, context]) = self.heap.unpack(ball, atom::ERROR) else {
            return match &*self.show(ball) {
                "'$aborted'" => "execution aborted".into(),
                ball => format!("uncaught exception: {ball}"),
            };
        };
        let mut text = self.describe_formal(formal);
        if let Some([culprit, note]) = self.heap.unpack(context, atom::CONTEXT) {
            if !culprit.is_var() {
                text = format!("{}: {text}", self.show(culprit));
            }
            if !note.is_var() {
                text = format!("{text} ({})", self.words(note, false));
            }
        }
        text
    }

    /// An atom or a string as it is, any other term as [`Machine::show`] gives it.
    fn words(&self, term: Cell, spaced: bool) -> String {
        match self.heap.view(term) {
            View::Atom(name) if spaced => self.atoms.name(name).replace('_', " "),
            View::Atom(name) => self.atoms.name(name).into(),
            View::Str(text) => text.to_string(),
            _ => self.show(term),
        }
    }

    fn describe_missing_file(&self, name: Cell) -> String {
        let library = self.atoms.find("library").and_then(|library| self.heap.unpack(name, library));
        match library.map(|[library]| unsupported_library(&self.words(library, false))) {
            Some(Some(reason)) => format!("cannot load {}: {reason}", self.show(name)),
            Some(None) => format!("{} is not available", self.show(name)),
            None => format!("no such file: {}", self.words(name, false)),
        }
    }

    fn describe_formal(&self, formal: Cell) -> String {
        let name = self.heap.functor(formal).map_or("", |functor| self.atoms.name(functor.name()));
        let (words, show) = (|term| self.words(term, true), |term| self.show(term));
        match (name, self.heap.args(formal)) {
            ("instantiation_error", []) => "an argument is not sufficiently instantiated".into(),
            ("uninstantiation_error", &[term]) => {
                format!("expected an unbound variable, found {}", show(term))
            }
            ("type_error", &[kind, term]) if words(kind) == "evaluable" => {
                let function = self.heap.unpack(term, atom::SLASH).map(|[name, _]| words(name));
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
                "procedure" => self.describe_unknown(term),
                "matching rule" => format!("no rule matches {}", show(term)),
                "source sink" => self.describe_missing_file(term),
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
            ("representation_error", &[limit]) if words(limit) == "acyclic term" => {
                "the term is cyclic".into()
            }
            ("representation_error", &[limit]) => format!("cannot represent: {}", words(limit)),
            ("evaluation_error", &[cause]) => format!("arithmetic error: {}", words(cause)),
            ("resource_error", &[resource]) if words(resource) == "memory" => {
                format!(
                    "resource error: out of memory (the limit is {} MiB)",
                    self.options.memory_limit >> 20
                )
            }
            ("resource_error", &[resource]) => format!("resource error: {}", words(resource)),
            ("syntax_error", &[fault]) => format!("syntax error: {}", words(fault)),
            ("system_error" | "format", &[message]) => self.words(message, false),
            _ => format!("error: {}", show(formal)),
        }
    }
}
