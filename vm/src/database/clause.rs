//! A stored clause.

use std::cell::Cell as Mutable;
use std::rc::Rc;

use rrvm_compiler::bytecode::{Boxed, Code, key_of};
use rrvm_runtime::{Atom, Cell, Functor, Heap, Record, Tag, atom};

/// Where a clause was read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    pub file: Atom,
    /// From 1. It is 0 for a clause that was asserted.
    pub line: u32,
}

impl Origin {
    pub const ASSERTED: Origin = Origin { file: atom::USER, line: 0 };
}

pub struct Clause {
    /// `Head :- Body`, or the head alone if the body is `true`.
    pub record: Record,
    pub origin: Origin,
    /// The generation that added it, negated if it went to the front: clauses stand in this order.
    pub(super) rank: i64,
    /// The generation that removed it.
    pub(super) erased: Mutable<u64>,
    /// For a rule that is reached through its table, once it has been.
    form: Mutable<Option<Rc<ClauseCode>>>,
}

/// How a single rule runs.
pub enum ClauseCode {
    Compiled(Rc<Code>),
    /// From its term: it is too large to compile.
    Interpreted,
}

impl Clause {
    /// What the allocator and the table spend on a clause besides its record.
    const OVERHEAD: usize = size_of::<Clause>() + 56;

    pub(super) fn new(record: Record, origin: Origin, rank: i64) -> Clause {
        Clause { record, origin, rank, erased: Mutable::new(u64::MAX), form: Mutable::default() }
    }

    #[inline]
    pub fn is_fact(&self) -> bool {
        let root = self.record.root();
        root.tag() != Tag::Struct || self.record.cells()[root.index()] != Functor::NECK.cell()
    }

    /// The arguments of the head, as cells of the record.
    #[inline]
    pub fn head_args(&self) -> &[Cell] {
        let root = self.record.root();
        self.record.args(if self.is_fact() { root } else { self.record.args(root)[0] })
    }

    #[inline]
    pub fn is_erased(&self) -> bool {
        self.erased.get() != u64::MAX
    }

    #[inline]
    pub(super) fn is_visible(&self, generation: u64) -> bool {
        self.rank.unsigned_abs() <= generation && generation < self.erased.get()
    }

    pub fn form(&self) -> Option<Rc<ClauseCode>> {
        let form = self.form.take();
        self.form.set(form.clone());
        form
    }

    pub fn set_form(&self, form: Option<Rc<ClauseCode>>) {
        self.form.set(form);
    }

    pub(super) fn bytes(&self) -> usize {
        Self::OVERHEAD + self.record.bytes()
    }

    /// False only if the head cannot unify with `args`, which are dereferenced.
    #[inline]
    pub(super) fn may_match(&self, args: &[Cell], heap: &Heap) -> bool {
        self.head_args().iter().zip(args).all(|(&own, &arg)| {
            own.is_var()
                || arg.is_var()
                || (key_of(own, self.record.cells()) == key_of(arg, heap.cells())
                    && (own.tag() != Tag::Boxed || self.has_boxed(own, arg, heap)))
        })
    }

    /// Out of line, so that the scan over other keys stays short.
    #[inline(never)]
    fn has_boxed(&self, own: Cell, arg: Cell, heap: &Heap) -> bool {
        Boxed::in_record(&self.record, own) == Boxed::on_heap(heap, arg)
    }
}
