//! Counting the answers of a goal, without finding them one by one where its calls repeat.
//!
//! If a call returns straight to the counter, all that it ever does is add to the count and fail. So the table can
//! keep how much it adds, whatever its answers are and however many. Such a call gets no frame, so that its own last
//! calls return straight to the counter too.

use num_bigint::BigInt;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::arith::Number;
use rrvm_runtime::{Cell, Heap, Result, atom};

use super::Memo;
use super::calls::{Open, Outcome, Phase, Question, cost_if_pure, look_up, recall, start};
use crate::machine::{ChoicePoint, Label, Machine, Next, Registry};

struct Counter {
    /// The answers that have come to it, and those that the table has added.
    found: u64,
    added: BigInt,
    /// Where its goal returns to, and what that backtracks to in the end.
    frame: usize,
    end: ChoicePoint,
}

/// A counter is open only while its goal runs to exhaustion, so they nest like a stack.
#[derive(Default)]
pub struct Counters(Vec<Counter>);

impl Counters {
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.0)
    }

    pub fn unwind(&mut self, scope: ChoicePoint) {
        while self.0.pop_if(|counter| counter.end >= scope).is_some() {}
    }

    fn innermost(&mut self) -> &mut Counter {
        self.0.last_mut().expect("its goal is running")
    }
}

impl Counter {
    fn total(&self) -> Number {
        match i64::try_from(self.found) {
            Ok(found) if self.added == BigInt::ZERO => Number::Int(found),
            _ => (&self.added + self.found).into(),
        }
    }
}

/// It holds an [`Open`], whose `variables` are the total when the call began.
pub static COUNTED: Label = Label(exhausted);

pub fn declare(registry: &mut Registry) {
    registry.control("$count", 2, count).neutral();
}

/// `'$count'(Goal, Count)`.
fn count(m: &mut Machine) -> Result<Next> {
    let [goal, result] = m.args();
    let one_more = |m: &mut Machine| {
        m.stores.get_mut::<Memo>().counters.innermost().found += 1;
        Ok(Next::Fail)
    };
    m.otherwise(finish, [result])?;
    m.then(one_more, [])?;
    let counter = Counter { found: 0, added: BigInt::ZERO, frame: m.frame(), end: m.newest() };
    m.stores.get_mut::<Memo>().counters.0.push(counter);
    m.call_goal(goal, atom::USER)
}

fn finish(m: &mut Machine) -> Result<Next> {
    let counter = m.stores.get_mut::<Memo>().counters.0.pop().expect("it was opened with this choice point");
    let (result, total) = (m.x[0], m.heap.number(counter.total()));
    Ok(m.heap.unify(result, total).into())
}

#[inline]
pub fn returns_to_counter(m: &Machine) -> bool {
    m.stores.get::<Memo>().counters.0.last().is_some_and(|counter| counter.frame == m.frame())
}

fn integer(heap: &Heap, cell: Cell) -> BigInt {
    heap.as_number(cell).and_then(|number| Some(number.to_bigint()?.into_owned())).unwrap_or_default()
}

/// `callee` is the predicate or its twin. The arguments are in the registers.
pub fn call(m: &mut Machine, callee: PredicateId) -> Result<Next> {
    let id = m.db.original(callee);
    let Some(node) = look_up(m, id, Question::HowMany) else { return m.call_undiverted(callee) };
    if let Some((_, count)) = recall(m, id, node)? {
        m.stores.get_mut::<Memo>().counters.innermost().added += integer(&m.state.heap, count);
        return Ok(Next::Fail);
    }
    let outer = Some(m.newest()).filter(|&point| m.has_label(point, &COUNTED) && m.is_last_call_in(point));
    if let Some(open) = start(m, id, Some(node), Phase::FirstAnswer, outer) {
        let total = m.stores.get_mut::<Memo>().counters.innermost().total();
        let cells = Open { variables: m.heap.number(total), ..open }.cells();
        let args: [Cell; Open::CELLS + 1] = std::array::from_fn(|at| m.x[at]);
        m.x[..Open::CELLS].copy_from_slice(&cells);
        m.push_labelled(&COUNTED, Open::CELLS)?;
        m.x[..args.len()].copy_from_slice(&args);
    }
    m.call_undiverted(callee)
}

fn exhausted(m: &mut Machine) -> Result<Next> {
    let open = Open::from_cells(&m.x);
    m.db.set_recording(open.was_recording);
    let Some(cost) = cost_if_pure(m, open) else { return Ok(Next::Fail) };
    let (memo, state) = (m.stores.get_mut::<Memo>(), &mut m.state);
    let count = match (memo.counters.innermost().total(), open.variables.as_small()) {
        (Number::Int(total), Some(before)) => Number::Int(total - before),
        (total, _) => (&*total.to_bigint().unwrap_or_default() - integer(&state.heap, open.variables)).into(),
    };
    let count = state.heap.number(count);
    if let Some(word) = memo.terms.answer(state, count, &mut memo.walk) {
        *memo.terms.notes(open.node) = [word, Outcome::Once.note(cost)];
    }
    Ok(Next::Fail)
}
