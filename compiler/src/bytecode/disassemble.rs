//! Bytecode as text.

use std::fmt::{self, Write};

use rrvm_runtime::arith::{Comparison, Number};
use rrvm_runtime::syntax::write_atom;
use rrvm_runtime::term::Blob;
use rrvm_runtime::{Atoms, Cell, Functor};

use super::code::Code;
use super::instr::{BuiltinId, Expr, ExprOp, Instr, Offset, Operand, Probe, Reg};
use crate::ir::Literal;

pub struct Names<'a> {
    pub atoms: &'a Atoms,
    pub builtin: &'a dyn Fn(BuiltinId) -> Functor,
}

impl fmt::Display for Reg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.slot_index() {
            Some(slot) => write!(f, "y{slot}"),
            None => write!(f, "x{}", self.0),
        }
    }
}

impl fmt::Display for Probe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Probe::Int(value) => write!(f, "{value}"),
            Probe::Arg(arg) => write!(f, "x{arg}"),
            Probe::Field(arg, field) => write!(f, "x{arg}.{field}"),
        }
    }
}

impl Code {
    /// One numbered line per instruction.
    pub fn disassemble(&self, names: &Names) -> String {
        let mut text = String::new();
        for (here, instr) in self.instrs().iter().enumerate() {
            let _ = writeln!(text, "{here:5}  {}", names.instr(instr, here));
        }
        text
    }
}

