//! The walk over a region, and what the code of every instruction is made with.
//!
//! The code of an instruction starts in the current block, with the current path. It finishes every block
//! that it makes, or hands it on as an edge to a later instruction.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Function, InstBuilder, Value};
use cranelift_codegen::isa::CallConv;
use hashbrown::HashMap;
use rrvm_runtime::term::Mutability;
use rrvm_runtime::{Cell, Functor, Tag};

use super::builder::{Builder, PASSED, WORD, field, signature};
use super::control::Transfer;
use super::path::{Edge, Held, Path, Storage, Tags, Word};
use super::region::Liveness;
use super::{Request, Shape, reply};
use crate::bytecode::{Instr, Offset, Reg, target};

pub const NEXT: Offset = Offset::NEXT;

/// The addresses through which the helpers are called. Such a call preserves every machine register, so a
/// slow path costs the fast path around it no spill.
#[derive(Clone, Copy, Default)]
pub struct Thunks {
    pub unify: usize,
    pub perform: usize,
}

pub struct Lowering<'a> {
    pub b: Builder<'a>,
    pub request: &'a Request<'a>,
    pub thunks: Thunks,
    pub mutability: Mutability,
    pub path: Path,
    /// The position of the instruction at hand.
    pub at: usize,
    pub liveness: Liveness,
    /// Where a call of the predicate by itself goes, if the function starts the predicate.
    pub start: Option<Block>,
    pub transfers: HashMap<Transfer, Block>,
    waiting: HashMap<usize, Vec<Edge>>,
}

pub fn lower(function: &mut Function, request: &Request, thunks: Thunks, mutability: Mutability) {
    let region = &request.region;
    let params = match region.landing() {
        Instr::Enter { arity, .. } => 2 + usize::from(*arity).min(PASSED),
        Instr::Resume { .. } => 2,
        _ => 1,
    };
    let (mut b, params) = Builder::new(function, signature(CallConv::Tail, params));
    let heap = b.get(field::HEAP);
    // Backtracking is passed no top, and restores it before anything else.
    let path = Path::new(heap, params.first().copied().unwrap_or(heap));
    let mut lowering = Lowering {
        b,
        request,
        thunks,
        mutability,
        path,
        at: region.order[0],
        liveness: region.liveness(),
        start: None,
        transfers: HashMap::new(),
        waiting: HashMap::new(),
    };
    lowering.land(&params);
    for &at in &region.order[1..] {
        if let Some(edges) = lowering.waiting.remove(&at) {
            lowering.path = Path::merge(&mut lowering.b, edges, &lowering.liveness[&at]);
            lowering.at = at;
            lowering.instruction();
        }
    }
    debug_assert!(lowering.waiting.is_empty(), "every jump goes forward in the region's order");
}

