//! Whether a predicate has goals that might be rewritten, told from its stored clauses.
//!
//! Every static predicate comes here at its first call, so this must cost a small part of compiling it.

use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir::{Control, Primitive};
use rrvm_runtime::{Cell, Functor, Record, Tag, atom};

use crate::database::{Database, Kind};
use crate::machine::Machine;
use crate::unfold::cycle_of;

/// The promise of a rewrite that can drop a complexity class. The purse still keeps enough for an analysis.
pub(super) const MUCH: u64 = 1 << 28;

/// The goals of a rule that have arguments, with the control constructs opened up.
fn goals(record: &Record) -> impl Iterator<Item = (Functor, &[Cell])> {
    let mut waiting: Vec<Cell> = record.args(record.root()).get(1).copied().into_iter().collect();
    std::iter::from_fn(move || {
        while let Some(goal) = waiting.pop() {
            if goal.tag() == Tag::Struct {
                let (functor, args) = (Functor::from_cell(record.cells()[goal.index()]), record.args(goal));
                match Control::of(functor) {
                    Some(control) => waiting.extend(&args[control.goals()]),
                    None => return Some((functor, args)),
                }
            }
        }
        None
    })
}

fn is_findall(cell: Cell) -> bool {
    cell == Functor::new(atom::FINDALL, 3).cell()
}

/// Whether it could be an append, or hand its arguments to one.
fn may_join(db: &mut Database, caller: PredicateId, functor: Functor, name: &str) -> bool {
    /// Of the clauses of such a predicate.
    const MOST_CELLS: usize = 80;
    db.lookup(db[caller].module, functor).is_some_and(|callee| match &db[callee] {
        library if library.module == atom::SYSTEM => name == "append",
        own => {
            own.kind == Kind::Static
                && own.table.len() <= 3
                && own.table.iter().any(|clause| !clause.is_fact())
                && own.table.iter().map(|clause| clause.record.cells().len()).sum::<usize>() <= MOST_CELLS
        }
    })
}

/// How much work rewriting the predicate might save, going by the techniques that it might get. `None` if there is none.
pub(super) fn promise(m: &mut Machine, id: PredicateId) -> Option<u64> {
    let (mut promise, mut has_several_calls) = (None, false);
    for rule in m.db[id].table.iter().filter(|clause| !clause.is_fact()) {
        let (mut counts, mut collects, mut calls) = (false, false, 0);
        for (functor, args) in goals(&rule.record).filter(|(functor, _)| functor.arity() >= 2) {
            match m.atoms.name(functor.name()) {
                "numlist" => return Some(MUCH),
                "length" if args[0].is_var() && rule.record.scan().any(is_findall) => return Some(MUCH),
                "foldl" if !args[0].is_var() => return Some(MUCH),
                "maplist" | "include" | "exclude" | "partition" if !args[0].is_var() => promise = Some(0),
                "aggregate_all" | "between" => {
                    let is_between = |cell: Cell| {
                        cell.tag() == Tag::Atom && m.atoms.name(Functor::from_cell(cell).name()) == "between"
                    };
                    counts |= rule.record.scan().any(is_between);
                    collects |=
                        m.atoms.name(functor.name()) == "aggregate_all" || rule.record.scan().any(is_findall);
                    if counts && collects {
                        return Some(MUCH);
                    }
                }
                _ => calls += usize::from(Primitive::of(functor).is_none()),
            }
        }
        has_several_calls |= calls > 1;
    }
    if has_several_calls && appends_to_own_result(m, id) { Some(MUCH) } else { promise }
}

fn appends_to_own_result(m: &mut Machine, id: PredicateId) -> bool {
    let cycle = cycle_of(m, id);
    let rules: Vec<_> =
        m.db[id].table.iter().filter(|clause| !cycle.is_empty() && !clause.is_fact()).cloned().collect();
    rules.iter().any(|rule| {
        let is_recursive = |functor| {
            m.db.defined(m.db[id].module, functor).is_some_and(|callee| cycle.binary_search(&callee).is_ok())
        };
        let (recursive, others): (Vec<_>, Vec<_>) =
            goals(&rule.record).partition(|&(functor, _)| is_recursive(functor));
        let is_result = |arg: &Cell| {
            arg.is_var()
                && recursive.iter().any(|(_, args)| args.contains(arg))
                && !rule.head_args().contains(arg)
        };
        let has_result = recursive.iter().any(|(_, args)| args.iter().any(is_result));
        has_result
            && others.iter().any(|&(functor, args)| {
                let name = m.atoms.name(functor.name());
                (name == "append" || args.iter().any(is_result)) && may_join(&mut m.db, id, functor, name)
            })
    })
}
