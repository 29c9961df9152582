//! Code that selects a clause, and pushes a choice point only if a later clause may apply too.
//!
//! A `Switch` on one argument narrows the clauses to a *chain*. Along the chain, filters skip the clauses
//! that cannot apply. A clause is entered without a choice point if it is the last, if it will surely
//! reach its cut, or if the filters of all later clauses say no.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use rrvm_runtime::{Cell, Functor};
use smallvec::SmallVec;

use super::Linker;
use super::assembler::{Assembler, Label};
use super::boxed::BoxedCases;
use super::clause::Emitter;
use super::filters::{Commit, Filter, Key, Outline};
use super::instr::{Cases, Instr, Reg};
use super::profile::Seen;
use crate::ir::{Clause, Goal, TypeTest};

/// In a chain longer than this, filters cost more than the choice point that they might save.
const SHORT_CHAIN: usize = 4;
const MAX_SWITCHES: usize = 3;

/// The clauses still in question, and what the switches so far have shown.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Situation {
    clauses: Vec<usize>,
    /// Arguments known to have the key that each of these clauses asks for.
    matched: Vec<usize>,
    unbound: Vec<usize>,
}

/// What is looked at before a clause of a chain is entered.
struct Link<'c> {
    filters: Vec<Filter<'c>>,
    commit: Commit,
    /// The filters of each later clause, if they are worth asking.
    rivals: Vec<Vec<Filter<'c>>>,
}

impl Link<'_> {
    fn is_bare(&self) -> bool {
        self.filters.is_empty() && self.commit == Commit::Unknown && self.rivals.is_empty()
    }
}

struct Selector<'a> {
    asm: &'a mut Assembler,
    linker: &'a mut dyn Linker,
    clauses: &'a [Clause],
    outlines: &'a [Outline<'a>],
    bodies: Vec<Label>,
    arity: usize,
    /// The arguments, and the cut level if a clause needs it.
    registers: u16,
    /// For each clause, the most heap cells that guards have built when its body is entered.
    cells: Vec<usize>,
    /// Those of them that the gate has built.
    gate_cells: usize,
    labels: HashMap<Situation, Label>,
    waiting: Vec<(Label, Situation)>,
}

/// With `has_gate`, the first clause is only a test and a cut in front of the others, which are selected as if alone.
pub fn emit(
    asm: &mut Assembler,
    arity: usize,
    clauses: &[Clause],
    has_gate: bool,
    linker: &mut dyn Linker,
) -> Option<()> {
    let outlines: Vec<Outline> = clauses.iter().map(|clause| Outline::of(clause, linker)).collect();
    let cuts = outlines.iter().flat_map(|outline| outline.body).any(|goal| goal.cuts_to(Clause::LEVEL));
    if cuts {
        asm.emit(Instr::Level { dst: Reg::x(arity) });
    }
    let bodies = clauses.iter().map(|_| asm.label()).collect();
    let registers = (arity + usize::from(cuts)) as u16;
    let mut selector = Selector {
        asm,
        linker,
        clauses,
        outlines: &outlines,
        bodies,
        arity,
        registers,
        cells: vec![0; clauses.len()],
        gate_cells: 0,
        labels: HashMap::new(),
        waiting: Vec::new(),
    };

    let gate = outlines.first().and_then(|outline| outline.guard).filter(|_| has_gate);
    if let Some(tests) = gate {
        let rest = selector.asm.label();
        selector.gate_cells =
            Emitter::new(selector.asm, selector.linker, &clauses[0], 0).guard(tests, rest)?;
        selector.cells[0] = selector.gate_cells;
        selector.asm.emit(Instr::Jump(selector.bodies[0]));
        selector.asm.bind(rest);
    }
    selector.select(&Situation {
        clauses: (usize::from(gate.is_some())..clauses.len()).collect(),
        ..Situation::default()
    })?;
    while let Some((label, situation)) = selector.waiting.pop() {
        selector.asm.bind(label);
        selector.select(&situation)?;
    }
    for (index, clause) in clauses.iter().enumerate() {
        selector.asm.bind(selector.bodies[index]);
        Emitter::new(selector.asm, selector.linker, clause, selector.cells[index])
            .clause(outlines[index].body)?;
    }
    Some(())
}

impl<'a> Selector<'a> {
    fn select(&mut self, situation: &Situation) -> Option<()> {
        match self.switch_argument(situation) {
            Some(position) => self.switch(situation, position),
            None => self.chain(situation)?,
        }
        Some(())
    }

