//! The compiler's instance.
//!
//! It keeps nothing of a compilation: the pages belong to the landings whose code they hold.
#![allow(unsafe_code)]

use std::fmt::Write;
use std::rc::Rc;

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{Function, InstBuilder, UserFuncName};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use rrvm_runtime::term::Mutability;

use super::builder::{Builder, PASSED, field, signature};
use super::lower::{Thunks, lower};
use super::pages::{CodeMemory, LINE, Pages};
use super::{Helpers, Region, Request, Shape, Speculation, Trampoline};
use crate::bytecode::Code;

/// The most requests that are turned down unseen after one has failed.
const MAX_PAUSE: u32 = 1024;

pub struct Jit {
    backend: Backend,
    memory: CodeMemory,
    thunks: Thunks,
    trampoline: Trampoline,
    /// Holds the code of those two.
    _stubs: Pages,
    /// The system refuses code only once it has been compiled, so each failure in a row doubles a pause.
    pause: u32,
    rest_of_pause: u32,
    mutability: Mutability,
}

impl Jit {
    /// `None` if the host is not supported, or refuses executable memory.
    pub fn new(helpers: Helpers) -> Option<Jit> {
        let (mut backend, mut memory) =
            (Backend { isa: host()?, context: Context::new() }, CodeMemory::new());
        let (host, mut text) = (backend.isa.default_call_conv(), Vec::new());
        let offsets = [
            backend.append(&mut text, |function| trampoline(function, host))?,
            backend.append(&mut text, |function| thunk(function, host, helpers.unify as usize, 2))?,
            backend.append(&mut text, |function| thunk(function, host, helpers.perform as usize, 1))?,
        ];
        let stubs = memory.publish(&text)?;
        let [start, unify, perform] = offsets.map(|offset| stubs.start() + offset);
        // SAFETY: `trampoline` has defined a function of this type, in the host's convention.
        let trampoline = unsafe { std::mem::transmute::<usize, Trampoline>(start) };
        let thunks = Thunks { unify, perform };
        Some(Jit {
            backend,
            memory,
            thunks,
            trampoline,
            _stubs: stubs,
            pause: 0,
            rest_of_pause: 0,
            mutability: Mutability::None,
        })
    }

    pub fn trampoline(&self) -> Trampoline {
        self.trampoline
    }

    /// The size of the pages in use.
    pub fn bytes(&self) -> usize {
        self.memory.bytes()
    }

    /// Has code from now on build terms for a heap at this stage.
    pub fn set_mutability(&mut self, mutability: Mutability) {
        self.mutability = mutability;
    }

    /// Gives the landings their native code, and tells whether it could. If not, they stay as they are.
    pub fn compile(&mut self, requests: &[Request]) -> bool {
        if requests.is_empty() || self.rest_of_pause > 0 {
            self.rest_of_pause = self.rest_of_pause.saturating_sub(1);
            return false;
        }
        let is_done = self.attempt(requests).is_some();
        self.pause = if is_done { 0 } else { (2 * self.pause).clamp(1, MAX_PAUSE) };
        self.rest_of_pause = self.pause;
        is_done
    }

    fn attempt(&mut self, requests: &[Request]) -> Option<()> {
        let mut text = Vec::new();
        let append = |request| {
            self.backend.append(&mut text, |function| lower(function, request, self.thunks, self.mutability))
        };
        let offsets: Vec<usize> = requests.iter().map(append).collect::<Option<_>>()?;
        let pages = Rc::new(self.memory.publish(&text)?);
        for (Request { region, .. }, offset) in requests.iter().zip(offsets) {
            region.code.set_native(region.landing(), pages.start() + offset, pages.clone());
        }
        Some(())
    }
}

struct Backend {
    isa: OwnedTargetIsa,
    /// Kept for its allocations.
    context: Context,
}

impl Backend {
    /// Compiles a function onto the end of `text`, and gives its offset there.
    fn append(&mut self, text: &mut Vec<u8>, write: impl FnOnce(&mut Function)) -> Option<usize> {
        self.context.clear();
        write(&mut self.context.func);
        let outcome = self.context.compile(&*self.isa, &mut ControlPlane::default());
        debug_assert!(outcome.is_ok(), "{:?}", outcome.as_ref().err());
        let buffer = &outcome.ok()?.buffer;
        let alignment = buffer.alignment.max(self.isa.function_alignment().preferred) as usize;
        // Nothing is linked. Only a call of Cranelift's own, for an operation that the host lacks, would need it.
        if !buffer.relocs().is_empty() || alignment > LINE {
            return None;
        }
        let offset = text.len().next_multiple_of(alignment);
        text.resize(offset, 0);
        text.extend_from_slice(buffer.data());
        Some(offset)
    }
}

