//! Deriving a predicate's rules when they are first needed, and keeping them while the program stays the same.

use std::rc::Rc;
use std::time::Instant;

use hashbrown::HashMap;
use num_integer::Integer;
use num_traits::ToPrimitive;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::recursion::{self, Class, Derivation, Periodicity, Reason, Refusal, Request, Sentence};
use rrvm_runtime::term::{Mark, Marks};
use rrvm_runtime::{Cell, Record, Result, atom};

use super::program::Analysable;
use super::replay::retreat;
use super::{Derived, cycle_of};
use crate::database::{Database, Directive, End, Kind, Origin};
use crate::machine::Machine;
use crate::options::Mode;

/// More than a predicate has rules.
const TAGS: usize = 64;

/// The predicate and the position of the rule that has this tag.
pub(super) fn untag(tag: usize) -> (PredicateId, usize) {
    (PredicateId((tag / TAGS) as u32), tag % TAGS)
}

pub(super) struct Plan {
    pub derivation: Derivation,
    /// `Lists-Retreat`: a list with a list of one rule for each path, and what a replay needs.
    pub term: Record,
}

impl Plan {
    /// Whether recursive calls pass the gate too. If steps branch, a deep call that is missed costs
    /// exponential time, and polls fall too near the leaves to find it.
    pub fn is_gated_throughout(&self) -> bool {
        self.derivation.gate.is_some() && self.derivation.rules.iter().any(|rule| rule.class.order.is_some())
    }
}

pub(super) struct Analysed {
    version: u64,
    /// `None` if it was refused.
    plan: Option<Rc<Plan>>,
    /// For a periodic recursion, by the residues of its arguments.
    variants: HashMap<Vec<(usize, u32)>, Option<Rc<Plan>>>,
    pub patience: super::patience::Patience,
}

impl Analysed {
    pub fn is_cheap_to_try(&self) -> bool {
        self.plan.as_ref().is_some_and(|plan| plan.derivation.is_cheap_to_try)
    }

    /// Whether only the gate keeps a shallow call from deriving rules for yet another residue.
    pub fn has_gated_variants(&self) -> bool {
        self.plan
            .as_ref()
            .is_some_and(|plan| plan.derivation.periodicity.is_some() && plan.derivation.gate.is_some())
    }
}

/// The rules of a predicate, or why it has none. `names` are for its arguments.
pub(super) fn derive(
    m: &mut Machine,
    id: PredicateId,
    names: &[String],
    periodicity: Option<Periodicity>,
) -> std::result::Result<Derivation, Refusal> {
    let is_recursive = !cycle_of(m, id).is_empty();
    match (m.db[id].kind, &m.db[id].directive) {
        (_, Some(Directive::Never)) => return Err(Reason::OptedOut.at(None)),
        (Kind::Dynamic, _) => return Err(Reason::Dynamic.at(None)),
        _ if !is_recursive => return Err(Reason::NotRecursive.at(None)),
        _ => {}
    }
    let start = Instant::now();
    let (functor, is_eager) = (m.db[id].functor(), m.options.unfold == Mode::Eager);
    let residues = periodicity
        .iter()
        .flat_map(|periodicity| &periodicity.arguments)
        .map(|(_, residue)| format!(" {residue}"));
    let helper = m.atoms.system(&format!("$collect {}{}", id.0, residues.collect::<String>()));
    let request = Request {
        predicate: id,
        functor,
        names,
        helper,
        first_tag: id.0 as usize * TAGS,
        is_eager,
        periodicity,
    };
    let derivation = recursion::derive(&mut Analysable(m), &request);
    m.stats.analysis_time += start.elapsed();
    derivation
}

/// The predicate's plan. That of a periodic one holds only for some residues.
pub(super) fn plan_of(m: &mut Machine, id: PredicateId) -> Result<Option<Rc<Plan>>> {
    let version = m.db.version();
    if let Some(known) = Derived::of(&mut m.stores).analysed.get(&id).filter(|known| known.version == version)
    {
        return Ok(known.plan.clone());
    }
    Derived::of(&mut m.stores).cold.forget(id, &mut m.db);
    let plan = make_plan(m, id, None)?;
    let analysed =
        Analysed { version, plan: plan.clone(), variants: HashMap::new(), patience: Default::default() };
    Derived::of(&mut m.stores).analysed.insert(id, analysed);
    Ok(plan)
}

