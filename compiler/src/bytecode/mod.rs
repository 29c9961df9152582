//! Register bytecode, and the compiler from the IR to it.
//!
//! A predicate becomes one block of code: first the instructions that select a clause, then the
//! clauses. Arguments arrive in `x0`, `x1`, .... A cut level is an ordinary value, passed to the
//! clauses in the register after the arguments.

mod access;
mod arithmetic;
mod assembler;
mod atoms;
mod boxed;
mod clause;
mod code;
mod disassemble;
mod filters;
mod homes;
mod instr;
mod live;
mod profile;
mod select;
mod terms;
mod verify;

use std::rc::Rc;

use rrvm_runtime::arith::Function;
use rrvm_runtime::{Atom, Functor, Heap};

use self::assembler::Assembler;
use self::clause::Emitter;
use crate::ir::Clause;

pub use access::Access;
pub use boxed::{Boxed, BoxedCases};
pub use code::{Code, Entry};
pub use disassemble::Names;
pub(crate) use instr::target;
pub use instr::{
    BuiltinId, Cases, Expr, ExprOp, Instr, Native, Offset, Operand, Part, Pattern, PredicateId, Probe, Reg,
    key_of,
};
pub use live::{Liveness, Suspension};
pub use profile::{Heat, Profile, Seen, Tier};

/// The most arguments of a predicate.
pub const MAX_ARITY: usize = 1024;

/// The most heap cells that code builds between two polls: what is left of the slack even after the system has
/// refused to let the heap grow.
const MAX_CELLS: usize = Heap::SLACK / 2;

/// A built-in that runs between the instructions of a clause, with no frame and no poll. It has no
/// effect beyond its arguments that a goal could observe, and leaves no choice point.
#[derive(Clone, Copy, Debug)]
pub struct Inline {
    pub id: BuiltinId,
    /// It binds nothing, so its failure needs no undoing.
    pub is_test: bool,
}

/// What the compiler needs to know of the program around a clause.
pub trait Linker {
    fn inline(&self, module: Atom, functor: Functor) -> Option<Inline>;
    fn entry(&mut self, module: Atom, functor: Functor) -> Rc<Entry>;
    fn function(&self, functor: Functor) -> Option<Function>;
}

/// The code of a whole predicate. `None` if it is too large.
pub fn compile_predicate(functor: Functor, clauses: &[Clause], linker: &mut dyn Linker) -> Option<Code> {
    compile(functor, clauses, false, linker)
}

/// The same, where the first clause is `Head :- Test, !, Call` and has no bearing on how the others are selected.
pub fn compile_behind_gate(functor: Functor, clauses: &[Clause], linker: &mut dyn Linker) -> Option<Code> {
    compile(functor, clauses, true, linker)
}

fn compile(functor: Functor, clauses: &[Clause], has_gate: bool, linker: &mut dyn Linker) -> Option<Code> {
    let mut asm = Assembler::new(functor.arity());
    select::emit(&mut asm, functor.arity(), clauses, has_gate, linker)?;
    asm.finish(functor)
}

/// The code of one clause, whose caller has selected it and passes the cut level. `None` if it is too large.
pub fn compile_clause(functor: Functor, clause: &Clause, linker: &mut dyn Linker) -> Option<Code> {
    let mut asm = Assembler::new(functor.arity() + 1);
    Emitter::new(&mut asm, linker, clause, 0).clause(clause.body.conjuncts())?;
    asm.finish(functor)
}
