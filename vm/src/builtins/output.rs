//! Writing terms.

use rrvm_runtime::error::Type;
use rrvm_runtime::syntax::{WriteOptions, write_term};
use rrvm_runtime::{Cell, Result, atom};

use super::io::{Named, put_text, stream_term, text_output};
use super::text::expect_proper_text;
use super::write_options::Settings;
use crate::machine::{Machine, Next, Registry};
use crate::streams::StreamId;

pub fn declare(registry: &mut Registry) {
    use Style::{Canonical, Plain, Quoted};
    registry.effect("write", |m, [term]| write(m, None, term, Plain, "")).core();
    registry.effect("write", |m, [to, term]| write(m, Some(to), term, Plain, "")).core();
    registry.effect("writeln", |m, [term]| write(m, None, term, Plain, "\n"));
    registry.effect("writeln", |m, [to, term]| write(m, Some(to), term, Plain, "\n"));
    registry.effect("writeq", |m, [term]| write(m, None, term, Quoted, "")).core();
    registry.effect("writeq", |m, [to, term]| write(m, Some(to), term, Quoted, "")).core();
    registry.effect("write_canonical", |m, [term]| write(m, None, term, Canonical, "")).core();
    registry.effect("write_canonical", |m, [to, term]| write(m, Some(to), term, Canonical, "")).core();
    registry.control("write_term", 2, |m| write_with_options(m, None, m.x[0], m.x[1])).core();
    registry.control("write_term", 3, |m| write_with_options(m, Some(m.x[0]), m.x[1], m.x[2])).core();
    registry.control("print", 1, |m| print(m, None, m.x[0]));
    registry.control("print", 2, |m| print(m, Some(m.x[0]), m.x[1]));
    registry.effect("$write_named", write_named);
}

#[derive(Clone, Copy)]
pub enum Style {
    Plain,
    Quoted,
    Canonical,
}

/// Writes to the current output, in the form that a built-in returns.
pub fn output(m: &mut Machine, text: &str) -> Result<bool> {
    let id = text_output(m, None)?;
    put_text(m, id, text)
}

/// Whether the program has a say in what `print/1` writes.
pub fn has_portray(m: &mut Machine) -> bool {
    let functor = m.functor("portray", 1);
    m.db.local(atom::USER, functor).is_some()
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
    }
}

/// Ends a clause, with a space if the dot would join the last token.
pub fn push_full_stop(out: &mut String) {
    if out.ends_with(|c: char| "#$&*+-./:<=>?@\\^~".contains(c) || !(c.is_ascii() || c.is_alphanumeric())) {
        out.push(' ');
    }
    out.push('.');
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
    let (name, stream) = (m.atoms.system("$print"), stream_term(m, id));
    Ok(m.call_with(atom::SYSTEM, name, &[stream, term]))
}

fn write_with_options(m: &mut Machine, to: Named, term: Cell, options: Cell) -> Result<Next> {
    let id = text_output(m, to.map(|to| m.heap.deref(to)))?;
    let settings = Settings::new(m, options, atom::USER)?;
    let Some(hook) = settings.hook else { return write_as(m, id, term, &settings).map(Next::from) };
    let (name, stream) = (m.atoms.system("$write_portrayed"), stream_term(m, id));
    Ok(m.call_with(atom::SYSTEM, name, &[stream, term, settings.list, hook]))
}

fn write_as(m: &mut Machine, id: StreamId, term: Cell, settings: &Settings) -> Result<bool> {
    let mut text = String::new();
    settings.append(m, &mut text, term)?;
    put_text(m, id, &text)
}

/// `write_term/3` with a list of `Text = Variable`, in which a text need not look like a variable.
fn write_named(m: &mut Machine, [to, term, options, bindings]: [Cell; 4]) -> Result<bool> {
    let (id, mut settings) = (text_output(m, Some(to))?, Settings::new(m, options, atom::USER)?);
    for binding in m.heap.list_items(bindings)? {
        let Some([text, variable]) = m.heap.unpack(binding, atom::UNIFY) else {
            return m.wrong_type(Type::VariableAssignment, binding);
        };
        settings.names.push((variable, expect_proper_text(m, text)?.to_string()));
    }
    write_as(m, id, term, &settings)
}
