//! Following every way through a predicate's clauses.

use std::rc::Rc;

use super::agenda::{Agenda, Frame, Invocation, Task};
use super::leaf::{Leaf, Stance};
use super::recursive_call::{Cuts, RecursiveCall};
use super::stack::Stack;
use super::value::{Value, World};
use crate::bytecode::PredicateId;
use crate::ir::{Call, Goal};
use crate::recursion::algebra::{Formula, Poly, Sym, meter};
use crate::recursion::assumptions::Assumption;
use crate::recursion::refusal::{Reason, Refusal, Site};
use crate::recursion::{Analysis, Callee};

const MAX_PATHS: usize = 32;
/// How deep helpers are opened within helpers.
const MAX_NESTING: usize = 24;
/// How many goals a recursive call may lie ahead.
const MAX_LOOKAHEAD: usize = 64;

#[derive(Clone, Default)]
pub struct Path {
    /// The arguments, with the forms that the path requires of them.
    pub args: Vec<Value>,
    /// The bindings at its end. The outputs have been taken out.
    pub world: World,
    /// May also speak of the results of the recursive calls.
    pub guard: Vec<Formula>,
    pub calls: Vec<RecursiveCall>,
    /// The arguments for which a recursive call has a new variable, each with the value that it gets.
    pub outputs: Vec<(Sym, Option<Value>)>,
    /// The outputs that raise an error unless they are unbound or natural numbers.
    pub strict: Vec<Sym>,
    /// A cut after the recursive calls leaves only their first answer.
    pub is_once: bool,
    /// A cut does that to some of them only.
    pub cuts_between_calls: bool,
    /// Some cut after them, on this path or not, leaves rivals from before them.
    pub has_local_cut: bool,
    pub later_cuts: Cuts,
    /// What it rests on beyond its guard.
    pub assumptions: Vec<Assumption>,
    /// How many outputs go straight into other places of the recursive call. A value that the caller
    /// has bound them to travels down for that many steps at most.
    pub shifted_outputs: usize,
    /// How many more times the path goes round the recursion before its recursive call.
    pub extra_rounds: usize,
    /// The other predicates of the cycle that it passes through.
    pub partners: Vec<PredicateId>,
    /// For each recursive helper whose closed form it uses, the steps that this stands for.
    pub inner_steps: Vec<Poly>,
    /// Its first clause.
    pub site: Option<Site>,
}

impl Path {
    pub fn assume(&mut self, assumption: Assumption) {
        if !self.assumptions.contains(&assumption) {
            self.assumptions.push(assumption);
        }
    }

    /// Whether its cut after the recursive calls removes a rival that would apply if they failed.
    pub fn needs_success(&self) -> bool {
        self.assumptions.contains(&Assumption::Succeeds)
    }
}

#[derive(Default)]
pub struct Exploration {
    pub paths: Vec<Path>,
    /// The goals that stopped a path on its way to the recursive call.
    pub refusals: Vec<Refusal>,
    /// Why a path that got through may have no guard. It is only a reason if there is no other.
    pub hint: Option<Refusal>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    RecursivePaths,
    AllPaths,
    /// The ways in which a goal in a rival succeeds.
    Successes {
        after_binding: bool,
    },
}

/// What backtracking would return to.
#[derive(Clone)]
pub(super) enum Choice<'a> {
    Rival(Rc<Agenda<'a>>),
    RecursiveCall,
    /// A recursive call whose choice points have been cut. A wider cut still waits for its success.
    CutCall,
    Refuted,
}

#[derive(Clone, Default)]
pub(super) struct State<'a> {
    pub agenda: Agenda<'a>,
    pub path: Path,
    /// The rivals that must fail whatever is cut later, such as those that are tried first.
    pub earlier: Vec<Rc<Agenda<'a>>>,
    pub later: Stack<Choice<'a>>,
    /// The rivals that are cut only once a recursive call has succeeded.
    pub pending: Vec<Rc<Agenda<'a>>>,
}

