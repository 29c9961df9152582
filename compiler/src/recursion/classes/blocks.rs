//! The variables that have no polynomial closed form, as a matrix that acts on a vector of monomials.
//!
//! The updates are put into each monomial, and into each that this brings up, until no new one appears.
//! If that works with the step number as one more variable, the matrix is constant: the *linear* class,
//! whose power takes a logarithmic number of products. If the step number must stay in the entries, it is
//! the *product* class, whose matrices are multiplied in a balanced tree.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive};
use rrvm_runtime::arith::Binary;

use super::Kind;
use crate::ir::Term;
use crate::recursion::algebra::{Monomial, Poly, Sym, Symbols};
use crate::recursion::refusal::{Reason, Refusal, Site};
use crate::recursion::writer::{TRUE, Writer, integer, proper_list};

/// How many monomials a vector may have beyond the variables themselves.
const MAX_EXTRA: usize = 32;

/// Variables that are reduced by the same modulus, or by none.
pub struct Block {
    pub kind: Kind,
    pub modulus: Option<Poly>,
    /// The first of the basis.
    pub wanted: Vec<Sym>,
    basis: Vec<Monomial>,
    /// The next value of each monomial of the basis.
    rows: Vec<Poly>,
    variables: Vec<Sym>,
}

type Updates = Vec<(Sym, Poly)>;

/// Blocks that give the final values of `wanted`, which are among the variables of `open`.
pub fn plan(
    open: &Updates,
    wanted: &[Sym],
    symbols: &mut Symbols,
    site: Option<Site>,
) -> Result<Vec<Block>, Refusal> {
    let mut groups: Vec<(Option<Poly>, Vec<Sym>)> = Vec::new();
    for &sym in wanted {
        let modulus = modulus_of(sym, open, symbols);
        match groups.iter_mut().find(|group| group.0 == modulus) {
            Some(group) => group.1.push(sym),
            None => groups.push((modulus, vec![sym])),
        }
    }
    groups.into_iter().map(|(modulus, wanted)| Block::new(open, wanted, modulus, symbols, site)).collect()
}

fn update_of(sym: Sym, updates: &Updates) -> Option<&Poly> {
    updates.iter().find(|update| update.0 == sym).map(|update| &update.1)
}

fn varies(sym: Sym, open: &Updates) -> bool {
    sym == Sym::STEP || update_of(sym, open).is_some()
}

/// The constant by which the variable is reduced, or the one that it is a copy of.
fn modulus_of(mut sym: Sym, open: &Updates, symbols: &Symbols) -> Option<Poly> {
    for _ in open {
        sym = update_of(sym, open)?.as_symbol()?;
        if let Some([_, modulus]) = symbols.operands(sym, Binary::Mod) {
            return (!symbols.depends(modulus, &|sym| varies(sym, open))).then(|| modulus.clone());
        }
    }
    None
}

/// A polynomial that is congruent to `poly`, without its reductions by `modulus`.
fn unreduced(poly: &Poly, modulus: &Poly, symbols: &Symbols) -> Poly {
    if poly.is_overflowed() {
        return Poly::overflowed();
    }
    if !poly.denominator().is_one() {
        let (whole, fraction) = poly.split_whole();
        return &unreduced(&whole, modulus, symbols) + &fraction;
    }
    poly.map(|sym| match symbols.operands(sym, Binary::Mod) {
        Some([dividend, own]) if own == modulus => unreduced(dividend, modulus, symbols),
        _ => sym.into(),
    })
}

/// What one step multiplies `Base^Exponent` by, if that is a constant.
fn growth(power: Sym, open: &Updates, symbols: &Symbols) -> Option<Poly> {
    let [base, exponent] = symbols.operands(power, Binary::Caret)?;
    let is_fixed = !symbols.depends(base, &|sym| varies(sym, open))
        && !symbols.depends(exponent, &|sym| update_of(sym, open).is_some())
        && symbols.opaque_in(exponent, &|sym| sym == Sym::STEP).is_none();
    let slope = exponent.difference(Sym::STEP).as_integer().filter(|_| is_fixed)?;
    let is_unit = base.as_integer().is_some_and(|base| base.abs().is_one());
    Some(base.pow(if is_unit { slope.abs() } else { slope }.to_u32()?))
}