fn joined(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

fn slots(first: usize, bits: u64) -> String {
    joined((0..64).filter(|bit| bits >> bit & 1 != 0).map(|bit| format!("y{}", first + bit)))
}

fn literal(value: &Literal) -> String {
    match value {
        Literal::Float(bits) => format!("{:?}", f64::from_bits(*bits)),
        Literal::Blob(Blob::Big(big)) => big.to_string(),
        Literal::Blob(Blob::Str(text)) => format!("{text:?}"),
    }
}

impl Names<'_> {
    fn name(&self, functor: Functor) -> String {
        let mut text = String::new();
        write_atom(&mut text, self.atoms.name(functor.name()), true);
        text
    }

    pub fn indicator(&self, functor: Functor) -> String {
        format!("{}/{}", self.name(functor), functor.arity())
    }

    fn key(&self, key: Cell) -> String {
        let functor = Functor::from_cell(key);
        match key.as_small() {
            Some(value) => value.to_string(),
            None if key == Cell::FLOAT_HEADER => "boxed".into(),
            None if functor.arity() == 0 => self.name(functor),
            None => self.indicator(functor),
        }
    }

    fn term(&self, functor: Functor, args: &[Operand]) -> String {
        let operand = |operand: &Operand| match *operand {
            Operand::Fresh(reg) => format!("?{reg}"),
            Operand::Value(reg) => reg.to_string(),
            Operand::Const(value) => self.key(value),
            Operand::Void => "_".into(),
        };
        match args {
            [head, tail] if functor == Functor::LIST => format!("[{}|{}]", operand(head), operand(tail)),
            _ => format!("{}({})", self.name(functor), joined(args.iter().map(operand))),
        }
    }

    fn expr(expr: &Expr) -> String {
        let word = |op: &ExprOp| match op {
            ExprOp::Reg(reg) => reg.to_string(),
            ExprOp::Number(Number::Int(value)) => value.to_string(),
            ExprOp::Number(Number::Big(value)) => value.to_string(),
            ExprOp::Number(Number::Float(value)) => format!("{value:?}"),
            ExprOp::Constant(constant) => constant.name().into(),
            ExprOp::Unary(op) => format!("{}/1", op.name()),
            ExprOp::Binary(op) => op.name().into(),
        };
        expr.0.iter().map(word).collect::<Vec<_>>().join(" ")
    }

    fn instr(&self, instr: &Instr, here: usize) -> String {
        use Instr::*;
        let to = |offset: &Offset| format!("@{}", here as isize + isize::from(offset.0));
        let sign = |comparison: &Comparison| self.atoms.name(comparison.atom());
        let same = |expected: &bool| if *expected { "==" } else { "\\==" };
        let popping = |pop: &bool| if *pop { "pop_" } else { "" };
        let moves = |pairs: &[[Reg; 2]]| {
            format!("move {}", joined(pairs.iter().map(|[dst, src]| format!("{dst} = {src}"))))
        };
        match instr {
            Enter { arity, .. } => format!("enter {arity}"),
            Resume { live, .. } => format!("resume [{}]", slots(0, (*live).into())),
            Retry { alternative, then, .. } => format!("retry {} else {}", to(then), to(alternative)),
            Trust { then, .. } => format!("trust {}", to(then)),
            Live { first, live } => format!("live [{}]", slots((*first).into(), *live)),
            Call(entry) => format!("call {}", self.indicator(entry.functor)),
            Execute { pop, entry } => format!("{}execute {}", popping(pop), self.indicator(entry.functor)),
            Proceed { pop } => format!("{}proceed", popping(pop)),
            Allocate { slots } => format!("allocate {slots}"),
            Jump(target) => format!("jump {}", to(target)),
            Fail => "fail".into(),
            Try { registers, alternative, then, .. } => {
                format!("try {} else {} saving {registers}", to(then), to(alternative))
            }
            Branch { alternative } => format!("branch else {}", to(alternative)),
            Level { dst } => format!("level {dst}"),
            Cut { level } => format!("cut {level}"),
            SoftCut { level, dead } => format!("soft_cut {level} leaving {}", to(dead)),
            Switch { src, unbound, list, cases } => {
                let keys =
                    cases.keys.iter().map(|(key, target)| format!("{} {}", self.key(*key), to(target)));
                let rest = [("list", list), ("unbound", unbound), ("else", &cases.default)];
                format!(
                    "switch {src}: {}",
                    joined(keys.chain(rest.map(|(name, target)| format!("{name} {}", to(target)))))
                )
            }
            SwitchBoxed { src, unbound, cases } => {
                let keys = cases.keys.iter().map(|(key, target)| format!("{} {}", literal(key), to(target)));
                format!(
                    "switch_boxed {src}: {}, unbound {}, else {}",
                    joined(keys),
                    to(unbound),
                    to(&cases.default)
                )
            }
            FilterKey { src, otherwise, unbound, key } => {
                format!("filter_key {src} {} else {} unbound {}", self.key(*key), to(otherwise), to(unbound))
            }
            Filter { comparison, left, right, otherwise, unknown, .. } => {
                format!(
                    "filter {left} {} {right} else {} unknown {}",
                    sign(comparison),
                    to(otherwise),
                    to(unknown)
                )
            }
            Move(pair) => moves(&[*pair]),
            Move2(pairs) => moves(pairs),
            Move3(pairs) => moves(pairs),
            PutVar { dst, copy } if dst == copy => format!("put {dst} = _"),
            PutVar { dst, copy } => format!("put {dst} = {copy} = _"),
            PutConst { dst, value } => format!("put {dst} = {}", self.key(*value)),
            PutLiteral { dst, value } => format!("put {dst} = {}", literal(value)),
            PutList { dst, head, tail } => {
                format!("put {dst} = {}", self.term(Functor::LIST, &[(*head).into(), (*tail).into()]))
            }
            PutStruct { dst, pattern } => {
                format!("put {dst} = {}", self.term(pattern.functor, &pattern.args))
            }
            GetConst { src, otherwise, value } => {
                format!("get {src} = {} else {}", self.key(*value), to(otherwise))
            }
            GetList { src, head, tail } => {
                format!("get {src} = {}", self.term(Functor::LIST, &[(*head).into(), (*tail).into()]))
            }
            GetStruct { src, pattern } => {
                format!("get {src} = {}", self.term(pattern.functor, &pattern.args))
            }
            Unify { left, right } => format!("unify {left} = {right}"),
            Test { test, src, otherwise } => {
                format!("test {}({src}) else {}", format!("{test:?}").to_lowercase(), to(otherwise))
            }
            Identical { expected, left, right, otherwise } => {
                format!("test {left} {} {right} else {}", same(expected), to(otherwise))
            }
            IdenticalConst { expected, src, otherwise, value } => {
                format!("test {src} {} {} else {}", same(expected), self.key(*value), to(otherwise))
            }
            Arg { dst, position, term, otherwise } => {
                format!("arg {dst} = {term}.{position} else {}", to(otherwise))
            }
            Builtin { count, id, otherwise, args } => {
                let args = joined(args[..usize::from(*count)].iter().map(Reg::to_string));
                format!("builtin {}({args}) else {}", self.name((self.builtin)(*id)), to(otherwise))
            }
            AddInt { dst, src, value, .. } => format!("add {dst} = {src} + {value}"),
            Arith { op, dst, left, right, .. } => format!("arith {dst} = {left} {} {right}", op.name()),
            ArithInt { op, dst, left, right, .. } => format!("arith {dst} = {left} {} {right}", op.name()),
            Eval { dst, expr, .. } => format!("eval {dst} = {}", Self::expr(expr)),
            Compare { comparison, left, right, otherwise, .. } => {
                format!("compare {left} {} {right} else {}", sign(comparison), to(otherwise))
            }
            CompareInt { comparison, left, otherwise, right, .. } => {
                format!("compare {left} {} {} else {}", sign(comparison), self.key(*right), to(otherwise))
            }
            CompareExpr { comparison, otherwise, expr, .. } => {
                format!("compare {} {} else {}", Self::expr(expr), sign(comparison), to(otherwise))
            }
            Dispatch(_) => "dispatch".into(),
            Step { .. } => "step".into(),
            Redo { .. } => "redo".into(),
        }
    }
}
