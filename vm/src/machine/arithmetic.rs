//! The paths of compiled arithmetic beyond a single operation on small integers. Both tiers end up here.

use std::cmp::Ordering;

use num_bigint::Sign;
use rrvm_compiler::bytecode::{Expr, ExprOp, Reg};
use rrvm_runtime::arith::big::Budget;
use rrvm_runtime::arith::{Binary, Comparison, Number};
use rrvm_runtime::{Cell, Result, View};

use super::Machine;

/// The stack of an expression's temporaries, which never reach the heap.
pub(super) type Operands = Vec<Number>;

impl Machine {
    #[inline(always)]
    pub fn read(&self, reg: Reg) -> Cell {
        reg.slot_index().map_or_else(|| self.x[reg.0 as usize], |slot| self.slot(slot))
    }

    #[inline(always)]
    pub fn evaluate(&mut self, term: Cell) -> Result<Number> {
        self.evaluator.eval_until(&self.state.heap, term, self.options.threads, &self.interrupts)
    }

    /// What an operation on large integers may spend now.
    pub fn budget(&self) -> Budget<'_> {
        Budget { room: self.heap.room(), threads: self.options.threads, interrupt: &self.interrupts }
    }

    #[inline(always)]
    fn apply(&mut self, op: Binary, left: Number, right: Number) -> Result<Number> {
        match (left, right) {
            (Number::Int(a), Number::Int(b)) if let Some(value) = op.on_ints(a, b) => Ok(Number::Int(value)),
            (left, right) => {
                self.count_arithmetic();
                self.evaluator.binary(op, left, right, self.budget())
            }
        }
    }

    /// `left op right`, of any two terms.
    #[inline(never)]
    pub fn binary(&mut self, op: Binary, left: Cell, right: Cell) -> Result<Cell> {
        let (left, right) = (self.evaluate(left)?, self.evaluate(right)?);
        self.apply(op, left, right).map(|value| self.heap.number(value))
    }

    #[inline(never)]
    pub fn binary_with_int(&mut self, op: Binary, left: Cell, right: i64) -> Result<Cell> {
        let left = self.evaluate(left)?;
        self.apply(op, left, Number::Int(right)).map(|value| self.heap.number(value))
    }

    #[inline(never)]
    pub fn compare_values(&mut self, comparison: Comparison, left: Cell, right: Cell) -> Result<bool> {
        if let (View::Big(left), View::Big(right)) = (self.heap.view(left), self.heap.view(right)) {
            return Ok(comparison.holds(left.cmp(right)));
        }
        Ok(comparison.of(&self.evaluate(left)?, &self.evaluate(right)?))
    }

    /// `None` unless both are numbers.
    #[inline(never)]
    pub fn compare_numbers(&self, comparison: Comparison, left: Cell, right: Cell) -> Option<bool> {
        Some(comparison.of(&self.heap.as_number(left)?, &self.heap.as_number(right)?))
    }

    /// The value, if it is a small integer and machine integers suffice on the way.
    #[inline(never)]
    pub fn eval_small(&self, expr: &Expr) -> Option<Cell> {
        Cell::try_small(self.run_on_ints(expr)?[1])
    }

    /// `None` unless machine integers suffice.
    #[inline(never)]
    pub fn compare_ints(&self, comparison: Comparison, expr: &Expr) -> Option<bool> {
        self.run_on_ints(expr).map(|[left, right]| comparison.holds(left.cmp(&right)))
    }

    /// Reads the registers and slots that `expr` names.
    #[inline(never)]
    pub fn eval_expr(&mut self, expr: &Expr) -> Result<Cell> {
        if self.run_on_wide(expr).is_some() {
            return Ok(self.state.heap.number(self.wide.result()));
        }
        self.run_expr(expr)?;
        let value = self.pop_operand();
        Ok(self.heap.number(value))
    }

    #[inline(never)]
    pub fn compare_expr(&mut self, comparison: Comparison, expr: &Expr) -> Result<bool> {
        if let Some(ordering) = self.compare_by_size(expr) {
            return Ok(comparison.holds(ordering));
        }
        if self.run_on_wide(expr).is_some() {
            return Ok(comparison.holds(self.wide.ordering()));
        }
        self.run_expr(expr)?;
        let (right, left) = (self.pop_operand(), self.pop_operand());
        Ok(comparison.of(&left, &right))
    }

    /// Compares a product of positive integers with another without multiplying, if their lengths decide.
    fn compare_by_size(&self, expr: &Expr) -> Option<Ordering> {
        use ExprOp::{Binary as Op, Reg};
        let (regs, is_left) = match expr.0[..] {
            [Reg(a), Reg(b), Op(Binary::Mul), Reg(c)] => ([a, b, c], true),
            [Reg(c), Reg(a), Reg(b), Op(Binary::Mul)] => ([a, b, c], false),
            _ => return None,
        };
        let bits = |position: usize| match self.heap.view(self.read(regs[position])) {
            View::Int(value) => value.checked_ilog2().map(|log| u64::from(log) + 1),
            View::Big(big) => (big.sign() == Sign::Plus).then(|| big.bits()),
            _ => None,
        };
        // The product has that many bits or one less.
        let (most, other) = (bits(0)? + bits(1)?, bits(2)?);
        let ordering = most.cmp(&other);
        (most < other || most > other + 1).then(|| if is_left { ordering } else { ordering.reverse() })
    }

    /// The top two values, if machine integers suffice throughout.
    #[inline(always)]
    fn run_on_ints(&self, expr: &Expr) -> Option<[i64; 2]> {
        const DEPTH: usize = 8;
        let (mut below, mut depth, mut top) = ([0; DEPTH], 0, 0);
        for op in &expr.0 {
            top = match *op {
                ExprOp::Unary(op) => op.on_ints(top)?,
                ExprOp::Binary(op) => {
                    depth -= 1;
                    op.on_ints(below[depth % DEPTH], top)?
                }
                ref leaf => {
                    *below.get_mut(depth)? = top;
                    depth += 1;
                    match *leaf {
                        ExprOp::Reg(reg) => self.heap.deref(self.read(reg)).as_small()?,
                        ExprOp::Number(Number::Int(value)) => value,
                        _ => return None,
                    }
                }
            };
        }
        Some([below[1], top])
    }

    /// Leaves the values on the stack of wide integers, if that can hold them throughout.
    #[inline(always)]
    fn run_on_wide(&mut self, expr: &Expr) -> Option<()> {
        self.wide.clear();
        for op in &expr.0 {
            match *op {
                ExprOp::Reg(reg) => match self.state.heap.view(self.read(reg)) {
                    View::Int(value) => self.wide.push_int(value),
                    View::Big(value) => self.wide.push_big(value),
                    _ => None,
                },
                ExprOp::Number(Number::Int(value)) => self.wide.push_int(value),
                ExprOp::Number(Number::Big(ref value)) => self.wide.push_big(value),
                ExprOp::Binary(op) => self.wide.apply(op),
                _ => None,
            }?;
        }
        self.count_arithmetic();
        Some(())
    }

    fn run_expr(&mut self, expr: &Expr) -> Result<()> {
        let outcome = expr.0.iter().try_for_each(|op| {
            let value = match *op {
                ExprOp::Reg(reg) => self.evaluate(self.read(reg))?,
                ExprOp::Number(ref number) => number.clone(),
                ExprOp::Constant(constant) => self.evaluator.constant(constant)?,
                ExprOp::Unary(op) => {
                    let operand = self.pop_operand();
                    self.evaluator.unary(op, operand, self.state.heap.room())?
                }
                ExprOp::Binary(op) => {
                    let (right, left) = (self.pop_operand(), self.pop_operand());
                    self.apply(op, left, right)?
                }
            };
            self.operands.push(value);
            Ok(())
        });
        outcome.inspect_err(|_| self.operands.clear())
    }

    #[inline]
    fn pop_operand(&mut self) -> Number {
        self.operands.pop().expect("an operator follows its operands")
    }
}
