//! Declaring a module, and importing from it.
//!
//! There is one table of operators. A module's file gets it as it stands and gives it back unchanged, and
//! an import then declares the operators that the module exports.

use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::syntax::Ops;
use rrvm_runtime::{Atom, Cell, Functor, Record, Result, atom};

use super::consult::{loading, report_error};
use super::{Loader, location, report, report_here};
use crate::database::{Database, Interface, strip_module};
use crate::diagnostic::{Diagnostic, Severity};
use crate::machine::{Machine, Next};

/// What a module wants from a file.
#[derive(Clone, Copy)]
pub struct Import {
    pub module: Atom,
    /// A list of predicates and operators, or `except(List)`. `true` stands for all.
    pub imports: Cell,
    pub is_reexport: bool,
}

impl Import {
    pub fn everything(module: Atom) -> Import {
        Import { module, imports: Cell::TRUE, is_reexport: false }
    }
}

/// The directive `module/2`.
pub(super) fn begin_module(m: &mut Machine, name: Cell, exports: Cell) -> Result<()> {
    let (module, file) = (m.expect_atom(name)?, loading(m).name);
    let owner = m.db.modules.interfaces.get(&module).and_then(|interface| interface.file);
    if matches!(module, atom::SYSTEM | atom::EMPTY) || owner.is_some_and(|owner| owner != file) {
        let words = ["redefine", "module"].map(|word| m.atom(word).cell());
        return m.raise("permission_error", &[words[0], words[1], name]);
    }
    let exports = m.heap.list_items(exports)?;
    m.db.modules.interfaces.insert(module, Interface { file: Some(file), ..Interface::default() });
    let (ops, header) = (m.ops.clone(), location(m));
    let source = loading(m);
    (source.module, source.header) = (module, header);
    if let Some(outside) = &mut source.outside {
        outside.ops.get_or_insert(ops);
    }
    for item in exports {
        if let Err(error) = export(m, module, item) {
            report_error(m, *error);
        }
    }
    Ok(())
}

/// Adds a predicate or an operator to the module's interface.
pub fn export(m: &mut Machine, module: Atom, item: Cell) -> Result<()> {
    if is_operator_term(m, item) {
        let operator = m.heap.record(item)?;
        declare_operator(m, &operator)?;
        m.db.modules.interfaces.entry(module).or_default().operators.push(operator);
    } else {
        let (_, functor) = m.expect_indicator(item, module)?;
        m.db.modules.interfaces.entry(module).or_default().exports.push(functor);
    }
    Ok(())
}

/// Lets the directive `op(_, _, user:Names)` outlast the module's file.
pub(super) fn share_operator(m: &mut Machine, directive: Cell, names: Cell) -> Result<()> {
    let module = m.stores.get::<Loader>().module();
    if strip_module(&m.heap, names, module).1 != module {
        let operator = m.heap.record(directive)?;
        loading(m).shared_operators.push(operator);
    }
    Ok(())
}

/// `ops` is the table as it was before the module.
pub(super) fn end_module(m: &mut Machine, ops: Ops) {
    m.ops = ops;
    for operator in std::mem::take(&mut loading(m).shared_operators) {
        // Its directive has reported any error.
        let _ = declare_operator(m, &operator);
    }
    let (module, location) = (m.stores.get::<Loader>().module(), loading(m).header.take());
    for functor in interface(&m.db, module).exports {
        if m.db.lookup(module, functor).is_none() {
            let message = format!("{} is exported, but not defined", m.show_indicator(functor));
            report(m, Diagnostic { severity: Severity::Error, message, location: location.clone() });
        }
    }
}

fn interface(db: &Database, module: Atom) -> Interface {
    db.modules.interfaces.get(&module).cloned().unwrap_or_default()
}

fn is_operator_term(m: &Machine, term: Cell) -> bool {
    m.heap.functor(term).is_some_and(|it| it.arity() == 3 && m.atoms.name(it.name()) == "op")
}

fn declare_operator(m: &mut Machine, operator: &Record) -> Result<()> {
    let (term, functor) = (m.heap.load(operator)?, m.functor("op", 3));
    let args = m.heap.args(term).to_vec();
    m.db.builtin(atom::SYSTEM, functor).map_or(Ok(()), |op| m.run_inline(op, &args).map(drop))
}

