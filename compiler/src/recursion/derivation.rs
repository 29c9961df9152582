//! From a predicate to its rules, or to the reason why it has none.

use rrvm_runtime::{Atom, Functor, atom};
use typed_arena::Arena;

use super::algebra::{Formula, Sym};
use super::classes::{Class, Draft, Gate, Risk, Transition, joins_lists};
use super::paths::{Aim, Path, Value, World};
use super::refusal::{Reason, Refusal, Site};
use super::residues::{Periodicity, Residues};
use super::writer::{Sentence, Writer, compound};
use super::{Analysis, Program};
use crate::bytecode::PredicateId;
use crate::ir::Term;

pub struct Request<'r> {
    pub predicate: PredicateId,
    pub functor: Functor,
    /// Names for the arguments, to make the rules easier to read. There may be none.
    pub names: &'r [String],
    /// The name of the loop that a rule may need.
    pub helper: Atom,
    /// The rules report their steps under this number and those that follow it.
    pub first_tag: usize,
    /// Whether rules apply from two steps on, whatever they gain.
    pub is_eager: bool,
    /// The residues to derive a periodic recursion for. Without them it is derived for the first that work.
    pub periodicity: Option<Periodicity>,
}

pub struct DerivedRule {
    pub class: Class,
    /// `Head :- Guard, !, Before, Calls, After`, with the goals of the `system` module.
    pub rule: Sentence,
    pub site: Option<Site>,
}

/// A call that must take one ordinary step first, after which the rules apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Peel {
    /// The last operation on this result may behave differently if it is bound.
    IfBound(usize),
    /// The rules expect this argument to have the form that a step gives it.
    IfUnbound(usize),
}

pub struct Derivation {
    pub rules: Vec<DerivedRule>,
    /// The clauses of the loop that they call, if any.
    pub helper: Vec<Sentence>,
    /// `Head :- Test`: whether a call is worth trying the rules on.
    pub gate: Option<Sentence>,
    pub peels: Vec<Peel>,
    /// The other predicates that a step passes through.
    pub partners: Vec<PredicateId>,
    pub periodicity: Option<Periodicity>,
    /// Whether a rule may give up and ask for the call to be run again. The predicate is then pure.
    pub may_replay: bool,
    /// Whether an error must have that effect too.
    pub replays_errors: bool,
    /// Whether trying the rules costs no more than a few operations on the arguments.
    pub is_cheap_to_try: bool,
    /// The paths that have no rule.
    pub refusals: Vec<Refusal>,
}

/// The predicate that rules are being written for.
pub(super) struct Subject<'s> {
    pub functor: Functor,
    pub args: Vec<Sym>,
    pub names: &'s [String],
    pub helper: Atom,
    pub first_tag: usize,
    pub is_eager: bool,
}

impl Subject<'_> {
    pub fn head(&self, writer: &mut Writer) -> Term {
        compound(self.functor.name(), self.args.iter().map(|&sym| writer.sym(sym)).collect::<Vec<_>>())
    }
}

pub fn derive(program: &mut dyn Program, request: &Request) -> Result<Derivation, Refusal> {
    /// A step of 2 or 3 may skip the first residues altogether.
    const RESIDUES_TRIED: u32 = 4;
    let arena = Arena::new();
    let mut analysis = Analysis::new(program, &arena);
    let args = (0..request.functor.arity()).map(|_| analysis.symbols.fresh()).collect();
    let subject = Subject {
        functor: request.functor,
        args,
        names: request.names,
        helper: request.helper,
        first_tag: request.first_tag,
        is_eager: request.is_eager,
    };
    let (derived, paths) = analysis.attempt(request.predicate, &subject, request.periodicity.clone());
    let is_opaque = |sym| analysis.symbols.definition(sym).is_some();
    let has_opaque_test = paths.iter().flat_map(|path| &path.guard).any(|part| part.mentions(&is_opaque));
    // A loop over lists runs its tests as they are.
    let is_whole = derived.as_ref().is_ok_and(|derivation| {
        !derivation.is_cheap_to_try || (derivation.refusals.is_empty() && !has_opaque_test)
    });
    let Some(mut periodicity) =
        analysis.periodicity(&subject.args, &paths).filter(|_| !is_whole && request.periodicity.is_none())
    else {
        return derived;
    };
    let mut refusal = None;
    for residue in 0..periodicity.period.min(RESIDUES_TRIED) {
        periodicity.arguments.iter_mut().for_each(|argument| argument.1 = residue);
        match analysis.attempt(request.predicate, &subject, Some(periodicity.clone())).0 {
            Ok(derivation) => return Ok(derivation),
            Err(reason) => refusal = refusal.or(Some(reason)),
        }
    }
    // A remainder that a period explains is not the true obstacle.
    derived
        .map_err(|plain| refusal.filter(|periodic| periodic.reason != Reason::NeverRecurses).unwrap_or(plain))
}

