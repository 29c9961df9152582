//! The rewrites of a predicate, in words and in Prolog.

use hashbrown::HashMap;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir::{Call, Clause, Goal, Term};
use rrvm_compiler::rewrite::{self, Generated, Note, Outcome, Reason, SKIPPED};
use rrvm_runtime::syntax::{WriteOptions, write_term};
use rrvm_runtime::{Atom, Cell, Functor, Result, atom};

use super::candidates::promise;
use super::survey::{Findings, rewrite};
use super::{install, is_opted_out, may_rewrite, sweep};
use crate::machine::Machine;
use crate::options::Mode;
use crate::report::{Place, Rewrite, Technique};
use crate::unfold::{Verdict, cycle_of, explain};

/// What the predicate gets in the program as it is now, if the purse allows. Empty if it has no candidate.
///
/// Only a predicate that exists can be analysed, so this rewrites it if no call has.
pub fn explain_rewrites(m: &mut Machine, id: PredicateId) -> Result<Vec<Rewrite>> {
    if !m.db[id].is_small_and_static() || promise(m, id).is_none() {
        return Ok(Vec::new());
    }
    let refuse = |reason: &str| Ok(vec![Rewrite::refused(None, None, reason.into())]);
    match () {
        _ if may_rewrite(m, id) => sweep(m),
        _ if m.options.unfold == Mode::Off => return refuse("unfolding is turned off"),
        _ if is_opted_out(&m.db, id) => return refuse("a directive opts out"),
        _ => return refuse("the program uses setarg/3 or its kin, which can tell a term from its copy"),
    }
    super::open_queue(m, id);
    let Findings { outcome: Some(outcome), basis, .. } = rewrite(m, id)? else {
        return refuse(&Reason::TooLarge.to_string());
    };
    if m.db.rewritten(id).is_none() {
        install(m, id, &outcome, basis);
    }
    let members = m.db.generated_for(id);
    if members.len() != outcome.generated.len() {
        return refuse(&Reason::TooLarge.to_string());
    }
    outcome.notes.iter().map(|note| report(m, id, &outcome, &members, note)).collect()
}

fn report(
    m: &mut Machine,
    id: PredicateId,
    outcome: &Outcome,
    members: &[PredicateId],
    note: &Note,
) -> Result<Rewrite> {
    let technique = Some(match note.technique {
        rewrite::Technique::DifferenceList => Technique::DifferenceList,
        rewrite::Technique::KnownClosure => Technique::KnownClosure,
        rewrite::Technique::Counter => Technique::Counter,
        rewrite::Technique::SkippedRange => Technique::SkippedRange,
        rewrite::Technique::CountedAnswers => Technique::CountedAnswers,
        rewrite::Technique::Queue => Technique::Queue,
    });
    let origin =
        m.db[id].table.iter().nth(note.clause).map(|clause| clause.origin).filter(|origin| origin.line > 0);
    let place = origin.map(|origin| Place::new((m.atoms.name(origin.file).into(), origin.line)));
    let generated = match &note.verdict {
        Ok(generated) => generated.clone(),
        Err(reason) => return Ok(Rewrite::refused(technique, place, reason.to_string())),
    };
    let mut rules = Vec::new();
    for &member in members[generated.clone()].iter().filter(|_| technique != Some(Technique::DifferenceList))
    {
        if cycle_of(m, member).is_empty() {
            continue;
        }
        match explain(m, member)?.verdict {
            Verdict::Derived(own, _) => rules.extend(own.iter().map(|rule| rule.class.to_string())),
            // A model does nothing but what its rules do.
            Verdict::Refused(refusal) if m.db[member].is_model() => {
                return Ok(Rewrite::refused(
                    technique,
                    place,
                    format!("its steps have no rule: {}", refusal.reason),
                ));
            }
            _ => {}
        }
    }
    let clauses = program_text(m, id, outcome, note.clause, &outcome.generated[generated])?;
    Ok(Rewrite { technique, place, refusal: None, clauses, rules })
}

fn program_text(
    m: &mut Machine,
    id: PredicateId,
    outcome: &Outcome,
    clause: usize,
    generated: &[Generated],
) -> Result<String> {
    let mut names = HashMap::new();
    for (number, Generated { functor, shown_as, .. }) in (1..).zip(&outcome.generated) {
        let name = format!("{}_{number}", m.atoms.name(shown_as.name()).trim_start_matches('$'));
        names.insert(functor.name(), m.atom(&name));
    }
    let (module, own) = (m.db[id].module, (m.db[id].functor(), &outcome.clauses[clause]));
    let others = generated.iter().flat_map(|new| new.clauses.iter().map(|clause| (new.functor, clause)));
    [own]
        .into_iter()
        .chain(others)
        .map(|(functor, clause)| clause_text(m, module, functor, clause, &names))
        .collect()
}

/// With one goal to a line, and without the machine's bookkeeping.
fn clause_text(
    m: &mut Machine,
    module: Atom,
    functor: Functor,
    clause: &Clause,
    names: &HashMap<Atom, Atom>,
) -> Result<String> {
    let counter = m.atoms.system(SKIPPED);
    let body = clause.body.map_calls(&mut |call| match call.functor.name() {
        name if name == counter => Goal::TRUE,
        _ if call.module == atom::SYSTEM => Goal::Call(Call { module, ..call.clone() }),
        _ => Goal::Call(call.clone()),
    });
    let head = Term::new(functor.name(), clause.head.clone());
    let parts: Vec<Term> =
        [head].into_iter().chain(body.conjuncts().iter().map(|goal| goal.to_term(module))).collect();
    let whole = renamed(&Term::new(atom::NECK, parts), names);
    let parts = m.with_scratch(|m| {
        m.heap.reserve(4 * whole.size())?;
        let whole = whole.build(&mut m.heap, &mut HashMap::new());
        let letters = m.letters_for_variables(whole);
        let letters: Vec<(Cell, &str)> = letters.iter().map(|(cell, name)| (*cell, name.as_str())).collect();
        let plain = WriteOptions::new(m.options.dialect);
        let options =
            WriteOptions { quoted: true, spacing: true, priority: 999, variable_names: &letters, ..plain };
        let text = |&part| {
            let mut text = String::new();
            write_term(&mut text, part, &m.heap, &m.atoms, &m.ops, &options).map(|()| text)
        };
        m.heap.args(whole).iter().map(text).collect::<Result<Vec<String>>>()
    })?;
    Ok(match &parts[..] {
        [head, goals @ ..] if !goals.is_empty() => format!("{head} :-\n    {}.\n", goals.join(",\n    ")),
        _ => format!("{}.\n", parts.concat()),
    })
}

fn renamed(term: &Term, names: &HashMap<Atom, Atom>) -> Term {
    let Some(name) = term.functor().map(|functor| functor.name()) else { return term.clone() };
    Term::new(
        names.get(&name).copied().unwrap_or(name),
        Vec::from_iter(term.args().iter().map(|arg| renamed(arg, names))),
    )
}
