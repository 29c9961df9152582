//! From a predicate to its rules, or to the reason why it has none.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;
use rrvm_runtime::{Atom, Functor, atom};
use typed_arena::Arena;

use super::algebra::{Formula, Sym, meter};
use super::assembly::Watch;
use super::assumptions::Assumption;
use super::classes::{Class, Draft, Gate, Price, Transition, joins_lists};
use super::paths::Path;
use super::refusal::{Reason, Refusal, Site};
use super::residues::{Periodicity, Residues};
use super::widening::Attempt;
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
    /// The term by which the rules name themselves to the machine.
    pub plan: Term,
    /// The most work to spend, in units of the machine's clock.
    pub budget: u64,
    /// Whether rules apply from two steps on, whatever they gain.
    pub is_eager: bool,
    /// The residues to derive a periodic recursion for. Without them it is derived for the first that work.
    pub periodicity: Option<Periodicity>,
    /// The integers among the arguments of a call, whose residues are tried first. There may be none.
    pub integers: &'r [Option<BigInt>],
}

pub struct DerivedRule {
    pub class: Class,
    /// `Head :- Guard, !, Before, Calls, After`, with the goals of the `system` module.
    pub rule: Sentence,
    /// Each in words, with how it is made sure of.
    pub assumptions: Vec<String>,
    /// The names of those arguments that the steps only hand on, and that a rival would bind if they were unbound.
    pub bound_arguments: Vec<String>,
    pub watch: Option<Watch>,
    /// Whether it has one call, which may be redone, and is right only for as long as the predicate stays pure.
    pub rests_on_purity: bool,
    pub price: Price,
    /// Whether it may stop while its guard still holds.
    pub is_batched: bool,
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
    /// Whether the gate may rest while no call is deep, and leave it to the polls to find one.
    pub is_gate_optional: bool,
    /// The paths that have no rule.
    pub refusals: Vec<Refusal>,
}

/// The predicate that rules are being written for.
pub(super) struct Subject<'s> {
    pub predicate: PredicateId,
    pub functor: Functor,
    pub args: Vec<Sym>,
    pub names: &'s [String],
    pub helper: Atom,
    pub plan: Term,
    pub is_eager: bool,
}

impl Subject<'_> {
    pub fn head(&self, writer: &mut Writer) -> Term {
        compound(self.functor.name(), self.args.iter().map(|&sym| writer.argument(sym)).collect::<Vec<_>>())
    }
}

pub struct Outcome {
    /// `None` if the budget did not suffice.
    pub verdict: Option<Result<Derivation, Refusal>>,
    pub cost: u64,
}

pub fn derive(program: &mut dyn Program, request: &Request) -> Outcome {
    let (verdict, cost) = meter::within(request.budget, || derive_freely(program, request));
    Outcome { verdict: (cost <= request.budget).then_some(verdict), cost }
}

fn derive_freely(program: &mut dyn Program, request: &Request) -> Result<Derivation, Refusal> {
    /// A step of 2 or 3 may skip the first residues altogether.
    const RESIDUES_TRIED: u32 = 4;
    let arena = Arena::new();
    let mut analysis = Analysis::new(program, &arena);
    let args = (0..request.functor.arity()).map(|_| analysis.symbols.fresh()).collect();
    let subject = Subject {
        predicate: request.predicate,
        functor: request.functor,
        args,
        names: request.names,
        helper: request.helper,
        plan: request.plan.clone(),
        is_eager: request.is_eager,
    };
    let (derived, paths) = analysis.best_attempt(&subject, request.periodicity.clone());
    if derived.is_err()
        && request.periodicity.is_none()
        && let Some((draft, output)) = analysis.sort_rule(&subject)
    {
        return Ok(analysis.derivation(vec![draft], vec![Peel::IfBound(output)], &subject));
    }
    let is_opaque = |sym| analysis.symbols.definition(sym).is_some();
    let has_opaque_test = paths.iter().flat_map(|path| &path.guard).any(|part| part.mentions(&is_opaque));
    // A loop over lists runs its tests as they are.
    let is_whole = derived.as_ref().is_ok_and(|derivation| {
        !derivation.helper.is_empty() || (derivation.refusals.is_empty() && !has_opaque_test)
    });
    let Some(mut periodicity) =
        analysis.periodicity(&subject.args, &paths).filter(|_| !is_whole && request.periodicity.is_none())
    else {
        return derived;
    };
    let mut refusal = None;
    let (period, positions) = (periodicity.period, periodicity.arguments.iter().map(|argument| argument.0));
    let of_call = |at: usize| request.integers.get(at)?.as_ref()?.mod_floor(&period.into()).to_u32();
    let of_call: Option<Vec<u32>> = positions.clone().map(of_call).collect();
    let count = positions.len();
    for residues in
        of_call.into_iter().chain((0..period.min(RESIDUES_TRIED)).map(|residue| vec![residue; count]))
    {
        periodicity.arguments.iter_mut().zip(residues).for_each(|(argument, residue)| argument.1 = residue);
        match analysis.best_attempt(&subject, Some(periodicity.clone())).0 {
            Ok(derivation) => return Ok(derivation),
            Err(reason) => refusal = refusal.or(Some(reason)),
        }
    }
    // A remainder that a period explains is not the true obstacle.
    derived
        .map_err(|plain| refusal.filter(|periodic| periodic.reason != Reason::NeverRecurses).unwrap_or(plain))
}

