//! What becomes of a recursive predicate, in words and in Prolog.

use std::rc::Rc;

use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir::{self, Term};
use rrvm_compiler::recursion::{
    Class, Derivation, DerivedRule, Kind as ClassKind, Reason, Refusal, Sentence, Site,
};
use rrvm_runtime::syntax::{WriteOptions, write_term};
use rrvm_runtime::{Atoms, Cell, Functor, Result, atom};

use super::plan::{MAX_BUDGET, Question, derive};
use crate::database::{Clause, Database, Directive, Origin};
use crate::machine::Machine;
use crate::report::{self, Place};
use crate::unfold::rule::Rule;
use crate::unfold::template::rule_lists;

pub struct Explanation {
    pub predicate: String,
    /// The file and line of its first clause.
    pub place: Option<(String, u32)>,
    pub verdict: Verdict,
}

pub enum Verdict {
    /// Its rules, and why other paths have none.
    Derived(Vec<RuleText>, Vec<report::Refusal>),
    /// The name of its scheme, its rules, and the scheme's clauses.
    HandWritten(String, Vec<String>, Vec<String>),
    Refused(report::Refusal),
}

pub struct RuleText {
    pub class: Class,
    pub line: Option<u32>,
    pub template: String,
    pub bound_arguments: Vec<String>,
    pub assumptions: Vec<String>,
    /// Prolog text, with its comments.
    pub scheme: String,
}

/// A clause as its source has it, on the heap.
struct Quotation {
    term: Cell,
    names: Vec<(Cell, String)>,
    /// The line of each argument of each compound term, by the heap index of its cell.
    lines: Vec<(usize, u32)>,
}

pub fn explain(m: &mut Machine, id: PredicateId) -> Result<Explanation> {
    let first = m.db[id].table.iter().next().map(|clause| clause.origin);
    let (predicate, place) =
        (m.show_indicator(m.db[id].functor()), first.and_then(|origin| place(&m.atoms, origin)));
    let verdict = m.with_scratch(|m| match m.db[id].directive {
        Some(Directive::With(scheme)) => hand_written(m, id, scheme),
        _ => {
            let names = argument_names(m, id)?;
            let question = Question {
                predicate: id,
                names: &names,
                periodicity: None,
                integers: &[],
                budget: MAX_BUDGET,
            };
            let outcome = derive(m, question, Term::Immediate(Cell::NIL)).0;
            match outcome.verdict.unwrap_or(Err(Reason::TooComplex.at(None))) {
                Ok(derivation) => derived(m, &derivation),
                Err(refusal) => refusal_text(m, refusal).map(Verdict::Refused),
            }
        }
    })?;
    Ok(Explanation { predicate, place, verdict })
}

fn place(atoms: &Atoms, origin: Origin) -> Option<(String, u32)> {
    (origin.line > 0).then(|| (atoms.name(origin.file).into(), origin.line))
}

fn clause_at(db: &Database, site: Site) -> Option<Rc<Clause>> {
    db[site.predicate].table.iter().nth(site.clause).cloned()
}

/// Reads the clause again from its source, or else takes it as it is stored.
fn quote(m: &mut Machine, id: PredicateId, clause: &Clause) -> Result<Quotation> {
    let Origin { file, line } = clause.origin;
    let text = m.db.text_of(file).filter(|_| line > 0).unwrap_or_else(|| "".into());
    let start: usize = text.split_inclusive('\n').take((line as usize).saturating_sub(1)).map(str::len).sum();
    let line_of = |offset: usize| line + text[start..offset].matches('\n').count() as u32;
    let (mut position, options) =
        (start, rrvm_runtime::syntax::ReadOptions { positions: true, ..m.flags.read });
    while position < text.len() && line_of(position) == line {
        let Machine { reader, state, atoms, ops, .. } = m;
        let Ok(Some(parsed)) = reader.read(&text, &mut position, &mut state.heap, atoms, ops, options) else {
            continue;
        };
        if m.check_clause(parsed.term, m.db[id].module).is_ok_and(|read| read.record == clause.record) {
            let names =
                parsed.variables.iter().map(|variable| (variable.cell, variable.name.into())).collect();
            let lines = parsed.positions.iter().map(|&(cell, offset)| (cell, line_of(offset))).collect();
            return Ok(Quotation { term: parsed.term, names, lines });
        }
    }
    let term = m.heap.load(&clause.record)?;
    Ok(Quotation { term, names: m.letters_for_variables(term), lines: Vec::new() })
}

