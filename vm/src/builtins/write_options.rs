//! The options of `write_term/2,3` and of `format/2`'s `~W`.

use rrvm_runtime::error::{Domain, Type};
use rrvm_runtime::syntax::{Lists, WriteOptions};
use rrvm_runtime::{Atom, Cell, Error, Result, View, atom};

use super::messages::warn_of_options;
use super::operators::{expect_priority, has_current_syntax};
use super::output::{append_term, has_portray, push_full_stop};
use crate::database::{qualify, strip_module};
use crate::machine::Machine;

/// The switches that rrvm lacks, each with the value that it behaves as.
const FIXED: &[(&str, bool)] = &[
    ("character_escapes", true),
    ("character_escapes_unicode", false),
    ("quote_non_ascii", false),
    ("backquoted_string", false),
    ("brace_terms", true),
    ("partial", false),
];

/// What a list of options asks for.
pub struct Settings {
    options: WriteOptions<'static>,
    /// The list, without its qualifier.
    pub list: Cell,
    /// A variable is written as its text.
    pub names: Vec<(Cell, String)>,
    /// What may write subterms in its own way: the atom `portray`, or a goal with its module.
    pub hook: Option<Cell>,
    portrays: bool,
    numbervars: Option<bool>,
    full_stop: bool,
    newline: bool,
    ignored: Vec<&'static str>,
}

impl Settings {
    /// A goal among the options belongs to `module`, unless the list has a qualifier.
    pub fn new(m: &mut Machine, list: Cell, module: Atom) -> Result<Settings> {
        let (list, module) = strip_module(&m.heap, list, module);
        let mut settings = Settings {
            options: WriteOptions::new(m.options.dialect),
            list,
            names: Vec::new(),
            hook: None,
            portrays: false,
            numbervars: None,
            full_stop: false,
            newline: false,
            ignored: Vec::new(),
        };
        for option in m.heap.list_items(list)? {
            settings.take(m, option)?;
        }
        settings.options.numbervars =
            settings.numbervars.unwrap_or(settings.portrays || settings.hook.is_some());
        warn_of_options(m, &settings.ignored, "write_term/2");
        settings.hook = match settings.hook {
            Some(goal) => Some(qualify(&mut m.heap, goal, module)),
            None => (settings.portrays && has_portray(m)).then(|| m.atom("portray").cell()),
        };
        Ok(settings)
    }

    /// Writes without the hook.
    pub fn append(&self, m: &Machine, out: &mut String, term: Cell) -> Result<()> {
        let names: Vec<_> = self.names.iter().map(|(variable, name)| (*variable, &**name)).collect();
        append_term(m, out, term, &WriteOptions { variable_names: &names, ..self.options })?;
        if self.full_stop {
            push_full_stop(out);
        }
        if self.full_stop || self.newline {
            out.push(if self.newline { '\n' } else { ' ' });
        }
        Ok(())
    }

    fn take(&mut self, m: &Machine, option: Cell) -> Result<()> {
        let taken = self.take_leniently(m, option);
        match taken {
            Ok(true) => Ok(()),
            Err(error) if !m.is_iso() || matches!(*error, Error::Instantiation) => Err(error),
            _ if m.is_iso() => Error::Domain(Domain::WriteOption, option).into(),
            _ => Ok(()),
        }
    }

    /// False for an option that it does not know.
    fn take_leniently(&mut self, m: &Machine, option: Cell) -> Result<bool> {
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
            "numbervars" => self.numbervars = Some(m.expect_bool(value)?),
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
            "portray" | "portrayed" => self.portrays = m.expect_bool(value)?,
            "portray_goal" => self.hook = Some(value),
            "dotlists" if m.expect_bool(value)? => self.options.lists = Lists::Dots,
            "no_lists" if m.expect_bool(value)? => self.options.lists = Lists::Compounds,
            "module" if !has_current_syntax(m, value) => self.ignored.push("module"),
            name => {
                let Some(&(name, usual)) = FIXED.iter().find(|(other, _)| *other == name) else {
                    return Ok(false);
                };
                self.ignored.extend((m.expect_bool(value).ok() != Some(usual)).then_some(name));
            }
        }
        Ok(true)
    }
}

fn variable_name(m: &Machine, binding: Cell) -> Result<(Cell, String)> {
    let Some([name, variable]) = m.heap.unpack(binding, atom::UNIFY) else {
        return m.wrong_type(Type::VariableAssignment, binding);
    };
    let text = m.atoms.name(m.expect_atom(name)?);
    if !m.is_iso() && !text.starts_with(|c: char| c == '_' || c.is_uppercase()) {
        return Error::Domain(Domain::VariableName, name).into();
    }
    Ok((variable, text.into()))
}
