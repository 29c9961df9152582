//! Writing Cranelift IR in terms of machine words, and where the state keeps what.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    AbiParam, Block, BlockArg, Function, InstBuilder, MemFlagsData, Signature, Value,
};
use cranelift_codegen::isa::CallConv;
pub use rrvm_runtime::machine::offset as field;
use rrvm_runtime::{Cell, Tag};
use smallvec::SmallVec;

/// The arguments of a predicate that travel in machine registers. With the state and the heap's top, they
/// take the six that every supported target has for passing integers.
pub const PASSED: usize = 4;
pub const WORD: i64 = size_of::<Cell>() as i64;
/// From a number of words to bytes, and from an integer to its cell.
pub const SHIFT: i64 = Cell::TAG_BITS as i64;
pub const MEMORY: MemFlagsData = MemFlagsData::trusted();

/// The offset of a frame's or a choice point's field from its end.
pub const fn below(words: usize) -> i64 {
    -(words as i64) * WORD
}

/// Takes `params` words. It returns one, unless the convention preserves every register.
pub fn signature(convention: CallConv, params: usize) -> Signature {
    let mut signature = Signature::new(convention);
    signature.params.resize(params, AbiParam::new(I64));
    signature.returns.extend((convention != CallConv::PreserveAll).then_some(AbiParam::new(I64)));
    signature
}

/// Appends to one block at a time. A block may be left unfinished and returned to.
pub struct Builder<'f> {
    cursor: FuncCursor<'f>,
    /// The address of the state: every function's first parameter.
    pub state: Value,
}

impl<'f> Builder<'f> {
    /// Starts the function, and gives its parameters after the first.
    pub fn new(function: &'f mut Function, signature: Signature) -> (Self, Vec<Value>) {
        let entry = function.dfg.make_block();
        function.layout.append_block(entry);
        let mut params: Vec<_> =
            signature.params.iter().map(|_| function.dfg.append_block_param(entry, I64)).collect();
        function.signature = signature;
        (Builder { cursor: FuncCursor::new(function).at_bottom(entry), state: params.remove(0) }, params)
    }

    pub fn ins(&mut self) -> impl InstBuilder<'_> {
        self.cursor.ins()
    }

    pub fn current(&self) -> Block {
        self.cursor.current_block().expect("the cursor is always in a block")
    }

    pub fn switch_to(&mut self, block: Block) {
        self.cursor.goto_bottom(block);
    }

    /// A new block, which is cold if the current one is.
    pub fn block(&mut self) -> Block {
        let block = self.warm_block();
        if self.is_cold(self.current()) {
            self.set_cold(block);
        }
        block
    }

    pub fn warm_block(&mut self) -> Block {
        let block = self.cursor.func.dfg.make_block();
        self.cursor.func.layout.append_block(block);
        block
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.warm_block();
        self.set_cold(block);
        block
    }

    pub fn set_cold(&mut self, block: Block) {
        self.cursor.func.layout.set_cold(block);
    }

    pub fn is_cold(&self, block: Block) -> bool {
        self.cursor.func.layout.is_cold(block)
    }

    pub fn param(&mut self, block: Block) -> Value {
        self.cursor.func.dfg.append_block_param(block, I64)
    }

    /// Jumps to a new block that takes `values`, and gives it with its parameters.
    pub fn start_loop<const N: usize>(&mut self, values: [Value; N]) -> (Block, [Value; N]) {
        let header = self.block();
        let params = values.map(|_| self.param(header));
        self.jump(header, &values);
        self.switch_to(header);
        (header, params)
    }

    pub fn jump(&mut self, to: Block, args: &[Value]) {
        self.ins().jump(to, &block_args(args));
    }

    pub fn branch(&mut self, condition: Value, yes: (Block, &[Value]), no: (Block, &[Value])) {
        self.ins().brif(condition, yes.0, &block_args(yes.1), no.0, &block_args(no.1));
    }

    /// Goes on in a new block if the condition is not 0.
    pub fn require(&mut self, condition: Value, otherwise: Block, args: &[Value]) {
        let next = self.block();
        self.branch(condition, (next, &[]), (otherwise, args));
        self.switch_to(next);
    }

    /// Goes on in a new block if the condition is 0.
    pub fn divert(&mut self, condition: Value, to: Block, args: &[Value]) {
        let next = self.block();
        self.branch(condition, (to, args), (next, &[]));
        self.switch_to(next);
    }

    /// Calls the function at `address`, and gives its result if the convention has one.
    pub fn call(&mut self, convention: CallConv, address: Value, args: &[Value]) -> Option<Value> {
        let signature = self.cursor.func.import_signature(signature(convention, args.len()));
        let call = self.ins().call_indirect(signature, address, args);
        self.cursor.func.dfg.inst_results(call).first().copied()
    }

    pub fn tail_call(&mut self, address: Value, args: &[Value]) {
        let signature = self.cursor.func.import_signature(signature(CallConv::Tail, args.len()));
        self.ins().return_call_indirect(signature, address, args);
    }

    pub fn int(&mut self, value: i64) -> Value {
        self.ins().iconst(I64, value)
    }

    pub fn add(&mut self, value: Value, by: i64) -> Value {
        if by == 0 { value } else { self.ins().iadd_imm_s(value, by) }
    }

    pub fn shl(&mut self, value: Value, by: i64) -> Value {
        self.ins().ishl_imm_s(value, by)
    }

    pub fn sar(&mut self, value: Value, by: i64) -> Value {
        self.ins().sshr_imm_s(value, by)
    }

    pub fn compare(&mut self, how: IntCC, left: Value, right: Value) -> Value {
        self.ins().icmp(how, left, right)
    }

    pub fn compare_to(&mut self, how: IntCC, left: Value, right: i64) -> Value {
        self.ins().icmp_imm_s(how, left, right)
    }

    pub fn is(&mut self, value: Value, cell: Cell) -> Value {
        self.compare_to(IntCC::Equal, value, cell.bits() as i64)
    }

    pub fn has_tag(&mut self, cell: Value, tag: Tag) -> Value {
        let untagged = self.add(cell, -(tag as i64));
        let bits = self.ins().band_imm_s(untagged, Cell::TAG_MASK as i64);
        self.compare_to(IntCC::Equal, bits, 0)
    }

    pub fn load(&mut self, address: Value, offset: i64) -> Value {
        self.ins().load(I64, MEMORY, address, offset as i32)
    }

    pub fn store(&mut self, address: Value, offset: i64, value: Value) {
        self.ins().store(MEMORY, value, address, offset as i32);
    }

    pub fn get(&mut self, field: i64) -> Value {
        self.load(self.state, field)
    }

    pub fn set(&mut self, field: i64, value: Value) {
        self.store(self.state, field, value);
    }

    /// The address of word `index` of the stack whose base is in `field`.
    pub fn word_of(&mut self, field: i64, index: Value) -> Value {
        let (base, bytes) = (self.get(field), self.shl(index, SHIFT));
        self.ins().iadd(base, bytes)
    }

    /// The heap's top as native code keeps it: in bytes, so that adding a tag makes a pointer.
    pub fn load_top(&mut self) -> Value {
        let top = self.get(field::TOP);
        self.shl(top, SHIFT)
    }

    pub fn store_top(&mut self, top: Value) {
        let index = self.sar(top, SHIFT);
        self.set(field::TOP, index);
    }
}

fn block_args(values: &[Value]) -> SmallVec<[BlockArg; 8]> {
    values.iter().copied().map(BlockArg::Value).collect()
}
