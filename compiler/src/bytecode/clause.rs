//! Code for one clause: its head, its calls and its control constructs.
//!
//! Each goal is compiled knowing the variables that occur `after` it, and whether it is the `last` thing
//! that the clause does. A last goal ends in a return or a tail call on every path.

use rrvm_runtime::machine::State;

use super::assembler::{Assembler, Label};
use super::homes::{Home, Homes};
use super::instr::{Instr, Reg};
use super::{Inline, Linker, MAX_CELLS};
use crate::ir::{Call, Clause, Goal, Primitive, Term, Var, VarSet};

pub struct Emitter<'a> {
    pub(super) asm: &'a mut Assembler,
    pub(super) linker: &'a mut dyn Linker,
    clause: &'a Clause,
    pub(super) homes: Homes,
    /// The variables of later goals.
    pub(super) after: VarSet,
    /// For each variable, its occurrences still to come in this goal.
    pub(super) pending: Vec<u32>,
    /// Registers that this goal still reads, though no variable lives there.
    pub(super) held: Vec<Reg>,
    /// For each variable, the register in which it is first passed.
    pub(super) hints: Vec<Option<Reg>>,
    /// Whether the arguments of a call that returns are being built.
    pub(super) before_call: bool,
    pub(super) registers: usize,
    pub(super) slots: usize,
    /// A bound on the heap cells that are built from the predicate's entry on.
    pub(super) cells: usize,
    vars: u32,
}

/// Where the branches of a construct meet again.
struct Join {
    label: Label,
    /// The state there.
    homes: Homes,
    /// The variables that first occur in a branch and are needed afterwards.
    results: Vec<(Var, Reg)>,
}

impl<'a> Emitter<'a> {
    /// Up to `cells` have been built when control comes here.
    pub fn new(asm: &'a mut Assembler, linker: &'a mut dyn Linker, clause: &'a Clause, cells: usize) -> Self {
        let (mut hints, mut registers) = (vec![None; clause.vars], clause.head.len() + 1);
        clause.body.each_call(&mut |call| {
            if call.primitive.is_none() && inline(linker, call).is_none() {
                registers = registers.max(call.args.len());
                for (position, var) in
                    call.args.iter().enumerate().filter_map(|(i, arg)| Some((i, arg.as_var()?)))
                {
                    hints[var.index()].get_or_insert(Reg::x(position));
                }
            }
        });
        Emitter {
            asm,
            linker,
            clause,
            homes: Homes::default(),
            after: VarSet::default(),
            pending: vec![0; clause.vars],
            held: Vec::new(),
            hints,
            before_call: false,
            registers,
            slots: 0,
            cells,
            vars: clause.vars as u32,
        }
    }

    /// Emits the head and `body`, which may leave out a guard that has already run.
    /// `None` if the clause needs more registers or heap than the machine keeps ready.
    pub fn clause(mut self, body: &[Goal]) -> Option<()> {
        let start = self.asm.position();
        self.head(body.iter().fold(VarSet::default(), |set, goal| set.with(goal)));
        self.conjunction(body, &VarSet::default(), true);
        self.asm.size_frames(start, self.slots as u16);
        self.fits()
    }

    /// Emits tests on a head of distinct variables, and leaves the arguments as they are. Gives the cells that
    /// have been built by then, which stay even if a test fails.
    pub fn guard(mut self, tests: &[Goal], otherwise: Label) -> Option<usize> {
        let mut all = VarSet::default();
        (0..self.vars).for_each(|var| _ = all.insert(Var(var)));
        self.hints.clear();
        self.head(all.clone());
        tests.iter().for_each(|test| self.test(test, &all, otherwise));
        self.fits().map(|()| self.cells)
    }

    fn fits(&self) -> Option<()> {
        (self.registers < State::REGISTERS && self.cells < MAX_CELLS).then_some(())
    }

    fn head(&mut self, after: VarSet) {
        let args = &self.clause.head;
        self.begin(args, after);
        self.homes.set(Clause::LEVEL, Home::at(Reg::x(args.len())));
        for (position, arg) in args.iter().enumerate() {
            self.held = (position + 1..args.len()).map(Reg::x).collect();
            self.get(Reg::x(position), arg);
        }
    }

