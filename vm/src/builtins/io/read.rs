//! Reading terms from a stream, and the table of character conversions that applies to it.

use rrvm_runtime::error::{Domain, Limit, Type};
use rrvm_runtime::syntax::{Fault, Outline, Parsed, Quotes, ReadOptions, Variable, comments};
use rrvm_runtime::{Cell, Error, Result, atom};

use super::properties::position_term;
use super::{Named, Unit, each_option, input, input_stream, stream_term};
use crate::builtins::conversions::options_for_text;
use crate::builtins::conversions::syntax_error;
use crate::builtins::flags::{QUOTES, named};
use crate::builtins::messages::warn_of_options;
use crate::builtins::operators::has_current_syntax;
use crate::builtins::text::{as_char, char_atom, expect_any_char, expect_char, expect_text};
use crate::diagnostic::Severity;
use crate::load::{describe_singletons, report_here};
use crate::machine::{Machine, Next, Registry};
use crate::streams::{Conversions, Encoding, Position, StreamId};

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
    Subterms,
    Comments,
    QuasiQuotations,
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

struct ReadRequest {
    options: ReadOptions,
    reports: Vec<(Report, Cell)>,
    on_fault: OnFault,
    warns_of_singletons: bool,
    /// Whether `@(Template, Bindings)` stands for the template with those bindings.
    has_cycles: bool,
}

/// A text that has been read, and where in its stream it began.
struct Passage<'t> {
    text: &'t str,
    origin: Position,
    encoding: Encoding,
}

impl Passage<'_> {
    /// The position of each of the offsets, which must ascend.
    fn positions(&self, offsets: impl IntoIterator<Item = usize>) -> impl Iterator<Item = Position> {
        let (mut at, mut passed) = (self.origin, 0);
        offsets.into_iter().map(move |offset| {
            let between = &self.text[std::mem::replace(&mut passed, offset)..offset];
            between.chars().for_each(|c| at.pass(c));
            at.bytes += self.encoding.encode(between).map_or(between.len(), |bytes| bytes.len());
            at
        })
    }
}

impl ReadRequest {
    fn new(m: &mut Machine, list: Cell, mut options: ReadOptions) -> Result<ReadRequest> {
        use OnFault::{Fail, Quiet, Raise, Skip};
        const ON_FAULT: &[(&str, OnFault)] =
            &[("error", Raise), ("fail", Fail), ("quiet", Quiet), ("dec10", Skip)];
        let (mut reports, mut on_fault) = (Vec::new(), Raise);
        let (mut warns_of_singletons, mut has_cycles, mut ignored) = (false, false, None);
        each_option(m, list, Domain::ReadOption, |name, value| {
            match name {
                "variables" => reports.push((Report::Variables, value)),
                "variable_names" => reports.push((Report::Names, value)),
                "singletons"
                    if !m.is_iso() && value.as_atom().is_some_and(|it| m.atoms.name(it) == "warning") =>
                {
                    warns_of_singletons = true
                }
                "singletons" => reports.push((Report::Singletons, value)),
                _ if m.is_iso() => return Ok(false),
                "term_position" => reports.push((Report::Position, value)),
                "subterm_positions" => {
                    options.positions = true;
                    reports.push((Report::Subterms, value));
                }
                "comments" => reports.push((Report::Comments, value)),
                "quasi_quotations" => reports.push((Report::QuasiQuotations, value)),
                "var_prefix" => options.var_prefix = m.expect_bool(value)?,
                "character_escapes" => options.character_escapes = m.expect_bool(value)?,
                "backquoted_string" if m.expect_bool(value)? => options.back_quotes = Quotes::String,
                "cycles" => has_cycles = m.expect_bool(value)?,
                // A list cell is '.'/2 in any case.
                "dotlists" => _ = m.expect_bool(value)?,
                "module" if !has_current_syntax(m, value) => ignored = Some("module"),
                "double_quotes" => options.double_quotes = named(m, QUOTES, value, Domain::DoubleQuotes)?,
                "back_quotes" => options.back_quotes = named(m, QUOTES, value, Domain::BackQuotes)?,
                "syntax_errors" => on_fault = named(m, ON_FAULT, value, Domain::SyntaxErrors)?,
                _ => return Ok(false),
            }
            Ok(true)
        })?;
        warn_of_options(m, ignored.as_slice(), "read_term/2");
        Ok(ReadRequest { options, reports, on_fault, warns_of_singletons, has_cycles })
    }

