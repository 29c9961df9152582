//! Control written in Rust.
//!
//! A *step* is a function that takes its arguments from the registers and says where the machine goes
//! next. [`Machine::then`] makes one the continuation, and [`Machine::otherwise`] makes one the alternative.
//! The arguments wait in an ordinary frame or choice point, so they are collected, and survive
//! backtracking into the goal, like any clause's.
//!
//! This module is the safe interface to the stacks. Through it a step can jump only to the start of code,
//! change only what a step has saved, and cut only to a choice point that exists.
#![allow(unsafe_code)]

use rrvm_compiler::bytecode::{Code, Instr, Native, PredicateId};
use rrvm_runtime::machine::{CodePtr, choice};
use rrvm_runtime::{Cell, Result, atom};

use super::Machine;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    Jump(Landing),
    Proceed,
    Fail,
    /// Back to the host.
    Exit,
}

/// The start of live code. Only the machine can name one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Landing(pub(super) CodePtr);

impl From<bool> for Next {
    fn from(succeeded: bool) -> Next {
        if succeeded { Next::Proceed } else { Next::Fail }
    }
}

pub type Step = fn(&mut Machine) -> Result<Next>;

/// An alternative whose choice points can be found again. It is a `static`, which its address identifies.
pub struct Label(pub Step);

/// Names a choice point for as long as that exists. A newer one is greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ChoicePoint(pub(super) usize);

impl ChoicePoint {
    /// Older than any of a query's.
    pub const BOTTOM: ChoicePoint = ChoicePoint(choice::HEADER);

    /// No newer one is less.
    pub fn just_above(self) -> ChoicePoint {
        ChoicePoint(self.0 + 1)
    }

    /// A level to which a cut removes this one too.
    pub fn just_below(self) -> ChoicePoint {
        ChoicePoint(self.0 - 1).max(ChoicePoint::BOTTOM)
    }

    /// The form in which it waits in a frame, which is also that of a clause's cut level.
    #[inline(always)]
    pub fn cell(self) -> Cell {
        Cell::count(self.0)
    }

    #[inline(always)]
    pub fn from_cell(cell: Cell) -> ChoicePoint {
        ChoicePoint(cell.index().max(choice::HEADER))
    }
}

/// How far a walk up the frames from the current one has come.
pub(super) struct Ancestry(usize);

const MAX_SAVED: usize = 15;

pub(super) struct Stubs {
    /// By the number of arguments.
    returns: [[Instr; 2]; MAX_SAVED + 1],
    /// The alternative of a choice point whose last cell is a [`Step`].
    plain: Instr,
    /// The same for a [`Label`].
    labelled: Instr,
}

impl Stubs {
    pub fn new() -> Box<Stubs> {
        Box::new(Stubs {
            returns: std::array::from_fn(|count| {
                [Instr::resume((1 << count) - 1), Instr::Step { count: count as u8 }]
            }),
            plain: Instr::Redo { native: Native::default() },
            labelled: Instr::Redo { native: Native::default() },
        })
    }

    /// A continuation with no live slot. Nothing returns to it: every query has a frame of its own.
    pub fn bottom(&self) -> CodePtr {
        self.returns[0][0].address()
    }
}

/// An address fits a small integer on every supported target.
fn encode(step: Step) -> Cell {
    Cell::count(step as usize)
}

/// # Safety
/// `cell` must come from [`encode`].
unsafe fn decode(cell: Cell) -> Step {
    // SAFETY: it is the address of a `Step`.
    unsafe { std::mem::transmute::<usize, Step>(cell.index()) }
}

impl Label {
    fn cell(&'static self) -> Cell {
        Cell::count(std::ptr::from_ref(self) as usize)
    }
}

impl Machine {
    /// Calls a predicate whose arguments are in the registers.
    #[inline]
    pub fn enter(&self, predicate: PredicateId) -> Next {
        Next::Jump(Landing(self.db[predicate].entry.target()))
    }