    fn begin(&mut self, args: &[Term], after: VarSet) {
        self.after = after;
        self.held.clear();
        self.pending.fill(0);
        args.iter().for_each(|arg| arg.each_var(&mut |var| self.pending[var.index()] += 1));
    }

    fn conjunction(&mut self, goals: &[Goal], after: &VarSet, last: bool) {
        for (position, (goal, after)) in goals.iter().zip(afters(goals, after)).enumerate() {
            self.goal(goal, &after, last && position + 1 == goals.len());
        }
        if last && goals.is_empty() {
            self.proceed();
        }
    }

    fn proceed(&mut self) {
        self.asm.emit(Instr::Proceed { pop: self.homes.has_frame });
    }

    fn goal(&mut self, goal: &Goal, after: &VarSet, last: bool) {
        match goal {
            Goal::Fail => self.asm.emit(Instr::Fail),
            Goal::Cut(level) => self.cut(*level),
            Goal::Call(call) if self.is_inline(call) => self.inline(call, after, Assembler::FAIL),
            Goal::Call(call) => return self.call(call, after, last),
            Goal::And(goals) => return self.conjunction(goals, after, last),
            Goal::Barrier(level, goal) => {
                self.level(*level);
                return self.goal(goal, after, last);
            }
            Goal::Or(_) | Goal::If(_) | Goal::SoftIf(_) => return self.branches(goal, after, last),
        }
        if last {
            self.proceed();
        }
    }

    fn level(&mut self, var: Var) {
        let dst = self.temporary();
        self.asm.emit(Instr::Level { dst });
        self.homes.set(var, Home::at(dst));
    }

    fn level_in(&self, var: Var) -> Reg {
        self.homes.get(var).best().expect("a level is taken before it is cut to")
    }

    fn cut(&mut self, level: Var) {
        self.asm.emit(Instr::Cut { level: self.level_in(level) });
    }

    fn call(&mut self, call: &Call, after: &VarSet, last: bool) {
        let entry = self.linker.entry(call.module, call.functor);
        self.begin(&call.args, after.clone());
        if last {
            self.pass(&call.args);
            return self.asm.emit(Instr::Execute { pop: self.homes.has_frame, entry });
        }
        self.save(after);
        self.before_call = true;
        self.pass(&call.args);
        self.before_call = false;
        self.asm.emit(Instr::Call(entry));
        self.resume(after);
    }

    fn is_inline(&self, call: &Call) -> bool {
        call.primitive.is_some() || inline(self.linker, call).is_some()
    }

    fn inline(&mut self, call: &Call, after: &VarSet, otherwise: Label) {
        self.begin(&call.args, after.clone());
        let instr = match (call.primitive, &call.args[..]) {
            (Some(Primitive::Unify), [left, right]) => return self.unify(left, right, otherwise),
            (Some(Primitive::Is), [result, expression]) => return self.is(result, expression),
            (Some(Primitive::Compare(how)), [left, right]) => {
                return self.compare(how, left, right, otherwise);
            }
            (Some(Primitive::Type(test)), [term]) => Instr::Test { test, src: self.value(term), otherwise },
            (
                Some(Primitive::Identical(expected)),
                [term, Term::Immediate(value)] | [Term::Immediate(value), term],
            ) => Instr::IdenticalConst { expected, src: self.value(term), otherwise, value: *value },
            (Some(Primitive::Identical(expected)), [left, right]) => {
                Instr::Identical { expected, left: self.value(left), right: self.value(right), otherwise }
            }
            (Some(Primitive::Arg), [position, term, Term::Var(found)]) => {
                // Not in a register that is spoken for, which the other branch might still need.
                let (position, term, dst) = (self.value(position), self.value(term), self.temporary());
                self.homes.set(*found, Home::at(dst));
                Instr::Arg { dst, position, term, otherwise }
            }
            (_, terms) => {
                let Inline { id, .. } = inline(self.linker, call).expect("the call is inline");
                let args = std::array::from_fn(|i| terms.get(i).map_or(Reg::x(0), |term| self.value(term)));
                Instr::Builtin { count: terms.len() as u8, id, otherwise, args }
            }
        };
        self.asm.emit(instr);
    }

