//! The table of the predicates that are written in Rust, and the registry from which a machine is made.

use std::ops::Index;

use rrvm_compiler::bytecode::{BuiltinId, Inline};
use rrvm_compiler::native::Shortcut;
use rrvm_runtime::{Atoms, Cell, Functor, Result};

use super::stores::Stores;
use super::{Machine, Next, Step, Store};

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
    /// Whether a call that it is part of may not be skipped.
    is_effect: bool,
    shortcut: Option<Shortcut>,
    body: Body,
}

impl Builtin {
    /// Forbids programs to define this name, as SWI-Prolog does for the predicates of the standard.
    pub fn core(&mut self) {
        self.is_core = true;
    }

    /// Says that it does nothing that outlasts a call which it is part of, beyond what the goals do that it runs.
    pub fn neutral(&mut self) -> &mut Builtin {
        self.is_effect = false;
        self
    }

    /// Says what it means, so that native code can do without it in common cases.
    pub fn means(&mut self, shortcut: Shortcut) -> &mut Builtin {
        self.shortcut = Some(shortcut);
        self
    }

    pub fn is_pure(&self) -> bool {
        matches!(self.body, Body::Test(_) | Body::Pure(_) | Body::Relation(_))
    }
}

#[derive(Default)]
pub struct Builtins(Vec<Builtin>);

/// Takes all that the layers above add to a machine.
#[derive(Default)]
pub struct Registry {
    pub(super) atoms: Atoms,
    pub(super) builtins: Builtins,
    pub(super) stores: Stores,
}

impl Registry {
    /// Gives the machine a store, and with it the store's hooks.
    pub fn store(&mut self, store: impl Store) {
        self.stores.add(store);
    }

    /// Makes all that `declare` adds [neutral](Builtin::neutral).
    pub fn neutrally(&mut self, declare: impl FnOnce(&mut Registry)) {
        let first = self.builtins.0.len();
        declare(self);
        self.builtins.0[first..].iter_mut().for_each(|builtin| builtin.is_effect = false);
    }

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
        let functor = Functor::new(self.atoms.system(name), arity);
        debug_assert!(
            self.builtins.0.iter().all(|other| other.functor != functor),
            "{name}/{arity} is declared twice"
        );
        let is_effect = matches!(body, Body::Effect(_) | Body::Control(_));
        self.builtins.0.push_mut(Builtin { functor, is_core: false, is_effect, shortcut: None, body })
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
    pub fn iter(&self) -> impl Iterator<Item = (BuiltinId, &Builtin)> {
        (0..).map(BuiltinId).zip(&self.0)
    }

    pub fn shortcuts(&self) -> Vec<(BuiltinId, Shortcut)> {
        self.iter().filter_map(|(id, builtin)| Some((id, builtin.shortcut?))).collect()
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
        self.spend_on_walk()?;
        match self.builtins[id].body {
            Body::Test(run) | Body::Pure(run) | Body::Effect(run) => run(self, args),
            Body::Relation(_) | Body::Control(_) => unreachable!("a step is never inline"),
        }
    }

    /// Changes with anything that makes a goal more than a function of its arguments and of the program: a side
    /// effect, a look at some state, a random number, an exception or the order of two variables.
    #[inline]
    pub fn effects(&self) -> u64 {
        self.effects + self.evaluator.impure_steps() + self.heap.orderings_by_age.get()
    }

    /// The last built-in that has had an effect since their count was this.
    pub fn effect_since(&self, effects: u64) -> Option<BuiltinId> {
        self.last_effect.filter(|last| last.1 > effects).map(|last| last.0)
    }

    #[inline]
    pub(super) fn note_effect(&mut self) {
        self.effects += 1;
        self.db.set_recording(false);
    }

    /// Runs any built-in on the registers.
    #[inline]
    pub(super) fn run_builtin(&mut self, id: BuiltinId) -> Result<Next> {
        if self.builtins[id].is_effect {
            self.note_effect();
            self.last_effect = Some((id, self.effects()));
        }
        if let Body::Relation(step) | Body::Control(step) = self.builtins[id].body {
            return step(self);
        }
        let args: [Cell; Self::MAX_DET_ARITY] = std::array::from_fn(|i| self.x[i]);
        self.run_inline(id, &args).map(Next::from)
    }
}
