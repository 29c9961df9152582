//! `format/1,2,3`. The directives are interpreted here; `columns` pads and `numbers` spells.
//!
//! The caller's module comes with the template. With the arguments it would be taken for one of them.

mod columns;
mod numbers;

use std::iter::Peekable;
use std::str::Chars;

use rrvm_runtime::arith::Number;
use rrvm_runtime::error::{Domain, Object};
use rrvm_runtime::{Atom, Cell, Error, Result, atom};

use self::columns::ColumnStops;
use super::io::{Named, names_stream, put_text, stream_term, text_output};
use super::output::{Style, append_styled, has_portray};
use super::text::{
    as_code, atomic_text, char_atom, decimal, expect_proper_text, expect_target, unify_target,
};
use super::write_options::Settings;
use crate::database::strip_module;
use crate::machine::{Machine, Next, Registry};
use crate::streams::Direction;

pub fn declare(registry: &mut Registry) {
    registry.control("format", 1, |m| format(m, None, m.x[0], Cell::NIL, None));
    registry.control("format", 2, |m| format(m, None, m.x[0], m.x[1], None));
    registry.control("format", 3, |m| format(m, Some(m.heap.deref(m.x[0])), m.x[1], m.x[2], None));
    registry.control("$format", 4, |m| {
        let [target, template, args, texts] = m.args();
        format(m, Some(target), template, args, Some(texts))
    });
}

/// How the directives that call the program are served. A first pass collects their goals. If there are
/// any, its text is dropped, Prolog runs them, and a second pass puts in what they wrote.
enum Calls {
    Wanted(Vec<Cell>),
    Made(std::vec::IntoIter<Cell>),
}

fn format(m: &mut Machine, to: Named, template: Cell, args: Cell, texts: Option<Cell>) -> Result<Next> {
    let target = to.filter(|&to| !names_stream(m, to)).map(|to| expect_target(m, to)).transpose()?;
    let stream = if target.is_none() { Some(text_output(m, to)?) } else { None };
    let mut calls = match texts {
        Some(texts) => Calls::Made(m.heap.list_items(texts)?.into_iter()),
        None => Calls::Wanted(Vec::new()),
    };
    let (mut text, column) = (String::new(), stream.map_or(0, |id| m.streams[id].position().column));
    let rendered = render(m, &mut text, column, template, args, &mut calls);
    if let Calls::Wanted(goals) = calls
        && !goals.is_empty()
    {
        let to = to.unwrap_or_else(|| stream_term(m, m.streams.current(Direction::Output)));
        let (name, goals) = (m.atoms.system("$format_calls"), m.heap.list(&goals)?);
        return Ok(m.call_with(atom::SYSTEM, name, &[goals, to, template, args]));
    }
    if let Some(id) = stream {
        // What came before a faulty directive helps to find it.
        put_text(m, id, &text)?;
    }
    rendered?;
    target.map_or(Ok(true), |target| unify_target(m, target, &text)).map(Next::from)
}

/// Appends what `format/2` writes to a stream that stands at `column`.
fn render(
    m: &mut Machine,
    out: &mut String,
    column: usize,
    template: Cell,
    args: Cell,
    calls: &mut Calls,
) -> Result<()> {
    let (template, module) = strip_module(&m.heap, template, atom::USER);
    let template = expect_proper_text(m, template)?;
    let args = m.heap.list_items(args).unwrap_or_else(|_| vec![m.heap.deref(args)]).into_iter();
    let columns = ColumnStops::new(out.len(), column);
    Formatter { m, template: template.chars().peekable(), module, args, out, columns, calls }.run()
}

struct Formatter<'f> {
    m: &'f mut Machine,
    template: Peekable<Chars<'f>>,
    module: Atom,
    args: std::vec::IntoIter<Cell>,
    out: &'f mut String,
    columns: ColumnStops,
    calls: &'f mut Calls,
}

