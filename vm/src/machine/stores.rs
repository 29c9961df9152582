//! The state of the layers above, and the only ways in which the machine calls up to them.
//!
//! A subsystem keeps its state in a type of its own, implements [`Store`] for it, and hands one to the
//! [`Registry`](super::Registry). Its steps then find it by its type. Nothing here needs to change.

use std::any::{Any, TypeId};
use std::hash::{Hash, Hasher};

use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::machine::CodePtr;
use rrvm_runtime::term::Marks;
use rrvm_runtime::{Cell, Result};

use super::{ChoicePoint, Machine, Next};

pub trait Store: Any {
    /// What it holds that a program can make grow. That counts against the memory limit.
    fn bytes(&self) -> usize;

    /// The part of that which it only keeps to save time. No request is refused for its sake.
    fn spare_bytes(&self) -> usize {
        0
    }

    /// Marks every atom that it holds outside its roots, in records and code too. Any other may be freed.
    fn mark_atoms(&self, marks: &mut Marks);

    /// The heap's terms that it keeps alive. The collector updates them.
    fn roots(&mut self) -> &mut [Cell] {
        &mut []
    }

    /// An exception or the end of the query has left the goals that began while `scope`, or a newer choice
    /// point, was the newest.
    fn unwind(&mut self, _scope: ChoicePoint) {}

    /// A predicate that is not linked has been called, with its arguments in the registers. The store may
    /// give it code, or say where the call goes instead, and is then asked again at the next call.
    fn on_link(_m: &mut Machine, _predicate: PredicateId) -> Result<Option<Next>>
    where
        Self: Sized,
    {
        Ok(None)
    }

    /// A predicate that some store has [diverted](crate::database::Database::divert) has been called. If it was this
    /// one, it says where the call goes.
    fn on_diverted(_m: &mut Machine, _predicate: PredicateId) -> Result<Option<Next>>
    where
        Self: Sized,
    {
        Ok(None)
    }

    /// A collection has not made room enough. The store gives up its spare bytes. It tells how much of the stacks
    /// it has taken, which is not held against the program.
    fn on_full(_m: &mut Machine) -> usize
    where
        Self: Sized,
    {
        0
    }

    /// The code that starts at `entered` has polled, with its arguments in the registers. The store may say
    /// where the call goes instead.
    fn on_poll(_m: &mut Machine, _entered: CodePtr) -> Option<Next>
    where
        Self: Sized,
    {
        None
    }

    /// The query's bindings have been undone, and the heap is about to be emptied.
    fn on_query_end(_m: &mut Machine)
    where
        Self: Sized,
    {
    }
}

struct Registered {
    id: TypeId,
    store: Box<dyn Store>,
    on_link: fn(&mut Machine, PredicateId) -> Result<Option<Next>>,
    on_diverted: fn(&mut Machine, PredicateId) -> Result<Option<Next>>,
    on_full: fn(&mut Machine) -> usize,
    on_poll: fn(&mut Machine, CodePtr) -> Option<Next>,
    on_query_end: fn(&mut Machine),
}

pub struct Stores {
    /// In the order of registration, in which they are asked.
    all: Vec<Registered>,
    /// By [`slot_of`], the position of the first store with that slot. Steps look for theirs very often.
    hints: [u8; 256],
}

impl Default for Stores {
    fn default() -> Stores {
        Stores { all: Vec::new(), hints: [u8::MAX; 256] }
    }
}

/// A constant, once it is inlined: a `TypeId` hashes as one word that is already well mixed.
#[inline(always)]
fn slot_of<S: Store>() -> usize {
    struct LowByte(u8);

    impl Hasher for LowByte {
        #[inline(always)]
        fn write(&mut self, bytes: &[u8]) {
            self.0 ^= bytes.first().unwrap_or(&0);
        }

        fn finish(&self) -> u64 {
            self.0.into()
        }
    }

    let mut hasher = LowByte(0);
    TypeId::of::<S>().hash(&mut hasher);
    hasher.0.into()
}

impl Stores {
    pub(super) fn add<S: Store>(&mut self, store: S) {
        let hint = &mut self.hints[slot_of::<S>()];
        *hint = (*hint).min(self.all.len() as u8);
        let (id, store) = (TypeId::of::<S>(), Box::new(store));
        self.all.push(Registered {
            id,
            store,
            on_link: S::on_link,
            on_diverted: S::on_diverted,
            on_full: S::on_full,
            on_poll: S::on_poll,
            on_query_end: S::on_query_end,
        });
    }

    #[inline]
    fn position<S: Store>(&self) -> usize {
        let mut at = usize::from(self.hints[slot_of::<S>()]);
        while self.all.get(at).expect("the store is registered").id != TypeId::of::<S>() {
            at += 1;
        }
        at
    }

    #[inline]
    pub fn get<S: Store>(&self) -> &S {
        let store: &dyn Any = &*self.all[self.position::<S>()].store;
        store.downcast_ref().expect("a store has the type that it was registered with")
    }

    #[inline]
    pub fn get_mut<S: Store>(&mut self) -> &mut S {
        let at = self.position::<S>();
        let store: &mut dyn Any = &mut *self.all[at].store;
        store.downcast_mut().expect("a store has the type that it was registered with")
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &dyn Store> {
        self.all.iter().map(|it| &*it.store)
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = &mut dyn Store> {
        self.all.iter_mut().map(|it| &mut *it.store)
    }
}

impl Machine {
    pub(super) fn offer_call(&mut self, predicate: PredicateId) -> Result<Option<Next>> {
        (0..self.stores.all.len())
            .find_map(|at| (self.stores.all[at].on_link)(self, predicate).transpose())
            .transpose()
    }

    #[inline]
    pub(super) fn offer_diverted(&mut self, predicate: PredicateId) -> Result<Next> {
        (0..self.stores.all.len())
            .find_map(|at| (self.stores.all[at].on_diverted)(self, predicate).transpose())
            .unwrap_or_else(|| self.call_undiverted(predicate))
    }

    pub(super) fn announce_full(&mut self) -> usize {
        (0..self.stores.all.len()).map(|at| (self.stores.all[at].on_full)(self)).sum()
    }

    pub(super) fn offer_poll(&mut self, entered: CodePtr) -> Option<Next> {
        (0..self.stores.all.len()).find_map(|at| (self.stores.all[at].on_poll)(self, entered))
    }

    pub(super) fn announce_query_end(&mut self) {
        (0..self.stores.all.len()).for_each(|at| (self.stores.all[at].on_query_end)(self));
    }
}
