//! Compiled rules, by skeleton and call shape.
//!
//! An entry has three small predicates, which are bytecode at first and native code once they are hot:
//!
//! ```text
//! guard(HeadArguments..., Parameters..., Values) :- once(Guard), Values = values(Calls, Shared...).
//! before(_, Shared...) :- Before.
//! after(_, Shared...) :- After.
//! ```
//!
//! `Shared` are the variables and parameters that `Before` or `After` share with another part. A rule that
//! is too large for a skeleton, or that finds the cache full, is copied and run from its term instead.

use std::rc::Rc;

use hashbrown::HashMap;
use rrvm_compiler::bytecode::{self, Code, Tier};
use rrvm_compiler::ir;
pub use rrvm_compiler::native::Shape;
use rrvm_runtime::term::{Mark, Marks};
use rrvm_runtime::{Atom, Cell, Heap, Record, Result, atom};

use super::Unfolding;
use super::derived::{STAND_IN, instantiate_stand_in};
use super::purity::is_pure_goal;
use super::rule::{Rule, conjunction};
use super::skeleton::Skeleton;
use crate::machine::{Machine, Next, Stores};

const MAX_ENTRIES: usize = 2048;

#[derive(Clone, Copy)]
pub enum Part {
    Guard,
    Before,
    After,
}

pub struct CachedRule {
    /// `general(Rule, Values, Parameters)`, where the rule has variables for its parameters.
    pub general: Record,
    pub shape: Vec<Shape>,
    /// By [`Part`]. `None` for a `Before` or `After` that is `true`.
    pub parts: [Option<Rc<Code>>; 3],
    /// The goals of all three parts.
    goals: ir::Goal,
    /// How many guards have run.
    pub uses: u64,
}

#[derive(Default)]
pub struct RuleCache {
    /// The key is the skeleton's tokens, then the module, the meaning of names, and the call shape.
    /// `None` for a skeleton that does not compile.
    index: HashMap<Box<[Cell]>, Option<usize>>,
    /// The latest hit. Most often the next level has the same key.
    last: (Vec<Cell>, Option<usize>),
    /// Frames refer to these by position, so they go only when the machine is idle.
    entries: Vec<CachedRule>,
    bytes: usize,
    /// How often it has been emptied.
    pub clearings: usize,
}

impl RuleCache {
    pub fn entries(&self) -> &[CachedRule] {
        &self.entries
    }

    /// The code counts with the database's.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn clear_if_full(&mut self) {
        if self.index.len() >= MAX_ENTRIES {
            *self = RuleCache { clearings: self.clearings + 1, ..RuleCache::default() };
        }
    }
}

/// A rule that is being applied to a goal.
#[derive(Clone, Copy)]
pub struct Instance {
    /// The position in the cache, or the module if the rule runs from its term.
    pub entry: Cell,
    /// `Values`, or a copy of the rule.
    pub values: Cell,
}

impl Instance {
    /// Only for a rule that does not run from its term.
    fn cached(self, stores: &Stores) -> &CachedRule {
        &stores.get::<Unfolding>().cache.entries[self.entry.index()]
    }
}

/// The entry for `rule`, whose parameters are then in the shared skeleton.
fn cached(m: &mut Machine, rule: Cell, goal: Cell, module: Atom) -> Result<Option<usize>> {
    let is_small = m.stores.get_mut::<Unfolding>().skeleton.scan(&m.state.heap, rule);
    if is_small { entry_of_skeleton(m, goal, module) } else { Ok(None) }
}

