//! Keeps each block of code alive for as long as anything can still run it.

use std::collections::BTreeMap;
use std::rc::Rc;

use rrvm_compiler::bytecode::Code;
use rrvm_runtime::machine::CodePtr;
use rrvm_runtime::term::{Mark, Marks};

#[derive(Default)]
pub struct CodeSpace {
    blocks: BTreeMap<CodePtr, Rc<Code>>,
    bytes: usize,
    /// The size at which to look for dead code.
    sweep_at: usize,
}

impl CodeSpace {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The block that holds the instruction.
    pub fn owner(&self, at: CodePtr) -> Option<&Rc<Code>> {
        self.blocks.range(..=at).next_back().map(|(_, code)| code).filter(|code| code.contains(at))
    }

    pub fn blocks(&self) -> impl Iterator<Item = &Rc<Code>> {
        self.blocks.values()
    }

    pub fn insert(&mut self, code: Code) -> Rc<Code> {
        let code = Rc::new(code);
        self.bytes += code.bytes();
        self.blocks.insert(code.start(), code.clone());
        code
    }

    pub fn is_due_for_sweep(&self) -> bool {
        self.bytes > self.sweep_at
    }

    /// Frees the blocks that have no other owner, and hold none of the `named` instructions. `work` is what
    /// it took to find those, in bytes. Gives the growth that pays for the next sweep.
    pub fn sweep(&mut self, mut named: Vec<CodePtr>, work: usize) -> usize {
        named.sort_unstable();
        let is_named = |code: &Code| {
            named.get(named.partition_point(|&at| at < code.start())).is_some_and(|&at| code.contains(at))
        };
        self.blocks.retain(|_, code| Rc::strong_count(code) > 1 || is_named(code));
        self.bytes = self.blocks.values().map(|code| code.bytes()).sum();
        let allowance = self.bytes + work / 4 + (1 << 18);
        self.sweep_at = self.bytes + allowance;
        allowance
    }
}

impl Mark for CodeSpace {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep_all(self.blocks.values().map(|code| &**code));
    }
}
