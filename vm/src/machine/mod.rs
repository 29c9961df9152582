//! The abstract machine: the shared state, and everything that a running program can reach.
//!
//! Rust code never calls Prolog. Where it must, it leaves a frame that names the function to go on
//! with, and returns to the interpreter (see [`steps`]). So the native stack never grows with a program.
//!
//! Nothing here names a layer above. Those add built-ins and [`stores`] through the [`Registry`].

mod arguments;
mod arithmetic;
mod atoms;
mod builtins;
mod call;
mod clauses;
mod cleanup;
mod clock;
mod exceptions;
mod flags;
mod interpreter;
mod interrupts;
mod link;
mod mutation;
mod native;
mod native_room;
mod past;
mod poll;
mod purse;
mod query;
mod show;
mod steps;
mod stores;
mod suspend;
mod tiering;
mod update;

use std::ops::{Deref, DerefMut};
use std::time::{Duration, Instant};

use rrvm_compiler::bytecode::{BuiltinId, PredicateId};
use rrvm_runtime::arith::{Evaluator, FloatFlags, WideStack};
use rrvm_runtime::machine::State;
use rrvm_runtime::syntax::{Ops, Reader};
use rrvm_runtime::term::Recorder;
use rrvm_runtime::{Atom, Atoms, Cell, Functor, Result};

use self::builtins::Builtins;
use self::poll::Pacing;
use self::steps::Stubs;
use crate::database::Database;
use crate::options::Options;
use crate::stats::Stats;
use crate::streams::Streams;

pub use builtins::Registry;
pub use call::prepare_body;
pub use clauses::Purpose;
pub use flags::{CreatedFlag, Flags, Unknown};
pub use interrupts::Interrupts;
pub use purse::Purse;
pub use query::Outcome;
pub use steps::{ChoicePoint, Label, Next, Step};
pub use stores::{Store, Stores};

/// Native code finds the state at the machine's own address.
#[repr(C)]
pub struct Machine {
    pub state: State,
    pub atoms: Atoms,
    pub ops: Ops,
    pub evaluator: Evaluator,
    pub builtins: Builtins,
    pub db: Database,
    pub streams: Streams,
    pub stores: Stores,
    pub reader: Reader,
    pub recorder: Recorder,
    pub options: Options,
    pub flags: Flags,
    pub interrupts: Interrupts,
    pub stats: Stats,
    /// Cells that the host holds across a run. The collector updates them.
    pub roots: Vec<Cell>,
    arity: usize,
    outcome: Option<Outcome>,
    /// Whether the query stands at an answer.
    has_answer: bool,
    /// They wait here during a visit to the past.
    present_floats: Option<FloatFlags>,
    effects: u64,
    /// The built-in that last had an effect, and the count of effects just after that.
    last_effect: Option<(BuiltinId, u64)>,
    /// Of the program's own. One that only hands a goal to the library leaves no frame that a poll could find.
    pub last_meta_called: Option<PredicateId>,
    clock: clock::Clock,
    pacing: Pacing,
    atom_pacing: atoms::AtomPacing,
    cleanups: cleanup::Cleanups,
    born: Instant,
    stubs: Box<Stubs>,
    operands: arithmetic::Operands,
    wide: Box<WideStack>,
    native: native::NativeTier,
}

impl Deref for Machine {
    type Target = State;

    #[inline(always)]
    fn deref(&self) -> &State {
        &self.state
    }
}

impl DerefMut for Machine {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut State {
        &mut self.state
    }
}

impl Machine {
    pub fn new(mut options: Options, streams: Streams, registry: Registry) -> Box<Machine> {
        options.memory_limit = options.memory_limit.min(poll::highest_memory_limit());
        let Registry { mut atoms, builtins, stores } = registry;
        let stubs = Stubs::new();
        Box::new(Machine {
            state: State::new(stubs.bottom()),
            ops: Ops::new(&mut atoms, options.dialect),
            evaluator: Evaluator::new(&mut atoms, options.dialect),
            db: Database::new(builtins.iter().map(|(id, it)| (id, it.functor, it.is_core)), &mut atoms),
            cleanups: cleanup::Cleanups::default(),
            reader: Reader::default(),
            recorder: Recorder::default(),
            flags: Flags::new(options.dialect),
            interrupts: Interrupts::default(),
            stats: Stats::default(),
            roots: Vec::new(),
            arity: 0,
            effects: 0,
            last_effect: None,
            last_meta_called: None,
            present_floats: None,
            clock: clock::Clock::default(),
            outcome: None,
            has_answer: false,
            born: Instant::now(),
            pacing: Pacing::default(),
            atom_pacing: atoms::AtomPacing::new(&mut atoms),
            operands: arithmetic::Operands::default(),
            wide: Box::default(),
            native: native::NativeTier::new(options.memory_limit),
            atoms,
            builtins,
            stores,
            streams,
            options,
            stubs,
        })
    }

    /// The first `N` registers, dereferenced.
    #[inline(always)]
    pub fn args<const N: usize>(&self) -> [Cell; N] {
        std::array::from_fn(|i| self.heap.deref(self.x[i]))
    }

    #[inline]
    pub fn atom(&mut self, name: &str) -> Atom {
        let atom = self.atoms.intern(name);
        self.notice_names();
        atom
    }

    pub fn functor(&mut self, name: &str, arity: usize) -> Functor {
        Functor::new(self.atom(name), arity)
    }

    /// `name(args...)`, for a name of the system's.
    pub fn term(&mut self, name: &str, args: &[Cell]) -> Cell {
        let name = self.atoms.system(name);
        self.heap.compound(name, args)
    }

    /// In the form that a built-in returns.
    #[inline(always)]
    pub fn unify(&mut self, a: Cell, b: Cell) -> Result<bool> {
        Ok(self.heap.unify(a, b))
    }

    /// `copy_term/2`.
    pub fn copy(&mut self, term: Cell) -> Result<Cell> {
        self.recorder.duplicate(&mut self.state.heap, term)
    }

    /// The time, as a cell that can wait in a frame.
    pub fn now(&self) -> Cell {
        Cell::small(self.born.elapsed().as_nanos() as i64 & Cell::MAX_INT)
    }

    pub fn time_since(&self, start: Cell) -> Duration {
        self.born.elapsed().saturating_sub(Duration::from_nanos(start.index() as u64))
    }

    /// Runs `work`, and then frees what it built on the heap. It must not bind older variables.
    pub fn with_scratch<T>(&mut self, work: impl FnOnce(&mut Machine) -> T) -> T {
        let top = self.heap.top;
        let result = work(self);
        self.heap.top = top;
        result
    }
}