pub(super) struct Explorer<'e, 'a> {
    pub analysis: &'e mut Analysis<'a>,
    pub root: Option<PredicateId>,
    pub aim: Aim,
    pub waiting: Vec<State<'a>>,
    pub found: Exploration,
}

/// Whether the state at hand goes on. One that forks leaves its successors waiting, and stops.
pub(super) type Progress = Result<bool, Reason>;

impl<'a> Analysis<'a> {
    /// The variables in `args` belong to `world`.
    pub(in crate::recursion) fn explore(
        &mut self,
        root: PredicateId,
        args: &[Value],
        world: World,
        aim: Aim,
    ) -> Exploration {
        let Some(clauses) = self.clauses(root).filter(|_| self.open.len() < MAX_NESTING) else {
            return Exploration { refusals: vec![Reason::TooComplex.at(None)], ..Exploration::default() };
        };
        self.open.push(root);
        let path = Path { args: args.into(), ..Path::default() };
        let state = State { agenda: Agenda { tasks: Stack::default(), world }, path, ..State::default() };
        let mut explorer = Explorer::new(self, Some(root), aim);
        explorer.fork_clauses(
            &state,
            &Invocation {
                predicate: root,
                clauses,
                args: args.into(),
                ancestors: [].into(),
                in_condition: false,
                blame: None,
            },
        );
        let found = explorer.run();
        self.open.pop();
        found
    }
}

impl<'e, 'a> Explorer<'e, 'a> {
    pub fn new(analysis: &'e mut Analysis<'a>, root: Option<PredicateId>, aim: Aim) -> Self {
        Explorer { analysis, root, aim, waiting: Vec::new(), found: Exploration::default() }
    }

    pub fn run(mut self) -> Exploration {
        while let Some(mut state) = self.waiting.pop() {
            if self.found.paths.len() == MAX_PATHS || !self.analysis.spend() {
                self.found.refusals.push(Reason::TooComplex.at(None));
                break;
            }
            if self.is_ruled_out(&mut state) {
                continue;
            }
            if self.aim != Aim::RecursivePaths
                || !state.path.calls.is_empty()
                || self.may_recurse(&state.agenda)
            {
                state.path.site = state.path.site.or(state.agenda.site());
                self.follow(state);
            }
        }
        self.found
    }

    fn may_recurse(&mut self, agenda: &Agenda) -> bool {
        let cycle = self.root.map(|root| self.analysis.program.cycle(root)).unwrap_or_default();
        // Further down lie the last parts of earlier rounds, in which a call would be refused.
        agenda.tasks.iter().rev().take(MAX_LOOKAHEAD).any(|task| {
            meter::charge(40);
            let Task::Goal(goal, _) = task else { return false };
            let mut recurses = false;
            goal.each_call(&mut |call| {
                recurses = recurses || matches!(self.analysis.program.callee(call), Callee::Static(id) if cycle.binary_search(&id).is_ok());
            });
            recurses
        })
    }

    fn follow(&mut self, mut state: State<'a>) {
        while let Some(task) = state.agenda.tasks.pop().filter(|_| meter::charge(100)) {
            let site = match &task {
                Task::Goal(Goal::Call(call), frame) => Some(frame.site_of(call)),
                Task::Goal(_, frame) | Task::Head(_, frame) => Some(frame.site),
                Task::Commit(_) | Task::Finish(..) => state.path.site,
            };
            match self.perform(&mut state, task.clone(), site) {
                Ok(true) => {}
                Ok(false) => return,
                Err(_) if let Some(split) = self.analysis.split.take() => {
                    let cases = split.cases(&task, &state.agenda, &Formula::all(state.path.guard.clone()));
                    return self
                        .waiting
                        .extend(cases.into_iter().rev().map(|agenda| State { agenda, ..state.clone() }));
                }
                Err(reason) => return self.found.refusals.push(reason.at(site)),
            }
        }
        if self.aim == Aim::RecursivePaths && state.path.calls.is_empty() {
            return;
        }
        let (mut without_helpers, open_rivals) = (state.clone(), self.analysis.open_rivals);
        if !self.settle_rivals(&mut state, true) {
            return;
        }
        // Where the later clauses fail by their own heads and tests, a rule need keep no choice point for them.
        let is_outermost = self.aim == Aim::RecursivePaths && self.analysis.open.len() == 1;
        if is_outermost && self.analysis.open_rivals > open_rivals {
            let hint = self.found.hint;
            if self.settle_rivals(&mut without_helpers, false) {
                self.complete(without_helpers);
            }
            self.found.hint = hint;
        }
        self.complete(state);
    }

