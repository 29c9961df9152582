//! Checks a block for all that the interpreter, the collector and native code take on trust.
//!
//! First each instruction is checked alone, with the places that it leads to. A block has no cycle, so one
//! pass in topological order then finds what is [`Known`] on every path to each instruction. The way from a
//! call to its return, and from a choice point to its alternative, counts as a step of a path.

#[cfg(test)]
mod tests;

use petgraph::algo::toposort;
use petgraph::graph::{DiGraph, NodeIndex};
use rrvm_runtime::machine::State;
use rrvm_runtime::{Cell, Functor, Tag};

use super::MAX_CELLS;
use super::access::Access;
use super::boxed::Boxed;
use super::instr::{Expr, ExprOp, Instr, Offset, Operand, Pattern, Probe, Reg};
use super::target;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The block does not start with an `Enter` for its arguments, and perhaps a cut level.
    NoEntry,
    /// An `Enter` after the start, an instruction of the machine's stubs, or a `Live` that follows no `Resume`.
    Misplaced,
    /// A constant, a pattern, an expression or a table of cases that does not have its form.
    Malformed,
    JumpOutside,
    RunsOffEnd,
    /// It would run without a poll.
    Cycle,
    /// Control reaches a landing that expects to come from a stack.
    JumpToLanding,
    /// An alternative is no `Retry` or `Trust`, or that of a `Branch` does not go on with a `Resume`.
    BadAlternative,
    /// No `Resume` follows a call.
    BadContinuation,
    NoSuchRegister(Reg),
    /// It lies outside the current frame, if there is one.
    NoSuchSlot(Reg),
    /// On some path it has not been written, or has not survived a call or backtracking.
    Unwritten(Reg),
    /// A slot is read after a `Resume` that did not declare it live.
    NotLive(Reg),
    /// A slot is written twice on some path. Backtracking would not bring back its first value.
    Overwritten(Reg),
    /// There is no frame to pop, or to keep the continuation.
    NoFrame,
    /// A frame is still there at an `Allocate`, a `Try` or the end of the clause.
    FrameLeft,
    /// Paths meet that do not have the same frame.
    FramesDiffer,
    /// What is cut to is no level, or for a `SoftCut` not that of a `Branch`.
    NotALevel(Reg),
    /// A `Filter` reads a field that the argument may not have.
    NoSuchField(Reg),
    /// A path builds more than [`MAX_CELLS`] between two polls.
    HeapOverrun,
}

/// `arity` is the predicate's. A fault comes with the position of its instruction.
pub fn verify(arity: usize, instrs: &[Instr]) -> Result<(), (usize, Fault)> {
    let entry = Known::on_entry(arity, instrs).ok_or((0, Fault::NoEntry))?;
    let mut graph = DiGraph::<(), ()>::new();
    instrs.iter().for_each(|_| _ = graph.add_node(()));
    for (at, instr) in instrs.iter().enumerate() {
        check_alone(instrs, at).map_err(|fault| (at, fault))?;
        for offset in instr.successors().into_iter().chain(instr.deferred()) {
            graph.add_edge(NodeIndex::new(at), NodeIndex::new(target(at, offset)), ());
        }
    }
    let order = toposort(&graph, None).map_err(|cycle| (cycle.node_id().index(), Fault::Cycle))?;

    let mut arrivals = vec![None; instrs.len()];
    arrivals[0] = Some(entry);
    for at in order.into_iter().map(NodeIndex::index) {
        let Some(known) = arrivals[at].take() else { continue };
        for (offset, known) in known.after(instrs, at).map_err(|fault| (at, fault))? {
            let next = target(at, offset);
            match &mut arrivals[next] {
                // Backtracking needs nothing, so any paths may meet there.
                _ if matches!(instrs[next], Instr::Fail) => {}
                Some(other) => other.meet(&known).map_err(|fault| (next, fault))?,
                none => *none = Some(known),
            }
        }
    }
    Ok(())
}

fn require(holds: bool, fault: Fault) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(fault) }
}

