//! A derived rule as the meta-interpreter sees it.
//!
//! Unlike the levels of a scheme, such a rule is the same at every call. So its skeleton is taken once, and the term
//! that stands in for it has only its parameters, and the form of its parts:
//!
//! ```text
//! Head :- rule(Plan, Position, parameters(...)), !, '$derived', '$derived'(Plan, Position), After
//! ```

use std::cell::{OnceCell, RefCell};

use rrvm_compiler::bytecode::MAX_ARITY;
use rrvm_compiler::recursion::{DerivedRule, Price, Watch};
use rrvm_runtime::term::{Mark, Marks};
use rrvm_runtime::{Cell, Result, atom};

use super::former::Former;
use super::plan::ticket_of;
use super::replay::{watch_answers, watch_calls};
use super::retrace::watch_rivals;
use crate::machine::Machine;
use crate::unfold::Unfolding;
use crate::unfold::rule::Rule;
use crate::unfold::rule_cache::{Instance, Shape, entry_of_skeleton};
use crate::unfold::skeleton::Skeleton;

/// In place of `Before`.
pub const STAND_IN: Cell = atom::DERIVED.cell();

pub(super) struct Prepared {
    pub price: Price,
    pub watch: Option<Watch>,
    /// The clauses that its calls run on, if those are muted.
    pub muted: OnceCell<Former>,
    rests_on_purity: bool,
    is_batched: bool,
    tokens: Box<[Cell]>,
    known: RefCell<Known>,
}

/// The cache's entries for the call shapes so far.
#[derive(Default)]
struct Known {
    entries: Vec<(Vec<Shape>, usize)>,
    /// How often the cache had been emptied then, and how often a name had changed its meaning.
    state: [usize; 2],
}

impl Prepared {
    /// Also gives the stand-in. `place` is the plan's name and the rule's position.
    pub fn new(m: &mut Machine, derived: &DerivedRule, place: [Cell; 2]) -> Result<(Prepared, Cell)> {
        let (&DerivedRule { price, watch, rests_on_purity, is_batched, .. }, term) =
            (derived, derived.rule.build(&mut m.heap).0);
        let (mut skeleton, rule) = (Skeleton::default(), Rule::parse(&m.heap, term)?);
        skeleton.scan_up_to(usize::MAX, &m.heap, term);
        let parameters = m.term("parameters", &skeleton.parameters);
        let stand_in = Rule {
            head: rule.head,
            guard: m.term("rule", &[place[0], place[1], parameters]),
            before: STAND_IN,
            calls: m.heap.compound(atom::DERIVED, &place),
            after: if rule.after == Cell::TRUE { Cell::TRUE } else { STAND_IN },
        };
        Ok((
            Prepared {
                price,
                watch,
                muted: OnceCell::new(),
                rests_on_purity,
                is_batched,
                tokens: skeleton.tokens.into(),
                known: RefCell::default(),
            },
            stand_in.build(&mut m.heap),
        ))
    }

    pub fn len(&self) -> usize {
        self.tokens.len()
    }

    fn entry(&self, m: &mut Machine, goal: Cell) -> Result<Option<usize>> {
        let state = [m.stores.get::<Unfolding>().cache.clearings, m.db.meanings()];
        let Known { entries, state: known_state } = &mut *self.known.borrow_mut();
        if std::mem::replace(known_state, state) != state {
            entries.clear();
        }
        let shape = m.heap.args(goal).iter().map(|&arg| Shape::of(&m.heap, arg));
        if let Some(&(_, entry)) = entries.iter().find(|known| known.0.iter().copied().eq(shape.clone())) {
            m.stats.cache_hits += 1;
            return Ok(Some(entry));
        }
        let (shape, skeleton) = (shape.collect(), &mut m.stores.get_mut::<Unfolding>().skeleton);
        skeleton.tokens = self.tokens.to_vec();
        let entry = entry_of_skeleton(m, goal, atom::SYSTEM)?;
        entries.extend(entry.map(|entry| (shape, entry)));
        Ok(entry)
    }
}

impl Mark for Prepared {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep(&self.tokens[..]);
    }
}

/// Prepares to match the rule with `goal`.
pub fn instantiate_stand_in(m: &mut Machine, stand_in: Rule, goal: Cell) -> Result<Instance> {
    let [plan, position, parameters] = [0, 1, 2].map(|at| m.heap.deref(m.heap.args(stand_in.guard)[at]));
    let ticket = ticket_of(m, plan);
    let prepared = &ticket.rules[position.index()];
    let has_room = m.heap.args(goal).len() + m.heap.args(parameters).len() < MAX_ARITY;
    if has_room && let Some(entry) = prepared.entry(m, goal)? {
        let own = &mut m.stores.get_mut::<Unfolding>().skeleton.parameters;
        own.clear();
        own.extend(m.state.heap.args(parameters));
        return Ok(Instance { entry: Cell::count(entry), values: m.heap.var() });
    }
    m.heap.reserve(4 * prepared.len())?;
    let (rule, places) = Skeleton::generalize(&prepared.tokens, &mut m.heap);
    for (at, place) in places.into_iter().enumerate() {
        let value = m.heap.args(parameters)[at];
        m.heap.unify(place, value);
    }
    Ok(Instance { entry: atom::SYSTEM.cell(), values: rule })
}

/// Called once the guard of a rule with these `calls` has held for `goal`, while the continuation is still the
/// goal's. Tells whether it is a derived rule that cannot apply to its own call.
pub fn before_stand_in(m: &mut Machine, calls: Cell, goal: Cell) -> Result<bool> {
    let Some([plan, position]) = m.heap.unpack(calls, atom::DERIVED) else { return Ok(false) };
    let Prepared { watch, rests_on_purity, is_batched, .. } = ticket_of(m, plan).rules[position.index()];
    if rests_on_purity {
        watch_answers(m, plan, goal)?;
    }
    match watch {
        None => Ok(!is_batched),
        Some(Watch::Calls { may_keep_choices, has_open_rivals }) => {
            watch_calls(m, plan, goal, [may_keep_choices, has_open_rivals]).map(|()| false)
        }
        Some(watch) => watch_rivals(m, plan, goal, watch).map(|()| !is_batched),
    }
}
