//! Second attempts at a recursion, with ways of exploring that cost more, or that would split a rule which serves as it is.
//!
//! Each attempt is sound by itself, so this only decides which of them is kept.

use super::algebra::{Formula, Sym};
use super::classes::Kind;
use super::derivation::{Derivation, Subject};
use super::paths::{Aim, Exploration, Path, Value, World, permutes};
use super::refusal::Refusal;
use super::residues::Periodicity;
use super::{Analysis, DerivedRule};

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Widening {
    /// `min`, `max`, `abs` and `sign` fork the path.
    pub forks: bool,
    /// A path that permutes its arguments goes round until they are back in their places.
    pub goes_round: bool,
    /// What `rem` and `//` divide is taken to be at most 0, and not at least.
    pub divides_negatives: bool,
}

/// What an exploration has met, that another might do better with.
#[derive(Clone, Copy, Default)]
pub(super) struct Sightings {
    pub choice: bool,
    pub rounding: bool,
}

pub(super) type Attempt = (Result<Derivation, Refusal>, Vec<Path>);

/// More rules that cover many steps are better, and then cheaper ones.
fn merit(derived: &Result<Derivation, Refusal>) -> (usize, std::cmp::Reverse<Option<Kind>>) {
    let kinds = derived.iter().flat_map(|derivation| &derivation.rules).map(|rule| rule.class.kind);
    (kinds.clone().filter(|&kind| kind != Kind::Swap).count(), std::cmp::Reverse(kinds.max()))
}

impl Analysis<'_> {
    pub(super) fn best_attempt(&mut self, subject: &Subject, periodicity: Option<Periodicity>) -> Attempt {
        (self.widening, self.sightings) = Default::default();
        let mut best = self.attempt(subject, periodicity.clone());
        let mut is_permuting = best.1.iter().any(path_permutes);
        for is_last in [false, true] {
            let derivation = best.0.as_ref().ok();
            let is_partial = derivation.is_none_or(|derivation| !derivation.refusals.is_empty());
            // A matrix permutes only integers.
            let is_linear = |rule: &DerivedRule| rule.class.kind == Kind::Linear;
            let has_matrix = derivation.is_some_and(|derivation| derivation.rules.iter().any(is_linear));
            match is_last {
                false if is_partial && self.sightings.choice => self.widening.forks = true,
                true if is_permuting && (is_partial || has_matrix) => self.widening.goes_round = true,
                _ => continue,
            }
            let next = self.attempt(subject, periodicity.clone());
            is_permuting |= next.1.iter().any(path_permutes);
            if next.0.is_ok() && merit(&next.0) > merit(&best.0) {
                best = next;
            }
        }
        best
    }

    /// The paths to a recursive call, on either side of 0 if they round towards it.
    pub(super) fn recursive_paths(&mut self, subject: &Subject) -> Exploration {
        let unknowns: Vec<Value> = subject.args.iter().copied().map(Value::Unknown).collect();
        let explore = |this: &mut Self, divides_negatives| {
            this.widening.divides_negatives = divides_negatives;
            this.fuel = Self::FUEL + 60 * this.residues.period();
            this.explore(subject.predicate, &unknowns, World::default(), Aim::RecursivePaths)
        };
        self.sightings.rounding = false;
        let mut found = explore(self, false);
        if self.sightings.rounding {
            let known: Vec<_> = found.paths.iter().map(|path| outline(path, &subject.args)).collect();
            let others = explore(self, true).paths;
            found
                .paths
                .extend(others.into_iter().filter(|path| !known.contains(&outline(path, &subject.args))));
        }
        found
    }
}

fn path_permutes(path: &Path) -> bool {
    matches!(&path.calls[..], [call] if permutes(&path.args, &call.args))
}

/// What two explorations have in common of a path that both find. Its other symbols are their own.
fn outline(path: &Path, args: &[Sym]) -> impl PartialEq + use<> {
    let of_arguments = |atom: &Formula| {
        if atom.mentions(&|sym| !args.contains(&sym)) { Formula::TRUE } else { atom.clone() }
    };
    (path.site, Formula::all(path.guard.clone()).map_atoms(&mut &of_arguments))
}
