//! Turns a term into text, with as few parentheses and spaces as reading it back allows.
//!
//! What remains to be written waits on a stack of tasks. Every token passes through [`Writer::separate`],
//! which alone decides whether it would merge with the one before.

use std::fmt::Write;

use hashbrown::HashMap;
use num_traits::Signed;
use smallvec::SmallVec;

use super::chars::{Class, is_bare_atom, is_variable_name};
use super::ops::{Fixity, Op, Ops};
use super::spelling::{write_float, write_quoted};
use crate::arith::big::{self, Budget};
use crate::error::Limit;
use crate::term::{Atom, Atoms, Cell, Heap, View, atom};
use crate::{Dialect, Error, Lookout, Result};

/// How a list is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lists {
    /// `[a]`, unless the standard's `ignore_ops` forbids that.
    Brackets,
    /// As any other compound term: `'.'(a,[])`.
    Compounds,
    /// The same, but never with quotes around the dot.
    Dots,
}

#[derive(Clone, Copy, Debug)]
pub struct WriteOptions<'a> {
    pub dialect: Dialect,
    pub quoted: bool,
    pub ignore_ops: bool,
    pub numbervars: bool,
    pub lists: Lists,
    /// A space after each comma, as SWI-Prolog's `spacing(next_argument)`.
    pub spacing: bool,
    /// Deeper subterms and later list elements become `...`. 0 is no limit.
    pub max_depth: usize,
    /// A term of a higher priority gets parentheses. Below 999, so does an atom that is an operator.
    pub priority: u16,
    /// Of several names for one variable, the first counts.
    pub variable_names: &'a [(Cell, &'a str)],
    /// For a long text and the digits of large integers. The room on the heap takes the place of its own.
    pub budget: Budget<'a>,
}

impl WriteOptions<'_> {
    pub fn new(dialect: Dialect) -> Self {
        WriteOptions {
            dialect,
            quoted: false,
            ignore_ops: false,
            numbervars: false,
            lists: Lists::Brackets,
            spacing: false,
            max_depth: 0,
            priority: Op::MAX,
            variable_names: &[],
            budget: Budget::UNLIMITED,
        }
    }
}

/// Appends `term` to `out`. After an error, `out` is as it was.
///
/// Refuses a cyclic term unless `max_depth` cuts it short, and a text larger than the room on the heap.
pub fn write_term(
    out: &mut String,
    term: Cell,
    heap: &Heap,
    atoms: &Atoms,
    ops: &Ops,
    options: &WriteOptions,
) -> Result<()> {
    let start = out.len();
    let mut names = HashMap::new();
    names.extend(options.variable_names.iter().rev().map(|&(cell, name)| (heap.deref(cell), name)));
    let tasks = SmallVec::new();
    let result = Writer { out, start, heap, atoms, ops, options, names, tasks, prefix: None }.run(term);
    if result.is_err() {
        out.truncate(start);
    }
    result
}

/// Most terms are finished in fewer steps, and so are spared the search for a cycle.
const STEPS_BEFORE_CYCLE_CHECK: usize = 4096;

/// Where a term stands.
#[derive(Clone, Copy)]
struct Setting {
    /// The highest priority that needs no parentheses.
    priority: u16,
    /// 1 for the whole term.
    depth: usize,
    role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Between brackets or commas, where an operator may stand as an atom.
    Alone,
    Right,
    /// Before an operator of this priority.
    Left(u16),
}

impl Setting {
    fn argument(depth: usize) -> Setting {
        Setting { priority: Op::ARGUMENT, depth, role: Role::Alone }
    }

    /// Whether a term whose principal operator is `op` needs parentheses here.
    fn encloses(self, op: Op) -> bool {
        // Without them, the operator that follows would be read into the term's right operand.
        let captures = matches!(self.role, Role::Left(next) if next <= op.right());
        op.priority > self.priority || captures
    }
}

#[derive(Clone, Copy)]
enum Task<'w> {
    Term(Cell, Setting),
    /// The arguments after the first, their depth, and then the closing parenthesis.
    Arguments(&'w [Cell], usize),
    /// The tail of a list, and the depth of the element before it.
    Tail(Cell, usize),
    Infix(Atom),
    Postfix(Atom),
    Close(char),
}

struct Writer<'w> {
    out: &'w mut String,
    /// The text before this is the caller's, and needs no separation.
    start: usize,
    heap: &'w Heap,
    atoms: &'w Atoms,
    ops: &'w Ops,
    options: &'w WriteOptions<'w>,
    names: HashMap<Cell, &'w str>,
    tasks: SmallVec<[Task<'w>; 16]>,
    /// The last token, if it was a prefix operator.
    prefix: Option<Atom>,
}