/// The plan for the arguments in the registers.
pub(super) fn plan_for_call(m: &mut Machine, id: PredicateId) -> Result<Option<Rc<Plan>>> {
    let plan = plan_of(m, id)?;
    let Some(Periodicity { period, arguments }) =
        plan.as_ref().and_then(|plan| plan.derivation.periodicity.clone())
    else {
        return Ok(plan);
    };
    let residue = |&(position, _): &(usize, u32)| {
        let number = m.heap.as_number(m.x[position])?;
        Some((position, number.to_bigint()?.mod_floor(&period.into()).to_u32()?))
    };
    let Some(actual) = arguments.iter().map(residue).collect::<Option<Vec<_>>>() else { return Ok(None) };
    if actual == arguments {
        return Ok(plan);
    }
    if let Some(variant) =
        Derived::of(&mut m.stores).analysed.get(&id).and_then(|known| known.variants.get(&actual))
    {
        return Ok(variant.clone());
    }
    let variant = make_plan(m, id, Some(Periodicity { period, arguments: actual.clone() }))?;
    if let Some(known) = Derived::of(&mut m.stores).analysed.get_mut(&id) {
        if known.variants.len() > 2 * period as usize {
            known.variants.clear();
        }
        known.variants.insert(actual, variant.clone());
    }
    Ok(variant)
}

fn make_plan(m: &mut Machine, id: PredicateId, periodicity: Option<Periodicity>) -> Result<Option<Rc<Plan>>> {
    let derivation = derive(m, id, &[], periodicity);
    // An analysis that was cut short must not be kept.
    m.interrupts.check()?;
    let Ok(derivation) = derivation else { return Ok(None) };
    m.with_scratch(|m| {
        m.unnoticed(|m| define_helper(m, &derivation.helper))?;
        let mut lists = Vec::new();
        for rule in &derivation.rules {
            let rule = rule.rule.build(&mut m.heap).0;
            lists.push(m.heap.cons(rule, Cell::NIL));
        }
        let parts = [m.heap.list(&lists)?, retreat(m, id, &derivation)?];
        let term = m.heap.compound(atom::MINUS, &parts);
        Ok(Some(Rc::new(Plan { term: m.heap.record(term)?, derivation })))
    })
}

fn define_helper(m: &mut Machine, clauses: &[Sentence]) -> Result<()> {
    for (position, clause) in clauses.iter().enumerate() {
        let clause = clause.build(&mut m.heap).0;
        let clause = m.check_clause(clause, atom::SYSTEM)?;
        let id = m.db.declare(atom::SYSTEM, clause.functor);
        if position == 0 {
            m.abolish(id);
            m.db[id].kind = Kind::Static;
        }
        m.db.add_clause(id, clause, Origin::ASSERTED, End::Back);
    }
    Ok(())
}

impl Derived {
    /// The class of a rule that the predicate has had.
    pub fn class_of_rule(&self, id: PredicateId, rule: usize) -> Option<Class> {
        let known = self.analysed.get(&id)?;
        let plans = known.plan.iter().chain(known.variants.values().flatten());
        plans.filter_map(|plan| plan.derivation.rules.get(rule)).map(|rule| rule.class).next()
    }

    pub fn forget_stale_plans(&mut self, db: &mut Database) {
        let version = db.version();
        self.analysed.extract_if(|_, known| known.version != version).for_each(|(id, _)| db.unlink(id));
        self.cold.forget_all(db);
        self.twins.retain(|&code, &mut id| db.is_twin_code(id, code));
    }
}

impl Mark for Analysed {
    fn mark_atoms(&self, marks: &mut Marks) {
        for Plan { derivation, term } in
            self.plan.iter().chain(self.variants.values().flatten()).map(|plan| &**plan)
        {
            let rules = derivation.rules.iter().map(|rule| &rule.rule);
            marks.keep_all(
                rules.chain(&derivation.helper).chain(&derivation.gate).map(|sentence| &sentence.term),
            );
            marks.keep(term);
        }
    }
}
