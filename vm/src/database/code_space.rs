//! Keeps each block of code alive for as long as anything can still run it.

use std::collections::BTreeMap;
use std::rc::Rc;

use rrvm_compiler::bytecode::Code;
use rrvm_runtime::machine::CodePtr;

use crate::machine::Machine;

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
}

impl Machine {
    /// Takes in new code, which must be done before it runs. Only steps and the host may call this.
    pub fn install(&mut self, code: Code) -> Rc<Code> {
        self.sweep_code();
        let (space, code) = (&mut self.db.code, Rc::new(code));
        space.bytes += code.bytes();
        space.blocks.insert(code.start(), code.clone());
        code
    }

    /// Now and then, frees the blocks that have no other owner and that no frame or choice point names.
    /// No bytecode may be in mid-run, since the place of that is on no stack.
    pub fn sweep_code(&mut self) {
        if self.db.code.bytes <= self.db.code.sweep_at {
            return;
        }
        let mut named: Vec<CodePtr> = self.choice_points().map(|choice| self.alternative(choice)).collect();
        self.for_each_continuation(|_, continuation| {
            if named.last() != Some(&continuation) {
                named.push(continuation);
            }
        });
        named.sort_unstable();
        let is_named = |code: &Code| {
            named.get(named.partition_point(|&at| at < code.start())).is_some_and(|&at| code.contains(at))
        };
        let (work, space) = (self.stack_bytes(), &mut self.db.code);
        space.blocks.retain(|_, code| Rc::strong_count(code) > 1 || is_named(code));
        space.bytes = space.blocks.values().map(|code| code.bytes()).sum();
        space.sweep_at = 2 * space.bytes + work / 4 + (1 << 18);
    }
}
