//! The atoms that code holds. A block may outlive the clauses that it was made from.

use rrvm_runtime::term::{Mark, Marks};

use super::{Code, Instr, Operand};

impl Mark for Code {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep(&self.functor);
        marks.keep(self.instrs());
    }
}

impl Mark for Instr {
    fn mark_atoms(&self, marks: &mut Marks) {
        use Instr::*;
        match self {
            Switch { cases, .. } => marks.keep_all(cases.keys.iter().map(|case| case.0)),
            FilterKey { key: value, .. }
            | PutConst { value, .. }
            | GetConst { value, .. }
            | IdenticalConst { value, .. } => marks.keep(value),
            PutStruct { pattern, .. } | GetStruct { pattern, .. } => {
                marks.keep(&pattern.functor);
                for operand in &pattern.args {
                    if let Operand::Const(value) = operand {
                        marks.keep(value);
                    }
                }
            }
            // The database keeps the name of each predicate.
            Call(_) | Execute { .. } | Dispatch(_) | Builtin { .. } => {}
            Enter { .. } | Resume { .. } | Retry { .. } | Trust { .. } | Live { .. } | Step { .. } => {}
            Redo { .. } | Proceed { .. } | Allocate { .. } | Jump(_) | Fail | Try { .. } | Branch { .. } => {}
            Level { .. } | Cut { .. } | SoftCut { .. } | Filter { .. } | Move(_) | Move2(_) | Move3(_) => {}
            PutVar { .. } | PutLiteral { .. } | PutList { .. } | GetList { .. } | Unify { .. } => {}
            Test { .. } | Identical { .. } | Arg { .. } | AddInt { .. } | Arith { .. } | ArithInt { .. } => {}
            Eval { .. } | Compare { .. } | CompareInt { .. } | CompareExpr { .. } | SwitchBoxed { .. } => {}
        }
    }
}