impl<'a> Lowering<'a> {
    fn instruction(&mut self) {
        use Instr::*;
        match self.instr() {
            Enter { .. } | Retry { .. } | Trust { .. } | Dispatch(_) | Step { .. } | Redo { .. } => {
                unreachable!("no jump leads to this instruction")
            }
            Resume { .. } => self.resume(),
            Live { .. } => self.goto(NEXT),
            Call(entry) => self.call(entry),
            Execute { pop, entry } => self.execute(*pop, entry),
            Proceed { pop } => self.proceed(*pop),
            Allocate { slots } => self.allocate(usize::from(*slots)),
            Jump(to) => self.goto(*to),
            Fail => self.fail(),

            Try { registers, alternative, then, seen } => {
                self.try_clause(usize::from(*registers), *alternative, *then, seen)
            }
            Branch { alternative } => self.branch(*alternative),
            Level { dst } => {
                let level = self.level();
                self.define(*dst, Word::resolved(level, Tags::of(Tag::Int)));
            }
            Cut { level } => self.cut(*level),
            SoftCut { level, dead } => self.soft_cut(*level, *dead),

            Switch { src, unbound, list, cases } => self.switch(*src, *unbound, *list, cases),
            SwitchBoxed { src, unbound, cases } => self.switch_boxed(*src, *unbound, cases),
            FilterKey { src, otherwise, unbound, key } => self.filter_key(*src, *key, *otherwise, *unbound),
            Test { test, src, otherwise } => self.test(*test, *src, *otherwise),
            Identical { expected, left, right, otherwise } => {
                let outcomes = if *expected { [NEXT, *otherwise] } else { [*otherwise, NEXT] };
                self.identical(*left, *right, outcomes)
            }
            IdenticalConst { expected, src, otherwise, value } => {
                let outcomes = if *expected { [NEXT, *otherwise] } else { [*otherwise, NEXT] };
                self.identical_const(*src, *value, outcomes)
            }
            Arg { dst, position, term, otherwise } => self.arg(*dst, *position, *term, *otherwise),
            Builtin { count, id, otherwise, args } => {
                self.builtin(*id, &args[..usize::from(*count)], *otherwise)
            }

            Move(pair) => self.moves(&[*pair]),
            Move2(pairs) => self.moves(pairs),
            Move3(pairs) => self.moves(pairs),
            PutVar { dst, copy } => {
                let var = self.new_variable();
                self.write(*copy, var);
                self.define(*dst, var);
            }
            PutConst { dst, value } => {
                let word = self.constant(*value);
                self.define(*dst, word);
            }
            PutLiteral { dst, value } => self.put_literal(*dst, value),
            PutList { dst, head, tail } => {
                let list = self.build(Functor::LIST, &[(*head).into(), (*tail).into()]);
                self.define(*dst, list);
            }
            PutStruct { dst, pattern } => {
                let term = self.build(pattern.functor, &pattern.args);
                self.define(*dst, term);
            }
            GetConst { src, otherwise, value } => self.get_const(*src, *value, *otherwise),
            GetList { src, head, tail } => {
                self.get_compound(*src, Functor::LIST, &[(*head).into(), (*tail).into()])
            }
            GetStruct { src, pattern } => self.get_compound(*src, pattern.functor, &pattern.args),
            Unify { left, right } => {
                let (left, right) = (self.read(*left), self.read(*right));
                self.unify(left, right);
                self.goto(NEXT);
            }

            Filter { .. }
            | AddInt { .. }
            | Arith { .. }
            | ArithInt { .. }
            | Eval { .. }
            | Compare { .. }
            | CompareInt { .. }
            | CompareExpr { .. } => self.arithmetic(),
        }
    }