/// The entry for the rule whose tokens are in the shared skeleton.
pub(super) fn entry_of_skeleton(m: &mut Machine, goal: Cell, module: Atom) -> Result<Option<usize>> {
    let (unfolding, heap) = (m.stores.get_mut::<Unfolding>(), &m.state.heap);
    let (key, shape) =
        (&mut unfolding.skeleton.tokens, heap.args(goal).iter().map(|&arg| Shape::of(heap, arg)));
    let tokens = key.len();
    key.extend([module.cell(), Cell::count(m.db.meanings())]);
    key.extend(shape.clone().map(|shape| Cell::count(shape as usize)));
    let cache = &mut unfolding.cache;
    if cache.last.0[..] == key[..] {
        m.stats.cache_hits += 1;
        return Ok(cache.last.1);
    }
    if let Some(&entry) = cache.index.get(&key[..]) {
        m.stats.cache_hits += 1;
        cache.last.0.clone_from(key);
        cache.last.1 = entry;
        return Ok(entry);
    }
    if unfolding.cache.index.len() >= MAX_ENTRIES {
        return Ok(None);
    }
    m.stats.cache_misses += 1;
    let (key, shape) = (Box::<[Cell]>::from(&key[..]), shape.collect());
    let entry = m.with_scratch(|m| compile_rule(m, &key[..tokens], module, shape))?;
    let cache = &mut m.stores.get_mut::<Unfolding>().cache;
    let position = entry.is_some().then_some(cache.entries.len());
    // The goals and the general rule each take about as much as the key.
    cache.bytes += size_of::<CachedRule>() + 4 * size_of_val(&*key);
    cache.entries.extend(entry);
    cache.index.insert(key, position);
    Ok(position)
}

#[cold]
fn compile_rule(
    m: &mut Machine,
    tokens: &[Cell],
    module: Atom,
    shape: Vec<Shape>,
) -> Result<Option<CachedRule>> {
    let (term, parameters) = Skeleton::generalize(tokens, &mut m.heap);
    let rule = Rule::parse(&m.heap, term)?;
    let [head, guard, before, calls, after] =
        [rule.head, rule.guard, rule.before, rule.calls, rule.after].map(|part| m.heap.variables(part));
    let elsewhere = [head, guard, calls, parameters.clone()].concat();
    let mut shared = vec![rule.calls];
    shared.extend(before.iter().filter(|var| elsewhere.contains(var) || after.contains(var)));
    shared.extend(after.iter().filter(|var| elsewhere.contains(var) && !before.contains(var)));
    let values = m.term("values", &shared);

    let result = m.heap.var();
    let inputs = [m.heap.args(rule.head), &parameters, &[result]].concat();
    let steps = [m.heap.compound(atom::ONCE, &[rule.guard]), m.heap.compound(atom::UNIFY, &[result, values])];
    let guard = conjunction(&mut m.heap, &steps);
    shared[0] = m.heap.var();

    let (mut parts, mut goals) = ([None, None, None], Vec::new());
    let sources =
        [("guard", &inputs, guard), ("before", &shared, rule.before), ("after", &shared, rule.after)];
    for (part, (name, args, body)) in
        parts.iter_mut().zip(sources).filter(|(_, source)| source.2 != Cell::TRUE)
    {
        let name = m.heap.functor(rule.head).map(|own| format!("{} {name}", m.atoms.name(own.name())));
        let functor = m.functor(&name.unwrap_or_default(), args.len());
        let head = m.heap.compound(functor.name(), args);
        let clause = m.heap.compound(atom::NECK, &[head, body]);
        let Some(clause) = ir::Clause::read(&m.heap, clause, module, &m.db) else {
            return Ok(None);
        };
        *part = m.compile(|m| Ok(bytecode::compile_predicate(functor, std::slice::from_ref(&clause), m)))?;
        let Some(code) = part else { return Ok(None) };
        code.profile.tier.set(Tier::RulePart);
        goals.push(clause.body);
    }
    let parameters = m.heap.list(&parameters)?;
    let general = m.term("general", &[term, values, parameters]);
    Ok(Some(CachedRule {
        general: m.heap.record(general)?,
        shape,
        parts,
        goals: ir::Goal::And(goals),
        uses: 0,
    }))
}

/// Prepares to match `rule` with `goal`. `None` if it is plain that the rule does not apply.
pub(super) fn instantiate(
    m: &mut Machine,
    rule: Cell,
    parts: Rule,
    goal: Cell,
    module: Atom,
) -> Result<Option<Instance>> {
    if m.heap.functor(parts.head) != m.heap.functor(goal) {
        return Ok(None);
    }
    if module == atom::SYSTEM && parts.before == STAND_IN {
        return instantiate_stand_in(m, parts, goal).map(Some);
    }
    if let Some(entry) = cached(m, rule, goal, module)? {
        return Ok(Some(Instance { entry: Cell::count(entry), values: m.heap.var() }));
    }
    if matches_in_place(&mut m.heap, parts, goal) == Some(false) {
        return Ok(None);
    }
    Ok(Some(Instance { entry: module.cell(), values: m.copy(rule)? }))
}