    /// Whether a condition can fail by jumping. It may name new values, and as its very last step
    /// match a constant, which either fails or binds.
    fn is_condition(&self, condition: &Goal) -> bool {
        let (goals, mut named) = (condition.conjuncts(), VarSet::default());
        retries_only_last(goals)
            && goals.iter().enumerate().all(|(position, goal)| {
                let is_known = |var| !self.homes.is_new(var) || named.contains(var);
                match goal.as_primitive() {
                    Some((Primitive::Arg, _)) => goals.len() == 1,
                    Some((Primitive::Is, [Term::Var(var), expression])) => {
                        !is_known(*var) && !expression.contains(*var) && named.insert(*var)
                    }
                    Some((
                        Primitive::Unify,
                        [Term::Var(_), Term::Immediate(_)] | [Term::Immediate(_), Term::Var(_)],
                    )) => position + 1 == goals.len(),
                    _ => is_test(self.linker, goal, &is_known),
                }
            })
    }

    fn test(&mut self, goal: &Goal, after: &VarSet, otherwise: Label) {
        match goal {
            Goal::Call(call) => self.inline(call, after, otherwise),
            Goal::And(goals) => {
                goals
                    .iter()
                    .zip(afters(goals, after))
                    .for_each(|(goal, after)| self.test(goal, &after, otherwise));
            }
            Goal::Or(_) | Goal::If(_) => {
                // Tests define no variable here, so all paths agree on the homes.
                let (second, done, all) = (self.asm.label(), self.asm.label(), after.with(goal));
                let parts = goal.children();
                self.test(&parts[0], &all, second);
                if let [_, then, _] = parts {
                    self.test(then, &all, otherwise);
                }
                self.asm.emit(Instr::Jump(done));
                self.asm.bind(second);
                self.test(&parts[parts.len() - 1], &all, otherwise);
                self.asm.bind(done);
            }
            _ => self.asm.emit(Instr::Jump(otherwise)),
        }
    }

    /// Whether registers survive the goal: it neither calls nor pushes a choice point.
    fn keeps_registers(&self, goal: &Goal) -> bool {
        match goal {
            Goal::Call(call) => self.is_inline(call),
            Goal::Or(_) | Goal::SoftIf(_) => false,
            // Stricter than `is_condition`, whose answer may change with the goals before.
            Goal::If(parts) if !is_test(self.linker, &parts[0], &|var| !self.homes.is_new(var)) => false,
            goal => goal.children().iter().all(|child| self.keeps_registers(child)),
        }
    }

    fn branches(&mut self, goal: &Goal, after: &VarSet, last: bool) {
        let (second, first) = goal.children().split_last().expect("a construct has branches");
        let by_jump = matches!(goal, Goal::If(parts) if self.is_condition(&parts[0]));
        let in_registers = by_jump && goal.children()[1..].iter().all(|branch| self.keeps_registers(branch));
        let join = (!last).then(|| self.plan_join(goal, after, in_registers));
        let (alternative, after_second) = (self.asm.label(), after.with(second));
        if !by_jump {
            self.save(&after_second);
        }
        let mut before = self.homes.clone();

        let body = &first[first.len() - 1];
        match goal {
            Goal::If(_) if by_jump => {
                self.test(&first[0], &after_second.with(body), alternative);
                before.forget_registers_lost_in(&self.homes);
            }
            Goal::Or(_) => self.asm.emit(Instr::Branch { alternative }),
            _ => self.condition(&first[0], matches!(goal, Goal::SoftIf(_)), after.with(body), alternative),
        }
        self.goal(body, after, last);
        self.reach(join.as_ref());

        self.homes = before;
        self.asm.bind(alternative);
        if !by_jump {
            self.trust();
            self.resume(&after_second);
        }
        self.goal(second, after, last);
        self.reach(join.as_ref());
        if let Some(join) = join {
            self.asm.bind(join.label);
            self.homes = join.homes;
        }
    }