/// The updates that `wanted` depend on, as polynomials. A power in the step number becomes a variable.
fn cone(
    open: &Updates,
    wanted: &[Sym],
    modulus: Option<&Poly>,
    symbols: &mut Symbols,
    site: Option<Site>,
) -> Result<Updates, Refusal> {
    let (mut updates, mut waiting) = (Updates::new(), wanted.to_vec());
    while let Some(sym) = waiting.pop() {
        if sym == Sym::STEP
            || update_of(sym, &updates).is_some()
            || !symbols.involves(sym, &|sym| varies(sym, open))
        {
            continue;
        }
        let update = match update_of(sym, open) {
            Some(update) => {
                let update =
                    modulus.map_or_else(|| update.clone(), |modulus| unreduced(update, modulus, symbols));
                if open.len() == 1 { with_rising_powers(sym, update, open, symbols) } else { update }
            }
            None => {
                &Poly::from(sym)
                    * &growth(sym, open, symbols).ok_or_else(|| refuse_opaque(sym, open, symbols, site))?
            }
        };
        waiting.extend(update.symbols());
        updates.push((sym, update));
    }
    Ok(updates)
}

/// The terms of a plain sum can be added in the other order, in which falling powers rise.
fn with_rising_powers(sym: Sym, update: Poly, open: &Updates, symbols: &mut Symbols) -> Poly {
    let is_sum = !symbols.depends(&(&update - &sym.into()), &|other| other == sym);
    let falls = |power| {
        symbols.definition(power).is_some()
            && symbols.involves(power, &|sym| sym == Sym::STEP)
            && growth(power, open, symbols).is_none()
    };
    if !(is_sum && update.symbols().any(falls)) {
        return update;
    }
    symbols.substitute(&update, &[(Sym::STEP, mirrored_step())])
}

/// The number of a step when counted from the other end.
pub fn mirrored_step() -> Poly {
    &(&Poly::from(Sym::COUNT) - &1.into()) - &Sym::STEP.into()
}

fn refuse_opaque(sym: Sym, open: &Updates, symbols: &Symbols, site: Option<Site>) -> Refusal {
    let is_reduction = symbols
        .operands(sym, Binary::Mod)
        .is_some_and(|[_, modulus]| !symbols.depends(modulus, &|sym| varies(sym, open)));
    let reason = if is_reduction { Reason::MixedModulus } else { Reason::NotPolynomial };
    reason.at(symbols.definition(sym).and_then(|definition| definition.site).or(site))
}

impl Block {
    fn new(
        open: &Updates,
        wanted: Vec<Sym>,
        modulus: Option<Poly>,
        symbols: &mut Symbols,
        site: Option<Site>,
    ) -> Result<Block, Refusal> {
        let mut updates = cone(open, &wanted, modulus.as_ref(), symbols, site)?;
        let mut block = Block {
            kind: Kind::Linear,
            modulus,
            wanted,
            basis: Vec::new(),
            rows: Vec::new(),
            variables: Vec::new(),
        };
        if !block.close(&updates) {
            return Err(Reason::Nonlinear.at(site));
        }
        let has_step = |poly: &Poly| poly.symbols().any(|sym| sym == Sym::STEP);
        if block.rows.iter().any(has_step) {
            let on_diagonal = block
                .basis
                .iter()
                .zip(&block.rows)
                .any(|(own, row)| block.entries(row).get(own).is_some_and(has_step));
            updates.push((Sym::STEP, &Poly::from(Sym::STEP) + &1.into()));
            if on_diagonal || !block.close(&updates) {
                updates.pop();
                block.close(&updates);
                block.kind = Kind::Product;
            }
        }
        // A fraction of a nonlinear term need not respect congruence.
        let is_nonlinear = |monomial: &Monomial| {
            monomial
                .factors()
                .iter()
                .filter(|factor| factor.0 != Sym::STEP)
                .map(|factor| factor.1)
                .sum::<u32>()
                > 1
        };
        match block.modulus {
            Some(_) if block.kind == Kind::Product => Err(Reason::ModularProduct.at(site)),
            Some(_) if !block.denominator().is_one() && block.basis.iter().any(is_nonlinear) => {
                Err(Reason::Nonlinear.at(site))
            }
            _ => Ok(block),
        }
    }