    /// The first argument on which the clauses differ, unless a switch would not pay. One on which they differ
    /// only by boxed values is slower to switch on. So it comes after the others, and has one more turn than they.
    fn switch_argument(&self, situation: &Situation) -> Option<usize> {
        let switches = situation.matched.len() + situation.unbound.len();
        if switches > 0 && situation.clauses.len() <= SHORT_CHAIN {
            return None;
        }
        let unknown =
            |position: &usize| !situation.matched.contains(position) && !situation.unbound.contains(position);
        let find = |most: usize, differ: fn(Option<Key>, Option<Key>) -> bool| {
            (0..self.arity).take_while(|_| switches < most).filter(unknown).find(|&position| {
                let keys = || situation.clauses.iter().map(|&clause| self.outlines[clause].key(position));
                // A clause with no key here is repeated in the chain of every key.
                let (first, open) = (keys().next().flatten(), keys().filter(Option::is_none).count());
                keys().any(|key| differ(key, first)) && open * (situation.clauses.len() - open) <= 400
            })
        };
        find(MAX_SWITCHES, |a, b| a.map(Key::cell) != b.map(Key::cell))
            .or_else(|| find(MAX_SWITCHES + 1, |a, b| a != b))
    }

    fn switch(&mut self, situation: &Situation, position: usize) {
        let (mut open, mut keyed) = (Vec::new(), BTreeMap::<Key, Vec<usize>>::new());
        for &clause in &situation.clauses {
            self.outlines[clause]
                .key(position)
                .map_or(&mut open, |key| keyed.entry(key).or_default())
                .push(clause);
        }
        let mut case = |mut clauses: Vec<usize>| {
            clauses.extend(&open);
            clauses.sort_unstable();
            let matched = [&situation.matched[..], &[position]].concat();
            self.label(Situation { clauses, matched, unbound: situation.unbound.clone() })
        };
        let lists = keyed.remove(&Key::Cell(Functor::LIST.cell().bits())).unwrap_or_default();
        let (mut keys, mut boxed) = (SmallVec::<[(Cell, Label); 2]>::new(), Vec::new());
        for (key, clauses) in keyed {
            match key {
                Key::Cell(_) => keys.push((key.cell(), case(clauses))),
                Key::Boxed(value) => boxed.push((value.to_literal(), case(clauses))),
            }
        }
        let (default, list) = (case(Vec::new()), case(lists));
        let mut unknown = situation.clone();
        unknown.unbound.push(position);
        let (src, unbound) = (Reg::x(position), self.label(unknown));

        if boxed.is_empty() || !keys.is_empty() || list != default {
            let by_value = self.asm.label();
            keys.extend((!boxed.is_empty()).then_some((Cell::FLOAT_HEADER, by_value)));
            keys.sort_unstable_by_key(|case| case.0.bits());
            self.asm.emit(Instr::Switch { src, unbound, list, cases: Box::new(Cases { keys, default }) });
            self.asm.bind(by_value);
        }
        if !boxed.is_empty() {
            self.asm.emit(Instr::SwitchBoxed {
                src,
                unbound,
                cases: Box::new(BoxedCases { keys: boxed, default }),
            });
        }
    }

    fn label(&mut self, mut situation: Situation) -> Label {
        match situation.clauses.len() {
            0 => return Assembler::FAIL,
            // A single clause is entered in the same way whatever is known.
            1 => situation = Situation { clauses: situation.clauses, ..Situation::default() },
            _ => {}
        }
        *self.labels.entry(situation).or_insert_with_key(|situation| {
            let label = self.asm.label();
            self.waiting.push((label, situation.clone()));
            label
        })
    }

