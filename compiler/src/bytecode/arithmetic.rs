//! Code for `is/2` and the comparisons. No expression is built as a term unless it is not evaluable.

use rrvm_runtime::arith::{Binary, Comparison, Function, Number};
use rrvm_runtime::term::Blob;
use rrvm_runtime::{Cell, Functor};

use super::assembler::Label;
use super::clause::Emitter;
use super::instr::{Expr, ExprOp, Instr};
use super::profile::Seen;
use crate::ir::{Literal, Term};

impl Emitter<'_> {
    fn postfix(&mut self, term: &Term, ops: &mut Vec<ExprOp>) {
        let function = match term {
            Term::Compound(functor, _) => self.linker.function(*functor),
            Term::Immediate(cell) if cell.as_atom().is_some() => {
                self.linker.function(Functor::from_cell(*cell))
            }
            _ => None,
        };
        if function.is_some() {
            term.args().iter().for_each(|arg| self.postfix(arg, ops));
        }
        let op = match (function, term) {
            (Some(Function::Constant(constant)), _) => ExprOp::Constant(constant),
            (Some(Function::Unary(op)), _) => ExprOp::Unary(op),
            (Some(Function::Binary(op)), _) => ExprOp::Binary(op),
            (_, Term::Literal(Literal::Float(bits))) => ExprOp::Number(Number::Float(f64::from_bits(*bits))),
            (_, Term::Literal(Literal::Blob(Blob::Big(big)))) => {
                ExprOp::Number(Number::from((**big).clone()))
            }
            _ => term
                .as_small()
                .map_or_else(|| ExprOp::Reg(self.value(term)), |value| ExprOp::Number(Number::Int(value))),
        };
        ops.push(op);
    }

    pub(super) fn is(&mut self, result: &Term, expression: &Term) {
        let mut ops = Vec::new();
        self.postfix(expression, &mut ops);
        // The operands are read before the result is written, so it may take one of their registers.
        self.held.clear();
        let defined = result.as_var().filter(|&var| self.homes.is_new(var));
        let dst = match defined {
            Some(var) => self.define(var),
            None => self.temporary(),
        };
        self.cells += 2;
        let seen = Seen::default();
        self.asm.emit(match ops[..] {
            [ExprOp::Reg(left), ExprOp::Number(Number::Int(right)), ExprOp::Binary(op)] => {
                // Not for 0: subtracting it keeps a float's sign of zero, and adding it does not.
                match (op, i32::try_from(right), i32::try_from(right.saturating_neg())) {
                    (Binary::Add, Ok(value), _) | (Binary::Sub, _, Ok(value)) if value != 0 => {
                        Instr::AddInt { dst, src: left, value, seen }
                    }
                    _ => Instr::ArithInt { op, dst, left, right, seen },
                }
            }
            [ExprOp::Reg(left), ExprOp::Reg(right), ExprOp::Binary(op)] => {
                Instr::Arith { op, dst, left, right, seen }
            }
            _ => Instr::Eval { dst, seen, expr: Box::new(Expr(ops)) },
        });
        if defined.is_none() {
            self.get(dst, result);
        }
    }

    pub(super) fn compare(&mut self, comparison: Comparison, left: &Term, right: &Term, otherwise: Label) {
        let mut ops = Vec::new();
        self.postfix(left, &mut ops);
        self.postfix(right, &mut ops);
        let with_int = |comparison, left, right| {
            Cell::try_small(right).map(|right| Instr::CompareInt {
                comparison,
                left,
                otherwise,
                seen: Seen::default(),
                right,
            })
        };
        let short = match ops[..] {
            [ExprOp::Reg(left), ExprOp::Reg(right)] => {
                Some(Instr::Compare { comparison, left, right, otherwise, seen: Seen::default() })
            }
            [ExprOp::Reg(left), ExprOp::Number(Number::Int(right))] => with_int(comparison, left, right),
            [ExprOp::Number(Number::Int(left)), ExprOp::Reg(right)] => {
                with_int(comparison.swapped(), right, left)
            }
            _ => None,
        };
        self.asm.emit(short.unwrap_or_else(|| Instr::CompareExpr {
            comparison,
            otherwise,
            seen: Seen::default(),
            expr: Box::new(Expr(ops)),
        }));
    }
}