    /// Finds the basis and the rows. False if the basis does not stop growing.
    fn close(&mut self, updates: &Updates) -> bool {
        self.variables = updates.iter().map(|update| update.0).collect();
        (self.basis, self.rows) = (self.wanted.iter().map(|&sym| Monomial::of(sym)).collect(), Vec::new());
        while let Some(monomial) = self.basis.get(self.rows.len()) {
            let row = Poly::from(monomial.clone())
                .map(|sym| update_of(sym, updates).cloned().unwrap_or_else(|| sym.into()));
            let new: Vec<Monomial> =
                self.entries(&row).into_keys().filter(|monomial| !self.basis.contains(monomial)).collect();
            self.basis.extend(new);
            if row.is_overflowed() || self.basis.len() > updates.len() + MAX_EXTRA {
                return false;
            }
            self.rows.push(row);
        }
        true
    }

    fn entries(&self, row: &Poly) -> std::collections::BTreeMap<Monomial, Poly> {
        row.collect(|sym| self.variables.contains(&sym))
    }

    fn denominator(&self) -> BigInt {
        self.rows.iter().fold(BigInt::one(), |common, row| common.lcm(row.denominator()))
    }

    pub fn size(&self) -> usize {
        self.basis.len()
    }

    /// The steps after which every copy holds a reduced value.
    pub fn min_steps(&self) -> usize {
        if self.modulus.is_some() { self.variables.len() } else { 1 }
    }

    /// The goals that bind `results` to the wanted values after `K` steps, and tell the machine how large they are.
    pub fn goals(&self, writer: &mut Writer, results: Vec<Term>) -> [Term; 2] {
        let size = [writer.sym(Sym::COUNT), results[0].clone()];
        // A product tells that as it goes.
        let grew = if self.kind == Kind::Linear { writer.goal("$_grew", size) } else { TRUE };
        [self.goal(writer, results), grew]
    }

    fn goal(&self, writer: &mut Writer, results: Vec<Term>) -> Term {
        let denominator = self.denominator();
        let mut matrix = Vec::new();
        for row in &self.rows {
            let row = row * &denominator.clone().into();
            writer.analysis.has_written_overflow |= row.is_overflowed();
            let entries = self.entries(&row);
            let entry = |monomial| entries.get(monomial).map_or(integer(0), |entry| writer.poly(entry));
            matrix.push(proper_list(self.basis.iter().map(entry).collect()));
        }
        let mut matrix = proper_list(matrix);
        if !denominator.is_one() {
            matrix = writer.goal("/", [matrix, integer(denominator)]);
        }
        if let Some(modulus) = &self.modulus {
            let modulus = writer.poly(modulus);
            matrix = writer.goal("mod", [matrix, modulus]);
        }
        let first = |monomial: &Monomial| {
            let value =
                writer.analysis.symbols.substitute(&monomial.clone().into(), &[(Sym::STEP, 0.into())]);
            writer.poly(&value)
        };
        let (start, count, results) = (
            proper_list(self.basis.iter().map(first).collect()),
            writer.sym(Sym::COUNT),
            proper_list(results),
        );
        if self.kind == Kind::Linear {
            return writer.goal("$matrix_power", [matrix, count, start, results]);
        }
        let step = writer.sym(Sym::STEP);
        writer.goal("$matrix_product", [step, matrix, count, start, results])
    }
}