impl Analysis<'_> {
    fn attempt(
        &mut self,
        predicate: PredicateId,
        subject: &Subject,
        periodicity: Option<Periodicity>,
    ) -> (Result<Derivation, Refusal>, Vec<Path>) {
        self.residues = periodicity
            .as_ref()
            .map_or_else(Residues::default, |periodicity| Residues::assuming(periodicity, &subject.args));
        self.fuel = Self::FUEL + 60 * self.residues.period();
        let unknowns: Vec<Value> = subject.args.iter().copied().map(Value::Unknown).collect();
        let found = self.explore(predicate, &unknowns, World::default(), Aim::RecursivePaths);
        let mut refusals = found.refusals;
        let (drafts, peels) = if found.paths.iter().any(joins_lists) {
            let (draft, outputs) = self.list_rule(&found.paths, subject, &mut refusals).unzip();
            (Vec::from_iter(draft), outputs.into_iter().flatten().map(Peel::IfBound).collect())
        } else {
            self.arithmetic_rules(&found.paths, subject, &mut refusals)
        };
        let risk = drafts.iter().map(|draft| draft.risk).max();
        let derived = match risk {
            None => Err(refusals.first().copied().or(found.hint).unwrap_or(Reason::NeverRecurses.at(None))),
            Some(risk) if risk == Risk::None || self.program.is_pure(predicate) => Ok(risk),
            Some(Risk::ResultType)
                if refusals.is_empty()
                    && found.hint.is_none()
                    && self.results_are_integers(predicate, &found.paths, subject) =>
            {
                Ok(Risk::None)
            }
            Some(_) => Err(Reason::Impure.at(self.first_impure_call(predicate))),
        };
        let derived = derived.map(|risk| Derivation {
            gate: self.gate(&drafts, subject),
            helper: drafts.iter().flat_map(|draft| draft.helper.clone()).collect(),
            is_cheap_to_try: drafts.iter().all(|draft| draft.helper.is_empty()),
            rules: drafts
                .into_iter()
                .map(|Draft { class, rule, site, .. }| DerivedRule { class, rule, site })
                .collect(),
            partners: found.paths.iter().flat_map(|path| path.partners.clone()).collect(),
            may_replay: risk > Risk::None,
            replays_errors: risk == Risk::Reordering,
            peels,
            periodicity,
            refusals,
        });
        (derived, found.paths)
    }

    fn arithmetic_rules(
        &mut self,
        paths: &[Path],
        subject: &Subject,
        refusals: &mut Vec<Refusal>,
    ) -> (Vec<Draft>, Vec<Peel>) {
        let (mut drafts, mut others, mut peels) = (Vec::new(), Vec::new(), Vec::new());
        for path in paths {
            let Ok(step) =
                Transition::of(path, &mut self.symbols).inspect_err(|refusal| refusals.push(*refusal))
            else {
                continue;
            };
            match self.arithmetic_rule(&step, subject, subject.first_tag + drafts.len(), paths.len() > 1) {
                Ok(draft) => drafts.push(draft),
                Err(refusal) => others.push((step, refusal)),
            }
            let is_output = |sym| path.outputs.iter().any(|output| output.0 == sym);
            let holds_outputs =
                |&at: &usize| !path.args[at].args().is_empty() && path.args[at].mentions(&is_output);
            peels.extend((0..path.args.len()).filter(holds_outputs).map(Peel::IfUnbound));
        }
        let gains = Formula::any(drafts.iter().map(|draft| draft.is_deep.clone()));
        for (step, refusal) in others {
            match self.swap_rule(&step, &gains, subject, subject.first_tag + drafts.len()) {
                Some(draft) => drafts.push(draft),
                None => refusals.push(refusal),
            }
        }
        (drafts, peels)
    }

    /// Whether no rule can meet a result that is not an integer.
    fn results_are_integers(&mut self, predicate: PredicateId, paths: &[Path], subject: &Subject) -> bool {
        let is_computed = |path: &Path, sym| {
            path.outputs.iter().any(|output| output.0 == sym && matches!(output.1, Some(Value::Int(_))))
        };
        let positions = |path: &Path| {
            path.outputs
                .iter()
                .map(|output| subject.args.iter().position(|&own| own == output.0))
                .collect::<Vec<_>>()
        };
        paths.iter().all(|path| path.partners.is_empty())
            && paths.iter().flat_map(positions).all(|position| {
                position.is_some_and(|at| {
                    paths.iter().all(|path| is_computed(path, subject.args[at]))
                        && self.ends_in_integer(predicate, at)
                })
            })
    }

    fn gate(&mut self, drafts: &[Draft], subject: &Subject) -> Option<Sentence> {
        let mut gates: Vec<&Gate> = drafts.iter().map(|draft| &draft.gate).collect();
        gates.dedup();
        let mut writer = Writer::new(self, &subject.args, subject.names);
        let tests: Vec<Term> = gates.into_iter().filter_map(|gate| gate.test(&mut writer)).collect();
        let test = tests.into_iter().rev().reduce(|rest, test| compound(atom::SEMICOLON, [test, rest]))?;
        let head = subject.head(&mut writer);
        Some(writer.finish(compound(atom::NECK, [head, test])))
    }
}