    /// The same for code from [`Machine::compile`]. The step must return this before it compiles again.
    #[inline]
    pub fn enter_code(&self, code: &Code) -> Next {
        debug_assert!(self.db.code.owner(code.start()).is_some());
        Next::Jump(Landing(code.start()))
    }

    /// How many registers hold the arguments of the running step.
    #[inline]
    pub fn arity(&self) -> usize {
        self.arity
    }

    /// Makes `step` run, with `args`, on each success of whatever runs next.
    #[inline]
    pub fn then<const N: usize>(&mut self, step: Step, args: [Cell; N]) -> Result<()> {
        const { assert!(N <= MAX_SAVED) };
        // SAFETY: the stub declares `N` slots live, and `run_step` finds the step behind them.
        unsafe {
            self.state.push_frame(N + 1)?;
            for (slot, arg) in args.into_iter().chain([encode(step)]).enumerate() {
                self.state.set_slot(slot, arg);
            }
            self.state.set_continuation(self.stubs.returns[N][0].address());
        }
        Ok(())
    }

    /// Makes `step` run, with `args`, on backtracking. Overwrites the registers.
    #[inline]
    pub fn otherwise<const N: usize>(&mut self, step: Step, args: [Cell; N]) -> Result<()> {
        self.x[..N].copy_from_slice(&args);
        self.push_redo(step, N)
    }

    /// The same, with the first `count` registers as the arguments.
    #[inline]
    fn push_redo(&mut self, step: Step, count: usize) -> Result<()> {
        self.x[count] = encode(step);
        // SAFETY: this is what `run_redo` expects of that stub.
        unsafe { self.state.push_choice(count + 1, self.stubs.plain.address()) }
    }

    /// The same, for a choice point that [`Machine::labelled`] finds.
    #[inline]
    pub fn push_labelled(&mut self, label: &'static Label, count: usize) -> Result<()> {
        self.x[count] = label.cell();
        // SAFETY: this is what `run_redo` expects of that stub.
        unsafe { self.state.push_choice(count + 1, self.stubs.labelled.address()) }
    }

    /// Runs whatever comes next to its first answer and undoes it, like `\+ \+`. Then runs `step` with
    /// `true` or `false` for the outcome, followed by `args`. Overwrites the registers.
    #[inline]
    pub fn probe<const N: usize>(&mut self, step: Step, args: [Cell; N]) -> Result<()> {
        self.x[0] = atom::FALSE.cell();
        self.x[1..=N].copy_from_slice(&args);
        self.push_redo(step, N + 1)?;
        let note_success = |m: &mut Machine| {
            let own = ChoicePoint::from_cell(m.x[0]);
            m.cut_to(own);
            m.saved_mut(own)[0] = Cell::TRUE;
            Ok(Next::Fail)
        };
        self.then(note_success, [self.newest().cell()])
    }

    /// Cuts whatever runs next at its first answer.
    pub fn once(&mut self) -> Result<()> {
        let cut = |m: &mut Machine| {
            m.cut_to(ChoicePoint::from_cell(m.x[0]));
            Ok(Next::Proceed)
        };
        self.then(cut, [self.newest().cell()])
    }

    /// Pushes a frame and, above it, a choice point that saves `saved`. `leave` runs on each exit from whatever
    /// runs next, with that choice point as its argument.
    pub fn push_scope<const N: usize>(
        &mut self,
        label: &'static Label,
        leave: Step,
        saved: [Cell; N],
    ) -> Result<()> {
        self.then(leave, [Cell::count(0)])?;
        self.x[..N].copy_from_slice(&saved);
        self.push_labelled(label, N)?;
        let own = self.newest().cell();
        // SAFETY: the slot is the argument of `leave`.
        unsafe { self.state.set_slot(0, own) };
        Ok(())
    }