/// The names that the clauses give to the arguments, the recursive ones by preference.
fn argument_names(m: &mut Machine, id: PredicateId) -> Result<Vec<String>> {
    let mut names = vec![None; m.db[id].functor().arity()];
    let mut clauses: Vec<_> = m.db[id].table.iter().take(16).cloned().collect();
    clauses.sort_by_key(|clause| std::cmp::Reverse(clause.record.cells().len()));
    for clause in clauses {
        let Quotation { term, names: known, .. } = quote(m, id, &clause)?;
        for (name, &arg) in names.iter_mut().zip(m.heap.args(ir::Clause::split(&m.heap, term)[0])) {
            let own = known.iter().find(|known| known.0 == m.heap.deref(arg) && !known.1.starts_with('_'));
            *name = name.take().or(own.map(|own| own.1.clone()));
        }
    }
    Ok(names.into_iter().map(|name| name.unwrap_or("A".into())).collect())
}

fn text(m: &Machine, term: Cell, names: &[(Cell, String)], priority: u16) -> Result<String> {
    let anonymous = m
        .heap
        .variables(term)
        .into_iter()
        .filter(|var| names.iter().all(|name| name.0 != *var))
        .map(|var| (var, "_"));
    let names: Vec<(Cell, &str)> =
        names.iter().map(|(cell, name)| (*cell, name.as_str())).chain(anonymous).collect();
    let options = WriteOptions {
        quoted: true,
        spacing: true,
        priority,
        variable_names: &names,
        ..WriteOptions::new(m.options.dialect)
    };
    let mut text = String::new();
    write_term(&mut text, term, &m.heap, &m.atoms, &m.ops, &options)?;
    Ok(text)
}

fn refusal_text(m: &mut Machine, Refusal { reason, site }: Refusal) -> Result<report::Refusal> {
    let reason = reason.to_string();
    let Some((site, clause)) = site.and_then(|site| Some((site, clause_at(&m.db, site)?))) else {
        return Ok(report::Refusal { reason, place: None, goal: None });
    };
    let Quotation { term, names, lines } = quote(m, site.predicate, &clause)?;
    let mut origins = Vec::new();
    if let Some(read) = ir::Clause::read(&m.heap, term, m.db[site.predicate].module, &m.db) {
        read.body.each_call(&mut |call| origins.push(call.origin));
    }
    let origin = site.call.and_then(|call| origins.get(call).copied());
    let line = lines.iter().find(|line| Some(line.0) == origin).map_or(clause.origin.line, |line| line.1);
    let goal = origin.map_or(ir::Clause::split(&m.heap, term)[0], |origin| m.heap.cells()[origin]);
    Ok(report::Refusal {
        reason,
        place: place(&m.atoms, Origin { line, ..clause.origin }).map(Place::new),
        goal: Some(text(m, goal, &names, 999)?),
    })
}

