//! `current_prolog_flag/2` and `set_prolog_flag/2`. A new flag is one row of [`FLAGS`].

use rrvm_compiler::bytecode::MAX_ARITY;
use rrvm_runtime::error::{Action, Domain, Object};
use rrvm_runtime::syntax::Quotes;
use rrvm_runtime::{Atom, Cell, Error, Functor, Result, atom};

use super::created_flags::{is_created, set_created};
use super::statistics::clamped;
use super::text::{as_code, code};
use crate::load::{warn_of_no_effect, warn_once};
use crate::machine::{Machine, Next, Registry, Unknown};

pub fn declare(registry: &mut Registry) {
    registry.control("current_prolog_flag", 2, current_prolog_flag).core();
    registry.effect("set_prolog_flag", set_prolog_flag).core();
}

type GetFlag = fn(&mut Machine) -> Result<Cell>;
type Set = fn(&mut Machine, Cell) -> Result<()>;

/// A flag without a setter is read-only.
const FLAGS: &[(&str, GetFlag, Option<Set>)] = &[
    ("bounded", |m| word(m, "false"), None),
    ("max_integer", |m| Ok(m.heap.int(i64::MAX)), None),
    ("min_integer", |m| Ok(m.heap.int(i64::MIN)), None),
    ("integer_rounding_function", |m| word(m, "toward_zero"), None),
    (
        "max_arity",
        |m| if m.is_iso() { Ok(Cell::count(Functor::MAX_ARITY)) } else { word(m, "unbounded") },
        None,
    ),
    (
        "char_conversion",
        |m| switch(m, m.flags.char_conversion),
        Some(|m, value| m.expect_bool(value).map(|on| m.flags.char_conversion = on)),
    ),
    (
        "debug",
        |m| switch(m, m.flags.debug),
        Some(|m, value| m.expect_bool(value).map(|on| m.flags.debug = on)),
    ),
    (
        "unknown",
        |m| name_of(m, UNKNOWN, m.flags.unknown),
        Some(|m, value| named(m, UNKNOWN, value, Domain::Unknown).map(|action| m.flags.unknown = action)),
    ),
    (
        "double_quotes",
        |m| name_of(m, QUOTES, m.flags.read.double_quotes),
        Some(|m, value| {
            named(m, QUOTES, value, Domain::DoubleQuotes).map(|form| m.flags.read.double_quotes = form)
        }),
    ),
    (
        "back_quotes",
        |m| name_of(m, QUOTES, m.flags.read.back_quotes),
        Some(|m, value| {
            named(m, QUOTES, value, Domain::BackQuotes).map(|form| m.flags.read.back_quotes = form)
        }),
    ),
    ("max_char_code", |_| Ok(code(char::MAX)), Some(set_max_char_code)),
    ("argv", argv, Some(set_argv)),
    ("dialect", |m| word(m, if m.is_iso() { "iso" } else { "swi" }), None),
    ("iso", |m| word(m, if m.is_iso() { "true" } else { "false" }), None),
    ("occurs_check", |m| word(m, "false"), None),
    ("max_procedure_arity", |_| Ok(Cell::count(MAX_ARITY)), None),
    ("max_tagged_integer", |_| Ok(Cell::small(Cell::MAX_INT)), None),
    ("min_tagged_integer", |_| Ok(Cell::small(Cell::MIN_INT)), None),
    ("stack_limit", |m| Ok(clamped(m.stack_limit())), Some(set_stack_limit)),
    (
        "float_zero_div",
        |m| name_of(m, INFINITY, m.evaluator.floats.zero_div),
        Some(|m, value| {
            named(m, INFINITY, value, Domain::FlagValue).map(|on| m.change_floats().zero_div = on)
        }),
    ),
    (
        "float_overflow",
        |m| name_of(m, INFINITY, m.evaluator.floats.overflow),
        Some(|m, value| {
            named(m, INFINITY, value, Domain::FlagValue).map(|on| m.change_floats().overflow = on)
        }),
    ),
    (
        "float_undefined",
        |m| name_of(m, NAN, m.evaluator.floats.undefined),
        Some(|m, value| named(m, NAN, value, Domain::FlagValue).map(|on| m.change_floats().undefined = on)),
    ),
    (
        "var_prefix",
        |m| truth(m, m.flags.read.var_prefix),
        Some(|m, value| m.expect_bool(value).map(|on| m.flags.read.var_prefix = on)),
    ),
    (
        "character_escapes",
        |m| truth(m, m.flags.read.character_escapes),
        Some(|m, value| m.expect_bool(value).map(|on| m.flags.read.character_escapes = on)),
    ),
    ("prefer_rationals", |m| word(m, "false"), None),
    // That of the SWI-Prolog whose dialect this is, since programs choose their code by it.
    ("version", |_| Ok(Cell::small(90004)), None),
    ("unix", |m| word(m, if cfg!(unix) { "true" } else { "false" }), None),
    ("encoding", |m| word(m, "utf8"), None),
];

const UNKNOWN: &[(&str, Unknown)] =
    &[("error", Unknown::Error), ("warning", Unknown::Warning), ("fail", Unknown::Fail)];