/// Decides a guard that is one unification, such as those of long lists, without copying the rule.
pub(super) fn matches_in_place(heap: &mut Heap, rule: Rule, goal: Cell) -> Option<bool> {
    let [left, right] = heap.unpack(rule.guard, atom::UNIFY)?;
    let mut matches = false;
    heap.tentatively(|heap| {
        matches = heap.unify(rule.head, goal) && heap.unify(left, right);
        false
    });
    Some(matches)
}

/// Unifies the head and runs the guard. No other rule may have been instantiated since this one.
pub(super) fn run_guard(m: &mut Machine, instance: Instance, goal: Cell) -> Result<Next> {
    if let Some(module) = instance.entry.as_atom() {
        let rule = Rule::parse(&m.heap, instance.values)?;
        return if m.heap.unify(rule.head, goal) { m.call_goal(rule.guard, module) } else { Ok(Next::Fail) };
    }
    m.load_arguments(goal);
    let (arity, parameters) = (m.heap.args(goal).len(), &m.stores.get::<Unfolding>().skeleton.parameters);
    m.state.x[arity..][..parameters.len()].copy_from_slice(parameters);
    m.state.x[arity + parameters.len()] = instance.values;
    let rule = &mut m.stores.get_mut::<Unfolding>().cache.entries[instance.entry.index()];
    rule.uses += 1;
    if Some(rule.uses) == Machine::uses_of_hot_rule(m.options.jit) {
        let (parts, shape) = (rule.parts.clone(), rule.shape.clone());
        m.compile_rule_natively(&parts, &shape);
    }
    Ok(enter_part(m, instance, Part::Guard))
}

fn enter_part(m: &Machine, instance: Instance, part: Part) -> Next {
    let code = &instance.cached(&m.stores).parts[part as usize];
    code.as_ref().map_or(Next::Proceed, |code| m.enter_code(code))
}

/// Runs `Before` or `After`, once the guard has held.
pub(super) fn run_part(m: &mut Machine, instance: Instance, part: Part) -> Result<Next> {
    if let Some(module) = instance.entry.as_atom() {
        let rule = Rule::parse(&m.heap, instance.values)?;
        return m.call_goal(if matches!(part, Part::Before) { rule.before } else { rule.after }, module);
    }
    m.load_arguments(instance.values);
    Ok(enter_part(m, instance, part))
}

/// The recursive calls, once the guard has held.
pub(super) fn calls_in(heap: &Heap, instance: Instance) -> Result<Cell> {
    match instance.entry.as_atom() {
        Some(_) => Ok(Rule::parse(heap, instance.values)?.calls),
        None => Ok(heap.args(instance.values)[0]),
    }
}

/// `After` as a term, once the guard has held.
pub(super) fn after_in(m: &mut Machine, instance: Instance) -> Result<Cell> {
    let mut rule = instance.values;
    if instance.entry.as_atom().is_none() {
        let general = m.state.heap.load(&instance.cached(&m.stores).general)?;
        let values = m.heap.args(general)[1];
        rule = m.heap.args(general)[0];
        m.heap.unify(values, instance.values);
    }
    Ok(Rule::parse(&m.heap, rule)?.after)
}

/// Whether all of `rules` are known to be pure when they are applied to a call like `goal`.
pub(super) fn are_pure_rules(m: &mut Machine, rules: Cell, goal: Cell, module: Atom) -> Result<bool> {
    let mut checked = None;
    for rule in m.heap.list_items(rules)? {
        let Some(entry) = cached(m, rule, goal, module)? else { return Ok(false) };
        if checked.replace(entry) != Some(entry) {
            let goals = m.stores.get::<Unfolding>().cache.entries[entry].goals.clone();
            if !is_pure_goal(m, &goals)? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

impl Mark for RuleCache {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep_all(self.index.keys().map(|key| &**key));
        marks.keep_all(self.entries.iter().map(|entry| (&entry.general, &entry.goals)));
    }
}