    fn perform(&mut self, state: &mut State<'a>, task: Task<'a>, site: Option<Site>) -> Progress {
        let (goal, frame) = match task {
            Task::Goal(goal, frame) => (goal, frame),
            Task::Head(args, frame) => {
                return self.leaf(state, site, frame.in_condition, |leaf| leaf.head(&args, &frame));
            }
            Task::Finish(results, in_condition) => {
                return self.leaf(state, site, in_condition, |leaf| leaf.finish(&results));
            }
            Task::Commit(level) => {
                state.cut(level);
                return Ok(true);
            }
        };
        let (agenda, level) = (&mut state.agenda, state.later.len());
        match goal {
            Goal::Fail => return Ok(false),
            Goal::Call(call) => return self.call(state, call, &frame, site),
            Goal::And(goals) => {
                agenda.tasks.extend(goals.iter().rev().map(|goal| Task::Goal(goal, frame.clone())))
            }
            Goal::Barrier(var, goal) => {
                agenda.world.bind(frame.base + var.index(), Value::Level(level));
                agenda.tasks.push(Task::Goal(goal, frame));
            }
            Goal::Cut(var) => match agenda.world.resolve(&Value::Var(frame.base + var.index())) {
                Some(Value::Level(level)) => state.cut(level),
                _ => return Err(Reason::TooComplex),
            },
            Goal::Or(branches) => {
                self.fork(state, branches.iter().map(|branch| state.agenda.then(branch, &frame)).collect());
                return Ok(false);
            }
            Goal::If(parts) | Goal::SoftIf(parts) => {
                let [condition, then, otherwise] = &**parts;
                let mut first = agenda.then(then, &frame);
                first.tasks.extend(matches!(goal, Goal::If(_)).then_some(Task::Commit(level)));
                let first = first.then(condition, &frame.as_condition());
                let (second, rival) = (agenda.then(otherwise, &frame), agenda.only(condition, &frame));
                let mut second = State { agenda: second, ..state.clone() };
                second.earlier.push(Rc::new(rival));
                self.waiting.extend([second, State { agenda: first, ..state.clone() }]);
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Takes each alternative in turn, with the others as its rivals.
    fn fork(&mut self, state: &State<'a>, alternatives: Vec<Agenda<'a>>) {
        let alternatives: Vec<_> = alternatives.into_iter().map(Rc::new).collect();
        for (index, agenda) in alternatives.iter().enumerate().rev() {
            meter::charge(300 + 20 * alternatives.len());
            let mut next = State { agenda: Agenda::clone(agenda), ..state.clone() };
            next.earlier.extend_from_slice(&alternatives[..index]);
            next.later.extend(alternatives[index + 1..].iter().cloned().map(Choice::Rival));
            self.waiting.push(next);
        }
    }

    pub fn fork_clauses(&mut self, state: &State<'a>, call: &Invocation<'a>) {
        let entering = |index| state.agenda.entering(call, index, state.later.len());
        self.fork(state, (0..call.clauses.len()).map(entering).collect());
    }

    pub fn leaf(
        &mut self,
        state: &mut State<'a>,
        site: Option<Site>,
        in_condition: bool,
        run: impl FnOnce(&mut Leaf) -> Result<(), Reason>,
    ) -> Progress {
        let outputs: Vec<Sym> = state.path.outputs.iter().map(|output| output.0).collect();
        let stance = match self.aim {
            Aim::Successes { after_binding } => Stance::Rival { after_binding },
            _ if state.path.calls.is_empty() => Stance::Before,
            _ => Stance::After(&outputs),
        };
        let assigned = state.agenda.world.outputs.len();
        let mut leaf = Leaf::new(self.analysis, &mut state.agenda.world, stance, site);
        run(&mut leaf)?;
        state.path.strict.append(&mut leaf.strict);
        let verdict = leaf.verdict();
        if in_condition && state.agenda.world.outputs.len() > assigned {
            return Err(Reason::ResultTested);
        }
        let holds = Formula::all([verdict.safe, verdict.holds]);
        if holds == Formula::FALSE && verdict.fails != Formula::TRUE && !state.path.calls.is_empty() {
            self.found.hint = Some(Reason::ResultTested.at(site));
        }
        let goes_on = holds != Formula::FALSE;
        if holds != Formula::TRUE && !state.path.guard.contains(&holds) {
            state.path.guard.push(holds);
        }
        Ok(goes_on)
    }

    fn call(
        &mut self,
        state: &mut State<'a>,
        call: &'a Call,
        frame: &Frame<'a>,
        site: Option<Site>,
    ) -> Progress {
        let args = frame.args_of(call);
        let predicate = match self.analysis.program.callee(call) {
            Callee::Pure => return self.leaf(state, site, frame.in_condition, |leaf| leaf.call(call, &args)),
            Callee::Static(predicate) => predicate,
            Callee::Refused(reason) => return Err(reason),
        };
        let clauses = self.analysis.clauses(predicate).ok_or(Reason::TooComplex)?;
        let call = Invocation {
            predicate,
            clauses,
            args,
            ancestors: frame.ancestors.clone(),
            in_condition: frame.in_condition,
            blame: site.filter(|_| self.analysis.program.is_in_library(predicate)),
        };
        if Some(predicate) == self.root {
            return self.recursive_call(state, call, site);
        }
        if self.analysis.open.contains(&predicate)
            || call.ancestors.len() >= MAX_NESTING
            || self.analysis.is_blind
        {
            return Err(Reason::TooComplex);
        }
        self.analysis.helpers_opened += 1;
        if !state.path.calls.is_empty() {
            state.path.assume(Assumption::HelpersAreUnchanged);
        }
        let cycle = self.analysis.program.cycle(predicate);
        if self.root.is_some_and(|root| cycle.binary_search(&root).is_ok()) {
            if call.ancestors.contains(&predicate) {
                // That predicate is unfolded on its own, if at all.
                self.found.hint.get_or_insert(Reason::Helper.at(site));
                return Ok(false);
            }
            if !state.path.partners.contains(&predicate) {
                state.path.partners.push(predicate);
            }
        } else if !cycle.is_empty() {
            return self.recursive_helper(state, call, site);
        } else if let Some(progress) = self.summarised(state, &call, site) {
            return progress;
        }
        self.fork_clauses(state, &call);
        Ok(false)
    }

    fn recursive_helper(
        &mut self,
        state: &mut State<'a>,
        mut call: Invocation<'a>,
        site: Option<Site>,
    ) -> Progress {
        call.args = call
            .args
            .iter()
            .map(|arg| state.agenda.world.resolve(arg))
            .collect::<Option<_>>()
            .ok_or(Reason::TooComplex)?;
        call.args.iter().for_each(|arg| self.analysis.inspect(arg));
        let is_open = |arg: &Value| match arg {
            Value::Unknown(sym) => state.path.outputs.iter().any(|output| output.0 == *sym),
            arg => matches!(arg, Value::Var(_)),
        };
        let open_rivals = self.analysis.open_rivals;
        let note_rivals = |analysis: &Analysis, path: &mut Path| {
            if analysis.open_rivals > open_rivals {
                path.assume(Assumption::RivalsStillFail { is_cut: false });
            }
        };
        if let Some(result) = call.args.iter().rposition(is_open)
            && let Some(joined) = self.analysis.join(call.predicate, &call.args, result)
            && joined.is_settled(&is_open)
        {
            note_rivals(self.analysis, &mut state.path);
            state.path.assume(Assumption::JoinIsKept(joined.mark));
            let joined = Value::Joined(Rc::new(joined));
            return self.leaf(state, site, call.in_condition, |leaf| leaf.unify(&call.args[result], &joined));
        }
        // It ends by itself on a list of known length.
        if call.args.first().is_some_and(|list| *list.split_list().1 == Value::NIL)
            || self.analysis.walks_known_list(call.predicate, &call.args)
        {
            self.fork_clauses(state, &call);
            return Ok(false);
        }
        if call.ancestors.contains(&call.predicate) {
            // The closed form leads to a base case, so this is the wrong clause.
            return Ok(false);
        }
        let outputs: Vec<Sym> = state.path.outputs.iter().map(|output| output.0).collect();
        let shortcuts =
            self.analysis.shortcuts(call.predicate, &call.args, &outputs, &mut state.agenda.world);
        if shortcuts.is_empty() {
            return Err(if self.analysis.program.is_pure(call.predicate) {
                Reason::Helper
            } else {
                Reason::SideEffect
            });
        }
        self.found.hint.get_or_insert(Reason::Helper.at(site));
        note_rivals(self.analysis, &mut state.path);
        for shortcut in shortcuts {
            let mut next = state.clone();
            next.path.guard.push(shortcut.guard);
            next.path.inner_steps.push(shortcut.steps);
            next.agenda.tasks.push(Task::Finish(Rc::new(shortcut.results), call.in_condition));
            self.fork_clauses(&next, &Invocation { args: shortcut.args.into(), ..call.clone() });
        }
        Ok(false)
    }

    fn complete(&mut self, State { agenda, mut path, later, .. }: State<'a>) {
        path.cuts_between_calls = path.is_once;
        path.is_once &= !later.iter().any(|choice| matches!(choice, Choice::RecursiveCall));
        path.cuts_between_calls &= !path.is_once;
        if path.shifted_outputs > 0 && (path.is_once || path.calls.len() > 1) {
            return self.found.refusals.push(Reason::ResultPassedOn.at(path.calls[0].site));
        }
        path.world = agenda.world;
        let resolved = (|| {
            for (sym, value) in &mut path.outputs {
                *value = Some(path.world.resolve(&Value::Unknown(*sym))?)
                    .filter(|value| *value != Value::Unknown(*sym));
            }
            if self.root.is_some() {
                path.world.outputs.clear();
            }
            // A test may have come before its term got a form, whose parts may change from step to step.
            let with_forms = |atom: &Formula| match atom {
                &Formula::Test { functor, ref args, expected } => {
                    let args: Option<_> = args.iter().map(|arg| path.world.resolve_forms(arg)).collect();
                    args.map_or(Formula::FALSE, |args| Formula::Test { functor, args, expected })
                }
                atom => atom.clone(),
            };
            path.guard = path.guard.iter().map(|part| part.map_atoms(&mut &with_forms)).collect();
            path.args = path.args.iter().map(|arg| path.world.resolve(arg)).collect::<Option<_>>()?;
            Some(())
        })();
        let resolved = resolved.ok_or(Reason::TooComplex.at(path.site));
        match resolved.and_then(|()| self.analysis.vouch_for(&mut path, self.aim == Aim::RecursivePaths)) {
            Ok(()) => self.found.paths.push(path),
            Err(refusal) => self.found.refusals.push(refusal),
        }
    }
}

impl State<'_> {
    fn cut(&mut self, level: usize) {
        let removed = self.later.split_off(level);
        let last_call =
            removed.iter().rposition(|choice| matches!(choice, Choice::RecursiveCall | Choice::CutCall));
        self.path.is_once |= last_call.is_some();
        self.later.extend(last_call.map(|_| Choice::CutCall));
        for (position, choice) in removed.into_iter().enumerate() {
            let Choice::Rival(rival) = choice else { continue };
            if last_call.is_some_and(|call| position < call) {
                self.pending.push(rival);
            } else if rival.world.outputs.len() < self.agenda.world.outputs.len() {
                // The cut is not reached if the caller has bound that output to something else.
                self.earlier.push(rival);
            }
        }
    }
}