/// A rule with one part to a line, or another clause with one goal to a line.
fn clause_text(m: &Machine, clause: Cell, names: &[(Cell, String)], is_rule: bool) -> Result<String> {
    let [head, mut body] = ir::Clause::split(&m.heap, clause);
    let mut goals = Vec::new();
    if let Some(rule) = Rule::try_parse(&m.heap, clause).filter(|_| is_rule) {
        goals.extend([rule.guard, atom::CUT.cell(), rule.before, rule.calls]);
        body = rule.after;
    } else if body == Cell::TRUE {
        return Ok(format!("{}.\n", text(m, head, names, 1199)?));
    }
    while let Some([first, rest]) = m.heap.unpack(body, atom::COMMA).filter(|_| !is_rule) {
        goals.push(first);
        body = rest;
    }
    let goals =
        goals.into_iter().chain([body]).map(|goal| text(m, goal, names, 999)).collect::<Result<Vec<_>>>()?;
    Ok(format!(
        "{} :-\n    {}.\n",
        text(m, head, names, 1199)?,
        goals.join(",\n    ").replace(",\n    !,", ", !,")
    ))
}

fn is_condition(term: &Term) -> bool {
    matches!(term, Term::Compound(functor, _) if functor.name() == atom::ARROW)
}

/// Without the machine's bookkeeping, and without the marks that keep its names apart from the program's.
fn for_reading(m: &mut Machine, term: &Term, depth: usize) -> Term {
    let (functor, args) = match term {
        Term::Compound(functor, args) => (*functor, &args[..]),
        Term::Immediate(cell) if cell.as_atom().is_some() => (Functor::from_cell(*cell), &[][..]),
        _ => return term.clone(),
    };
    let (name, nothing) = (m.atoms.text(functor.name()), Term::Immediate(Cell::TRUE));
    // The commas between the parts of a rule stay, even around `true`.
    let is_spine = depth < 5 && matches!(functor.name(), atom::NECK | atom::COMMA);
    let depth_of = |position| if is_spine && position == 1 { depth + 1 } else { usize::MAX };
    let mut args: Vec<Term> =
        args.iter().enumerate().map(|(position, arg)| for_reading(m, arg, depth_of(position))).collect();
    if functor == Functor::COMMA && !is_spine && args.contains(&nothing) {
        return args.swap_remove(usize::from(args[0] == nothing));
    }
    // A test whose failure only the machine's bookkeeping hears of.
    let is_hidden = |term: &Term| matches!(term, Term::Immediate(name) if name.as_atom().is_some_and(|name| m.atoms.name(name).starts_with("$_")));
    if functor.name() == atom::SEMICOLON && term.args().get(1).is_some_and(is_hidden) {
        return nothing;
    }
    if functor.name() == atom::SEMICOLON && args.get(1) == Some(&nothing) && !is_condition(&args[0]) {
        return args.swap_remove(0);
    }
    let name = match name.strip_prefix('$').filter(|_| m.atoms.is_internal(functor.name())) {
        Some(bare) if bare.starts_with('_') => return nothing,
        Some(bare @ ("retrace" | "replay" | "unchanged")) => return Term::Immediate(m.atom(bare).cell()),
        Some("attempt") => return args.swap_remove(0),
        Some("muted") => return Term::Compound(Functor::new(m.atom("muted"), 1), args.split_off(2)),
        None if functor.name() == atom::CALL => {
            let is_muted =
                |goal: &Term| matches!(goal, Term::Compound(own, _) if m.atoms.name(own.name()) == "muted");
            return args.pop().filter(is_muted).unwrap_or(nothing);
        }
        Some(bare) => m.atom(bare.split(' ').next().unwrap_or(bare)),
        None => functor.name(),
    };
    if args.is_empty() {
        Term::Immediate(name.cell())
    } else {
        Term::Compound(Functor::new(name, args.len()), args)
    }
}

fn sentence_text(m: &mut Machine, sentence: &Sentence, is_rule: bool) -> Result<String> {
    let term = for_reading(m, &sentence.term, if is_rule { 0 } else { usize::MAX });
    let mut uses = vec![0; sentence.names.len()];
    term.each_var(&mut |var| uses[var.index()] += 1);
    let (clause, vars) = Sentence { term, names: sentence.names.clone() }.build(&mut m.heap);
    let names = vars
        .into_iter()
        .zip(sentence.names.clone())
        .zip(uses)
        .filter(|(_, uses)| *uses > 1)
        .map(|(name, _)| name);
    clause_text(m, clause, &names.collect::<Vec<_>>(), is_rule)
}

