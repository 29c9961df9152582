//! Blocks of code, and the entries through which they call each other.

use std::cell::Cell as Mutable;
use std::rc::Rc;

use rrvm_runtime::Functor;
use rrvm_runtime::machine::CodePtr;

use super::instr::{Instr, PredicateId};
use super::profile::Profile;

/// Starts with an `Enter`. Every jump stays inside the block, and every register and slot exists.
#[derive(Debug)]
pub struct Code {
    pub functor: Functor,
    pub profile: Profile,
    pub(super) instrs: Box<[Instr]>,
}

impl Code {
    pub fn instrs(&self) -> &[Instr] {
        &self.instrs
    }

    pub fn start(&self) -> CodePtr {
        self.instrs[0].address()
    }

    pub fn contains(&self, at: CodePtr) -> bool {
        self.instrs.as_ptr_range().contains(&(at.0 as *const Instr))
    }

    /// The position of one of this block's instructions.
    pub fn position(&self, instr: &Instr) -> usize {
        (instr.address().0 - self.start().0) / size_of::<Instr>()
    }

    /// With an allowance for the patterns and expressions that instructions own.
    pub fn bytes(&self) -> usize {
        3 * size_of_val(&*self.instrs)
    }
}

impl Instr {
    #[inline(always)]
    pub fn address(&self) -> CodePtr {
        CodePtr(std::ptr::from_ref(self) as usize)
    }
}

/// The one place that says where a predicate starts, so that redefining it touches no caller.
#[derive(Debug)]
#[repr(C)]
pub struct Entry {
    /// The address of an `Enter`: a block's, or the stub's.
    pub code: Mutable<CodePtr>,
    pub functor: Functor,
    pub id: PredicateId,
    stub: [Instr; 2],
}

impl Entry {
    pub fn new(functor: Functor, id: PredicateId) -> Rc<Entry> {
        let stub = [Instr::enter(functor.arity()), Instr::Dispatch(id)];
        let entry = Rc::new(Entry { code: Mutable::default(), functor, id, stub });
        entry.unlink();
        entry
    }

    /// Sends calls to the database again.
    pub fn unlink(&self) {
        self.code.set(self.stub[0].address());
    }
}