    /// Gives the program a term that began at `start`, or else the end of the file.
    fn answer(
        &self,
        m: &mut Machine,
        result: Cell,
        found: Option<Parsed>,
        start: Position,
        passage: Passage,
    ) -> Result<bool> {
        let length = passage.text.len();
        let end = || (atom::END_OF_FILE.cell(), Vec::new(), Outline::token(length..length));
        let (mut term, variables, outline) = found.map_or_else(end, |it| (it.term, it.variables, it.outline));
        if self.warns_of_singletons
            && let Some((message, _)) = describe_singletons(&variables)
        {
            report_here(m, Severity::Warning, message);
        }
        let mut pairs = Vec::new();
        if self.has_cycles {
            term = take_cycles(m, term, &mut pairs)?;
        }
        // All reports are made before any unification can bind a variable of the term.
        pairs.push((result, term));
        for &(report, wanted) in &self.reports {
            let value = match report {
                Report::Variables => {
                    let all = m.heap.variables(term);
                    m.heap.list(&all)?
                }
                Report::Names => bindings(m, variables.iter())?,
                Report::Singletons => bindings(m, variables.iter().filter(|named| named.occurrences == 1))?,
                Report::Position => position_term(m, start),
                Report::Subterms => {
                    outline.to_term(passage.text, passage.origin.chars, &mut m.state.heap, &mut m.atoms)?
                }
                Report::Comments => comment_list(m, &passage, self.options)?,
                Report::QuasiQuotations => Cell::NIL,
            };
            pairs.push((wanted, value));
        }
        Ok(pairs.into_iter().all(|(wanted, value)| m.heap.unify(wanted, value)))
    }
}

/// The template of `@(Template, Bindings)`, whose bindings it adds to `pairs`. Any other term stays.
fn take_cycles(m: &mut Machine, term: Cell, pairs: &mut Vec<(Cell, Cell)>) -> Result<Cell> {
    let at = m.atom("@");
    let Some([template, bindings]) = m.heap.unpack(term, at) else { return Ok(term) };
    for binding in m.heap.list_items(bindings)? {
        let Some([variable, value]) = m.heap.unpack(binding, atom::UNIFY) else {
            return m.wrong_type(Type::VariableAssignment, binding);
        };
        pairs.push((variable, value));
    }
    Ok(template)
}

/// The list of `Position-Comment`.
fn comment_list(m: &mut Machine, passage: &Passage, options: ReadOptions) -> Result<Cell> {
    let (found, mut pairs) = (comments(passage.text, options), Vec::new());
    for (bytes, at) in found.iter().zip(passage.positions(found.iter().map(|bytes| bytes.start))) {
        m.heap.admit(bytes.len())?;
        m.heap.reserve(16)?;
        let parts = [position_term(m, at), m.heap.string(&passage.text[bytes.clone()])];
        pairs.push(m.heap.compound(atom::MINUS, &parts));
    }
    m.heap.list(&pairs)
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
    let request = ReadRequest::new(m, options, m.flags.read)?;
    loop {
        let id = input_stream(m, from, Unit::Text)?;
        let (text, mut end) = (peek_clause(m, id, request.options)?, 0);
        let found = m.read_term(&text, &mut end, request.options)?;
        // The layout character after the full stop stays in the stream.
        let clause = text[..end].trim_end();
        let used = if clause.ends_with('.') && !matches!(found, Ok(None)) { clause } else { &text[..end] };
        let offset = match &found {
            Ok(found) => found.as_ref().map_or(used.len(), |found| found.start),
            Err(error) => error.offset.min(used.len()),
        };
        let (before, rest) = used.split_at(used.floor_char_boundary(offset));
        let passage = Passage { text: used, origin: input(m, id).position, encoding: input(m, id).encoding };
        let at = m.streams.read(id, &(), |feed| {
            before.chars().try_for_each(|_| feed.get_char().map(drop))?;
            let at = feed.position();
            rest.chars().try_for_each(|_| feed.get_char().map(drop)).map(|()| at)
        })?;
        input(m, id).is_past_end = matches!(found, Ok(None));
        let fault = match found {
            Ok(found) => return request.answer(m, result, found, at, passage),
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

fn peek_clause(m: &mut Machine, id: StreamId, options: ReadOptions) -> Result<String> {
    let room = m.heap.room();
    let (table, idle) = (std::mem::take(&mut m.streams.conversions), Conversions::new());
    let in_force = if m.flags.char_conversion { &table } else { &idle };
    let text = m.streams.read(id, &m.interrupts, |feed| feed.peek_clause(options, in_force, room));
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
    let request = ReadRequest::new(m, options, options_for_text(m))?;
    let options = ReadOptions { end_optional: true, ..request.options };
    match m.read_term(&text, &mut 0, options)? {
        Ok(found) => {
            let passage = Passage { text: &text, origin: Position::default(), encoding: Encoding::Utf8 };
            let start = passage.positions([found.as_ref().map_or(text.len(), |found| found.start)]).last();
            request.answer(m, result, found, start.unwrap_or_default(), passage)
        }
        Err(error) if request.on_fault == OnFault::Raise => syntax_error(error).into(),
        Err(error) => {
            if request.on_fault != OnFault::Quiet {
                report_here(m, Severity::Warning, format!("syntax error: {}", error.fault));
            }
            Ok(false)
        }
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
