//! Terms from text, and as they stand in messages and reports.

use hashbrown::HashMap;
use rrvm_runtime::arith::big::{Budget, Interrupt};
use rrvm_runtime::error::Stop;
use rrvm_runtime::syntax::{Parsed, ReadOptions, SyntaxError, WriteOptions, write_atom, write_term};
use rrvm_runtime::{Cell, Error, Functor, Result};

use super::{Interrupts, Machine};

/// Ends an operation whose error is dropped, and so leaves the interrupt to be found again.
struct Glance<'i>(&'i Interrupts);

impl Interrupt for Glance<'_> {
    fn check(&self) -> Result<()> {
        if self.0.are_due() { Error::Stop(Stop::Cancelled).into() } else { Ok(()) }
    }
}

impl Machine {
    /// Reads the clause at `position`, and moves that past it. The outer error is an interrupt.
    pub fn read_term<'t>(
        &mut self,
        text: &'t str,
        position: &mut usize,
        options: ReadOptions,
    ) -> Result<std::result::Result<Option<Parsed<'t>>, SyntaxError>> {
        let Machine { reader, state, atoms, ops, interrupts, .. } = self;
        let budget = Budget { interrupt: interrupts, ..Budget::UNLIMITED };
        let read = reader.read_within(text, position, &mut state.heap, atoms, ops, options, budget);
        self.notice_names();
        read
    }

    /// A term as it may stand in a message: quoted, with letters for variables, and short.
    pub fn show(&self, term: Cell) -> String {
        const MAX_CHARS: usize = 400;
        let variables = self.heap.variables(term);
        let letters: Vec<String> = ('A'..='Z').take(variables.len()).map(String::from).collect();
        let names: Vec<(Cell, &str)> =
            variables.into_iter().zip(letters.iter().map(String::as_str)).collect();
        let budget = Budget { interrupt: &Glance(&self.interrupts), ..self.budget() };
        let plain = WriteOptions { budget, ..WriteOptions::new(self.options.dialect) };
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

    /// `A`, `B` and so on, in order of first occurrence, and `_` for a variable that occurs once.
    pub fn letters_for_variables(&self, term: Cell) -> Vec<(Cell, String)> {
        let (mut repeats, mut steps) = (HashMap::new(), 0);
        self.heap.any_subterm(term, |cell| {
            if cell.is_var() {
                repeats.entry(cell).and_modify(|repeats| *repeats = true).or_insert(false);
            }
            steps += 1;
            false
        });
        // A longer walk may have skipped shared subterms, and so occurrences.
        let is_exact = steps <= self.heap.top;
        let mut letters = (0usize..).map(|number| {
            let letter = char::from(b'A' + (number % 26) as u8);
            if number < 26 { letter.into() } else { format!("{letter}{}", number / 26) }
        });
        let name = |variable| {
            let letter = if is_exact && !repeats[&variable] { None } else { letters.next() };
            (variable, letter.unwrap_or_else(|| "_".into()))
        };
        self.heap.variables(term).into_iter().map(name).collect()
    }
}
