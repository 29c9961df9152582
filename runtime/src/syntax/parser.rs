//! Builds a term from tokens by operator precedence, with one token of lookahead.
//!
//! The parser alternates between two states: it wants an operand, or it has one and looks at what follows.
//! Whatever is unfinished waits on a stack. An operator waits until one follows that its right operand
//! cannot contain, so `fy 1 yf` is `fy(yf(1))`. Nothing is ever read twice.
//!
//! Invariant: the lexer's current token is the first one not yet used, and it never passes an end token.

use hashbrown::HashMap;

use super::chars::is_bare_atom;
use super::fault::{Fault, SyntaxError};
use super::lexer::{Lexer, Numeral, Token};
use super::ops::{Fixity, Op, Ops};
use super::outline::{Form, Outline};
use super::reader::{Parsed, Quotes, ReadOptions, Variable};
use crate::Error;
use crate::arith::big::Budget;
use crate::term::{Atom, Atoms, Cell, Functor, Heap, atom};

type Result<T> = std::result::Result<T, SyntaxError>;

/// In ISO Prolog, the priority of an atom that is an operator: too high for any operand.
const BARE_OPERATOR: u16 = Op::MAX + 1;
/// Up to this many variables, searching their names is faster than hashing them.
const FEW_VARIABLES: usize = 16;
/// The text between two looks at the interrupt.
const BYTES_PER_LOOK: usize = 1 << 16;

#[derive(Clone, Copy)]
struct Operand {
    cell: Cell,
    priority: u16,
    start: usize,
}

/// An operator that lacks its right operand. The left one, if any, is the top item.
#[derive(Clone, Copy)]
struct Pending {
    name: Atom,
    op: Op,
    /// Where the term that it will make starts.
    start: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Bracket {
    Clause,
    Parentheses,
    Curly,
    Arguments(Atom),
    List,
    /// A list after its bar.
    Tail,
}

/// An open bracket, and how high the stacks stood when it was opened.
#[derive(Clone, Copy)]
struct Scope {
    bracket: Bracket,
    start: usize,
    items: usize,
    operators: usize,
}

#[derive(Default)]
pub(super) struct Stacks {
    /// Finished arguments, list elements and left operands.
    items: Vec<Cell>,
    /// Where each item starts, if positions are wanted.
    starts: Vec<usize>,
    operators: Vec<Pending>,
    /// The scopes around the current one.
    scopes: Vec<Scope>,
    /// The reason for a [`Fault::Interrupted`].
    pub interruption: Option<Box<Error>>,
}

impl Stacks {
    /// Empties the stacks, and gives back the memory that an unusually large term took.
    pub fn reset(&mut self) {
        fn reset<T>(stack: &mut Vec<T>) {
            stack.clear();
            stack.shrink_to(4096);
        }
        reset(&mut self.items);
        reset(&mut self.starts);
        reset(&mut self.operators);
        reset(&mut self.scopes);
    }
}

/// `POSITIONS` is [`ReadOptions::positions`], as a constant so that reading without them pays nothing.
pub(super) struct Parser<'t, 'b, 'p, const POSITIONS: bool> {
    lexer: &'p mut Lexer<'t, 'b>,
    stacks: &'p mut Stacks,
    heap: &'p mut Heap,
    atoms: &'p mut Atoms,
    ops: &'p Ops,
    options: ReadOptions,
    budget: Budget<'p>,
    scope: Scope,
    variables: Vec<Variable<'t>>,
    /// Indices into `variables`, once there are more than a few.
    by_name: Option<HashMap<&'t str, usize>>,
    positions: Vec<(usize, usize)>,
    outline: Outline,
}

