//! Blocks of code, and the entries through which they call each other.

use std::any::Any;
use std::cell::{Cell as Mutable, RefCell};
use std::rc::Rc;

use rrvm_runtime::Functor;
use rrvm_runtime::machine::CodePtr;

use super::instr::{Instr, PredicateId};
use super::profile::Profile;

/// Only the assembler makes one, and it keeps the rules that `verify` checks.
#[derive(Debug)]
pub struct Code {
    pub functor: Functor,
    /// Set once it is the whole code of one.
    pub predicate: Mutable<Option<PredicateId>>,
    pub profile: Profile,
    instrs: Box<[Instr]>,
    /// The position of each landing that has native code, and what keeps that code in memory.
    natives: RefCell<Vec<(usize, Rc<dyn Any>)>>,
}

impl Code {
    pub(crate) fn new(functor: Functor, instrs: Box<[Instr]>) -> Code {
        Code {
            functor,
            predicate: Mutable::default(),
            profile: Profile::default(),
            instrs,
            natives: RefCell::default(),
        }
    }

    /// The same code, whose errors name another predicate.
    pub fn named(self, functor: Functor) -> Code {
        Code { functor, ..self }
    }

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

    /// Has the function at `address` stand in for one of this block's landings. `owner` keeps it in memory.
    #[cfg(feature = "jit")]
    pub(crate) fn set_native(&self, landing: &Instr, address: usize, owner: Rc<dyn Any>) {
        self.discard_native(|other| std::ptr::eq(other, landing));
        self.natives.borrow_mut().push((self.position(landing), owner));
        landing.native().expect("only a landing has native code").0.set(address);
    }

    /// Sends back to bytecode those landings with native code that `which` picks, and frees that code.
    pub fn discard_native(&self, mut which: impl FnMut(&Instr) -> bool) {
        self.natives.borrow_mut().retain(|&(position, _)| {
            let landing = &self.instrs[position];
            landing.native().filter(|_| which(landing)).map(|native| native.0.set(0)).is_none()
        });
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
    pub(crate) code: Mutable<CodePtr>,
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

    /// Where calls go.
    #[inline(always)]
    pub fn target(&self) -> CodePtr {
        self.code.get()
    }

    /// Sends calls to `code`, which must stay alive until the entry is unlinked.
    pub fn link(&self, code: &Code) {
        self.code.set(code.start());
    }

    /// Sends calls to the database again.
    pub fn unlink(&self) {
        self.code.set(self.stub[0].address());
    }
}
