//! Writing terms.

use rrvm_runtime::error::{Domain, Type};
use rrvm_runtime::syntax::{WriteOptions, write_term};
use rrvm_runtime::{Cell, Error, Result, View, atom};

use super::io::{Named, put_text, stream_term, text_output};
use super::operators::expect_priority;
use super::text::expect_proper_text;
use crate::machine::{Machine, Next, Registry};

pub fn declare(registry: &mut Registry) {
    use Style::{Canonical, Options, Plain, Quoted};
    registry.effect("write", |m, [term]| write(m, None, term, Plain, "")).core();
    registry.effect("write", |m, [to, term]| write(m, Some(to), term, Plain, "")).core();
    registry.effect("writeln", |m, [term]| write(m, None, term, Plain, "\n"));
    registry.effect("writeln", |m, [to, term]| write(m, Some(to), term, Plain, "\n"));
    registry.effect("writeq", |m, [term]| write(m, None, term, Quoted, "")).core();
    registry.effect("writeq", |m, [to, term]| write(m, Some(to), term, Quoted, "")).core();
    registry.effect("write_canonical", |m, [term]| write(m, None, term, Canonical, "")).core();
    registry.effect("write_canonical", |m, [to, term]| write(m, Some(to), term, Canonical, "")).core();
    registry.effect("write_term", |m, [term, list]| write(m, None, term, Options(list), "")).core();
    registry.effect("write_term", |m, [to, term, list]| write(m, Some(to), term, Options(list), "")).core();
    registry.control("print", 1, |m| print(m, None, m.x[0]));
    registry.control("print", 2, |m| print(m, Some(m.x[0]), m.x[1]));
    registry.effect("$write_named", write_named);
}

#[derive(Clone, Copy)]
pub enum Style {
    Plain,
    Quoted,
    Canonical,
    /// The option list of `write_term/2`.
    Options(Cell),
}

/// Writes to the current output, in the form that a built-in returns.
pub fn output(m: &mut Machine, text: &str) -> Result<bool> {
    let id = text_output(m, None)?;
    put_text(m, id, text)
}

/// Whether the program has a say in what `print/1` writes.
pub fn has_portray(m: &mut Machine) -> bool {
    let functor = m.functor("portray", 1);
    m.db.defined(atom::USER, functor).is_some()
}

pub fn append_term(m: &Machine, out: &mut String, term: Cell, options: &WriteOptions) -> Result<()> {
    write_term(out, term, &m.heap, &m.atoms, &m.ops, &WriteOptions { budget: m.budget(), ..*options })
}

pub fn append_styled(m: &Machine, out: &mut String, term: Cell, style: Style) -> Result<()> {
    let base = WriteOptions::new(m.options.dialect);
    match style {
        Style::Plain => append_term(m, out, term, &WriteOptions { numbervars: true, ..base }),
        Style::Quoted => append_term(m, out, term, &WriteOptions { numbervars: true, quoted: true, ..base }),
        Style::Canonical => {
            let letters = if m.is_iso() { Vec::new() } else { m.letters_for_variables(term) };
            let names: Vec<_> = letters.iter().map(|(variable, name)| (*variable, &**name)).collect();
            let options = WriteOptions { quoted: true, ignore_ops: true, variable_names: &names, ..base };
            append_term(m, out, term, &options)
        }
        Style::Options(list) => {
            let mut settings =
                Settings { options: base, names: Vec::new(), full_stop: false, newline: false };
            for option in m.heap.list_items(list)? {
                settings.take(m, option)?;
            }
            append_term(m, out, term, &WriteOptions { variable_names: &settings.names, ..settings.options })?;
            if settings.full_stop {
                push_full_stop(out);
            }
            if settings.full_stop || settings.newline {
                out.push(if settings.newline { '\n' } else { ' ' });
            }
            Ok(())
        }
    }
}

/// Ends a clause, with a space if the dot would join the last token.
pub fn push_full_stop(out: &mut String) {
    if out.ends_with(|c: char| "#$&*+-./:<=>?@\\^~".contains(c) || !(c.is_ascii() || c.is_alphanumeric())) {
        out.push(' ');
    }
    out.push('.');
}

/// What the options of `write_term/2` ask for.
struct Settings<'m> {
    options: WriteOptions<'m>,
    names: Vec<(Cell, &'m str)>,
    full_stop: bool,
    newline: bool,
}

