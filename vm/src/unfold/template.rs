//! `:- unfold(Name/Arity, Scheme)`: a predicate whose recursive clauses are instances of a scheme's templates.
//!
//! Its recursive clauses become rule lists for the round-robin processor. The other clauses stay as they
//! are, and get each goal that no rule applies to.

use hashbrown::HashMap;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir::{self, Control};
use rrvm_runtime::error::Type;
use rrvm_runtime::term::{Mark, Marks};
use rrvm_runtime::{Atom, Cell, Error, Functor, Heap, Record, Result, atom};

use super::rule::{Rule, conjunction};
use super::{Unfolding, round_robin};
use crate::database::Kind;
use crate::machine::{Machine, Next};

/// The rule lists of the predicates that have been called, for one version of the database.
#[derive(Default)]
pub(super) struct RuleLists {
    version: u64,
    known: HashMap<PredicateId, Record>,
}

impl RuleLists {
    fn of(&mut self, version: u64) -> &mut HashMap<PredicateId, Record> {
        if std::mem::replace(&mut self.version, version) != version {
            self.known.clear();
        }
        &mut self.known
    }
}

/// Why the predicate cannot be unfolded with the scheme.
pub fn fault_in_template(m: &mut Machine, id: PredicateId, scheme: Atom) -> Result<Option<String>> {
    let scheme = Functor::new(scheme, 2);
    Ok(match rule_lists(m, id) {
        _ if m.db[id].kind != Kind::Static => Some("it is dynamic".into()),
        Ok(Cell::NIL) => Some("it has no recursive clause".into()),
        Ok(_) if m.db.lookup(m.db[id].module, scheme).is_some() => None,
        Ok(_) => Some(format!("its scheme {} is not defined", m.show_indicator(scheme))),
        Err(error) => match *error {
            Error::Type(_, clause) => Some(format!(
                "a recursive clause needs a guard, a cut, and its recursive calls side by side: {}",
                m.show(clause)
            )),
            _ => return Err(error),
        },
    })
}

/// A list with a list of one rule for each recursive clause.
pub(super) fn rule_lists(m: &mut Machine, id: PredicateId) -> Result<Cell> {
    let functor = m.db[id].functor();
    let mut lists = Vec::new();
    for clause in m.db[id].table.iter().cloned().collect::<Vec<_>>() {
        let term = m.heap.load(&clause.record)?;
        if calls(&m.heap, ir::Clause::split(&m.heap, term)[1], functor) {
            let rule = as_rule(&mut m.heap, term, functor).ok_or(Error::Type(Type::UnfoldingRule, term))?;
            lists.push(m.heap.list(&[rule])?);
        }
    }
    m.heap.list(&lists)
}

/// Calls a static predicate that has a scheme.
pub fn call_unfolded(m: &mut Machine, id: PredicateId, scheme: Atom) -> Result<Next> {
    let (version, functor) = (m.db.version(), m.db[id].functor());
    let lists = match m.stores.get_mut::<Unfolding>().rule_lists.of(version).get(&id) {
        Some(record) => m.state.heap.load(record)?,
        None => {
            let lists = rule_lists(m, id)?;
            let record = m.heap.record(lists)?;
            m.stores.get_mut::<Unfolding>().rule_lists.of(version).insert(id, record);
            lists
        }
    };
    let goal = m.state.heap.compound(functor.name(), &m.state.x[..functor.arity()]);
    let lists = m.heap.list_items(lists)?;
    round_robin::start(m, goal, &lists, [m.db[id].module.cell(), scheme.cell()], Some(id))
}

/// The goals under the constructs that `opens` picks, without the `true`s.
fn goals(heap: &Heap, body: Cell, opens: impl Fn(Control) -> bool) -> Vec<Cell> {
    let (mut goals, mut waiting) = (Vec::new(), vec![body]);
    while let Some(goal) = waiting.pop() {
        match heap.functor(goal).and_then(Control::of) {
            Some(Control::True) => {}
            Some(control) if opens(control) => waiting.extend(heap.args(goal)[control.goals()].iter().rev()),
            _ => goals.push(heap.deref(goal)),
        }
    }
    goals
}

/// A call that another construct hides is an ordinary goal, and starts an unfolding of its own.
fn calls(heap: &Heap, body: Cell, functor: Functor) -> bool {
    use Control::{And, If, Not, Or, SoftIf};
    let opens = |control| matches!(control, And | Or | If | SoftIf | Not);
    goals(heap, body, opens).into_iter().any(|goal| heap.functor(goal) == Some(functor))
}

/// Groups a clause's goals into the parts of a rule, unless they are grouped already.
fn as_rule(heap: &mut Heap, clause: Cell, functor: Functor) -> Option<Cell> {
    let conjuncts = |heap: &Heap, body| goals(heap, body, |control| control == Control::And);
    let is_recursive = |heap: &Heap, goal| heap.functor(goal) == Some(functor);
    let is_sound = |heap: &Heap, rule: Rule| {
        conjuncts(heap, rule.calls).into_iter().all(|goal| is_recursive(heap, goal))
            && ![rule.guard, rule.before, rule.after].into_iter().any(|part| calls(heap, part, functor))
    };
    if Rule::try_parse(heap, clause).is_some_and(|rule| is_sound(heap, rule)) {
        return Some(clause);
    }
    let [head, body] = ir::Clause::split(heap, clause);
    let goals = conjuncts(heap, body);
    let (guard, rest) = goals.split_at(goals.iter().position(|&goal| goal == atom::CUT.cell())?);
    let (before, rest) = rest[1..].split_at(rest[1..].iter().position(|&goal| is_recursive(heap, goal))?);
    let (calls, after) = rest.split_at(rest.iter().take_while(|&&goal| is_recursive(heap, goal)).count());
    heap.reserve(3 * goals.len()).ok()?;
    let [guard, before, calls, after] = [guard, before, calls, after].map(|part| conjunction(heap, part));
    let rule = Rule { head, guard, before, calls, after };
    is_sound(heap, rule).then(|| rule.build(heap))
}

impl Mark for RuleLists {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep_all(self.known.values());
    }
}