impl Analysis<'_> {
    pub(super) fn attempt(&mut self, subject: &Subject, periodicity: Option<Periodicity>) -> Attempt {
        self.residues = periodicity
            .as_ref()
            .map_or_else(Residues::default, |periodicity| Residues::assuming(periodicity, &subject.args));
        let mut found = self.recursive_paths(subject);
        self.stabilise_tests(&mut found.paths);
        let mut refusals = found.refusals;
        let (drafts, peels) = if found.paths.iter().any(joins_lists) {
            let (draft, outputs) = self.list_rule(&found.paths, subject, &mut refusals).unzip();
            (Vec::from_iter(draft), outputs.into_iter().flatten().map(Peel::IfBound).collect())
        } else {
            self.arithmetic_rules(&found.paths, subject, &mut refusals)
        };
        if std::mem::take(&mut self.has_written_overflow) {
            return (Err(Reason::TooComplex.at(None)), found.paths);
        }
        if drafts.is_empty() {
            let refusal = refusals.first().copied().or(found.hint).unwrap_or(Reason::NeverRecurses.at(None));
            return (Err(refusal), found.paths);
        }
        let partners = found.paths.iter().flat_map(|path| path.partners.clone()).collect();
        (
            Ok(Derivation { partners, periodicity, refusals, ..self.derivation(drafts, peels, subject) }),
            found.paths,
        )
    }

    fn derivation(&mut self, drafts: Vec<Draft>, peels: Vec<Peel>, subject: &Subject) -> Derivation {
        let rule = |Draft { class, assembled, price, is_batched, site, .. }| DerivedRule {
            class,
            rule: assembled.rule,
            assumptions: assembled.assumptions,
            bound_arguments: assembled.bound_arguments,
            watch: assembled.watch,
            rests_on_purity: assembled.rests_on_purity,
            price,
            is_batched,
            site,
        };
        Derivation {
            gate: self.gate(&drafts, subject),
            helper: drafts.iter().flat_map(|draft| draft.helper.clone()).collect(),
            is_gate_optional: drafts.iter().all(|draft| draft.is_gate_optional),
            rules: drafts.into_iter().map(rule).collect(),
            peels,
            partners: Vec::new(),
            periodicity: None,
            refusals: Vec::new(),
        }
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
            match self.arithmetic_rule(&step, subject, drafts.len(), paths.len() > 1) {
                Ok(draft) => drafts.push(draft),
                Err(refusal) => others.push((step, refusal)),
            }
            let is_output = |sym| path.outputs.iter().any(|output| output.0 == sym);
            let holds_outputs =
                |&at: &usize| !path.args[at].args().is_empty() && path.args[at].mentions(&is_output);
            peels.extend((0..path.args.len()).filter(holds_outputs).map(Peel::IfUnbound));
            let must_be_unbound =
                |&at: &usize| path.assumptions.contains(&Assumption::Unbound(subject.args[at]));
            peels.extend((0..path.args.len()).filter(must_be_unbound).map(Peel::IfBound));
        }
        let gains = Formula::any(drafts.iter().map(|draft| draft.is_deep.clone()));
        for (mut step, refusal) in others {
            let swap = self.swap_rule(&step, &gains, subject, drafts.len());
            // This comes last, since its premises may fail where a single step would lead on to another rule.
            let extrapolated = || {
                step.is_extrapolated = refusal.reason == Reason::GuardNotClosed;
                step.is_extrapolated
                    .then(|| self.arithmetic_rule(&step, subject, drafts.len(), paths.len() > 1))?
                    .ok()
            };
            match swap.or_else(extrapolated) {
                Some(draft) => drafts.push(draft),
                None => refusals.push(refusal),
            }
        }
        (drafts, peels)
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