fn check_alone(instrs: &[Instr], at: usize) -> Result<(), Fault> {
    use Instr::*;
    let instr = &instrs[at];
    let is_in_place = match instr {
        Enter { .. } => at == 0,
        Live { .. } => matches!(instrs[at - 1], Resume { .. } | Live { .. }),
        Dispatch(_) | Step { .. } | Redo { .. } => false,
        _ => true,
    };
    require(is_in_place, Fault::Misplaced)?;
    require(is_well_formed(instr), Fault::Malformed)?;
    require(!instr.falls_through() || at + 1 < instrs.len(), Fault::RunsOffEnd)?;

    let instr_at = |offset| instrs.get(target(at, offset)).ok_or(Fault::JumpOutside);
    for offset in instr.successors() {
        let next = instr_at(offset)?;
        let starts_branch = matches!((instr, offset, next), (Trust { .. }, Offset::NEXT, Resume { .. }));
        require(next.native().is_none() || starts_branch, Fault::JumpToLanding)?;
    }
    let Some(offset) = instr.deferred() else { return Ok(()) };
    match (instr, instr_at(offset)?) {
        (Call(_), landing) => require(matches!(landing, Resume { .. }), Fault::BadContinuation),
        (Branch { .. }, landing) => {
            let resumes = matches!(instrs.get(target(at, offset) + 1), Some(Resume { .. }));
            require(matches!(landing, Trust { then: Offset::NEXT, .. }) && resumes, Fault::BadAlternative)
        }
        (_, landing) => require(matches!(landing, Retry { .. } | Trust { .. }), Fault::BadAlternative),
    }
}

fn is_well_formed(instr: &Instr) -> bool {
    use Instr::*;
    match instr {
        PutConst { value, .. } | GetConst { value, .. } | IdenticalConst { value, .. } => is_constant(*value),
        CompareInt { right, .. } => right.tag() == Tag::Int,
        PutStruct { pattern, .. } | GetStruct { pattern, .. } => {
            let is_term = |arg: &Operand| !matches!(arg, Operand::Const(value) if !is_constant(*value));
            let Pattern { functor, args } = &**pattern;
            !args.is_empty() && args.len() == functor.arity() && args.iter().all(is_term)
        }
        Switch { cases, .. } => {
            cases.keys.is_sorted_by(|a, b| a.0.bits() < b.0.bits())
                && cases.keys.iter().all(|case| case.0 != Functor::LIST.cell())
        }
        SwitchBoxed { cases, .. } => cases.keys.is_sorted_by(|a, b| Boxed::of(&a.0) < Boxed::of(&b.0)),
        // The interpreter reads the unused operands too.
        Builtin { count, args, .. } => {
            args.get(usize::from(*count)..).is_some_and(|unused| unused.iter().all(|&reg| reg == Reg::x(0)))
        }
        Eval { expr, .. } => values_left_by(expr) == Some(1),
        CompareExpr { expr, .. } => values_left_by(expr) == Some(2),
        _ => true,
    }
}

/// The collector does not look into code, so a cell there must not point to the heap.
fn is_constant(cell: Cell) -> bool {
    cell.is_immediate() && fields_of(cell) == 0
}

/// The number of arguments of the terms that have this key.
fn fields_of(key: Cell) -> usize {
    if key.tag() == Tag::Atom { Functor::from_cell(key).arity() } else { 0 }
}

/// `None` if an operator lacks an operand.
fn values_left_by(expr: &Expr) -> Option<usize> {
    expr.0.iter().try_fold(0usize, |depth, op| {
        let operands = match op {
            ExprOp::Reg(_) | ExprOp::Number(_) | ExprOp::Constant(_) => 0,
            ExprOp::Unary(_) => 1,
            ExprOp::Binary(_) => 2,
        };
        Some(depth.checked_sub(operands)? + 1)
    })
}

/// The most cells that the instruction pushes with no check for room.
fn cells_built_by(instr: &Instr) -> usize {
    use Instr::*;
    let cells = |operand: Operand| 1 + operand.extra_cells();
    match instr {
        PutVar { .. } => 1,
        PutList { head, tail, .. } | GetList { head, tail, .. } => {
            cells((*head).into()) + cells((*tail).into())
        }
        PutStruct { pattern, .. } | GetStruct { pattern, .. } => {
            1 + pattern.args.iter().copied().map(cells).sum::<usize>()
        }
        // A float.
        PutLiteral { .. } | AddInt { .. } | Arith { .. } | ArithInt { .. } | Eval { .. } => 2,
        _ => 0,
    }
}

/// What a register or a slot holds. Each is good for all that those before it are, so where paths meet, the
/// least holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Content {
    /// A slot that has been written on some path, but that the collector may have passed over.
    Stale,
    /// A slot that has been written on some paths only.
    Partial,
    Nothing,
    Term,
    /// A compound term with at least so many arguments, which is not 0.
    Compound(usize),
    Unbound,
    Level,
    /// The level of a choice point that a `Branch` has pushed.
    BranchLevel,
}

impl Content {
    fn with_key(key: Cell) -> Content {
        match fields_of(key) {
            0 => Content::Term,
            fields => Content::Compound(fields),
        }
    }

    fn meet(self, other: Content) -> Content {
        use Content::*;
        match (self.min(other), self.max(other)) {
            (Nothing, Term | Compound(_) | Unbound | Level | BranchLevel) => Partial,
            // A level is a small integer, and so has no fields.
            (Compound(_) | Unbound, Level | BranchLevel) => Term,
            (least, _) => least,
        }
    }
}