impl Formatter<'_> {
    fn run(&mut self) -> Result<()> {
        while let Some(c) = self.template.next() {
            if c != '~' {
                self.out.push(c);
                continue;
            }
            let count = self.count()?;
            // The colon asks for the locale's digit groups, and the only locale has none.
            self.template.next_if_eq(&':');
            let directive = self.template.next().unwrap_or_default();
            self.directive(directive, count)?;
            self.admit(0)?;
            self.m.spend_on_walk()?;
        }
        if self.args.next().is_some() { self.refuse("too many arguments") } else { Ok(()) }
    }

    fn refuse<T>(&mut self, reason: &str) -> Result<T> {
        let reason = self.m.atom(reason).cell();
        self.m.raise("format", &[reason])
    }

    fn refuse_argument<T>(&mut self, directive: char, argument: Cell) -> Result<T> {
        let directive = char_atom(self.m, directive).cell();
        self.m.raise("format_argument_type", &[directive, argument])
    }

    fn admit(&self, bytes: usize) -> Result<()> {
        self.m.heap.admit(self.out.len().saturating_add(bytes))
    }

    fn argument(&mut self) -> Result<Cell> {
        self.args.next().map_or_else(|| self.refuse("not enough arguments"), Ok)
    }

    /// The numeric argument between the tilde and the letter.
    fn count(&mut self) -> Result<Option<usize>> {
        if self.template.next_if_eq(&'`').is_some() {
            return Ok(self.template.next().map(|c| c as usize));
        }
        if self.template.next_if_eq(&'*').is_some() {
            let argument = self.argument()?;
            let count = self.m.expect_count(argument);
            return count.map(Some).or_else(|_| self.refuse("no or negative integer for `*' argument"));
        }
        let mut count = None::<usize>;
        while let Some(digit) = self.template.next_if(char::is_ascii_digit) {
            count = Some(count.unwrap_or(0).saturating_mul(10).saturating_add(digit as usize - '0' as usize));
        }
        Ok(count)
    }

    fn directive(&mut self, directive: char, count: Option<usize>) -> Result<()> {
        match directive {
            'w' => self.term(Style::Plain)?,
            '@' => {
                let goal = self.argument()?;
                self.call(self.module, goal)?;
            }
            'p' if has_portray(self.m) => {
                let term = self.argument()?;
                let goal = self.m.term("print", &[term]);
                self.call(atom::SYSTEM, goal)?;
            }
            'q' | 'p' => self.term(Style::Quoted)?,
            'k' => self.term(Style::Canonical)?,
            'W' => {
                let (term, options) = (self.argument()?, self.argument()?);
                let settings = Settings::new(self.m, options, self.module)?;
                if settings.hook.is_none() {
                    return settings.append(self.m, self.out, term);
                }
                let goal = self.m.term("write_term", &[term, options]);
                self.call(self.module, goal)?;
            }
            'a' | 's' => {
                let argument = self.argument()?;
                let text = match directive {
                    'a' => atomic_text(self.m, argument)?,
                    _ => expect_proper_text(self.m, argument).ok(),
                };
                let Some(text) = text else { return self.refuse_argument(directive, argument) };
                self.out.push_str(&text);
            }
            'c' => {
                let argument = self.argument()?;
                let Some(c) = as_code(argument) else { return self.refuse_argument('c', argument) };
                self.repeat(c, count.unwrap_or(1))?;
            }
            'd' | 'D' | 'I' | 'r' | 'R' => self.integer(directive, count)?,
            'f' | 'e' | 'E' | 'g' | 'G' => self.real(directive, count.unwrap_or(6))?,
            'i' => _ = self.argument()?,
            '~' => self.out.push('~'),
            'n' => self.repeat('\n', count.unwrap_or(1))?,
            'N' if self.columns.position(self.out) > 0 => self.out.push('\n'),
            'N' => {}
            't' => {
                let fill = count.map_or(Some(' '), |code| char::from_u32(code.try_into().ok()?));
                let Some(fill) = fill else { return self.refuse("the fill is not a character") };
                self.columns.fill(self.out, fill);
            }
            '|' | '+' => {
                let column = match directive {
                    '|' => count.unwrap_or_else(|| self.columns.position(self.out)),
                    _ => self.columns.last_stop().saturating_add(count.unwrap_or(8)),
                };
                let padding = column.saturating_sub(self.columns.position(self.out));
                self.admit(padding.saturating_mul(size_of::<char>()))?;
                self.columns.stop(self.out, column);
            }
            _ => {
                return Error::Existence(Object::FormatCharacter, char_atom(self.m, directive).cell()).into();
            }
        }
        Ok(())
    }

    fn term(&mut self, style: Style) -> Result<()> {
        let term = self.argument()?;
        append_styled(self.m, self.out, term, style)
    }

    fn call(&mut self, module: Atom, goal: Cell) -> Result<()> {
        self.m.heap.reserve(16)?;
        match self.calls {
            Calls::Wanted(goals) => goals.push(self.m.heap.compound(atom::COLON, &[module.cell(), goal])),
            Calls::Made(texts) => {
                let text = texts.next().unwrap_or(Cell::NIL);
                self.out.push_str(&expect_proper_text(self.m, text)?);
            }
        }
        Ok(())
    }

    fn repeat(&mut self, c: char, count: usize) -> Result<()> {
        self.admit(count.saturating_mul(c.len_utf8()))?;
        self.out.extend(std::iter::repeat_n(c, count));
        Ok(())
    }

    fn integer(&mut self, directive: char, count: Option<usize>) -> Result<()> {
        let argument = self.argument()?;
        let value = self.m.evaluate(argument)?;
        if !value.is_integer() {
            return self.refuse_argument(directive, argument);
        }
        match directive {
            'r' | 'R' => {
                let radix = count.unwrap_or(8);
                if !(2..=36).contains(&radix) {
                    let culprit = self.m.heap.int(radix.try_into().unwrap_or(i64::MAX));
                    return Error::Domain(Domain::Radix, culprit).into();
                }
                numbers::in_radix(self.out, &value, radix as u32, directive == 'R', self.m.budget())?;
            }
            'I' => numbers::scaled(self.out, &decimal(self.m, &value)?, 0, Some(('_', count.unwrap_or(3)))),
            _ => {
                self.admit(count.unwrap_or(0))?;
                numbers::scaled(
                    self.out,
                    &decimal(self.m, &value)?,
                    count.unwrap_or(0),
                    (directive == 'D').then_some((',', 3)),
                );
            }
        }
        Ok(())
    }

    fn real(&mut self, directive: char, digits: usize) -> Result<()> {
        let argument = self.argument()?;
        let value = self.m.evaluate(argument)?;
        self.admit(digits.saturating_mul(2))?;
        let start = self.out.len();
        match (&value, directive) {
            (Number::Float(value), _) if value.is_nan() => self.out.push_str("nan"),
            (Number::Float(value), _) if value.is_infinite() => {
                self.out.push_str(if *value < 0.0 { "-inf" } else { "inf" });
            }
            (_, 'f') => numbers::fixed(self.out, &value, digits, self.m.budget())?,
            (_, 'e' | 'E') => numbers::exponential(self.out, &value, digits, self.m.budget())?,
            _ => numbers::general(self.out, &value, digits, self.m.budget())?,
        }
        if directive.is_ascii_uppercase() {
            self.out[start..].make_ascii_uppercase();
        }
        Ok(())
    }
}
