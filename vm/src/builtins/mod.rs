//! The predicates written in Rust. Each is one function and one declaration, in the file of its topic.

mod args;
mod atoms;
mod char_type;
mod control;
mod conversions;
mod database;
mod findall;
mod flags;
mod format;
mod globals;
mod grammar;
mod integers;
mod io;
mod lists;
mod modules;
mod operators;
mod order;
mod output;
mod portray;
mod positions;
mod primitives;
mod reflection;
mod solutions;
mod source;
mod statistics;
mod terms;
mod text;
mod variants;

use std::ops::Index;

use rrvm_compiler::bytecode::{BuiltinId, Inline};
use rrvm_runtime::{Atoms, Cell, Functor, Result};

use crate::machine::{Machine, Next, Step};

pub use findall::Bags;
pub use globals::Globals;
pub use positions::Positions;
pub use statistics::Laps;

/// A built-in that succeeds at most once. It gets its arguments dereferenced.
pub trait Det<const N: usize>: Fn(&mut Machine, [Cell; N]) -> Result<bool> + Copy + 'static {}

impl<F: Fn(&mut Machine, [Cell; N]) -> Result<bool> + Copy + 'static, const N: usize> Det<N> for F {}

type Erased = &'static dyn Fn(&mut Machine, &[Cell]) -> Result<bool>;

#[derive(Clone, Copy)]
enum Body {
    Test(Erased),
    Pure(Erased),
    Effect(Erased),
    Relation(Step),
    Control(Step),
}

pub struct Builtin {
    pub functor: Functor,
    pub is_core: bool,
    body: Body,
}

impl Builtin {
    /// Forbids programs to define this name, as SWI-Prolog does for the predicates of the standard.
    pub fn core(&mut self) {
        self.is_core = true;
    }

    pub fn is_pure(&self) -> bool {
        matches!(self.body, Body::Test(_) | Body::Pure(_) | Body::Relation(_))
    }
}

pub struct Builtins(Vec<Builtin>);

/// Takes the declarations.
pub struct Registry<'a> {
    builtins: Vec<Builtin>,
    atoms: &'a mut Atoms,
}

impl Registry<'_> {
    /// Looks at its arguments and binds nothing. It runs inline, and may decide a branch.
    pub fn test<const N: usize>(&mut self, name: &str, run: impl Det<N>) -> &mut Builtin {
        self.add(name, N, Body::Test(erase(run)))
    }

    /// Depends on its arguments alone, and only binds them. It runs inline, so it must leave the
    /// registers, the frames, the choice points and the database as they are.
    pub fn pure<const N: usize>(&mut self, name: &str, run: impl Det<N>) -> &mut Builtin {
        self.add(name, N, Body::Pure(erase(run)))
    }

    /// Reads or changes something beyond its arguments.
    pub fn effect<const N: usize>(&mut self, name: &str, run: impl Det<N>) -> &mut Builtin {
        self.add(name, N, Body::Effect(erase(run)))
    }

    /// Pure, and may leave a choice point with [`Machine::otherwise`].
    pub fn relation(&mut self, name: &str, arity: usize, step: Step) -> &mut Builtin {
        self.add(name, arity, Body::Relation(step))
    }

    /// May do anything, calling goals included.
    pub fn control(&mut self, name: &str, arity: usize, step: Step) -> &mut Builtin {
        self.add(name, arity, Body::Control(step))
    }

    fn add(&mut self, name: &str, arity: usize, body: Body) -> &mut Builtin {
        let functor = Functor::new(self.atoms.intern(name), arity);
        debug_assert!(
            self.builtins.iter().all(|other| other.functor != functor),
            "{name}/{arity} is declared twice"
        );
        self.builtins.push_mut(Builtin { functor, is_core: false, body })
    }
}

fn erase<const N: usize, F: Det<N>>(run: F) -> Erased {
    // Leaking a function of no size allocates nothing.
    const { assert!(size_of::<F>() == 0) };
    Box::leak(Box::new(move |m: &mut Machine, args: &[Cell]| {
        let args = std::array::from_fn(|i| m.heap.deref(args[i]));
        run(m, args)
    }))
}

impl Builtins {
    pub fn new(atoms: &mut Atoms) -> Builtins {
        let mut registry = Registry { builtins: Vec::with_capacity(512), atoms };
        for declare in [
            atoms::declare,
            char_type::declare,
            control::declare,
            conversions::declare,
            database::declare,
            findall::declare,
            flags::declare,
            format::declare,
            grammar::declare,
            globals::declare,
            integers::declare,
            io::declare,
            lists::declare,
            modules::declare,
            operators::declare,
            order::declare,
            output::declare,
            portray::declare,
            primitives::declare,
            reflection::declare,
            solutions::declare,
            source::declare,
            statistics::declare,
            terms::declare,
            variants::declare,
            crate::unfold::declare,
        ] {
            declare(&mut registry);
        }
        Builtins(registry.builtins)
    }

    pub fn iter(&self) -> impl Iterator<Item = (BuiltinId, &Builtin)> {
        (0..).map(BuiltinId).zip(&self.0)
    }

    pub fn inline(&self, id: BuiltinId) -> Option<Inline> {
        match self[id].body {
            Body::Test(_) => Some(Inline { id, is_test: true }),
            Body::Pure(_) => Some(Inline { id, is_test: false }),
            _ => None,
        }
    }
}

impl Index<BuiltinId> for Builtins {
    type Output = Builtin;

    #[inline]
    fn index(&self, id: BuiltinId) -> &Builtin {
        &self.0[usize::from(id.0)]
    }
}

impl Machine {
    /// The most arguments of a built-in that succeeds at most once.
    const MAX_DET_ARITY: usize = 8;

    /// Runs a built-in that succeeds at most once.
    #[inline]
    pub fn run_inline(&mut self, id: BuiltinId, args: &[Cell]) -> Result<bool> {
        /// A call that builds this many cells has taken long enough for a look at the interrupts.
        const MUCH: usize = 4096;
        self.count_walk();
        match self.builtins[id].body {
            Body::Test(run) => run(self, args),
            Body::Pure(run) | Body::Effect(run) => {
                let (top, result) = (self.heap.top, run(self, args));
                if self.heap.top > top + MUCH && result.is_ok() {
                    self.interrupts.check()?;
                }
                result
            }
            Body::Relation(_) | Body::Control(_) => unreachable!("a step is never inline"),
        }
    }

    /// Runs any built-in on the registers.
    #[inline]
    pub fn run_builtin(&mut self, id: BuiltinId) -> Result<Next> {
        if let Body::Relation(step) | Body::Control(step) = self.builtins[id].body {
            return step(self);
        }
        let args: [Cell; Self::MAX_DET_ARITY] = std::array::from_fn(|i| self.x[i]);
        self.run_inline(id, &args).map(Next::from)
    }
}