/// What holds on every path to an instruction.
#[derive(Clone)]
struct Known {
    /// Those beyond the end hold nothing.
    registers: Vec<Content>,
    /// The slots of the clause's frame, if it has one.
    frame: Option<Vec<Content>>,
    /// The most cells built since the last poll.
    cells: usize,
    /// Whether the newest choice point is the one that a `Branch` has just pushed.
    has_branched: bool,
}

impl Known {
    fn on_entry(arity: usize, instrs: &[Instr]) -> Option<Known> {
        let Instr::Enter { arity: passed, .. } = instrs.first()? else { return None };
        let mut registers = vec![Content::Term; arity];
        registers.extend((usize::from(*passed) > arity).then_some(Content::Level));
        (registers.len() == usize::from(*passed) && registers.len() <= State::REGISTERS).then_some(Known {
            registers,
            frame: None,
            cells: 0,
            has_branched: false,
        })
    }

    fn meet(&mut self, other: &Known) -> Result<(), Fault> {
        require(
            self.frame.as_ref().map(Vec::len) == other.frame.as_ref().map(Vec::len),
            Fault::FramesDiffer,
        )?;
        self.registers.truncate(other.registers.len());
        let slots = self.frame.iter_mut().flatten().zip(other.frame.iter().flatten());
        for (own, other) in self.registers.iter_mut().zip(&other.registers).chain(slots) {
            *own = own.meet(*other);
        }
        self.cells = self.cells.max(other.cells);
        self.has_branched &= other.has_branched;
        Ok(())
    }

    fn content(&mut self, reg: Reg) -> Result<&mut Content, Fault> {
        let Ok(index) = usize::try_from(reg.0) else {
            let slots = self.frame.as_mut().filter(|_| reg.0 <= Reg::slot(0).0);
            return slots.and_then(|slots| slots.get_mut(reg.slot_index()?)).ok_or(Fault::NoSuchSlot(reg));
        };
        require(index < State::REGISTERS, Fault::NoSuchRegister(reg))?;
        self.registers.resize(self.registers.len().max(index + 1), Content::Nothing);
        Ok(&mut self.registers[index])
    }

    fn read(&mut self, reg: Reg) -> Result<Content, Fault> {
        match *self.content(reg)? {
            Content::Stale => Err(Fault::NotLive(reg)),
            Content::Partial | Content::Nothing => Err(Fault::Unwritten(reg)),
            content => Ok(content),
        }
    }

    fn write(&mut self, reg: Reg, content: Content) -> Result<(), Fault> {
        let old = std::mem::replace(self.content(reg)?, content);
        require(reg.0 >= 0 || old == Content::Nothing, Fault::Overwritten(reg))
    }

    /// Where control goes from an instruction, and what is known there.
    fn after(mut self, instrs: &[Instr], at: usize) -> Result<Vec<(Offset, Known)>, Fault> {
        let instr = &instrs[at];
        if let Instr::Resume { .. } = instr {
            self.resume(&instrs[at..])?;
        }
        // An instruction that fails has written nothing.
        let before = self.clone();
        self.access(instr)?;
        self.control(instr)?;
        self.cells += cells_built_by(instr);
        require(self.cells <= MAX_CELLS, Fault::HeapOverrun)?;
        if may_bind(instrs, at) {
            let contents = self.registers.iter_mut().chain(self.frame.iter_mut().flatten());
            // An unbound variable may be among the compound terms.
            let shaped = |content: &&mut Content| matches!(content, Content::Compound(_) | Content::Unbound);
            contents.filter(shaped).for_each(|content| *content = Content::Term);
        }

        let mut exits = Vec::new();
        for (exit, offset) in instr.successors().into_iter().enumerate() {
            let mut known = if exit == 0 { self.clone() } else { before.clone() };
            if let Some((src, content)) = learnt(instr, exit) {
                *known.content(src)? = content;
            }
            exits.push((offset, known));
        }
        exits.extend(instr.deferred().map(|offset| (offset, self.restored(instr))));
        Ok(exits)
    }

