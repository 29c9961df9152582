//! The registers and slots that each instruction reads and writes.

use smallvec::{SmallVec, smallvec};

use super::instr::{Expr, ExprOp, Instr, Operand, Probe, Reg};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read(Reg),
    Write(Reg),
}

use Access::{Read, Write};

type Accesses = SmallVec<[Access; 8]>;

impl Instr {
    /// In the order in which they take effect.
    pub fn accesses(&self) -> Accesses {
        use Instr::*;
        let first = |count: usize| (0..count).map(|index| Read(Reg::x(index))).collect();
        let moves =
            |pairs: &[[Reg; 2]]| pairs.iter().flat_map(|&[dst, src]| [Read(src), Write(dst)]).collect();
        match self {
            Enter { .. } | Resume { .. } | Retry { .. } | Trust { .. } | Live { .. } => smallvec![],
            Proceed { .. } | Allocate { .. } | Jump(_) | Fail | Branch { .. } => smallvec![],
            Dispatch(_) | Step { .. } | Redo { .. } => smallvec![],
            Call(entry) | Execute { entry, .. } => first(entry.functor.arity()),
            Try { registers, .. } => first(usize::from(*registers)),
            Level { dst } | PutConst { dst, .. } | PutLiteral { dst, .. } => smallvec![Write(*dst)],
            Cut { level: src }
            | SoftCut { level: src, .. }
            | Switch { src, .. }
            | SwitchBoxed { src, .. }
            | FilterKey { src, .. }
            | GetConst { src, .. }
            | Test { src, .. }
            | IdenticalConst { src, .. }
            | CompareInt { left: src, .. } => smallvec![Read(*src)],
            Filter { left, right, .. } => [left, right].into_iter().filter_map(of_probe).collect(),
            Move(pair) => moves(&[*pair]),
            Move2(pairs) => moves(pairs),
            Move3(pairs) => moves(pairs),
            PutVar { dst, copy } => smallvec![Write(*dst), Write(*copy)],
            PutList { dst, head, tail } => {
                of_operands(&[(*head).into(), (*tail).into()]).chain([Write(*dst)]).collect()
            }
            PutStruct { dst, pattern } => of_operands(&pattern.args).chain([Write(*dst)]).collect(),
            GetList { src, head, tail } => {
                [Read(*src)].into_iter().chain(of_operands(&[(*head).into(), (*tail).into()])).collect()
            }
            GetStruct { src, pattern } => {
                [Read(*src)].into_iter().chain(of_operands(&pattern.args)).collect()
            }
            Unify { left, right } | Identical { left, right, .. } | Compare { left, right, .. } => {
                smallvec![Read(*left), Read(*right)]
            }
            Arg { dst, position, term, .. } => smallvec![Read(*position), Read(*term), Write(*dst)],
            Builtin { count, args, .. } => args[..usize::from(*count)].iter().copied().map(Read).collect(),
            AddInt { dst, src, .. } | ArithInt { dst, left: src, .. } => smallvec![Read(*src), Write(*dst)],
            Arith { dst, left, right, .. } => smallvec![Read(*left), Read(*right), Write(*dst)],
            Eval { dst, expr, .. } => of_expr(expr).chain([Write(*dst)]).collect(),
            CompareExpr { expr, .. } => of_expr(expr).collect(),
        }
    }

    pub fn reads(&self) -> impl Iterator<Item = Reg> + use<> {
        self.accesses().into_iter().filter_map(|access| if let Read(reg) = access { Some(reg) } else { None })
    }
}

fn of_probe(probe: &Probe) -> Option<Access> {
    match *probe {
        Probe::Int(_) => None,
        Probe::Arg(arg) | Probe::Field(arg, _) => Some(Read(Reg::x(arg.into()))),
    }
}

fn of_operands(operands: &[Operand]) -> impl Iterator<Item = Access> {
    operands.iter().filter_map(|operand| match *operand {
        Operand::Fresh(reg) => Some(Write(reg)),
        Operand::Value(reg) => Some(Read(reg)),
        Operand::Const(_) | Operand::Void => None,
    })
}

fn of_expr(expr: &Expr) -> impl Iterator<Item = Access> {
    expr.0.iter().filter_map(|op| if let ExprOp::Reg(reg) = op { Some(Read(*reg)) } else { None })
}