    fn trust(&mut self) {
        let next = self.asm.label();
        self.asm.emit(Instr::trust(next));
        self.asm.bind(next);
    }

    /// Runs `condition` under a choice point, and takes that away once it has succeeded.
    fn condition(&mut self, condition: &Goal, is_soft: bool, mut after: VarSet, alternative: Label) {
        let level = Var(self.vars);
        self.vars += 1;
        after.insert(level);
        if !is_soft {
            self.level(level);
            self.asm.emit(Instr::Branch { alternative });
            self.goal(condition, &after, false);
            return self.cut(level);
        }
        self.asm.emit(Instr::Branch { alternative });
        self.level(level);
        self.goal(condition, &after, false);
        let (dead, then) = (self.asm.label(), self.asm.label());
        self.asm.emit(Instr::SoftCut { level: self.level_in(level), dead });
        self.asm.emit(Instr::Jump(then));
        self.asm.bind(dead);
        self.asm.emit(Instr::trust(Assembler::FAIL));
        self.asm.bind(then);
    }

    fn plan_join(&mut self, goal: &Goal, after: &VarSet, in_registers: bool) -> Join {
        if !in_registers {
            self.save(after);
        }
        let mut homes = self.homes.clone();
        let mut results = Vec::new();
        for var in VarSet::default().with(goal).iter().filter(|&var| after.contains(var)) {
            if homes.is_new(var) {
                let home = if in_registers { self.temporary() } else { self.new_slot() };
                homes.set(var, Home::at(home));
                results.push((var, home));
            }
        }
        // A branch may reuse the register of a variable that also has a slot.
        for var in after.iter() {
            if let Some(slot) = homes.get(var).slot {
                homes.set(var, Home::at(slot));
            }
        }
        Join { label: self.asm.label(), homes, results }
    }

    fn reach(&mut self, join: Option<&Join>) {
        let Some(join) = join else { return };
        for &(var, home) in &join.results {
            match self.homes.get(var).best() {
                Some(src) => self.asm.emit(Instr::Move([home, src])),
                None => self.new_variable(home, home),
            }
        }
        self.asm.emit(Instr::Jump(join.label));
    }
}

fn inline(linker: &dyn Linker, call: &Call) -> Option<Inline> {
    linker.inline(call.module, call.functor).filter(|_| call.args.len() <= Instr::BUILTIN_ARGS)
}

/// Whether a goal binds nothing, reads only known variables, and may be cut after its first success.
pub(super) fn is_test(linker: &dyn Linker, goal: &Goal, is_known: &dyn Fn(Var) -> bool) -> bool {
    match goal {
        Goal::Call(call) => {
            let mut all_known = true;
            goal.each_var(&mut |var| all_known &= is_known(var));
            all_known
                && match call.primitive {
                    Some(primitive) => {
                        !matches!(primitive, Primitive::Unify | Primitive::Is | Primitive::Arg)
                    }
                    None => inline(linker, call).is_some_and(|builtin| builtin.is_test),
                }
        }
        Goal::Cut(_) | Goal::Barrier(..) | Goal::SoftIf(_) => false,
        Goal::And(goals) if !retries_only_last(goals) => false,
        _ => goal.children().iter().all(|child| is_test(linker, child, is_known)),
    }
}

/// Whether no failure among these tests leads back into an earlier one, whose other branch could raise.
pub(super) fn retries_only_last(goals: &[Goal]) -> bool {
    fn may_retry(goal: &Goal) -> bool {
        match goal {
            Goal::Or(_) => true,
            Goal::If(parts) => parts[1..].iter().any(may_retry),
            goal => goal.children().iter().any(may_retry),
        }
    }
    !goals.iter().rev().skip(1).any(may_retry)
}

/// For each of `goals`, the variables that occur after it.
fn afters(goals: &[Goal], after: &VarSet) -> Vec<VarSet> {
    let mut sets = vec![after.clone(); goals.len()];
    for position in (1..goals.len()).rev() {
        sets[position - 1] = sets[position].with(&goals[position]);
    }
    sets
}