/// Once whatever runs next has loaded `file`, imports from its module, if it has one.
pub(super) fn then_import(m: &mut Machine, file: Atom, request: Import) -> Result<()> {
    let import = |m: &mut Machine| {
        let [file, module, imports, is_reexport] = m.args();
        let request = Import { module: module.to_atom(), imports, is_reexport: is_reexport.index() == 1 };
        let from = m.db.modules.interfaces.iter().find(|(_, it)| it.file == Some(file.to_atom()));
        if let Some((&from, _)) = from {
            import_from(m, from, request)?;
        }
        Ok(Next::Proceed)
    };
    let Import { module, imports, is_reexport } = request;
    m.then(import, [file.cell(), module.cell(), imports, Cell::count(is_reexport.into())])
}

pub(super) fn import_from(m: &mut Machine, from: Atom, request: Import) -> Result<()> {
    let Interface { exports, mut operators, .. } = interface(&m.db, from);
    let except = m.atom("except");
    let (is_all_but, listed) = match m.heap.unpack(request.imports, except) {
        Some([list]) => (true, m.heap.list_items(list)?),
        None if m.heap.deref(request.imports) == Cell::TRUE => (true, Vec::new()),
        None => (false, m.heap.list_items(request.imports)?),
    };
    let (patterns, predicates): (Vec<_>, Vec<_>) =
        listed.into_iter().partition(|&item| is_operator_term(m, item));
    // Each predicate, with its name in the importing module.
    let mut chosen: Vec<_> =
        exports.iter().filter(|_| is_all_but).map(|&functor| (functor, functor)).collect();
    for item in predicates {
        let renaming = m.atom("as");
        let renamed = m.heap.unpack(item, renaming);
        let (_, functor) = m.expect_indicator(renamed.map_or(item, |[own, _]| own), from)?;
        if is_all_but {
            chosen.retain(|&pair| pair != (functor, functor));
        } else if from != atom::SYSTEM && !exports.contains(&functor) {
            let message = format!("{} does not export {}", m.atoms.name(from), m.show_indicator(functor));
            report_here(m, Severity::Warning, message);
        }
        match renamed {
            Some([_, name]) => chosen.push((functor, Functor::new(m.expect_atom(name)?, functor.arity()))),
            None if !is_all_but && from != atom::SYSTEM => chosen.push((functor, functor)),
            None => {}
        }
    }
    operators.retain(|operator| is_all_but != matches_any(m, operator, &patterns));
    for operator in &operators {
        declare_operator(m, operator)?;
    }
    for &(functor, name) in &chosen {
        import(m, from, functor, request.module, name);
    }
    if request.is_reexport {
        let own = m.db.modules.interfaces.entry(request.module).or_default();
        own.exports.extend(chosen.into_iter().map(|(_, name)| name));
        own.operators.extend(operators);
    }
    Ok(())
}

fn matches_any(m: &mut Machine, operator: &Record, patterns: &[Cell]) -> bool {
    let Ok(term) = m.heap.load(operator) else { return false };
    patterns.iter().any(|&pattern| {
        m.copy(pattern).is_ok_and(|pattern| m.heap.tentatively(|heap| heap.unify(term, pattern)))
    })
}

/// Makes `name` in the module `into` mean what `functor` means in `from`.
fn import(m: &mut Machine, from: Atom, functor: Functor, into: Atom, name: Functor) {
    let id = m.db.local(from, functor).unwrap_or_else(|| m.db.declare(from, functor));
    if into == atom::SYSTEM || m.db.local(into, name) == Some(id) {
        return;
    }
    if m.db.defined(into, name).is_some() {
        return warn_of_hidden_import(m, name, id);
    }
    let core = m.db.lookup(atom::SYSTEM, name).filter(|&id| m.db[id].is_core);
    let Some(rival) = m.db.imported(into, name).or(core) else {
        return m.db.import(into, name, id);
    };
    let [from, rival] = [from, m.db[rival].module].map(|module| m.atoms.name(module));
    let message =
        format!("cannot import {} from {from}: it already comes from {rival}", m.show_indicator(name));
    report_here(m, Severity::Error, message);
}

pub(super) fn warn_of_hidden_import(m: &mut Machine, name: Functor, hidden: PredicateId) {
    let (name, from) = (m.show_indicator(name), m.atoms.name(m.db[hidden].module));
    report_here(m, Severity::Warning, format!("the local {name} hides the one imported from {from}"));
}