    /// Returns to just before a scope, and leaves what it saved in the registers.
    pub fn leave_scope(&mut self, scope: ChoicePoint) {
        self.cut_to(scope);
        assert!(self.alternative(self.choice()) == self.stubs.labelled.address() && self.newest() == scope);
        self.stores.iter_mut().for_each(|store| store.unwind(scope));
        self.abandon_sections(scope);
        self.lift_work_limit(scope);
        // SAFETY: a step's choice point is never the bottom one, and its continuation fits its frame.
        unsafe {
            self.state.restore();
            self.state.pop_choice();
        }
        assert!(self.continuation() == self.stubs.returns[1][0].address());
        // SAFETY: that continuation means a frame of `then`, which has a parent.
        unsafe { self.state.pop_frame() };
    }

    /// Whether the call that is being made returns straight to the scope.
    #[inline]
    pub fn is_last_call_in(&self, scope: ChoicePoint) -> bool {
        self.frame() == self.choice_word(scope.0, choice::FRAME)
    }

    /// The scope with this label that the call which is being made returns straight to.
    #[inline]
    pub fn scope_returned_to(&self, label: &'static Label) -> Option<ChoicePoint> {
        let own = (self.continuation() == self.stubs.returns[1][0].address()).then(|| self.slot(0))?;
        own.as_small()?;
        Some(ChoicePoint::from_cell(own)).filter(|&it| self.has_label(it, label) && self.is_last_call_in(it))
    }

    /// Has the running step return to where the scope does, without any step in between. It must be within it.
    #[inline]
    pub fn skip_to_end_of(&mut self, scope: ChoicePoint) {
        assert!(scope <= self.newest() && self.alternative(scope.0) == self.stubs.labelled.address());
        assert!(self.choice_word(scope.0, choice::CONTINUATION) == self.stubs.returns[1][0].address().0);
        // SAFETY: that continuation means a frame of `then`, which has a parent. The choice point has kept both.
        unsafe {
            self.state.return_to(self.choice_word(scope.0, choice::FRAME));
            self.state.pop_frame();
        }
    }

    pub(super) fn ancestry(&self) -> Ancestry {
        Ancestry(self.frame())
    }

    /// A scope's choice point may outlive its goal, so it is active only if its frame is an ancestor of the
    /// current one. One `ancestry` serves scopes in the order from the newest.
    pub(super) fn is_active(&self, scope: ChoicePoint, ancestry: &mut Ancestry) -> bool {
        let own = self.choice_word(scope.0, choice::FRAME);
        while ancestry.0 > own {
            ancestry.0 = self.parent(ancestry.0);
        }
        ancestry.0 == own
    }

    #[inline]
    pub(super) fn older(&self, point: ChoicePoint) -> Option<ChoicePoint> {
        (point > ChoicePoint::BOTTOM).then(|| ChoicePoint(self.choice_word(point.0, choice::PREVIOUS)))
    }

    pub(super) fn relabel(&mut self, point: ChoicePoint, label: &'static Label) {
        assert!(self.alternative(point.0) == self.stubs.labelled.address());
        let last = self.saved(point).len();
        // SAFETY: that cell held a label.
        unsafe { self.state.saved_registers_mut(point.0)[last] = label.cell() };
    }

    /// For a goal that never returns. An error may have come at a point where the continuation does not
    /// describe the current frame.
    pub(super) fn forget_continuation(&mut self) {
        // SAFETY: it declares no slot, and the caller's goal does not return to it.
        unsafe { self.state.set_continuation(self.stubs.bottom()) }
    }

    #[inline(always)]
    pub fn newest(&self) -> ChoicePoint {
        ChoicePoint(self.choice())
    }

    /// The oldest choice point that a cut to `level` would remove.
    pub fn choice_just_above(&self, level: ChoicePoint) -> Option<ChoicePoint> {
        self.choice_points().map(ChoicePoint).take_while(|&point| point > level).last()
    }

    /// The choice points with this label, newest first.
    pub fn labelled(&self, label: &'static Label) -> impl Iterator<Item = ChoicePoint> {
        self.choice_points().map(ChoicePoint).filter(move |&point| self.has_label(point, label))
    }

    #[inline]
    pub fn has_label(&self, point: ChoicePoint, label: &'static Label) -> bool {
        point <= self.newest()
            && self.alternative(point.0) == self.stubs.labelled.address()
            && self.saved_registers(point.0).last() == Some(&label.cell())
    }

