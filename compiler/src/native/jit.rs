//! The compiler's instance and the memory of its code.
//!
//! Functions refer to each other and to the machine by absolute addresses only, so code memory is taken
//! page by page, wherever the system likes, and no address space is reserved.
#![allow(unsafe_code)]

use std::fmt::Write;
use std::mem::ManuallyDrop;

use cranelift_codegen::Context;
use cranelift_codegen::ir::{Function, InstBuilder, UserFuncName};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{
    BranchProtection, JITBuilder, JITMemoryKind, JITMemoryProvider, JITModule, SystemMemoryProvider,
};
use cranelift_module::{FuncId, Module, ModuleResult, default_libcall_names};

use super::builder::{Builder, PASSED, field, signature};
use super::lower::{Thunks, lower};
use super::{Helpers, Region, Request, Shape, Speculation, Trampoline};
use crate::bytecode::Code;

/// The most code of one engine. Nothing is freed before the end, so redefinitions count again.
const MAX_BYTES: usize = 64 << 20;
const PAGE: usize = 4096;

pub struct Jit {
    memory: CodeMemory,
    thunks: Thunks,
    trampoline: Trampoline,
}

impl Jit {
    /// `None` if the host is not supported, or refuses executable memory.
    pub fn new(helpers: Helpers) -> Option<Jit> {
        let isa = host()?;
        let host = isa.default_call_conv();
        let mut builder = JITBuilder::with_isa(isa, default_libcall_names());
        builder.memory_provider(Box::new(Staggered {
            pages: SystemMemoryProvider::new(),
            lead: 0,
            is_page_open: false,
        }));
        let module = JITModule::new(builder);
        let mut memory = CodeMemory { module: ManuallyDrop::new(module), context: Context::new(), bytes: 0 };
        let ids = [
            memory.define(|function| trampoline(function, host))?,
            memory.define(|function| thunk(function, host, helpers.unify as usize, 2))?,
            memory.define(|function| thunk(function, host, helpers.perform as usize, 1))?,
        ];
        memory.publish()?;
        let [start, unify, perform] = ids.map(|id| memory.address(id));
        // SAFETY: `trampoline` has defined a function of this type, in the host's convention.
        let trampoline = unsafe { std::mem::transmute::<usize, Trampoline>(start) };
        Some(Jit { memory, thunks: Thunks { unify, perform }, trampoline })
    }

    pub fn trampoline(&self) -> Trampoline {
        self.trampoline
    }

    /// Gives the landings their native addresses, and tells whether it could.
    pub fn compile(&mut self, requests: &[Request]) -> bool {
        let define = |request| self.memory.define(|function| lower(function, request, self.thunks));
        let Some(ids) = requests.iter().map(define).collect::<Option<Vec<_>>>() else { return false };
        if self.memory.publish().is_none() {
            return false;
        }
        for (request, id) in requests.iter().zip(ids) {
            let native = request.region.landing().native().expect("a region starts at a landing");
            native.0.set(self.memory.address(id));
        }
        !requests.is_empty()
    }
}

/// The Cranelift IR of each of the block's regions, with no case left out. Calls of helpers go to address 0.
pub fn listing(code: &Code, shape: &[Shape]) -> String {
    let mut text = String::new();
    for region in Region::all(code) {
        let mut function = Function::new();
        function.name = UserFuncName::testcase(format!("landing_{}", code.position(region.landing())));
        lower(&mut function, &Request { region, shape, speculation: Speculation::None }, Thunks::default());
        writeln!(text, "{function}").expect("a string takes any text");
    }
    text
}

fn host() -> Option<OwnedTargetIsa> {
    if !cfg!(all(any(target_arch = "x86_64", target_arch = "aarch64"), target_pointer_width = "64")) {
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

struct CodeMemory {
    module: ManuallyDrop<JITModule>,
    /// Kept for its allocations.
    context: Context,
    bytes: usize,
}

impl CodeMemory {
    fn define(&mut self, write: impl FnOnce(&mut Function)) -> Option<FuncId> {
        if self.bytes >= MAX_BYTES {
            return None;
        }
        self.context.clear();
        write(&mut self.context.func);
        let id = self.module.declare_anonymous_function(&self.context.func.signature).ok()?;
        if let Err(error) = self.module.define_function(id, &mut self.context) {
            debug_assert!(
                matches!(error, cranelift_module::ModuleError::Allocation { .. }),
                "{error:?} in {}",
                self.context.func
            );
            self.bytes = MAX_BYTES;
            return None;
        }
        self.bytes += self.context.compiled_code()?.code_buffer().len();
        Some(id)
    }

    /// Makes all that has been defined executable, which closes the last page.
    fn publish(&mut self) -> Option<()> {
        let outcome = self.module.finalize_definitions().ok();
        self.bytes = outcome.map_or(MAX_BYTES, |()| self.bytes.next_multiple_of(PAGE));
        outcome
    }

    fn address(&self, id: FuncId) -> usize {
        self.module.get_finalized_function(id) as usize
    }
}

impl Drop for CodeMemory {
    fn drop(&mut self) {
        // SAFETY: the module is not used again, and by the contract of `Trampoline` neither is its code.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() }
    }
}

/// Each batch of functions takes new pages. If all began at the start of one, they would compete for the same
/// few sets of the processor's caches and branch predictors. So each begins some lines further into its page.
struct Staggered {
    pages: SystemMemoryProvider,
    lead: usize,
    is_page_open: bool,
}

impl JITMemoryProvider for Staggered {
    fn allocate(&mut self, size: usize, align: u64, kind: JITMemoryKind) -> std::io::Result<*mut u8> {
        const LINE: usize = 64;
        // A lead never costs a further page.
        let is_first = !std::mem::replace(&mut self.is_page_open, true);
        let spare = size.next_multiple_of(PAGE) - size;
        let lead = if is_first && align <= LINE as u64 { self.lead % (spare + 1) / LINE * LINE } else { 0 };
        self.lead += size.next_multiple_of(LINE);
        self.pages.allocate(lead + size, align, kind).map(|start| start.wrapping_add(lead))
    }

    unsafe fn free_memory(&mut self) {
        // SAFETY: the caller vouches that none of the code runs again.
        unsafe { self.pages.free_memory() }
    }

    fn finalize(&mut self, protection: BranchProtection) -> ModuleResult<()> {
        self.is_page_open = false;
        self.pages.finalize(protection)
    }
}