    /// `instrs` start with the `Resume`.
    fn resume(&mut self, instrs: &[Instr]) -> Result<(), Fault> {
        let size = self.frame.as_ref().ok_or(Fault::NoFrame)?.len();
        let mut is_live = vec![false; size];
        for (position, instr) in instrs.iter().enumerate() {
            let (first, bits) = match *instr {
                Instr::Resume { live, .. } if position == 0 => (0, u64::from(live)),
                Instr::Live { first, live } => (usize::from(first), live),
                _ => break,
            };
            for slot in (0..64).filter(|bit| bits >> bit & 1 != 0).map(|bit| first + bit) {
                *is_live.get_mut(slot).ok_or(Fault::NoSuchSlot(Reg::slot(slot)))? = true;
                self.read(Reg::slot(slot))?;
            }
        }
        for (content, is_live) in self.frame.iter_mut().flatten().zip(is_live) {
            if !is_live && *content > Content::Nothing {
                *content = Content::Stale;
            }
        }
        self.cells = 0;
        self.registers.clear();
        Ok(())
    }

    /// The reads and writes of an instruction.
    fn access(&mut self, instr: &Instr) -> Result<(), Fault> {
        let is_move = matches!(instr, Instr::Move(_) | Instr::Move2(_) | Instr::Move3(_));
        let mut result = match instr {
            Instr::Level { .. } if self.has_branched => Content::BranchLevel,
            Instr::Level { .. } => Content::Level,
            _ => Content::Term,
        };
        let mut accesses = instr.accesses();
        // A `PutVar` that needs no copy names its destination twice.
        accesses.dedup();
        for access in accesses {
            match access {
                Access::Read(reg) if is_move => result = self.read(reg)?,
                Access::Read(reg) => _ = self.read(reg)?,
                Access::Write(reg) => self.write(reg, result)?,
            }
        }
        let Instr::Filter { left, right, .. } = instr else { return Ok(()) };
        for probe in [left, right] {
            if let Probe::Field(arg, field) = *probe {
                let (reg, least) = (Reg::x(arg.into()), Content::Compound(usize::from(field) + 1));
                require((least..=Content::Unbound).contains(&self.read(reg)?), Fault::NoSuchField(reg))?;
            }
        }
        Ok(())
    }

    /// What an instruction needs of frames and choice points, and does to them.
    fn control(&mut self, instr: &Instr) -> Result<(), Fault> {
        use Instr::*;
        match *instr {
            Call(_) | Branch { .. } | Execute { pop: true, .. } | Proceed { pop: true } => {
                require(self.frame.is_some(), Fault::NoFrame)?
            }
            // The continuation that a `Try` saves describes the caller's frame.
            Allocate { .. } | Try { .. } | Execute { pop: false, .. } | Proceed { pop: false } => {
                require(self.frame.is_none(), Fault::FrameLeft)?
            }
            Cut { level } => require(self.read(level)? >= Content::Level, Fault::NotALevel(level))?,
            SoftCut { level, .. } => {
                require(self.read(level)? == Content::BranchLevel, Fault::NotALevel(level))?
            }
            _ => {}
        }
        match *instr {
            Allocate { slots } => self.frame = Some(vec![Content::Nothing; slots.into()]),
            Branch { .. } => self.has_branched = true,
            Cut { .. } | SoftCut { .. } => self.has_branched = false,
            _ => {}
        }
        Ok(())
    }

    /// What is left at the landing that `instr` has put on a stack.
    fn restored(mut self, instr: &Instr) -> Known {
        match *instr {
            Instr::Try { registers, .. } => self.registers.truncate(registers.into()),
            Instr::Retry { .. } => {}
            // The choice point is as its `Branch` left it, of which nothing is known here.
            Instr::SoftCut { .. } => {
                self.registers.clear();
                self.frame.iter_mut().flatten().for_each(|content| *content = Content::Stale);
            }
            _ => self.registers.clear(),
        }
        Known { has_branched: false, ..self }
    }
}

/// Whether variables may have been bound when control goes on to the next instruction.
fn may_bind(instrs: &[Instr], at: usize) -> bool {
    use Instr::*;
    match instrs[at] {
        GetConst { .. } | GetList { .. } | GetStruct { .. } | Unify { .. } | Call(_) => true,
        // Only a test may fail without backtracking.
        Builtin { otherwise, .. } => matches!(instrs[target(at, otherwise)], Fail),
        _ => false,
    }
}

/// What an instruction has found out about its argument, on its way to one of its [`Instr::successors`].
fn learnt(instr: &Instr, exit: usize) -> Option<(Reg, Content)> {
    match *instr {
        Instr::Switch { src, ref cases, .. } => {
            let keys = cases.keys.iter().map(|case| Content::with_key(case.0));
            Some((src, keys.chain([Content::Unbound, Content::with_key(Functor::LIST.cell())]).nth(exit)?))
        }
        Instr::SwitchBoxed { src, ref cases, .. } if exit == cases.keys.len() => {
            Some((src, Content::Unbound))
        }
        Instr::FilterKey { src, key, .. } => {
            Some((src, [Some(Content::with_key(key)), None, Some(Content::Unbound)][exit]?))
        }
        _ => None,
    }
}