impl<'w> Writer<'w> {
    fn run(&mut self, term: Cell) -> Result<()> {
        let priority = self.options.priority;
        let role = if priority < Op::ARGUMENT { Role::Right } else { Role::Alone };
        self.tasks.push(Task::Term(term, Setting { priority, depth: 1, role }));
        let (room, mut steps) = (self.heap.room(), 0);
        let lookout = Lookout::new(self.options.budget.interrupt);
        while let Some(task) = self.tasks.pop() {
            let before = self.out.len();
            match task {
                Task::Term(term, setting) => self.term(term, setting)?,
                Task::Arguments([], _) => self.out.push(')'),
                Task::Arguments([next, rest @ ..], depth) => {
                    self.comma();
                    self.tasks.push(Task::Arguments(rest, depth));
                    self.term(*next, Setting::argument(depth))?;
                }
                Task::Tail(tail, depth) => self.tail(tail, depth)?,
                Task::Infix(name) => self.infix(name),
                Task::Postfix(name) => _ = self.atom(name),
                Task::Close(bracket) => self.out.push(bracket),
            }
            steps += 1;
            lookout.note(1 + self.out.len() - before)?;
            let exhausted = self.out.len() - self.start + self.tasks.len() * size_of::<Task>() > room;
            if (exhausted || steps == STEPS_BEFORE_CYCLE_CHECK)
                && self.options.max_depth == 0
                && self.heap.is_cyclic(term)
            {
                return Error::Representation(Limit::AcyclicTerm).into();
            }
            if exhausted {
                return Error::OUT_OF_MEMORY.into();
            }
        }
        Ok(())
    }

    fn is_swi(&self) -> bool {
        self.options.dialect == Dialect::Swi
    }

    fn is_too_deep(&self, depth: usize) -> bool {
        self.options.max_depth != 0 && depth > self.options.max_depth
    }

    /// Writes a space if a token that starts with `first` needs one, and tells whether it did.
    fn separate(&mut self, first: char) -> bool {
        let prefix = self.prefix.take();
        let Some(last) = self.out[self.start..].chars().next_back() else { return false };
        let (before, after) = (Class::of(last), Class::of(first));
        let needed = match first {
            '(' => prefix.is_some(),
            // SWI-Prolog reads a prefix operator directly before a curly bracket as the tag of a dict.
            '{' => self.is_swi() && prefix.is_some(),
            '\'' => last == '\'' || before == Class::Digit,
            '0'..='9' if prefix == Some(atom::MINUS) => true,
            _ if after == Class::Symbol => before == Class::Symbol,
            _ => after.is_alphanumeric() && before.is_alphanumeric(),
        };
        if needed {
            self.out.push(' ');
        }
        needed
    }

    /// Tells whether the token needed a space before it.
    fn token(&mut self, text: &str) -> bool {
        let spaced = text.chars().next().is_some_and(|first| self.separate(first));
        self.out.push_str(text);
        spaced
    }

    /// Tells whether the atom needed a space before it.
    fn atom(&mut self, name: Atom) -> bool {
        let text = self.atoms.name(name);
        if !self.options.quoted || is_bare_atom(text) {
            return self.token(text);
        }
        let spaced = self.separate('\'');
        write_quoted(self.out, text, '\'', self.options.dialect);
        spaced
    }

    fn comma(&mut self) {
        self.prefix = None;
        self.out.push_str(if self.options.spacing { ", " } else { "," });
    }

    fn open(&mut self, open: char, close: char) {
        self.separate(open);
        self.out.push(open);
        self.tasks.push(Task::Close(close));
    }

    fn before_number(&mut self, negative: bool) {
        self.separate(if negative { '-' } else { '0' });
    }

    fn term(&mut self, term: Cell, setting: Setting) -> Result<()> {
        if self.is_too_deep(setting.depth) {
            self.token("...");
            return Ok(());
        }
        match self.heap.view(term) {
            View::Var(var) => match self.names.get(&var) {
                Some(&name) => _ = self.token(name),
                None => {
                    self.token("_G");
                    push_integer(self.out, var.index() as i64);
                }
            },
            View::Int(value) => {
                self.before_number(value < 0);
                push_integer(self.out, value);
            }
            View::Big(value) => {
                self.before_number(value.is_negative());
                let budget = Budget { room: self.heap.room(), ..self.options.budget };
                big::push_decimal(self.out, value, budget)?;
            }
            View::Float(value) => {
                self.before_number(value.is_sign_negative() && !value.is_nan());
                write_float(self.out, value, self.options.dialect);
            }
            View::Str(text) if self.options.quoted => {
                self.separate('"');
                write_quoted(self.out, text, '"', self.options.dialect);
            }
            View::Str(text) => _ = self.token(text),
            View::Atom(name) => {
                if setting.role != Role::Alone && self.ops.is_operator(name) {
                    self.open('(', ')');
                }
                self.atom(name);
            }
            View::Compound(name, args) => self.compound(name, args, setting),
        }
        Ok(())
    }

