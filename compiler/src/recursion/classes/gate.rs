//! The quick test on entry that a call is deep enough to gain from a rule.
//!
//! It is only a guess, since the rule has its own guard. It must raise no error, and above all say no
//! to a shallow call at once.

use num_traits::Signed;
use rrvm_runtime::arith::Comparison;
use rrvm_runtime::atom;

use crate::ir::{Term, TypeTest};
use crate::recursion::algebra::{Bound, Formula, Relation, Sym};
use crate::recursion::writer::{Writer, compound, integer};

#[derive(Clone, PartialEq)]
pub enum Gate {
    Never,
    /// That the guard still holds some steps on, and which arguments must be integers.
    Counter(Formula, Vec<Sym>),
    /// That the argument starts with this many list cells.
    List(Sym, usize),
    /// That, or that one of these arguments may be an expression.
    OrCompound(Box<Gate>, Vec<Sym>),
}

/// Roughly, that a condition on [`Sym::STEP`] holds for `steps` steps: it holds at both ends.
pub fn at_both_ends(condition: &Formula, steps: usize) -> Formula {
    let is_moving = |part: &&Formula| part.mentions(&|sym| sym == Sym::STEP);
    let is_alone = condition.conjuncts().iter().filter(is_moving).count() == 1;
    let ends = |bound: &Bound, comparison| {
        Formula::all(
            [steps as i64 - 1, 0]
                .map(|step| Formula::sign(&bound.excess().at(Sym::STEP, &step.into()), comparison)),
        )
    };
    condition.map_bounds(|bound| match (bound.relation, bound.base.difference(Sym::STEP).as_integer()) {
        // On its other side the recursion never ends.
        (Relation::Unequal, Some(slope)) if is_alone && slope.is_positive() => ends(bound, Comparison::Less),
        (Relation::Unequal, _) if bound.base.symbols().any(|sym| sym == Sym::STEP) => {
            Formula::any([ends(bound, Comparison::Less), ends(bound, Comparison::Greater)])
        }
        _ => ends(bound, bound.comparison()),
    })
}

/// Without the cases that rest on further terms being integers, unless there is no other case.
/// Those terms are mostly results, and unbound.
pub fn likely_cases(formula: &Formula, types: &Formula) -> Formula {
    Formula::all(formula.conjuncts().iter().map(|part| {
        let known = part.map_atoms(&mut |atom| match atom {
            Formula::Integer(_) if !types.conjuncts().contains(atom) => Formula::FALSE,
            atom => atom.clone(),
        });
        if known == Formula::FALSE { part.clone() } else { known }
    }))
}

impl Gate {
    /// For a condition on [`Sym::STEP`] that is to hold for `steps` steps.
    pub fn counter(condition: &Formula, steps: usize, types: &Formula, args: &[Sym]) -> Gate {
        Gate::of(&at_both_ends(&likely_cases(condition, types), steps), types, args)
    }

    /// Keeps the parts of `depth` that need only whole arguments, and the type tests among `types`.
    pub fn of(depth: &Formula, types: &Formula, args: &[Sym]) -> Gate {
        let integers: Vec<Sym> =
            args.iter().copied().filter(|&sym| types.conjuncts().contains(&Formula::Integer(sym))).collect();
        let visible = likely_cases(depth, types).map_atoms(&mut |atom| match atom {
            Formula::Integer(sym) if integers.contains(sym) => Formula::TRUE,
            Formula::Test { .. } => Formula::TRUE,
            atom if atom.mentions(&|sym| !args.contains(&sym)) => Formula::TRUE,
            atom => atom.clone(),
        });
        if visible == Formula::TRUE || visible == Formula::FALSE {
            Gate::Never
        } else {
            Gate::Counter(visible.simplified(), integers)
        }
    }

    pub fn test(&self, writer: &mut Writer) -> Option<Term> {
        match self {
            Gate::Never => None,
            Gate::OrCompound(gate, args) => {
                let own = gate.test(writer)?;
                let or = |rest, &sym| {
                    compound(atom::SEMICOLON, [compound(atom::COMPOUND, [writer.sym(sym)]), rest])
                };
                Some(args.iter().fold(own, or))
            }
            Gate::List(list, cells) => {
                let list = writer.sym(*list);
                Some(match *cells {
                    TypeTest::LONG.. => compound(atom::LONG_LIST, [list]),
                    cells => writer.goal("$has_cells", [list, integer(cells)]),
                })
            }
            Gate::Counter(depth, integers) => {
                // Each type is tested as late as it can be.
                let parts = depth.conjuncts().iter().flat_map(|part| {
                    let operands = integers.iter().filter(|&&sym| part.mentions(&|other| other == sym));
                    operands.map(|&sym| Formula::Integer(sym)).chain([part.clone()])
                });
                let test = Formula::all(parts.chain(integers.iter().map(|&sym| Formula::Integer(sym))));
                Some(writer.test(&test))
            }
        }
    }
}