impl<'t, 'b, 'p, const POSITIONS: bool> Parser<'t, 'b, 'p, POSITIONS> {
    pub fn new(
        lexer: &'p mut Lexer<'t, 'b>,
        stacks: &'p mut Stacks,
        heap: &'p mut Heap,
        atoms: &'p mut Atoms,
        ops: &'p Ops,
        options: ReadOptions,
        budget: Budget<'p>,
    ) -> Self {
        let scope = Scope { bracket: Bracket::Clause, start: lexer.at, items: 0, operators: 0 };
        let (variables, positions, outline) = Default::default();
        Parser {
            lexer,
            stacks,
            heap,
            atoms,
            ops,
            options,
            budget,
            scope,
            variables,
            by_name: None,
            positions,
            outline,
        }
    }

    pub fn clause(mut self) -> Result<Option<Parsed<'t>>> {
        self.lexer.advance()?;
        if self.lexer.token == Token::EndOfText {
            return Ok(None);
        }
        let start = self.lexer.start;
        let (mut state, mut next_look) = (None, start + BYTES_PER_LOOK);
        loop {
            if self.lexer.at >= next_look {
                next_look = self.lexer.at + BYTES_PER_LOOK;
                self.budget.interrupt.check().map_err(|error| self.over_budget(error))?;
            }
            state = match state {
                None => self.operand()?,
                Some(last) if matches!(self.lexer.token, Token::End | Token::EndOfText) => {
                    let term = self.end(last)?;
                    return Ok(Some(Parsed {
                        term,
                        start,
                        variables: self.variables,
                        positions: self.positions,
                        outline: self.outline,
                    }));
                }
                Some(left) => self.after_operand(left)?,
            };
        }
    }

    fn end(&mut self, last: Operand) -> Result<Cell> {
        if self.lexer.token == Token::EndOfText && !self.options.end_optional {
            return Err(Fault::EndOfFile.at(self.lexer.previous_end));
        }
        if self.scope.bracket != Bracket::Clause {
            return Err(Fault::UnclosedBracket.at(self.opening_bracket()));
        }
        Ok(self.reduce(last, u16::MAX)?.cell)
    }

    /// A scope of arguments starts at its name, which comes before the bracket.
    #[cold]
    fn opening_bracket(&self) -> usize {
        let mut buffer = String::new();
        let mut lexer = Lexer::new(self.lexer.text, self.scope.start, self.options, &mut buffer);
        if matches!(self.scope.bracket, Bracket::Arguments(_)) {
            while lexer.advance().is_ok() && !matches!(lexer.token, Token::Open | Token::EndOfText) {}
        }
        lexer.start
    }

    /// Reads an operand, or else something that an operand must follow.
    #[inline]
    fn operand(&mut self) -> Result<Option<Operand>> {
        let start = self.lexer.start;
        let cell = match self.lexer.token {
            Token::Name | Token::QuotedName => {
                let text = self.lexer.content();
                let name =
                    if self.options.is_system { self.atoms.system(text) } else { self.atoms.intern(text) };
                return self.name(name, start);
            }
            Token::Variable => self.variable()?,
            Token::Number(numeral) => self.number(numeral, false)?,
            Token::DoubleQuoted => self.text(self.options.double_quotes)?,
            Token::BackQuoted => self.text(self.options.back_quotes)?,
            Token::Open => {
                self.lexer.advance()?;
                return Ok(self.open(Bracket::Parentheses, start));
            }
            Token::OpenList => return self.open_or_atom(Bracket::List, Token::CloseList, atom::NIL),
            Token::OpenCurly => return self.open_or_atom(Bracket::Curly, Token::CloseCurly, atom::CURLY),
            Token::End => return Err(Fault::EndOfClause.at(start)),
            Token::EndOfText => return Err(Fault::EndOfFile.at(self.lexer.previous_end)),
            Token::Close | Token::CloseList | Token::CloseCurly | Token::Comma | Token::Bar => {
                return Err(Fault::TermExpected.at(start));
            }
        };
        let is_text = matches!(self.lexer.token, Token::DoubleQuoted | Token::BackQuoted);
        self.note(if is_text { Form::Text } else { Form::Token }, start, self.lexer.at);
        self.lexer.advance()?;
        Ok(Some(Operand { cell, priority: 0, start }))
    }

    #[inline(always)]
    fn note(&mut self, form: Form, start: usize, end: usize) {
        if POSITIONS {
            self.outline.push(form, start..end);
        }
    }

    fn open_or_atom(&mut self, bracket: Bracket, close: Token, name: Atom) -> Result<Option<Operand>> {
        let start = self.lexer.start;
        self.lexer.advance()?;
        if self.lexer.token == close { self.name(name, start) } else { Ok(self.open(bracket, start)) }
    }

    #[inline]
    fn open(&mut self, bracket: Bracket, start: usize) -> Option<Operand> {
        let inner =
            Scope { bracket, start, items: self.stacks.items.len(), operators: self.stacks.operators.len() };
        self.stacks.scopes.push(std::mem::replace(&mut self.scope, inner));
        None
    }

    /// The current token ends `name`: a functor, a sign, a prefix operator or an atom.
    fn name(&mut self, name: Atom, start: usize) -> Result<Option<Operand>> {
        let (swi, inert) = (self.lexer.is_swi(), self.is_inert());
        self.lexer.advance()?;
        match self.lexer.token {
            Token::Open if self.lexer.is_adjacent() => {
                self.note(Form::Token, start, self.lexer.previous_end);
                self.lexer.advance()?;
                if self.lexer.token == Token::Close {
                    return self.without_arguments(name, start).map(Some);
                }
                return Ok(self.open(Bracket::Arguments(name), start));
            }
            Token::Number(numeral) if name == atom::MINUS && !inert && (!swi || self.lexer.is_adjacent()) => {
                let cell = self.number(numeral, true)?;
                self.note(Form::Token, start, self.lexer.at);
                self.lexer.advance()?;
                return Ok(Some(Operand { cell, priority: 0, start }));
            }
            _ => self.note(Form::Token, start, self.lexer.previous_end),
        }
        if let Some(op) = self.ops.get(name, Fixity::Prefix)
            && !inert
            && self.operand_follows()
        {
            self.stacks.operators.push(Pending { name, op, start });
            return Ok(None);
        }
        let priority = if !swi && self.ops.is_operator(name) { BARE_OPERATOR } else { 0 };
        Ok(Some(Operand { cell: name.cell(), priority, start }))
    }

    /// The current token closes `name()`. As a head or a goal that means `name`. As data it would be a
    /// compound without arguments, and there are none.
    #[cold]
    fn without_arguments(&mut self, name: Atom, start: usize) -> Result<Operand> {
        const CONTROL: [&str; 15] = [
            ":-",
            "?-",
            "-->",
            "=>",
            ",",
            ";",
            "->",
            "*->",
            "\\+",
            "initialization",
            "call",
            "once",
            "ignore",
            "not",
            "time",
        ];
        let fault = Fault::NoArguments.at(self.lexer.previous_end - 1);
        let pending = self.stacks.operators[self.scope.operators..].last();
        let follows_control = match (pending, self.scope.bracket) {
            (_, Bracket::List | Bracket::Tail) => false,
            (Some(&Pending { name: outer, .. }), _) | (None, Bracket::Arguments(outer)) => {
                CONTROL.contains(&self.atoms.name(outer))
            }
            (None, _) => true,
        };
        if !self.lexer.is_swi() || !follows_control {
            return Err(fault);
        }
        self.lexer.advance()?;
        if matches!(self.lexer.token, Token::Name | Token::QuotedName)
            && !CONTROL.contains(&self.lexer.content())
        {
            return Err(fault);
        }
        Ok(Operand { cell: name.cell(), priority: 0, start })
    }

    /// In SWI-Prolog, needless quotes keep a name from acting as an operator.
    #[inline]
    fn is_inert(&self) -> bool {
        self.lexer.token == Token::QuotedName && self.lexer.is_swi() && is_bare_atom(self.lexer.content())
    }

    /// Whether the current token starts an operand for the operator before it.
    fn operand_follows(&self) -> bool {
        match self.lexer.token {
            Token::Close | Token::CloseList | Token::CloseCurly | Token::Comma | Token::Bar => false,
            Token::End | Token::EndOfText => false,
            Token::Name | Token::QuotedName if !self.is_inert() => {
                let Some(name) = self.atoms.find(self.lexer.content()) else { return true };
                let next = self.lexer.byte(self.lexer.at);
                next == b'('
                    || (name == atom::MINUS && (next.is_ascii_digit() || !self.lexer.is_swi()))
                    || !self.ops.is_operator(name)
                    || self.ops.get(name, Fixity::Prefix).is_some()
            }
            _ => true,
        }
    }

    /// Uses the token after `left`, and returns the operand that then precedes the next token, if any.
    #[inline]
    fn after_operand(&mut self, left: Operand) -> Result<Option<Operand>> {
        match (self.lexer.token, self.scope.bracket) {
            (Token::Comma, Bracket::Arguments(_) | Bracket::List) => self.push_argument(left)?,
            (Token::Bar, Bracket::List) => {
                self.push_argument(left)?;
                self.scope.bracket = Bracket::Tail;
            }
            (Token::Comma | Token::Bar, Bracket::Tail) => return Err(Fault::ListRest.at(self.lexer.start)),
            (Token::Comma, _) => return self.operator(atom::COMMA, left),
            (Token::Bar, _) => return self.operator(atom::BAR, left),
            (Token::Name | Token::QuotedName, _) if !self.is_inert() => {
                let name = self.atoms.find(self.lexer.content()).ok_or_else(|| self.unexpected(left))?;
                return self.operator(name, left);
            }
            (Token::Close | Token::CloseList | Token::CloseCurly, _) => return self.close(left).map(Some),
            _ => return Err(self.unexpected(left)),
        }
        self.lexer.advance()?;
        Ok(None)
    }

    /// Names the likeliest reason why the current token cannot follow `left`.
    #[cold]
    fn unexpected(&self, left: Operand) -> SyntaxError {
        let (swi, adjacent) = (self.lexer.is_swi(), self.lexer.is_adjacent());
        let is_atom = left.cell.as_atom().is_some();
        let fault = match self.lexer.token {
            _ if left.priority == BARE_OPERATOR => return Fault::OperatorAsOperand.at(left.start),
            Token::Name if swi && self.lexer.content() == "." => Fault::Dict,
            Token::OpenCurly if swi && adjacent && (is_atom || left.cell.is_var()) => Fault::DictLiteral,
            Token::Open if adjacent && left.cell.is_var() => Fault::VariableAsFunctor,
            Token::Open if !adjacent && is_atom => Fault::SpaceBeforeArguments,
            _ => Fault::OperatorExpected,
        };
        fault.at(self.lexer.start)
    }

    /// The current token is `name`, which must be an infix or a postfix operator.
    fn operator(&mut self, name: Atom, left: Operand) -> Result<Option<Operand>> {
        let offset = self.lexer.start;
        let (infix, postfix) = (self.ops.get(name, Fixity::Infix), self.ops.get(name, Fixity::Postfix));
        let mut op = infix.or(postfix).ok_or_else(|| self.unexpected(left))?;
        self.lexer.advance()?;
        if let Some(postfix) = postfix
            && !self.operand_follows()
        {
            op = postfix;
        }
        let left = self.reduce(left, op.priority)?;
        left.fits(op.left(), offset)?;
        self.push(left);
        self.note(Form::Token, offset, self.lexer.previous_end);
        if op.specifier.fixity() == Fixity::Infix {
            self.stacks.operators.push(Pending { name, op, start: left.start });
            return Ok(None);
        }
        let cell = self.compound(name, self.stacks.items.len() - 1)?;
        self.note(Form::Compound { arity: 1, before: 1 }, left.start, self.lexer.previous_end);
        Ok(Some(Operand { cell, priority: op.priority, start: left.start }))
    }

    /// Applies the pending operators whose right operand cannot contain one of `priority`.
    #[inline(always)]
    fn reduce(&mut self, mut right: Operand, priority: u16) -> Result<Operand> {
        while self.stacks.operators.len() > self.scope.operators
            && let Some(pending) = self.stacks.operators.pop_if(|pending| pending.op.right() < priority)
        {
            right = self.apply(pending, right)?;
        }
        Ok(right)
    }

    fn apply(&mut self, Pending { name, op, start }: Pending, right: Operand) -> Result<Operand> {
        right.fits(op.right(), right.start)?;
        let before = usize::from(op.specifier.fixity() == Fixity::Infix);
        let base = self.stacks.items.len() - before;
        self.push(right);
        self.note(Form::Compound { arity: before + 1, before }, start, self.outline.end());
        Ok(Operand { cell: self.compound(name, base)?, priority: op.priority, start })
    }

    #[inline(always)]
    fn push(&mut self, item: Operand) {
        self.stacks.items.push(item.cell);
        if POSITIONS {
            self.stacks.starts.push(item.start);
        }
    }

    #[inline(always)]
    fn push_argument(&mut self, last: Operand) -> Result<()> {
        let argument = self.reduce(last, u16::MAX)?;
        if !self.lexer.is_swi() && argument.priority != BARE_OPERATOR {
            argument.fits(Op::ARGUMENT, argument.start)?;
        }
        self.push(argument);
        Ok(())
    }

    /// The current token is a closing bracket.
    fn close(&mut self, last: Operand) -> Result<Operand> {
        let Scope { bracket, start, items: base, .. } = self.scope;
        let (form, cell) = match (self.lexer.token, bracket) {
            (Token::Close, Bracket::Parentheses) => (Form::Parentheses, self.reduce(last, u16::MAX)?.cell),
            (Token::Close, Bracket::Arguments(name)) => {
                self.push_argument(last)?;
                (
                    Form::Compound { arity: self.stacks.items.len() - base, before: 0 },
                    self.compound(name, base)?,
                )
            }
            (Token::CloseCurly, Bracket::Curly) => {
                let inner = self.reduce(last, u16::MAX)?;
                self.push(inner);
                (Form::Curly, self.compound(atom::CURLY, base)?)
            }
            (Token::CloseList, Bracket::List | Bracket::Tail) => {
                self.push_argument(last)?;
                let has_tail = bracket == Bracket::Tail;
                if !has_tail {
                    self.push(Operand { cell: Cell::NIL, priority: 0, start: self.lexer.start });
                }
                (Form::List { items: self.stacks.items.len() - base - 1, has_tail }, self.list(base)?)
            }
            _ => return Err(Fault::UnmatchedBracket.at(self.lexer.start)),
        };
        self.note(form, start, self.lexer.at);
        self.scope = self.stacks.scopes.pop().expect("every bracket lies within the clause");
        self.lexer.advance()?;
        Ok(Operand { cell, priority: 0, start })
    }

    fn out_of_memory(&self) -> SyntaxError {
        Fault::OutOfMemory.at(self.lexer.start)
    }

    #[cold]
    fn over_budget(&mut self, error: Box<Error>) -> SyntaxError {
        if matches!(*error, Error::Resource(_)) {
            return self.out_of_memory();
        }
        self.stacks.interruption = Some(error);
        Fault::Interrupted.at(self.lexer.start)
    }

    #[inline]
    fn reserve(&mut self, cells: usize) -> Result<()> {
        self.heap.reserve(cells).map_err(|_| self.out_of_memory())
    }

    /// Takes the items from `base` on as the arguments.
    fn compound(&mut self, name: Atom, base: usize) -> Result<Cell> {
        let arity = self.stacks.items.len() - base;
        if arity > Functor::MAX_ARITY {
            return Err(self.out_of_memory());
        }
        self.reserve(arity + 1)?;
        let term = self.heap.compound(name, &self.stacks.items[base..]);
        self.stacks.items.truncate(base);
        if POSITIONS {
            self.positions.extend((Heap::arg_index(term, 0)..).zip(self.stacks.starts.drain(base..)));
        }
        Ok(term)
    }

    /// Takes the items from `base` on as the elements, and the last of them as the tail.
    fn list(&mut self, base: usize) -> Result<Cell> {
        let last = self.stacks.items.len() - 1;
        let list = self.heap.list_with_tail(&self.stacks.items[base..last], self.stacks.items[last]);
        let list = list.map_err(|_| self.out_of_memory())?;
        self.stacks.items.truncate(base);
        if POSITIONS {
            let mut rest = list;
            for starts in self.stacks.starts[base..].windows(2) {
                self.positions.extend([0, 1].map(|i| (Heap::arg_index(rest, i), starts[i])));
                rest = self.heap.args(rest)[1];
            }
            self.stacks.starts.truncate(base);
        }
        Ok(list)
    }

    #[inline]
    fn number(&mut self, numeral: Numeral, negative: bool) -> Result<Cell> {
        if let Numeral::Int(value) = numeral
            && let Some(cell) = Cell::try_small(if negative { -value } else { value })
        {
            return Ok(cell);
        }
        // A digit is worth less than a byte.
        self.admit_token()?;
        let value =
            self.lexer.value(numeral, negative, self.budget).map_err(|error| self.over_budget(error))?;
        Ok(self.heap.number(value))
    }

    /// Makes room for a boxed term that is no larger than the current token.
    fn admit_token(&mut self) -> Result<()> {
        self.heap.admit(self.lexer.at - self.lexer.start).map_err(|_| self.out_of_memory())?;
        self.reserve(2)
    }

    fn text(&mut self, quotes: Quotes) -> Result<Cell> {
        self.admit_token()?;
        let (content, base) = (self.lexer.content(), self.stacks.items.len());
        match quotes {
            Quotes::Atom => return Ok(self.atoms.intern(content).cell()),
            Quotes::String => return Ok(self.heap.string(content)),
            Quotes::Codes => self.stacks.items.extend(content.chars().map(|c| Cell::count(c as usize))),
            Quotes::Chars => {
                let atoms = content.chars().map(|c| self.atoms.intern(c.encode_utf8(&mut [0; 4])).cell());
                self.stacks.items.extend(atoms);
            }
        }
        self.stacks.items.push(Cell::NIL);
        if POSITIONS {
            self.stacks.starts.resize(self.stacks.items.len(), self.lexer.start);
        }
        self.list(base)
    }

    fn variable(&mut self) -> Result<Cell> {
        let (text, offset) = (self.lexer.text, self.lexer.start);
        let name = &text[offset..self.lexer.at];
        let known = match &self.by_name {
            Some(by_name) => by_name.get(name).copied(),
            None => self.variables.iter().position(|variable| variable.name == name),
        };
        if let Some(index) = known {
            let variable = &mut self.variables[index];
            variable.occurrences = variable.occurrences.saturating_add(1);
            return Ok(variable.cell);
        }
        self.reserve(1)?;
        let cell = self.heap.var();
        if name != "_" {
            self.variables.push(Variable { name, cell, occurrences: 1, offset });
            if self.variables.len() > FEW_VARIABLES {
                let by_name = self.by_name.get_or_insert_default();
                let indexed = by_name.len();
                by_name.extend(self.variables[indexed..].iter().map(|variable| variable.name).zip(indexed..));
            }
        }
        Ok(cell)
    }
}

impl Operand {
    /// Refuses a priority above `most`, and blames a clash on the text at `offset`.
    #[inline(always)]
    fn fits(self, most: u16, offset: usize) -> Result<()> {
        match self.priority {
            priority if priority <= most => Ok(()),
            BARE_OPERATOR => Err(Fault::OperatorAsOperand.at(self.start)),
            _ => Err(Fault::OperatorClash.at(offset)),
        }
    }
}
