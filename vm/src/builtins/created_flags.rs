//! The flags that mean nothing to the machine: a program's own, the library's, and those of SWI-Prolog that rrvm lacks.

use rrvm_runtime::error::{Action, Domain, Object, Type};
use rrvm_runtime::{Atom, Cell, Error, Result, View};

use super::flags::{is_known, named, set_prolog_flag};
use super::io::each_option;
use crate::load::warn_of_no_effect;
use crate::machine::{CreatedFlag, Machine, Registry};

pub fn declare(registry: &mut Registry) {
    registry.effect("create_prolog_flag", create_prolog_flag);
    // Unlike `current_prolog_flag/2`, it raises no error under `--iso`.
    registry.effect("$flag_is", |m, [name, value]| {
        let found = m.flags.created.iter().find(|flag| flag.name.cell() == name);
        let found = found.map(|flag| m.state.heap.load(&flag.value)).transpose()?;
        Ok(found == Some(value))
    });
}

/// SWI-Prolog's flags that are more than hints, after the value that rrvm behaves as, if there is one.
const LACKING: &[(Option<&str>, &str)] = &[
    (Some("ignore"), "float_underflow"),
    (Some("to_nearest"), "float_rounding"),
    (Some("compatibility"), "rational_syntax"),
    (Some("print"), "on_error on_warning"),
    (Some("silent"), "user_flags determinism_error"),
    (Some("loose"), "stream_type_check"),
    (Some("user"), "access_level"),
    (Some("backtracking"), "toplevel_mode"),
    (Some("determinism"), "prompt_alternatives_on"),
    (Some("swi"), "emulated_dialect"),
    (Some("0"), "heartbeat"),
    (Some("true"), "fileerrors multiline_quoted toplevel_name_variables"),
    (
        Some("false"),
        "allow_variable_name_as_functor allow_dot_in_atom character_escapes_unicode file_name_variables \
         protect_static_code sandboxed_load traditional toplevel_print_factorized",
    ),
    (
        None,
        "print_write_options answer_format toplevel_prompt toplevel_print_anon message_context max_integer_size",
    ),
];

fn has_no_effect(m: &Machine, name: Atom, value: Cell) -> bool {
    let name = m.atoms.name(name);
    if name == "answer_write_options" {
        // The top level looks for this one option.
        return !m.heap.list_items(value).is_ok_and(|all| all.iter().any(|&it| m.show(it) == "max_depth(0)"));
    }
    let row = LACKING.iter().find(|(_, names)| names.split(' ').any(|other| other == name));
    row.is_some_and(|(usual, _)| *usual != Some(&m.show(value)))
}

pub fn is_created(m: &Machine, name: Atom) -> bool {
    m.flags.created.iter().any(|flag| flag.name == name)
}

/// Gives a flag a value, and creates it if need be.
pub fn set_created(m: &mut Machine, name: Atom, value: Cell) -> Result<()> {
    let known = m.flags.created.iter().find(|flag| flag.name == name);
    if known.is_some_and(|flag| flag.is_read_only) {
        return Error::Permission(Action::Modify, Object::Flag, name.cell()).into();
    }
    store(m, name, value, known.and_then(|flag| flag.holds), false)
}

fn store(m: &mut Machine, name: Atom, value: Cell, holds: Option<Type>, is_read_only: bool) -> Result<()> {
    let value = match (holds, m.heap.view(value)) {
        (None, _) | (Some(Type::Atom), View::Atom(_)) | (Some(Type::Float), View::Float(_)) => value,
        (Some(Type::Integer), View::Int(_) | View::Big(_)) => value,
        (Some(Type::Float), View::Int(whole)) => m.heap.float(whole as f64),
        (Some(Type::Bool), _) => m.atom(if m.expect_bool(value)? { "true" } else { "false" }).cell(),
        (Some(wanted), _) => return m.wrong_type(wanted, value),
    };
    if has_no_effect(m, name, value) {
        warn_of_no_effect(m, &format!("this value of the flag {}", m.atoms.name(name)));
    }
    let value = m.heap.record(value)?;
    m.flags.created.retain(|flag| flag.name != name);
    m.admit(value.bytes() + m.flags.created.iter().map(|flag| flag.value.bytes()).sum::<usize>())?;
    m.flags.created.push(CreatedFlag { name, value, holds, is_read_only });
    Ok(())
}

/// Creating a flag again replaces it, so that its file can be loaded again.
fn create_prolog_flag(m: &mut Machine, [flag, value, options]: [Cell; 3]) -> Result<bool> {
    const ACCESS: &[(&str, bool)] = &[("read_write", false), ("read_only", true)];
    const TYPES: &[(&str, Option<Type>)] = &[
        ("boolean", Some(Type::Bool)),
        ("atom", Some(Type::Atom)),
        ("integer", Some(Type::Integer)),
        ("float", Some(Type::Float)),
        ("term", None),
    ];
    let (name, mut keeps, mut is_read_only, mut holds) = (m.expect_atom(flag)?, false, false, Ok(None));
    each_option(m, options, Domain::FlagValue, |option, setting| {
        match option {
            "keep" => keeps = m.expect_bool(setting)?,
            "access" => is_read_only = named(m, ACCESS, setting, Domain::FlagValue)?,
            "type" => holds = named(m, TYPES, setting, Domain::Type),
            _ => return Ok(false),
        }
        Ok(true)
    })?;
    if keeps && (is_known(m, name) || is_created(m, name)) {
        return Ok(true);
    }
    if is_known(m, name) || value.is_var() {
        return set_prolog_flag(m, [flag, value]);
    }
    if holds.is_err() {
        warn_of_no_effect(m, "this type in create_prolog_flag/3");
    }
    store(m, name, value, holds.unwrap_or(None), is_read_only).map(|()| true)
}