impl<'m> Settings<'m> {
    fn take(&mut self, m: &'m Machine, option: Cell) -> Result<()> {
        let taken = self.take_leniently(m, option);
        match taken {
            Ok(true) => Ok(()),
            Err(error) if !m.is_iso() || matches!(*error, Error::Instantiation) => Err(error),
            _ if m.is_iso() => Error::Domain(Domain::WriteOption, option).into(),
            _ => Ok(()),
        }
    }

    /// False for an option that it does not know.
    fn take_leniently(&mut self, m: &'m Machine, option: Cell) -> Result<bool> {
        let (name, value) = match m.heap.view(option) {
            View::Compound(name, &[value]) => (name, m.heap.deref(value)),
            View::Compound(atom::UNIFY, &[name, value]) if !m.is_iso() => {
                (m.expect_atom(name)?, m.heap.deref(value))
            }
            View::Atom(name) if !m.is_iso() && m.atoms.name(name) == "quoted" => (name, Cell::TRUE),
            _ => return m.wrong_type(Type::Option, option),
        };
        match m.atoms.name(name) {
            "quoted" => self.options.quoted = m.expect_bool(value)?,
            "ignore_ops" => self.options.ignore_ops = m.expect_bool(value)?,
            "numbervars" => self.options.numbervars = m.expect_bool(value)?,
            "variable_names" => {
                let bindings = m.heap.list_items(value)?;
                self.names =
                    bindings.into_iter().map(|binding| variable_name(m, binding)).collect::<Result<_>>()?;
            }
            _ if m.is_iso() => return Ok(false),
            "fullstop" => self.full_stop = m.expect_bool(value)?,
            "nl" => self.newline = m.expect_bool(value)?,
            "max_depth" => self.options.max_depth = m.expect_int(value)?.try_into().unwrap_or(0),
            "priority" => self.options.priority = expect_priority(m, value)?,
            "spacing" => {
                self.options.spacing = match m.atoms.name(m.expect_atom(value)?) {
                    "standard" => false,
                    "next_argument" => true,
                    _ => return Error::Domain(Domain::Spacing, value).into(),
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}

fn variable_name(m: &Machine, binding: Cell) -> Result<(Cell, &str)> {
    let Some([name, variable]) = m.heap.unpack(binding, atom::UNIFY) else {
        return m.wrong_type(Type::VariableAssignment, binding);
    };
    let text = m.atoms.name(m.expect_atom(name)?);
    if !m.is_iso() && !text.starts_with(|c: char| c == '_' || c.is_uppercase()) {
        return Error::Domain(Domain::VariableName, name).into();
    }
    Ok((variable, text))
}

fn write(m: &mut Machine, to: Named, term: Cell, style: Style, end: &str) -> Result<bool> {
    let (id, mut text) = (text_output(m, to)?, String::new());
    append_styled(m, &mut text, term, style)?;
    text.push_str(end);
    put_text(m, id, &text)
}

fn print(m: &mut Machine, to: Named, term: Cell) -> Result<Next> {
    let to = to.map(|to| m.heap.deref(to));
    if !has_portray(m) {
        return write(m, to, term, Style::Quoted, "").map(Next::from);
    }
    let id = text_output(m, to)?;
    let (name, stream) = (m.atom("$print"), stream_term(m, id));
    Ok(m.call_with(atom::SYSTEM, name, &[stream, term]))
}

/// `writeq/2` with a list of `Text = Variable`, in which a text need not look like a variable.
fn write_named(m: &mut Machine, [to, term, bindings]: [Cell; 3]) -> Result<bool> {
    let mut texts = Vec::new();
    for binding in m.heap.list_items(bindings)? {
        let Some([text, variable]) = m.heap.unpack(binding, atom::UNIFY) else {
            return m.wrong_type(Type::VariableAssignment, binding);
        };
        texts.push((variable, expect_proper_text(m, text)?));
    }
    let names: Vec<_> = texts.iter().map(|(variable, text)| (*variable, &**text)).collect();
    let base = WriteOptions::new(m.options.dialect);
    let (id, mut text) = (text_output(m, Some(to))?, String::new());
    append_term(
        m,
        &mut text,
        term,
        &WriteOptions { quoted: true, numbervars: true, variable_names: &names, ..base },
    )?;
    put_text(m, id, &text)
}