    /// The filters of a clause that the situation leaves open.
    fn filters(&self, clause: usize, situation: &Situation) -> Vec<Filter<'a>> {
        let is_decided = |filter: &Filter| matches!(filter, Filter::Key(at, _) if situation.matched.contains(at) || situation.unbound.contains(at));
        self.outlines[clause].filters.iter().copied().filter(|filter| !is_decided(filter)).collect()
    }

    /// Those of them that may be asked before the clause's turn. By then `nb_setarg/3` may have changed a term.
    fn early_filters(&self, clause: usize, situation: &Situation) -> Vec<Filter<'a>> {
        let is_stable = |filter: &Filter| !(self.clauses[clause].may_mutate && filter.looks_inside());
        self.filters(clause, situation).into_iter().take_while(is_stable).collect()
    }

    fn commit(&self, clause: usize, situation: &Situation) -> Commit {
        let outline = &self.outlines[clause];
        let output = outline.commit.output();
        let binds_more = situation.unbound.iter().any(|&at| Some(at) != output && outline.key(at).is_some());
        match outline.commit {
            _ if binds_more => Commit::Unknown,
            Commit::IfUnbound(position) if situation.matched.contains(&position) => Commit::Unknown,
            commit => commit,
        }
    }

    fn chain(&mut self, situation: &Situation) -> Option<()> {
        // Where the clause at hand is entered: with no choice point, and by backtracking.
        let mut entries = [self.asm.label(), self.asm.label()];
        self.asm.emit(Instr::Jump(if situation.clauses.is_empty() { Assembler::FAIL } else { entries[0] }));
        let mut cells = self.gate_cells;
        for (position, &clause) in situation.clauses.iter().enumerate() {
            let (rest, body) = (&situation.clauses[position + 1..], self.bodies[clause]);
            let [direct, backtracked] = entries;
            entries = [if rest.is_empty() { Assembler::FAIL } else { self.asm.label() }, self.asm.label()];
            let [next, alternative] = entries;
            let link = self.plan(clause, rest, situation);
            let guard = self.outlines[clause].guard;

            if self.asm.is_used(backtracked) {
                self.asm.bind(backtracked);
                self.asm.emit(match (guard.is_none() && link.is_bare(), rest) {
                    (true, []) => Instr::trust(body),
                    (true, _) => Instr::retry(alternative, body),
                    (false, _) => Instr::trust(direct),
                });
            }
            self.asm.bind(direct);
            match guard {
                Some(tests) => {
                    cells = Emitter::new(self.asm, self.linker, &self.clauses[clause], cells)
                        .guard(tests, next)?
                }
                None if rest.is_empty() => {}
                None => self.link(&link, body, next, alternative),
            }
            self.asm.emit(Instr::Jump(body));
            self.cells[clause] = self.cells[clause].max(cells);
        }
        Some(())
    }

    fn plan(&self, clause: usize, rest: &[usize], situation: &Situation) -> Link<'a> {
        let (commit, is_short) = (self.commit(clause, situation), rest.len() < SHORT_CHAIN);
        if rest.is_empty() || (commit == Commit::Unknown && !is_short) {
            return Link { filters: Vec::new(), commit: Commit::Unknown, rivals: Vec::new() };
        }
        let mut rivals: Vec<_> =
            rest.iter().take(SHORT_CHAIN).map(|&rival| self.early_filters(rival, situation)).collect();
        let cuts = self.outlines[clause].body.contains(&Goal::Cut(Clause::LEVEL));
        if cuts || !is_short || rivals.iter().any(Vec::is_empty) {
            rivals.clear();
        }
        Link { filters: self.filters(clause, situation), commit, rivals }
    }

    /// Goes to `next`, or enters `body`, under a choice point if need be.
    fn link(&mut self, link: &Link, body: Label, next: Label, alternative: Label) {
        let (maybe, choose) = (self.asm.label(), self.asm.label());
        self.test(&link.filters, link.commit, next, maybe);
        if let Commit::IfUnbound(position) = link.commit {
            self.asm.emit(Instr::Test { test: TypeTest::Var, src: Reg::x(position), otherwise: maybe });
        }
        if link.commit != Commit::Unknown {
            self.asm.emit(Instr::Jump(body));
        }
        self.asm.bind(maybe);
        for rival in &link.rivals {
            let ruled_out = self.asm.label();
            self.test(rival, Commit::Unknown, ruled_out, choose);
            self.asm.emit(Instr::Jump(choose));
            self.asm.bind(ruled_out);
        }
        if !link.rivals.is_empty() {
            self.asm.emit(Instr::Jump(body));
        }
        self.asm.bind(choose);
        self.asm.emit(Instr::Try {
            registers: self.registers,
            alternative,
            then: body,
            seen: Seen::default(),
        });
    }

    /// Goes on if the filters say yes. An unbound argument passes its key unless that spoils `commit`.
    fn test(&mut self, filters: &[Filter], commit: Commit, otherwise: Label, unknown: Label) {
        for filter in filters {
            match *filter {
                Filter::Key(position, key) => {
                    let pass = self.asm.label();
                    let may_bind = commit == Commit::Unknown || commit.output() == Some(position);
                    let unbound = if may_bind { pass } else { unknown };
                    let src = Reg::x(position);
                    self.asm.emit(match key {
                        Key::Cell(_) => Instr::FilterKey { src, otherwise, unbound, key: key.cell() },
                        Key::Boxed(value) => {
                            let cases =
                                BoxedCases { keys: vec![(value.to_literal(), pass)], default: otherwise };
                            Instr::SwitchBoxed { src, unbound, cases: Box::new(cases) }
                        }
                    });
                    self.asm.bind(pass);
                }
                Filter::Compare(comparison, left, right) => {
                    self.asm.emit(Instr::Filter {
                        comparison,
                        left,
                        right,
                        otherwise,
                        unknown,
                        seen: Seen::default(),
                    });
                }
                Filter::Type(test, position) => {
                    let src = Reg::x(position);
                    if test != TypeTest::Var {
                        self.asm.emit(Instr::Test { test: TypeTest::Nonvar, src, otherwise: unknown });
                    }
                    self.asm.emit(Instr::Test { test, src, otherwise });
                }
            }
        }
    }
}
