//! Reading terms from a stream, and the table of character conversions that applies to it.

use rrvm_runtime::error::{Domain, Limit, Type};
use rrvm_runtime::syntax::{Fault, Parsed, ReadOptions, Variable};
use rrvm_runtime::{Cell, Error, Result, atom};

use super::properties::position_term;
use super::{Named, Unit, each_option, input, input_stream, stream_term};
use crate::builtins::conversions::syntax_error;
use crate::builtins::flags::{QUOTES, named};
use crate::builtins::text::{as_char, char_atom, expect_any_char, expect_char, expect_text};
use crate::diagnostic::Severity;
use crate::load::report_here;
use crate::machine::{Machine, Next, Registry};
use crate::streams::{Conversions, Position, StreamId};

pub fn declare(registry: &mut Registry) {
    registry.effect("read", |m, [term]| read_term(m, None, term, Cell::NIL)).core();
    registry.effect("read", |m, [from, term]| read_term(m, Some(from), term, Cell::NIL)).core();
    registry.effect("read_term", |m, [term, options]| read_term(m, None, term, options)).core();
    registry.effect("read_term", |m, [from, term, options]| read_term(m, Some(from), term, options)).core();
    registry.effect("read_term_from_atom", read_term_from_atom);
    registry.effect("char_conversion", char_conversion).core();
    registry.control("current_char_conversion", 2, current_char_conversion).core();
}

/// What an option asks to be told.
#[derive(Clone, Copy)]
enum Report {
    Variables,
    Names,
    Singletons,
    Position,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum OnFault {
    Raise,
    /// Warns, and fails.
    Fail,
    Quiet,
    /// Warns, and reads the next clause.
    Skip,
}

struct Request {
    options: ReadOptions,
    reports: Vec<(Report, Cell)>,
    on_fault: OnFault,
}

impl Request {
    fn new(m: &Machine, list: Cell) -> Result<Request> {
        use OnFault::{Fail, Quiet, Raise, Skip};
        const ON_FAULT: &[(&str, OnFault)] =
            &[("error", Raise), ("fail", Fail), ("quiet", Quiet), ("dec10", Skip)];
        let (mut options, mut reports, mut on_fault) = (m.flags.read, Vec::new(), Raise);
        each_option(m, list, Domain::ReadOption, |name, value| {
            match name {
                "variables" => reports.push((Report::Variables, value)),
                "variable_names" => reports.push((Report::Names, value)),
                "singletons" => reports.push((Report::Singletons, value)),
                _ if m.is_iso() => return Ok(false),
                "term_position" => reports.push((Report::Position, value)),
                "double_quotes" => options.double_quotes = named(m, QUOTES, value, Domain::DoubleQuotes)?,
                "back_quotes" => options.back_quotes = named(m, QUOTES, value, Domain::BackQuotes)?,
                "syntax_errors" => on_fault = named(m, ON_FAULT, value, Domain::SyntaxErrors)?,
                _ => return Ok(false),
            }
            Ok(true)
        })?;
        Ok(Request { options, reports, on_fault })
    }

    /// Gives the program a term that began at `start`, or else the end of the file.
    fn answer(&self, m: &mut Machine, result: Cell, found: Option<Parsed>, start: Position) -> Result<bool> {
        let end = || (atom::END_OF_FILE.cell(), Vec::new());
        let (term, variables) = found.map_or_else(end, |found| (found.term, found.variables));
        // All reports are made before any unification can bind a variable of the term.
        let mut pairs = vec![(result, term)];
        for &(report, wanted) in &self.reports {
            let value = match report {
                Report::Variables => {
                    let all = m.heap.variables(term);
                    m.heap.list(&all)?
                }
                Report::Names => bindings(m, variables.iter())?,
                Report::Singletons => bindings(m, variables.iter().filter(|named| named.occurrences == 1))?,
                Report::Position => position_term(m, start),
            };
            pairs.push((wanted, value));
        }
        Ok(pairs.into_iter().all(|(wanted, value)| m.heap.unify(wanted, value)))
    }
}

fn bindings<'t>(m: &mut Machine, variables: impl Iterator<Item = &'t Variable<'t>>) -> Result<Cell> {
    let mut bindings = Vec::new();
    for variable in variables {
        m.heap.reserve(3)?;
        let name = m.atom(variable.name).cell();
        bindings.push(m.heap.compound(atom::UNIFY, &[name, variable.cell]));
    }
    m.heap.list(&bindings)
}

