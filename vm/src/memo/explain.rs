//! What the table has done for each predicate, or why nothing.

use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::atom;

use super::Memo;
use super::accounts::{Tally, may_memoise};
use crate::database::{Directive, Kind};
use crate::machine::Machine;
use crate::options::Mode;

/// A predicate is slow if polls have found at least this part of the work in it.
const SLOW: u64 = 8;

/// Why no call of the predicate can be memoised, whatever the query.
pub fn obstacle(m: &Machine, id: PredicateId) -> Option<&'static str> {
    match m.db[id].directive {
        _ if m.options.unfold == Mode::Off => Some("unfolding is turned off"),
        _ if may_memoise(&m.db, id) => None,
        Some(Directive::Never) => Some("no_unfold/1 opts out"),
        Some(Directive::With(_)) => Some("it has a hand-written scheme"),
        _ if m.db[id].kind == Kind::Dynamic => Some("it is dynamic"),
        _ => Some("it is not defined by clauses of the program"),
    }
}

/// What has become of a predicate's calls since the tallies were last taken.
pub struct Finding {
    pub predicate: PredicateId,
    pub answered: u64,
    /// Whether a trial has seen it called.
    pub was_tried: bool,
    /// Why the table has not kept it from being slow. `None` if it was not slow.
    pub reason: Option<String>,
}

/// Starts the tallies afresh, and tells of the predicates that have been slow or have gained.
pub fn take_findings(m: &mut Machine) -> Vec<Finding> {
    let memo = m.stores.get_mut::<Memo>();
    let tallies: Vec<Tally> = memo.accounts.iter_mut().map(|it| std::mem::take(&mut it.tally)).collect();
    memo.answered_before += tallies.iter().map(|tally| tally.answered).sum::<u64>();
    let work = std::mem::take(&mut memo.work_sampled);
    let finding = |(id, tally): (u32, Tally)| {
        let (predicate, is_slow) = (PredicateId(id), tally.work > 0 && tally.work >= work / SLOW);
        let reason = is_slow.then(|| reason(m, predicate, &tally)).flatten();
        (tally.answered > 0 || reason.is_some()).then_some(Finding {
            predicate,
            answered: tally.answered,
            was_tried: tally.tried > 0,
            reason,
        })
    };
    (0..).zip(tallies).filter_map(finding).collect()
}

fn reason(m: &Machine, id: PredicateId, tally: &Tally) -> Option<String> {
    let &Tally { tried, answered, impure, unfit, saved, work, effect } = tally;
    if m.db[id].module == atom::SYSTEM || saved >= work {
        return None;
    }
    Some(match obstacle(m, id) {
        Some(obstacle) => obstacle.into(),
        None if tried == 0 => "the query has ended before a trial was paid for".into(),
        None if impure > 0 && impure >= unfit => {
            let builtin =
                effect.map(|it| m.builtins[it].functor).filter(|it| !m.atoms.is_internal(it.name()));
            let example = builtin.map(|it| format!(", such as {}", m.show_indicator(it))).unwrap_or_default();
            format!("its calls have side effects, or read what may change{example}")
        }
        None if unfit > 0 && m.db.may_mutate() => {
            "the program uses setarg/3 or its kin, which can tell a term from its copy".into()
        }
        None if unfit >= tried / 2 && unfit > 0 => "its arguments or answers are too large, or cyclic".into(),
        None if answered == 0 => format!("none of the {tried} calls that were tried came again"),
        None => format!("the {answered} of {tried} calls that came again have saved little"),
    })
}
