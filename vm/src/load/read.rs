//! The next term of a source, and the faults that show in its text.

use rrvm_runtime::arith::big::Budget;
use rrvm_runtime::syntax::{ReadOptions, Variable};
use rrvm_runtime::{Cell, Result, atom};

use super::calls::note_rule;
use super::{Loader, location_of, report, report_here, warn_of_no_effect};
use crate::diagnostic::{Diagnostic, Severity};
use crate::machine::Machine;

/// The next term that can be read. If there are hooks, the last is `end_of_file`.
pub(super) fn read_clause(m: &mut Machine) -> Result<Option<Cell>> {
    let mut has_skipped = false;
    loop {
        if std::mem::replace(&mut has_skipped, true) && !m.db.is_library_open() {
            m.spend_on_walk()?;
        }
        let Machine { stores, db, reader, state, atoms, ops, flags, interrupts, .. } = m;
        let loader = stores.get_mut::<Loader>();
        let Some(source) = loader.sources.last_mut() else { return Ok(None) };
        let is_quiet = source.is_skipping() || db.is_library_open();
        let (input, is_checked) = (&mut source.input, loader.checked.is_some() && !is_quiet);
        let (chars, from) = (input.text.chars.clone(), input.position);
        let options = ReadOptions { positions: is_checked, ..flags.read };
        let budget = Budget { interrupt: interrupts, ..Budget::UNLIMITED };
        let read =
            reader.read_within(&chars, &mut input.position, &mut state.heap, atoms, ops, options, budget)?;
        if let Some((offset, message)) = input.text.unclear_byte(from..input.position) {
            input.mark(offset);
            if !is_quiet {
                report_here(m, Severity::Error, message);
            }
            continue;
        }
        match read {
            Ok(Some(parsed)) if parsed.term != atom::END_OF_FILE.cell() => {
                input.mark(parsed.start);
                let end = input.position;
                if !parsed.variables.is_empty() && !is_quiet && loader.style.singleton {
                    warn_of_variables(m, &parsed.variables);
                }
                let (table, text) = (&m.streams.conversions, &chars[parsed.start..end]);
                if !table.is_empty()
                    && m.flags.char_conversion
                    && !is_quiet
                    && text.chars().any(|c| table.contains_key(&c))
                {
                    warn_of_no_effect(m, "char_conversion/2 for the text of a program");
                }
                if is_checked {
                    note_rule(m, &parsed);
                }
                m.notice_names();
                return Ok(Some(parsed.term));
            }
            Ok(_) if let Some(outer) = source.including.pop() => source.input = outer,
            Ok(_) => {
                input.position = chars.len();
                let is_first = !std::mem::replace(&mut source.has_met_end, true);
                return Ok((is_first && source.has_hooks).then_some(atom::END_OF_FILE.cell()));
            }
            Err(_) if source.is_skipping() => {}
            Err(error) => {
                source.input.mark(error.offset);
                report_here(m, Severity::Error, format!("syntax error: {}", error.fault));
            }
        }
    }
}

fn warn_of_variables(m: &mut Machine, variables: &[Variable]) {
    let often = variables.iter().filter(|it| it.occurrences > 1 && is_marked_as_singleton(it.name));
    let titles =
        ["a variable marked as a singleton appears again", "variables marked as singletons appear again"];
    for (message, offset) in [describe_singletons(variables), describe(often, titles)].into_iter().flatten() {
        report(m, Diagnostic { severity: Severity::Warning, message, location: location_of(m, offset) });
    }
}

/// The warning about them, if there are any, and the offset of the first.
pub fn describe_singletons(variables: &[Variable]) -> Option<(String, usize)> {
    let once = variables.iter().filter(|it| it.occurrences == 1 && is_ordinary(it.name));
    describe(once, ["singleton variable", "singleton variables"])
}

fn describe<'v>(
    variables: impl Iterator<Item = &'v Variable<'v>>,
    titles: [&str; 2],
) -> Option<(String, usize)> {
    let variables: Vec<_> = variables.collect();
    let offset = variables.first()?.offset;
    let names: Vec<_> = variables.iter().map(|variable| variable.name).collect();
    Some((format!("{}: {}", titles[usize::from(names.len() > 1)], names.join(", ")), offset))
}

/// As in SWI-Prolog, `_name` is an ordinary variable.
fn is_ordinary(name: &str) -> bool {
    name.strip_prefix('_').is_none_or(|rest| rest.starts_with(char::is_lowercase))
}

/// `_Name` and `__name` promise a single occurrence. `_1` promises nothing.
fn is_marked_as_singleton(name: &str) -> bool {
    name.strip_prefix('_').is_some_and(|rest| rest.starts_with(|c: char| c == '_' || c.is_uppercase()))
}
