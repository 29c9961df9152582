//! The value of an argument that is given as an expression, such as `10^15`.
//!
//! A guard asks for it before it knows that the clauses would, so it must be cheap, and the same whenever it is
//! computed. So every part of it is an integer of bounded size, and the float flags play no part.

use rrvm_runtime::arith::{Binary, Function, Number, Unary};
use rrvm_runtime::{Cell, Result, View};

use crate::machine::Machine;
use crate::unfold::derived::tries::bill;

const MAX_OPERATIONS: usize = 16;
const MAX_BITS: u64 = 1 << 14;
/// Of an operation, beyond one for each bit of its result.
const COST: f64 = 50.0;

/// `'$value'(+Term, -Value)`. Any other term stands for itself, and fails the guard where that needs an integer.
pub(super) fn value(m: &mut Machine, [term, value]: [Cell; 2]) -> Result<bool> {
    let integer = evaluate(m, term, &mut { MAX_OPERATIONS });
    m.unify(value, integer.unwrap_or(term))
}

fn bits(m: &Machine, integer: Cell) -> Option<u64> {
    match m.heap.view(integer) {
        View::Int(value) => Some((u64::BITS - value.unsigned_abs().leading_zeros()).into()),
        View::Big(value) => Some(value.bits()),
        _ => None,
    }
}

fn evaluate(m: &mut Machine, term: Cell, operations: &mut usize) -> Option<Cell> {
    if bits(m, term).is_some() {
        return Some(m.heap.deref(term));
    }
    *operations = operations.checked_sub(1)?;
    let functor = m.heap.functor(term)?;
    let (function, parts) = (m.evaluator.function(functor)?, m.heap.args(term).to_vec());
    let operand = |part| evaluate(m, part, operations).filter(|&it| bits(m, it) <= Some(MAX_BITS));
    let operands: Vec<Cell> = parts.into_iter().map(operand).collect::<Option<_>>()?;
    let count = |cell: Cell| u64::try_from(cell.as_small()?).ok().filter(|&count| count <= MAX_BITS);
    let is_cheap = match (function, &operands[..]) {
        (Function::Binary(Binary::Caret | Binary::Power), &[base, exponent]) => {
            bits(m, base)? * count(exponent)? <= MAX_BITS
        }
        (Function::Binary(Binary::ShiftLeft | Binary::ShiftRight), &[_, shift]) => count(shift).is_some(),
        (Function::Binary(op), _) => {
            use Binary::*;
            matches!(op, Add | Sub | Mul | Divide | IntDivide | Div | Mod | Rem | Min | Max)
        }
        (Function::Unary(op), _) => matches!(op, Unary::Neg | Unary::Plus | Unary::Abs),
        (Function::Constant(_), _) => false,
    };
    let operation = is_cheap.then(|| m.heap.compound(functor.name(), &operands))?;
    let result = m.evaluate(operation).ok().filter(Number::is_integer)?;
    let result = m.heap.number(result);
    bill(m, COST + bits(m, result)? as f64, 0.0);
    Some(result)
}