    /// The arguments that a step's choice point holds.
    #[inline]
    pub fn saved(&self, point: ChoicePoint) -> &[Cell] {
        let alternative = self.alternative(point.0);
        assert!(alternative == self.stubs.plain.address() || alternative == self.stubs.labelled.address());
        self.saved_registers(point.0).split_last().map_or(&[], |(_, args)| args)
    }

    /// Backtracking does not undo a change, so a new value must be an atom or a small integer.
    #[inline]
    pub fn saved_mut(&mut self, point: ChoicePoint) -> &mut [Cell] {
        let count = self.saved(point).len();
        // SAFETY: the step's own cell stays out of reach.
        unsafe { &mut self.state.saved_registers_mut(point.0)[..count] }
    }

    /// Removes the choice points newer than `point`.
    #[inline]
    pub fn cut_to(&mut self, point: ChoicePoint) {
        let mut level = self.choice();
        while level > point.0 {
            level = self.choice_word(level, choice::PREVIOUS);
        }
        // SAFETY: the chain has led there, and no name lies below the bottom one's.
        unsafe { self.cut_to_level(level) }
    }

    /// Removes `point` too.
    #[inline]
    pub fn commit(&mut self, point: ChoicePoint) {
        self.cut_to(point.just_below());
    }

    /// Removes `point` if it is the newest, and tells whether it was.
    #[inline]
    pub fn drop_if_newest(&mut self, point: ChoicePoint) -> bool {
        let is_newest = point == self.newest();
        if is_newest {
            self.commit(point);
        }
        is_newest
    }

    /// # Safety
    /// `level` must name a choice point, unless it is no older than the newest.
    #[inline(always)]
    pub(super) unsafe fn cut_to_level(&mut self, level: usize) {
        if level < self.choice() {
            if level < self.watched_choice {
                self.cut_cleanups(level);
            }
            // SAFETY: by the caller's word.
            unsafe { self.state.cut(level) };
        }
    }

    /// Undoes the query's bindings, and drops its frames and choice points. Only the host may call this.
    pub(super) fn abandon_stacks(&mut self) {
        self.cut_to(ChoicePoint::BOTTOM);
        // SAFETY: nothing runs while the host has control.
        unsafe { self.state.abandon() }
    }

    /// The same, and empties the heap.
    pub(super) fn clear_stacks(&mut self) {
        // SAFETY: nothing runs while the host has control.
        unsafe { self.state.clear() }
    }

    /// # Safety
    /// The current frame must be one that [`Machine::then`] pushed with `count` arguments.
    #[inline(always)]
    pub(super) unsafe fn run_step(&mut self, count: usize) -> Result<Next> {
        for i in 0..count {
            self.x[i] = self.slot(i);
        }
        // SAFETY: `then` stored the step after its arguments.
        let step = unsafe { decode(self.slot(count)) };
        // SAFETY: it also saved the continuation there.
        unsafe { self.state.pop_frame() };
        self.arity = count;
        step(self)
    }

    /// # Safety
    /// The newest choice point must be a step's, and `stub` its alternative.
    #[inline(always)]
    pub(super) unsafe fn run_redo(&mut self, stub: CodePtr) -> Result<Next> {
        self.arity = self.saved_registers(self.choice()).len() - 1;
        // SAFETY: it is not the bottom one, and its last cell is a step or a label, as the stub says.
        let step = unsafe {
            self.state.restore();
            self.state.pop_choice();
            let last = self.x[self.arity];
            if stub == self.stubs.plain.address() {
                decode(last)
            } else {
                (*(last.index() as *const Label)).0
            }
        };
        // The step of a watched choice point must get to forget it.
        if self.watched_choice <= self.choice() {
            // A long unification has asked for a poll, which a loop of redos does not reach.
            self.spend(if self.heap.limit == 0 { self.fuel + 1 } else { 1 })?;
        }
        step(self)
    }
}