const INFINITY: &[(&str, bool)] = &[("error", false), ("infinity", true)];
const NAN: &[(&str, bool)] = &[("error", false), ("nan", true)];
pub(super) const QUOTES: &[(&str, Quotes)] =
    &[("codes", Quotes::Codes), ("chars", Quotes::Chars), ("atom", Quotes::Atom), ("string", Quotes::String)];

fn word(m: &mut Machine, name: &str) -> Result<Cell> {
    Ok(m.atom(name).cell())
}

fn truth(m: &mut Machine, holds: bool) -> Result<Cell> {
    word(m, if holds { "true" } else { "false" })
}

fn switch(m: &mut Machine, on: bool) -> Result<Cell> {
    word(m, if m.is_iso() { ["off", "on"] } else { ["false", "true"] }[usize::from(on)])
}

pub(super) fn name_of<T: PartialEq>(m: &mut Machine, names: &[(&str, T)], value: T) -> Result<Cell> {
    word(m, names.iter().find(|(_, other)| *other == value).expect("every value has a name").0)
}

pub(super) fn named<T: Copy>(m: &Machine, names: &[(&str, T)], term: Cell, domain: Domain) -> Result<T> {
    let name = m.atoms.name(m.expect_atom(term)?);
    Ok(names.iter().find(|(other, _)| *other == name).ok_or(Error::Domain(domain, term))?.1)
}

fn set_max_char_code(m: &mut Machine, value: Cell) -> Result<()> {
    if as_code(value).filter(|last| !last.is_ascii()).ok_or(Error::Domain(Domain::FlagValue, value))?
        < char::MAX
    {
        warn_of_no_effect(m, "lowering the flag max_char_code");
    }
    Ok(())
}

fn set_stack_limit(m: &mut Machine, value: Cell) -> Result<()> {
    let (bytes, most) = (m.expect_count(value)?, m.options.memory_limit);
    if bytes > most {
        warn_once(m, format!("the flag stack_limit cannot exceed the memory limit of {} MiB", most >> 20));
    }
    m.set_stack_limit(bytes);
    Ok(())
}

fn argv(m: &mut Machine) -> Result<Cell> {
    let words: Vec<Cell> = m.flags.argv.iter().map(|word| m.atoms.intern(word).cell()).collect();
    m.heap.list(&words)
}

fn set_argv(m: &mut Machine, list: Cell) -> Result<()> {
    let words =
        m.heap.list_items(list)?.into_iter().map(|word| Ok(m.atoms.name(m.expect_atom(word)?).into()));
    m.flags.argv = words.collect::<Result<_>>()?;
    Ok(())
}

fn row(m: &Machine, name: Atom) -> Option<(GetFlag, Option<Set>)> {
    FLAGS.iter().find(|(other, ..)| *other == m.atoms.name(name)).map(|&(_, get, set)| (get, set))
}

pub(super) fn is_known(m: &Machine, name: Atom) -> bool {
    row(m, name).is_some()
}

fn value_of(m: &mut Machine, name: Atom) -> Result<Option<Cell>> {
    if let Some((get, _)) = row(m, name) {
        return get(m).map(Some);
    }
    let created = m.flags.created.iter().find(|flag| flag.name == name);
    created.map(|flag| m.state.heap.load(&flag.value)).transpose()
}

fn current_prolog_flag(m: &mut Machine) -> Result<Next> {
    let [flag, value] = m.args();
    if !flag.is_var() {
        return match value_of(m, m.expect_atom(flag)?)? {
            Some(own) => Ok(m.heap.unify(value, own).into()),
            None if m.is_iso() => Error::Domain(Domain::PrologFlag, flag).into(),
            None => Ok(Next::Fail),
        };
    }
    let own = FLAGS.iter().map(|(name, ..)| m.atoms.intern(name));
    let names: Vec<Atom> = own.chain(m.flags.created.iter().map(|flag| flag.name)).collect();
    let mut candidates = Vec::new();
    for name in names {
        let own = value_of(m, name)?;
        candidates.extend(own.map(|own| m.heap.compound(atom::MINUS, &[name.cell(), own])));
    }
    let pattern = m.heap.compound(atom::MINUS, &[flag, value]);
    m.each_of(pattern, candidates)
}

pub(super) fn set_prolog_flag(m: &mut Machine, [flag, value]: [Cell; 2]) -> Result<bool> {
    if value.is_var() {
        return Error::Instantiation.into();
    }
    let name = m.expect_atom(flag)?;
    match row(m, name) {
        Some((_, Some(set))) => match set(m, value) {
            Err(_) if m.is_iso() => {
                return Error::Domain(Domain::FlagValue, m.heap.compound(atom::PLUS, &[flag, value])).into();
            }
            result => result?,
        },
        // Programs state the defaults that they rely on.
        Some((get, None)) if !m.is_iso() && get(m)? == value => {}
        Some((_, None)) => return Error::Permission(Action::Modify, Object::Flag, flag).into(),
        None if m.is_iso() && !is_created(m, name) => return Error::Domain(Domain::PrologFlag, flag).into(),
        None => set_created(m, name, value)?,
    }
    Ok(true)
}