fn derived(m: &mut Machine, derivation: &Derivation) -> Result<Verdict> {
    let mut rules = Vec::new();
    for DerivedRule { class, rule, assumptions, bound_arguments, site, .. } in &derivation.rules {
        let template = sentence_text(m, rule, true)?;
        let mut scheme = String::from(scheme_text(class.kind));
        for clause in &derivation.helper {
            scheme += &sentence_text(m, clause, false)?;
        }
        let line = site
            .and_then(|site| clause_at(&m.db, site))
            .map(|clause| clause.origin.line)
            .filter(|&line| line > 0);
        rules.push(RuleText {
            class: *class,
            line,
            template,
            bound_arguments: bound_arguments.clone(),
            assumptions: assumptions.clone(),
            scheme,
        });
    }
    let refusals =
        derivation.refusals.iter().map(|&refusal| refusal_text(m, refusal)).collect::<Result<_>>()?;
    Ok(Verdict::Derived(rules, refusals))
}

fn hand_written(m: &mut Machine, id: PredicateId, scheme: rrvm_runtime::Atom) -> Result<Verdict> {
    let (lists, mut rules, mut clauses) = (rule_lists(m, id)?, Vec::new(), Vec::new());
    for list in m.heap.list_items(lists)? {
        let rule = m.heap.args(list)[0];
        rules.push(clause_text(m, rule, &m.letters_for_variables(rule), true)?);
    }
    let functor = Functor::new(scheme, 2);
    if let Some(scheme) = m.db.lookup(m.db[id].module, functor) {
        for clause in m.db[scheme].table.iter().cloned().collect::<Vec<_>>() {
            let Quotation { term, names, .. } = quote(m, scheme, &clause)?;
            clauses.push(clause_text(m, term, &names, false)?);
        }
    }
    Ok(Verdict::HandWritten(m.show_indicator(functor), rules, clauses))
}

fn scheme_text(kind: ClassKind) -> &'static str {
    match kind {
        ClassKind::Swap => "% None: the rule covers one step, and hands the call to another rule.\n",
        ClassKind::Polynomial => {
            "% The template holds for any K, so simp_unf/2 would only double K. Instead steps/3 solves the\n\
             % guard for the first step I at which it fails, and that one rule is built.\n"
        }
        ClassKind::Linear => {
            "% steps/3 solves the guard for K. matrix_power/4 then needs x^K in the ring of the matrix's\n\
             % recurrence, and unfolds the rule for V = 1, P = x until V is K. V2 is 2*V, or 2*V+1 if the\n\
             % next bit of K is set, and P2 is x^V2.\n\
             simp_unf((power(N, W) :- N >= V, !, M is N-V, power(M, U), ring_times(Ring, P, U, W)),\n\
             \x20        (power(N, W) :- N >= V2, !, M is N-V2, power(M, U), ring_times(Ring, P2, U, W))) :-\n\
             \x20   ring_double(Ring, K, V, P, V2, P2).\n"
        }
        ClassKind::Product => {
            "% steps/3 solves the guard for K. The matrix product is associative, so in place of simp_unf/2,\n\
             % matrix_product/5 makes each level of two of the level below, in a balanced tree.\n"
        }
        ClassKind::Append => {
            "% Appending is associative, so simp_unf/2 would only join the items of two rules. Instead this\n\
             % loop collects the items of all K steps, and they are appended at once.\n"
        }
        ClassKind::Insertion => {
            "% Merging is associative, so simp_unf/2 would only merge the items of two rules. Instead this\n\
             % loop collects the items of all K steps, and merge/4 sorts them in, keeping the order of ties.\n"
        }
        ClassKind::Sort => {
            "% None: an induction on the list shows that the clauses sort it, so sort/7 stands for the whole\n\
             % call. It leaves ties as they would.\n"
        }
    }
}