/// The Cranelift IR of each of the block's regions, with no case left out. Calls of helpers go to address 0.
pub fn listing(code: &Code, shape: &[Shape]) -> String {
    let mut text = String::new();
    for region in Region::all(code) {
        let mut function = Function::new();
        function.name = UserFuncName::testcase(format!("landing_{}", code.position(region.landing())));
        let request = Request { region, shape, speculation: Speculation::None, shortcuts: &[] };
        lower(&mut function, &request, Thunks::default(), Mutability::None);
        writeln!(text, "{function}").expect("a string takes any text");
    }
    text
}

fn host() -> Option<OwnedTargetIsa> {
    if !cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
        return None;
    }
    let mut flags = settings::builder();
    for (name, value) in [
        // The lowering leaves the optimiser little to find: it took a third longer for code that was no faster.
        ("opt_level", "none"),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        // Tail calls need it.
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
        // A function with many live values may have a frame of several pages.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).expect("Cranelift has this setting");
    }
    cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()
}

/// It passes every landing all that any of them takes, which is harmless since all of it goes in registers.
fn trampoline(function: &mut Function, host: CallConv) {
    let (mut b, params) = Builder::new(function, signature(host, 2));
    let mut args = vec![b.state, b.load_top()];
    args.extend((0..PASSED).map(|index| b.get(field::x(index))));
    let next = b.call(CallConv::Tail, params[0], &args);
    b.ins().return_(next.as_slice());
}

/// Takes the state, the heap's top and `count` arguments for the helper, whose reply it stores.
fn thunk(function: &mut Function, host: CallConv, helper: usize, count: usize) {
    let (mut b, mut params) = Builder::new(function, signature(CallConv::PreserveAll, 2 + count));
    b.store_top(std::mem::replace(&mut params[0], b.state));
    let helper = b.int(helper as i64);
    let reply = b.call(host, helper, &params).expect("a helper replies");
    b.set(field::REPLY, reply);
    b.ins().return_(&[]);
}

#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod tests {
    use rrvm_runtime::machine::State;
    use rrvm_runtime::{Cell, Functor, atom};

    use super::*;
    use crate::bytecode::Instr;

    fn jit() -> Jit {
        extern "C" fn unify(_: *mut State, _: Cell, _: Cell) -> u64 {
            unreachable!("no code is run")
        }
        extern "C" fn perform(_: *mut State, _: *const Instr) -> u64 {
            unreachable!("no code is run")
        }
        Jit::new(Helpers { unify, perform }).unwrap()
    }

    fn block() -> Code {
        Code::new(Functor::new(atom::TRUE, 0), Box::new([Instr::enter(0), Instr::Proceed { pop: false }]))
    }

    /// Tells whether the blocks have been compiled, having checked that their landings agree.
    fn compile(jit: &mut Jit, blocks: &[&Code]) -> bool {
        let regions = blocks.iter().flat_map(|code| Region::all(code));
        let requests = regions.map(|region| Request {
            region,
            shape: &[],
            speculation: Speculation::None,
            shortcuts: &[],
        });
        let is_done = jit.compile(&requests.collect::<Vec<_>>());
        assert!(blocks.iter().all(|code| (code.instrs()[0].native().unwrap().0.get() != 0) == is_done));
        is_done
    }

    #[test]
    fn pages_go_with_the_last_landing_that_uses_them() {
        let mut jit = jit();
        let (stubs, page, [first, second]) = (jit.bytes(), region::page::size(), [block(), block()]);
        assert!(compile(&mut jit, &[&first, &second]));
        assert_eq!(jit.bytes(), stubs + page);
        for _ in 0..3 {
            assert!(compile(&mut jit, &[&first]));
            assert_eq!(jit.bytes(), stubs + 2 * page);
        }
        drop(second);
        assert_eq!(jit.bytes(), stubs + page);
        first.discard_native(|_| true);
        assert_eq!((jit.bytes(), first.instrs()[0].native().unwrap().0.get()), (stubs, 0));
    }

    #[test]
    fn a_refusal_by_the_system_leaves_bytecode_and_is_not_for_good() {
        let (mut jit, code) = (jit(), block());
        let (stubs, finalize) = (jit.bytes(), std::mem::replace(&mut jit.memory.finalize, |_| None));
        assert!((0..100).all(|_| !compile(&mut jit, &[&code])));
        // Seven of those were tried.
        assert_eq!((jit.bytes(), jit.pause), (stubs, 1 << 6));
        jit.memory.finalize = finalize;
        assert!((0..=1 << 6).any(|_| compile(&mut jit, &[&code])));
    }
}
