//! When a rival fails: without an answer, an error, a side effect or a cut.

use super::agenda::{Agenda, Frame, Invocation, Task};
use super::explore::{Aim, Explorer, State};
use super::leaf::{Leaf, Stance};
use super::value::World;
use crate::ir::{Call, Goal, Primitive};
use crate::recursion::algebra::{Formula, meter};
use crate::recursion::refusal::Reason;
use crate::recursion::{Analysis, Callee};

const MAX_DEPTH: usize = 16;
/// A rival is ruled out by its first few goals or not at all.
const MAX_GOALS: usize = 12;

impl<'a> Analysis<'a> {
    /// `after_binding` says that unknown terms may have been bound since the call began.
    pub(super) fn refute(&mut self, rival: Agenda<'a>, after_binding: bool) -> Formula {
        if self.refuting == MAX_DEPTH || !self.spend() {
            return Formula::FALSE;
        }
        self.refuting += 1;
        let mut layers = Vec::new();
        let last = self.scan(rival, after_binding, &mut layers);
        self.refuting -= 1;
        layers
            .into_iter()
            .rev()
            .fold(last, |rest, [safe, fails]| Formula::all([safe, Formula::any([fails, rest])]))
    }

    /// Goes past the goals that may succeed, noting when each is safe and when it fails.
    fn scan(
        &mut self,
        mut rival: Agenda<'a>,
        mut after_binding: bool,
        layers: &mut Vec<[Formula; 2]>,
    ) -> Formula {
        while let Some(task) = rival.tasks.pop().filter(|_| layers.len() < MAX_GOALS && meter::charge(100)) {
            type Run<'r> = &'r dyn Fn(&mut Leaf) -> Result<(), Reason>;
            let (run, binds): (Run, bool) = match &task {
                Task::Head(args, frame) => (&|leaf| leaf.head(args, frame), true),
                Task::Goal(Goal::Call(call), frame) if matches!(self.program.callee(call), Callee::Pure) => {
                    let is_test = matches!(
                        call.primitive,
                        Some(Primitive::Compare(_) | Primitive::Type(_) | Primitive::Identical(_))
                    );
                    (&|leaf| leaf.call(call, &frame.args_of(call)), !is_test)
                }
                Task::Goal(Goal::And(goals), frame) => {
                    rival.tasks.extend(goals.iter().rev().map(|goal| Task::Goal(goal, frame.clone())));
                    continue;
                }
                Task::Goal(goal, frame) => return self.refute_construct(goal, frame, &rival, after_binding),
                Task::Commit(_) | Task::Finish(..) => break,
            };
            let mut leaf = Leaf::new(self, &mut rival.world, Stance::Rival { after_binding }, None);
            if run(&mut leaf).is_err() || !leaf.strict.is_empty() {
                let cases = self.split.take().map(|split| split.cases(&task, &rival, &self.known));
                return Formula::any(
                    cases.into_iter().flatten().map(|case| self.refute(case, after_binding)),
                );
            }
            let verdict = leaf.verdict();
            after_binding |= binds && verdict.holds != Formula::TRUE;
            let is_decided = verdict.safe == Formula::FALSE || self.known.implies(&verdict.fails);
            layers.push([verdict.safe, verdict.fails]);
            if is_decided {
                break;
            }
        }
        Formula::FALSE
    }

    fn refute_construct(
        &mut self,
        goal: &'a Goal,
        frame: &Frame<'a>,
        rest: &Agenda<'a>,
        after_binding: bool,
    ) -> Formula {
        match goal {
            Goal::Fail => Formula::TRUE,
            Goal::Or(branches) => Formula::all(
                branches.iter().map(|branch| self.refute(rest.then(branch, frame), after_binding)),
            ),
            Goal::Barrier(_, goal) => self.refute(rest.then(goal, frame), after_binding),
            Goal::If(parts) => {
                let [condition, then, otherwise] = &**parts;
                let first = Agenda { tasks: Task::Commit(0).into(), world: rest.world.clone() }
                    .then(condition, frame);
                let after_success = self.fails_after(first, &rest.then(then, frame), after_binding);
                let after_failure = [rest.only(condition, frame), rest.then(otherwise, frame)];
                Formula::any([
                    after_success,
                    Formula::all(after_failure.into_iter().map(|part| self.refute(part, after_binding))),
                ])
            }
            Goal::Call(call) => {
                let Some(call) = self.helper(call, frame, &rest.world) else { return Formula::FALSE };
                let clauses = (0..call.clauses.len())
                    .map(|index| self.refute(rest.entering(&call, index, 0), after_binding));
                let clause_by_clause = Formula::all(clauses);
                // The first way stops at a cut in the helper.
                let cuts = call.clauses.iter().any(|clause| clause.body.cuts_to(crate::ir::Clause::LEVEL));
                let past_cut = if cuts {
                    self.fails_after(rest.only(goal, frame), rest, after_binding)
                } else {
                    Formula::FALSE
                };
                Formula::any([clause_by_clause, past_cut])
            }
            Goal::Cut(_) | Goal::And(_) | Goal::SoftIf(_) => Formula::FALSE,
        }
    }

    fn helper(&mut self, call: &Call, frame: &Frame<'a>, world: &World) -> Option<Invocation<'a>> {
        let Callee::Static(predicate) = self.program.callee(call) else { return None };
        if self.is_blind {
            return None;
        }
        if !self.program.cycle(predicate).is_empty() {
            let args: Vec<_> =
                frame.args_of(call).iter().map(|arg| world.resolve(arg)).collect::<Option<_>>()?;
            if self.open.contains(&predicate) || !self.walks_known_list(predicate, &args) {
                return None;
            }
        }
        let clauses = self.clauses(predicate)?;
        self.helpers_opened += 1;
        Some(Invocation {
            predicate,
            clauses,
            args: frame.args_of(call),
            ancestors: frame.ancestors.clone(),
            in_condition: false,
            blame: None,
        })
    }

    /// That `first` succeeds in exactly one way, after which `rest` fails.
    fn fails_after(&mut self, first: Agenda<'a>, rest: &Agenda<'a>, after_binding: bool) -> Formula {
        let mut explorer = Explorer::new(self, None, Aim::Successes { after_binding });
        explorer.waiting.push(State { agenda: first, ..State::default() });
        let successes = explorer.run().paths;
        Formula::any(successes.into_iter().map(|path| {
            let fails = self.refute(Agenda { tasks: rest.tasks.clone(), world: path.world }, after_binding);
            Formula::all(path.guard.into_iter().chain([fails]))
        }))
    }
}