fn read_term(m: &mut Machine, from: Named, result: Cell, options: Cell) -> Result<bool> {
    if from.is_some_and(Cell::is_var) {
        return Error::Instantiation.into();
    }
    let request = Request::new(m, options)?;
    loop {
        let id = input_stream(m, from, Unit::Text)?;
        let (text, mut end) = (peek_clause(m, id)?, 0);
        let found = m.reader.read(&text, &mut end, &mut m.state.heap, &mut m.atoms, &m.ops, request.options);
        // The layout character after the full stop stays in the stream.
        let clause = text[..end].trim_end();
        let used = if clause.ends_with('.') && !matches!(found, Ok(None)) { clause } else { &text[..end] };
        let offset = match &found {
            Ok(found) => found.as_ref().map_or(used.len(), |found| found.start),
            Err(error) => error.offset.min(used.len()),
        };
        let (before, rest) = used.split_at(used.floor_char_boundary(offset));
        let input = input(m, id);
        before.chars().try_for_each(|_| input.get_char().map(drop))?;
        let at = input.position;
        rest.chars().try_for_each(|_| input.get_char().map(drop))?;
        input.is_past_end = matches!(found, Ok(None));
        let fault = match found {
            Ok(found) => return request.answer(m, result, found, at),
            Err(error) => error.fault,
        };
        match request.on_fault {
            _ if fault == Fault::OutOfMemory => return Error::OUT_OF_MEMORY.into(),
            OnFault::Raise => return raise_fault(m, fault, id, at),
            OnFault::Quiet => return Ok(false),
            OnFault::Fail | OnFault::Skip => {
                let message = format!("syntax error on line {} of the input: {fault}", at.newlines + 1);
                report_here(m, Severity::Warning, message);
            }
        }
        if request.on_fault == OnFault::Fail {
            return Ok(false);
        }
        m.interrupts.check()?;
    }
}

fn peek_clause(m: &mut Machine, id: StreamId) -> Result<String> {
    let (dialect, room) = (m.options.dialect, m.heap.room());
    let (table, idle) = (std::mem::take(&mut m.streams.conversions), Conversions::new());
    let in_force = if m.flags.char_conversion { &table } else { &idle };
    let text = input(m, id).peek_clause(dialect, in_force, room);
    m.streams.conversions = table;
    text
}

fn raise_fault(m: &mut Machine, fault: Fault, id: StreamId, at: Position) -> Result<bool> {
    let [line, column, chars] = [at.newlines + 1, at.column, at.chars].map(|count| m.heap.int(count as i64));
    let place = [stream_term(m, id), line, column, chars];
    let name = m.atom(fault.name()).cell();
    let parts = [m.term("syntax_error", &[name]), m.term("stream", &place)];
    Error::Ball(m.heap.compound(atom::ERROR, &parts)).into()
}

fn read_term_from_atom(m: &mut Machine, [text, result, options]: [Cell; 3]) -> Result<bool> {
    let text = if text == Cell::NIL { "[]".into() } else { expect_text(m, text, Type::Text)? };
    let request = Request::new(m, options)?;
    let options = ReadOptions { end_optional: true, ..request.options };
    match m.reader.read(&text, &mut 0, &mut m.state.heap, &mut m.atoms, &m.ops, options) {
        Ok(found) => {
            let before = found.as_ref().map_or(&*text, |found| &text[..found.start]);
            let mut at = Position { bytes: before.len(), ..Position::default() };
            before.chars().for_each(|c| at.pass(c));
            request.answer(m, result, found, at)
        }
        Err(error) if request.on_fault == OnFault::Raise => syntax_error(error).into(),
        Err(_) => Ok(false),
    }
}

fn converted_char(m: &Machine, term: Cell) -> Result<char> {
    match as_char(m, term) {
        None if m.is_iso() && !term.is_var() => Error::Representation(Limit::Character).into(),
        _ => expect_any_char(m, term),
    }
}

fn char_conversion(m: &mut Machine, [from, to]: [Cell; 2]) -> Result<bool> {
    if to.is_var() {
        return Error::Instantiation.into();
    }
    let (from, to) = (converted_char(m, from)?, converted_char(m, to)?);
    if from == to {
        m.streams.conversions.remove(&from);
    } else {
        m.streams.conversions.insert(from, to);
    }
    Ok(true)
}

/// Of the characters that stand for themselves, it enumerates those of Latin-1.
fn current_char_conversion(m: &mut Machine) -> Result<Next> {
    let [from, to] = m.args();
    let known = |term: Cell| (!term.is_var()).then(|| expect_char(m, term)).transpose();
    let mut sources: Vec<char> = match (known(from)?, known(to)?) {
        (Some(from), _) => vec![from],
        (None, to) => ('\0'..='\u{ff}').chain(to).chain(m.streams.conversions.keys().copied()).collect(),
    };
    sources.sort_unstable();
    sources.dedup();
    m.heap.reserve(3 * sources.len())?;
    let mut candidates = Vec::new();
    for source in sources {
        let target = m.streams.conversions.get(&source).copied().unwrap_or(source);
        let pair = [source, target].map(|c| char_atom(m, c).cell());
        candidates.push(m.heap.compound(atom::MINUS, &pair));
    }
    let pattern = m.heap.compound(atom::MINUS, &[from, to]);
    m.each_of(pattern, candidates)
}