    pub fn instr(&self) -> &'a Instr {
        self.instr_at(Offset(0))
    }

    pub fn instr_at(&self, offset: Offset) -> &'a Instr {
        &self.request.region.code.instrs()[target(self.at, offset)]
    }

    pub fn address(&mut self, offset: Offset) -> Value {
        self.b.int(self.instr_at(offset).address().0 as i64)
    }

    pub fn constant(&mut self, cell: Cell) -> Word {
        Word::keyed(self.b.int(cell.bits() as i64), cell)
    }

    pub fn read(&mut self, reg: Reg) -> Word {
        if let Some(held) = self.path.stored.get(&Storage::Reg(reg.0)) {
            return held.word;
        }
        let word = match usize::try_from(reg.0) {
            Ok(index) => Word { hint: self.hint(index), ..Word::unknown(self.b.get(field::x(index))) },
            Err(_) => {
                let (_, end) = self.frame();
                Word::unknown(self.b.load(end, i64::from(reg.0) * WORD))
            }
        };
        self.path.stored.insert(Storage::Reg(reg.0), Held { word, is_dirty: false });
        word
    }

    pub fn hint(&self, argument: usize) -> Shape {
        self.request.shape.get(argument).copied().unwrap_or(Shape::Other)
    }

    pub fn write(&mut self, reg: Reg, word: Word) {
        if reg.0 < 0 {
            let (_, end) = self.frame();
            self.b.store(end, i64::from(reg.0) * WORD, word.value);
        }
        self.path.stored.insert(Storage::Reg(reg.0), Held { word, is_dirty: reg.0 >= 0 });
    }

    /// Ends an instruction by writing its result.
    pub fn define(&mut self, dst: Reg, word: Word) {
        self.write(dst, word);
        self.goto(NEXT);
    }

    fn moves(&mut self, pairs: &[[Reg; 2]]) {
        for &[dst, src] in pairs {
            let word = self.read(src);
            self.write(dst, word);
        }
        self.goto(NEXT);
    }

    /// Makes sure that the state has the register.
    pub fn spill(&mut self, reg: Reg) {
        if let Some(held) = self.path.stored.get(&Storage::Reg(reg.0)).filter(|held| held.is_dirty) {
            self.b.set(field::x(reg.0 as usize), held.word.value);
        }
    }

    pub fn switch_to(&mut self, edge: Edge) {
        self.b.switch_to(edge.block);
        self.path = edge.path;
    }

    /// Finishes the current block by going to an instruction.
    pub fn goto(&mut self, to: Offset) {
        match self.instr_at(to) {
            Instr::Fail => self.fail(),
            _ => self.hand_on(self.b.current(), to),
        }
    }

    /// A block that goes to an instruction, with what is known now.
    pub fn block_for(&mut self, to: Offset) -> Block {
        if let Instr::Fail = self.instr_at(to) {
            return self.transfer(Transfer::Fail);
        }
        let block = self.b.block();
        self.hand_on(block, to);
        block
    }

    fn hand_on(&mut self, block: Block, to: Offset) {
        self.waiting.entry(target(self.at, to)).or_default().push(Edge { block, path: self.path.clone() });
    }

    /// Finishes the current block by going to one of two instructions.
    pub fn fork(&mut self, condition: Value, yes: Offset, no: Offset) {
        let (yes, no) = (self.block_for(yes), self.block_for(no));
        self.b.branch(condition, (yes, &[]), (no, &[]));
    }

    /// Finishes the current block by leaving the instruction at hand to the interpreter.
    pub fn leave(&mut self) {
        for reg in self.liveness[&self.at].clone() {
            self.spill(Reg(reg));
        }
        let args = [self.address(Offset(0)), self.path.top(&mut self.b)];
        let leave = self.transfer(Transfer::Leave);
        self.b.jump(leave, &args);
    }

    /// Leaves if the condition holds. The instruction must have had no effect so far.
    pub fn leave_if(&mut self, condition: Value) {
        let exit = self.b.cold_block();
        self.b.divert(condition, exit, &[]);
        let next = self.b.current();
        self.b.switch_to(exit);
        self.leave();
        self.b.switch_to(next);
    }

    pub fn call_helper(&mut self, thunk: usize, args: &[Value]) -> Value {
        let (thunk, top) = (self.b.int(thunk as i64), self.path.top(&mut self.b));
        self.b.call(CallConv::PreserveAll, thunk, &[&[self.b.state, top], args].concat());
        self.b.get(field::REPLY)
    }

    /// Has the machine do the work of the instruction at hand, which builds nothing.
    pub fn perform(&mut self) -> Value {
        self.instr().reads().for_each(|reg| self.spill(reg));
        let instr = self.address(Offset(0));
        let reply = self.call_helper(self.thunks.perform, &[instr]);
        let (is_fault, fault) =
            (self.b.compare_to(IntCC::Equal, reply, reply::FAULT as i64), self.transfer(Transfer::Fault));
        self.b.divert(is_fault, fault, &[]);
        reply
    }

    /// The same for any instruction. The heap may move.
    pub fn perform_building(&mut self) -> Value {
        let reply = self.perform();
        (self.path.heap, self.path.top) = (self.b.get(field::HEAP), self.b.load_top());
        (self.path.built, self.path.has_grown) = (0, true);
        reply
    }

    /// The address in memory of a pointer cell's target, plus its tag.
    pub fn locate(&mut self, pointer: Value) -> Value {
        self.b.ins().iadd(self.path.heap, pointer)
    }

    /// The word `index` places on from the target of a pointer with this tag.
    pub fn follow(&mut self, pointer: Value, tag: Tag, index: usize) -> Value {
        let address = self.locate(pointer);
        self.b.load(address, index as i64 * WORD - tag as i64)
    }
}
