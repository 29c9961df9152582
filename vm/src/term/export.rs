//! Copying terms out of a machine.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use num_traits::ToPrimitive;
use rrvm_runtime::error::Limit;
use rrvm_runtime::{Atom, Cell, Error, Lookout, Result, View};

use super::text::FIXITIES;
use super::{Forest, Node, Symbol, Term};
use crate::machine::Machine;

/// However low the memory limit is, there is room to tell of an error.
const MIN_BUDGET: usize = 1 << 20;

/// Whether an answer gives the value of the variable with this name.
pub fn is_shown_name(name: &str) -> bool {
    !name.starts_with('_')
}

/// Copies `roots`. A variable that is not among `variables` gets a new name.
pub fn export(m: &Machine, roots: &[Cell], variables: &[(Cell, &str)]) -> Result<Vec<Term>> {
    copy(m, roots, &mut Symbols::new(m, variables))
}

/// The same, with the name that each variable got.
pub fn export_with_variables(m: &Machine, roots: &[Cell]) -> Result<(Vec<Term>, Vec<Named>)> {
    let mut symbols = Symbols::new(m, &[]);
    let terms = copy(m, roots, &mut symbols)?;
    let variables = symbols.known.into_iter().filter(|(cell, _)| cell.is_var());
    let name = |symbol: u32| terms[0].forest.symbols[symbol as usize].text.to_string();
    let variables = variables.map(|(cell, symbol)| (name(symbol), cell)).collect();
    Ok((terms, variables))
}

type Named = (String, Cell);

fn copy(m: &Machine, roots: &[Cell], symbols: &mut Symbols) -> Result<Vec<Term>> {
    let mut nodes = Vec::new();
    let size = measure(m, roots)?;
    nodes.try_reserve_exact(size).map_err(|_| Error::OUT_OF_MEMORY)?;
    nodes.resize_with(roots.len(), || Node::Int(0));

    let mut waiting: Vec<(usize, Cell)> = roots.iter().copied().enumerate().rev().collect();
    let lookout = Lookout::new(&m.interrupts);
    while let Some((place, cell)) = waiting.pop() {
        lookout.note(1)?;
        nodes[place] = match m.heap.view(cell) {
            View::Var(variable) => Node::Variable(symbols.variable(variable)),
            View::Int(value) => Node::Int(value),
            View::Big(big) => big.to_i64().map_or_else(|| Node::Big(Box::new((**big).clone())), Node::Int),
            View::Float(value) => Node::Float(value),
            View::Atom(name) => Node::Atom(symbols.atom(name)),
            View::Str(text) => Node::String(symbols.add(text, None)),
            View::Compound(name, args) => {
                let places = nodes.len()..nodes.len() + args.len();
                nodes.resize_with(places.end, || Node::Int(0));
                waiting.extend(places.clone().zip(args.iter().copied()).rev());
                Node::Compound {
                    name: symbols.atom(name),
                    first: places.start as u32,
                    arity: args.len() as u32,
                }
            }
        };
    }
    let forest =
        Arc::new(Forest { nodes, symbols: std::mem::take(&mut symbols.all), dialect: m.options.dialect });
    Ok((0..roots.len() as u32).map(|node| Term { forest: forest.clone(), node }).collect())
}

/// The number of nodes. Refuses terms that would not fit the memory limit with nothing shared.
fn measure(m: &Machine, roots: &[Cell]) -> Result<usize> {
    let (mut nodes, mut budget) = (0, m.options.memory_limit.max(MIN_BUDGET));
    let (mut waiting, lookout) = (roots.to_vec(), Lookout::new(&m.interrupts));
    while let Some(cell) = waiting.pop() {
        lookout.note(1)?;
        let bytes = match m.heap.view(cell) {
            View::Big(big) => big.bits() as usize / 8,
            View::Str(text) => text.len(),
            View::Compound(_, args) => {
                waiting.extend(args.iter().rev());
                size_of_val(args)
            }
            _ => 0,
        };
        nodes += 1;
        // More arguments than the heap has cells means that some are shared, perhaps with an ancestor.
        let has_outgrown_heap = nodes == m.heap.top + roots.len() + 1;
        if (has_outgrown_heap || bytes > budget) && roots.iter().any(|&root| m.heap.is_cyclic(root)) {
            return Error::Representation(Limit::AcyclicTerm).into();
        }
        budget =
            budget.checked_sub(bytes).filter(|_| nodes < u32::MAX as usize).ok_or(Error::OUT_OF_MEMORY)?;
    }
    Ok(nodes)
}

struct Symbols<'a> {
    machine: &'a Machine,
    all: Vec<Symbol>,
    /// By the cell of an atom or a variable.
    known: HashMap<Cell, u32>,
    /// The names that the query gives to unbound variables.
    given: HashMap<Cell, &'a str>,
    taken: HashSet<&'a str>,
    invented: usize,
}

impl<'a> Symbols<'a> {
    fn new(machine: &'a Machine, variables: &[(Cell, &'a str)]) -> Symbols<'a> {
        // The last name of a variable counts, so that `X = Y` shows as it was written.
        let with_visibility =
            |is_shown| variables.iter().filter(move |(_, name)| is_shown_name(name) == is_shown);
        let given = with_visibility(false).chain(with_visibility(true));
        Symbols {
            machine,
            all: Vec::new(),
            known: HashMap::new(),
            given: given.map(|&(cell, name)| (machine.heap.deref(cell), name)).collect(),
            taken: with_visibility(false).map(|&(_, name)| name).collect(),
            invented: 0,
        }
    }

    fn add(&mut self, text: &str, atom: Option<Atom>) -> u32 {
        let operators = atom.map(|atom| FIXITIES.map(|fixity| self.machine.ops.get(atom, fixity)));
        self.all.push(Symbol { text: text.into(), operators });
        self.all.len() as u32 - 1
    }

    fn intern(&mut self, cell: Cell, add: impl FnOnce(&mut Self) -> u32) -> u32 {
        self.known.get(&cell).copied().unwrap_or_else(|| {
            let symbol = add(self);
            self.known.insert(cell, symbol);
            symbol
        })
    }

    fn atom(&mut self, atom: Atom) -> u32 {
        self.intern(atom.cell(), |symbols| symbols.add(symbols.machine.atoms.name(atom), Some(atom)))
    }

    fn variable(&mut self, variable: Cell) -> u32 {
        self.intern(variable, |symbols| {
            let name = symbols.given.get(&variable).map(|&name| name.into());
            let name = name.unwrap_or_else(|| invented_name(&mut symbols.invented, &symbols.taken));
            symbols.add(&name, None)
        })
    }
}

/// The next of `_A` to `_Z`, `_A1` and so on that is not taken. `count` says how far the sequence has come.
pub fn invented_name(count: &mut usize, taken: &HashSet<&str>) -> String {
    loop {
        let (letter, round) = (char::from(b'A' + (*count % 26) as u8), *count / 26);
        *count += 1;
        let name = if round == 0 { format!("_{letter}") } else { format!("_{letter}{round}") };
        if !taken.contains(&*name) {
            return name;
        }
    }
}