    fn compound(&mut self, name: Atom, args: &'w [Cell], setting: Setting) {
        let depth = setting.depth + 1;
        let brackets = self.is_swi() || !self.options.ignore_ops;
        match (name, args) {
            (atom::DOT, &[head, tail]) if brackets && self.options.lists == Lists::Brackets => {
                self.token("[");
                self.tasks.push(Task::Tail(tail, depth));
                self.tasks.push(Task::Term(head, Setting::argument(depth)));
            }
            (atom::CURLY, &[inner]) if brackets => {
                self.open('{', '}');
                self.tasks.push(Task::Term(inner, Setting { priority: Op::MAX, depth, role: Role::Alone }));
            }
            (atom::VAR_NAME, &[number]) if self.options.numbervars && self.numbered_variable(number) => {}
            _ => match self.notation(name, args.len()) {
                Some(op) => self.operation(name, op, args, setting),
                None => {
                    let is_dot = name == atom::DOT && args.len() == 2 && self.options.lists == Lists::Dots;
                    _ = if is_dot { self.token(".") } else { self.atom(name) };
                    self.out.push('(');
                    self.tasks.push(Task::Arguments(&args[1..], depth));
                    self.tasks.push(Task::Term(args[0], Setting::argument(depth)));
                }
            },
        }
    }

    /// The operator with which a compound term is written, if any.
    fn notation(&self, name: Atom, arity: usize) -> Option<Op> {
        match arity {
            _ if self.options.ignore_ops || matches!(name, atom::NIL | atom::CURLY) => None,
            1 => self.ops.get(name, Fixity::Postfix).or(self.ops.get(name, Fixity::Prefix)),
            2 if name != atom::DOT => self.ops.get(name, Fixity::Infix),
            _ => None,
        }
    }

    fn operation(&mut self, name: Atom, op: Op, args: &[Cell], setting: Setting) {
        if setting.encloses(op) {
            self.open('(', ')');
        }
        let depth = setting.depth + 1;
        let left = Task::Term(args[0], Setting { priority: op.left(), depth, role: Role::Left(op.priority) });
        let right = Setting { priority: op.right(), depth, role: Role::Right };
        match op.specifier.fixity() {
            Fixity::Infix => {
                self.tasks.push(Task::Term(args[1], right));
                self.tasks.push(Task::Infix(name));
                self.tasks.push(left);
            }
            Fixity::Postfix => {
                self.tasks.push(Task::Postfix(name));
                self.tasks.push(left);
            }
            Fixity::Prefix => {
                self.atom(name);
                self.prefix = Some(name);
                // In ISO Prolog even `- 1` is a number, so a space does not keep a minus from being a sign.
                if name == atom::MINUS && !self.is_swi() && self.may_start_with_digit(args[0]) {
                    self.open('(', ')');
                    self.tasks.push(Task::Term(args[0], Setting { priority: Op::MAX, ..right }));
                } else {
                    self.tasks.push(Task::Term(args[0], right));
                }
            }
        }
    }

    fn may_start_with_digit(&self, term: Cell) -> bool {
        match self.heap.view(term) {
            View::Int(value) => value >= 0,
            View::Big(value) => !value.is_negative(),
            View::Float(value) => value.is_sign_positive(),
            View::Compound(name, args) => {
                self.notation(name, args.len()).is_some_and(|op| op.specifier.fixity() != Fixity::Prefix)
            }
            View::Var(_) | View::Atom(_) | View::Str(_) => false,
        }
    }

    fn infix(&mut self, name: Atom) {
        match name {
            atom::COMMA => self.comma(),
            atom::BAR if !self.is_swi() => self.out.push_str(" | "),
            atom::BAR => self.out.push_str(if self.options.spacing { "| " } else { "|" }),
            _ => {
                if self.atom(name) {
                    self.out.push(' ');
                }
            }
        }
    }

    fn tail(&mut self, tail: Cell, depth: usize) -> Result<()> {
        let setting = Setting::argument(depth + 1);
        match self.heap.view(tail) {
            View::Atom(atom::NIL) => self.out.push(']'),
            View::Compound(atom::DOT, &[head, rest]) if !self.is_too_deep(setting.depth) => {
                self.comma();
                self.tasks.push(Task::Tail(rest, setting.depth));
                self.term(head, setting)?;
            }
            _ => {
                self.open('|', ']');
                self.term(tail, setting)?;
            }
        }
        Ok(())
    }

    /// Writes `'$VAR'(number)` as a variable, if `number` stands for one.
    fn numbered_variable(&mut self, number: Cell) -> bool {
        match self.heap.view(number) {
            View::Int(number @ 0..) => {
                self.separate('A');
                self.out.push(char::from(b'A' + (number % 26) as u8));
                if number >= 26 {
                    push_integer(self.out, number / 26);
                }
            }
            View::Int(number) if self.is_swi() => {
                self.token("S_");
                push_integer(self.out, -number);
            }
            View::Atom(name) if self.is_swi() && is_variable_name(self.atoms.name(name)) => {
                self.token(self.atoms.name(name));
            }
            _ => return false,
        }
        true
    }
}

fn push_integer(out: &mut String, value: i64) {
    let _ = write!(out, "{value}");
}
