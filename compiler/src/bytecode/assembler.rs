//! Collects instructions, drops those that nothing reaches, and turns labels into offsets.

use rrvm_runtime::Functor;

use super::code::Code;
use super::instr::{Instr, Offset};
use super::verify::verify;

/// Until [`Assembler::finish`], the offsets in instructions are the numbers of labels.
pub type Label = Offset;

#[derive(Clone, Copy, Default)]
struct LabelState {
    position: usize,
    is_used: bool,
}

pub struct Assembler {
    instrs: Vec<Instr>,
    labels: Vec<LabelState>,
    is_reachable: bool,
    /// Instructions before this one are not merged with later ones: a label lies between.
    fence: usize,
}

impl Assembler {
    /// Backtracks.
    pub const FAIL: Label = Offset(0);
    const MAX: usize = i16::MAX as usize;

    pub fn new(arity: usize) -> Assembler {
        Assembler {
            instrs: vec![Instr::enter(arity)],
            labels: vec![LabelState::default()],
            is_reachable: true,
            fence: 0,
        }
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(LabelState::default());
        Offset((self.labels.len() - 1).min(Self::MAX) as i16)
    }

    pub fn is_used(&self, label: Label) -> bool {
        self.labels[label.0 as usize].is_used
    }

    /// The first jump to a label must come before this.
    pub fn bind(&mut self, label: Label) {
        if self.fence < self.instrs.len()
            && matches!(self.instrs.last(), Some(Instr::Jump(to)) if *to == label)
        {
            self.instrs.pop();
        }
        self.fence = self.instrs.len();
        self.labels[label.0 as usize].position = self.fence;
        self.is_reachable |= self.is_used(label);
    }

    pub fn emit(&mut self, mut instr: Instr) {
        if !self.is_reachable {
            return;
        }
        instr.each_target(|label| self.labels[label.0 as usize].is_used = true);
        self.is_reachable = instr.falls_through();
        match (self.instrs[self.fence..].last_mut(), instr) {
            (Some(last @ &mut Instr::Move(a)), Instr::Move(b)) => *last = Instr::Move2([a, b]),
            (Some(last @ &mut Instr::Move2([a, b])), Instr::Move(c)) => *last = Instr::Move3([a, b, c]),
            (_, Instr::Jump(Self::FAIL)) => self.instrs.push(Instr::Fail),
            (_, instr) => self.instrs.push(instr),
        }
    }

    pub fn position(&self) -> usize {
        self.instrs.len()
    }

    /// Gives the frames allocated since `start` their size.
    pub fn size_frames(&mut self, start: usize, size: u16) {
        for instr in &mut self.instrs[start..] {
            if let Instr::Allocate { slots } = instr {
                *slots = size;
            }
        }
    }

    pub fn finish(mut self, functor: Functor) -> Option<Code> {
        self.bind(Self::FAIL);
        self.emit(Instr::Fail);
        if self.instrs.len().max(self.labels.len()) >= Self::MAX {
            return None;
        }
        let mut positions: Vec<usize> =
            self.labels.iter().map(|label| self.follow_jumps(label.position)).collect();
        self.drop_needless_jumps(&mut positions);
        for (here, instr) in self.instrs.iter_mut().enumerate() {
            instr.each_target(|target| *target = Offset(positions[target.0 as usize] as i16 - here as i16));
        }
        debug_assert_eq!(verify(functor.arity(), &self.instrs), Ok(()), "in {:#?}", self.instrs);
        Some(Code::new(functor, self.instrs.into()))
    }

    /// Once labels lead past jumps, a jump is needless unless the instruction before it falls into it
    /// and it skips something. Moves the labels' `positions` along.
    fn drop_needless_jumps(&mut self, positions: &mut [usize]) {
        // For each instruction, how many stay from there on.
        let mut staying = vec![0; self.instrs.len() + 1];
        for (here, instr) in self.instrs.iter().enumerate().rev() {
            let is_needless = matches!(instr, Instr::Jump(label) if {
                let target = positions[label.0 as usize];
                !self.instrs[here - 1].falls_through() || (target > here && staying[target] == staying[here + 1])
            });
            staying[here] = staying[here + 1] + usize::from(!is_needless);
        }
        let mut stays = staying.windows(2).map(|pair| pair[0] != pair[1]);
        self.instrs.retain(|_| stays.next() == Some(true));
        positions.iter_mut().for_each(|position| *position = staying[0] - staying[*position]);
    }

    /// No loop is made of jumps: a predicate loops only by calling.
    fn follow_jumps(&self, mut position: usize) -> usize {
        while let Some(Instr::Jump(label)) = self.instrs.get(position) {
            position = self.labels[label.0 as usize].position;
        }
        position
    }
}
