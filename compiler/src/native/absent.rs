//! The native tier of a build without the `jit` feature. It behaves as on a host that Cranelift does not
//! support, so the machine needs no second code path.

use rrvm_runtime::term::Mutability;

use super::{Helpers, Request, Shape, Trampoline};
use crate::bytecode::Code;

/// No value of it exists.
pub enum Jit {}

impl Jit {
    pub fn new(_: Helpers) -> Option<Jit> {
        None
    }

    pub fn trampoline(&self) -> Trampoline {
        match *self {}
    }

    pub fn bytes(&self) -> usize {
        match *self {}
    }

    pub fn set_mutability(&mut self, _: Mutability) {
        match *self {}
    }

    pub fn compile(&mut self, _: &[Request]) -> bool {
        match *self {}
    }
}

pub fn listing(_: &Code, _: &[Shape]) -> String {
    "; no native code: this build lacks the `jit` feature\n".into()
}
