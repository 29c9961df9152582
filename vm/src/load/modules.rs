//! Declaring a module, and importing from it.
//!
//! There is one table of operators. A module's file gets it as it stands and gives it back unchanged, and
//! an import then declares the operators that the module exports.

use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::syntax::Ops;
use rrvm_runtime::{Atom, Cell, Functor, Record, Result, atom};

use crate::database::Interface;
use crate::diagnostic::{Diagnostic, Severity};
use crate::machine::{Machine, Next, strip_module};

/// What a module wants from a file.
#[derive(Clone, Copy)]
pub struct Request {
    pub module: Atom,
    /// A list of predicates and operators, or `except(List)`. `true` stands for all.
    pub imports: Cell,
    pub is_reexport: bool,
}

impl Request {
    pub fn everything(module: Atom) -> Request {
        Request { module, imports: Cell::TRUE, is_reexport: false }
    }
}

impl Machine {
    /// The directive `module/2`.
    pub(super) fn begin_module(&mut self, name: Cell, exports: Cell) -> Result<()> {
        let (module, file) = (self.expect_atom(name)?, self.loading().name);
        let owner = self.db.modules.interfaces.get(&module).and_then(|interface| interface.file);
        if matches!(module, atom::SYSTEM | atom::EMPTY) || owner.is_some_and(|owner| owner != file) {
            let words = ["redefine", "module"].map(|word| self.atom(word).cell());
            return self.raise("permission_error", &[words[0], words[1], name]);
        }
        let exports = self.heap.list_items(exports)?;
        self.db.modules.interfaces.insert(module, Interface { file: Some(file), ..Interface::default() });
        let (ops, header) = (self.ops.clone(), self.location());
        let source = self.loading();
        (source.module, source.header) = (module, header);
        if let Some(outside) = &mut source.outside {
            outside.ops.get_or_insert(ops);
        }
        for item in exports {
            if let Err(error) = self.export(module, item) {
                self.report_error(*error);
            }
        }
        Ok(())
    }

    /// Adds a predicate or an operator to the module's interface.
    pub fn export(&mut self, module: Atom, item: Cell) -> Result<()> {
        if self.is_operator_term(item) {
            let operator = self.heap.record(item)?;
            self.declare_operator(&operator)?;
            self.db.modules.interfaces.entry(module).or_default().operators.push(operator);
        } else {
            let (_, functor) = self.expect_indicator(item, module)?;
            self.db.modules.interfaces.entry(module).or_default().exports.push(functor);
        }
        Ok(())
    }

    /// Lets the directive `op(_, _, user:Names)` outlast the module's file.
    pub(super) fn share_operator(&mut self, directive: Cell, names: Cell) -> Result<()> {
        let module = self.loader.module();
        if strip_module(&self.heap, names, module).1 != module {
            let operator = self.heap.record(directive)?;
            self.loading().shared_operators.push(operator);
        }
        Ok(())
    }

    /// `ops` is the table as it was before the module.
    pub(super) fn end_module(&mut self, ops: Ops) {
        self.ops = ops;
        for operator in std::mem::take(&mut self.loading().shared_operators) {
            // Its directive has reported any error.
            let _ = self.declare_operator(&operator);
        }
        let (module, location) = (self.loader.module(), self.loading().header.take());
        for functor in self.interface(module).exports {
            if self.db.lookup(module, functor).is_none() {
                let message = format!("{} is exported, but not defined", self.show_indicator(functor));
                self.report(Diagnostic { severity: Severity::Error, message, location: location.clone() });
            }
        }
    }

    fn interface(&self, module: Atom) -> Interface {
        self.db.modules.interfaces.get(&module).cloned().unwrap_or_default()
    }

    fn is_operator_term(&self, term: Cell) -> bool {
        self.heap.functor(term).is_some_and(|it| it.arity() == 3 && self.atoms.name(it.name()) == "op")
    }

    fn declare_operator(&mut self, operator: &Record) -> Result<()> {
        let (term, functor) = (self.heap.load(operator)?, self.functor("op", 3));
        let args = self.heap.args(term).to_vec();
        self.db.builtin(atom::SYSTEM, functor).map_or(Ok(()), |op| self.run_inline(op, &args).map(drop))
    }

    /// Once whatever runs next has loaded `file`, imports from its module, if it has one.
    pub(super) fn then_import(&mut self, file: Atom, request: Request) -> Result<()> {
        let import = |m: &mut Machine| {
            let [file, module, imports, is_reexport] = m.args();
            let request =
                Request { module: module.to_atom(), imports, is_reexport: is_reexport.index() == 1 };
            let from = m.db.modules.interfaces.iter().find(|(_, it)| it.file == Some(file.to_atom()));
            if let Some((&from, _)) = from {
                m.import_from(from, request)?;
            }
            Ok(Next::Proceed)
        };
        let Request { module, imports, is_reexport } = request;
        self.then(import, [file.cell(), module.cell(), imports, Cell::count(is_reexport.into())])
    }

    pub(super) fn import_from(&mut self, from: Atom, request: Request) -> Result<()> {
        let Interface { exports, mut operators, .. } = self.interface(from);
        let except = self.atom("except");
        let (is_all_but, listed) = match self.heap.unpack(request.imports, except) {
            Some([list]) => (true, self.heap.list_items(list)?),
            None if self.heap.deref(request.imports) == Cell::TRUE => (true, Vec::new()),
            None => (false, self.heap.list_items(request.imports)?),
        };
        let (patterns, predicates): (Vec<_>, Vec<_>) =
            listed.into_iter().partition(|&item| self.is_operator_term(item));
        // Each predicate, with its name in the importing module.
        let mut chosen: Vec<_> =
            exports.iter().filter(|_| is_all_but).map(|&functor| (functor, functor)).collect();
        for item in predicates {
            let renaming = self.atom("as");
            let renamed = self.heap.unpack(item, renaming);
            let (_, functor) = self.expect_indicator(renamed.map_or(item, |[own, _]| own), from)?;
            if is_all_but {
                chosen.retain(|&pair| pair != (functor, functor));
            } else if from != atom::SYSTEM && !exports.contains(&functor) {
                let message =
                    format!("{} does not export {}", self.atoms.name(from), self.show_indicator(functor));
                self.report_here(Severity::Warning, message);
            }
            match renamed {
                Some([_, name]) => {
                    chosen.push((functor, Functor::new(self.expect_atom(name)?, functor.arity())))
                }
                None if !is_all_but && from != atom::SYSTEM => chosen.push((functor, functor)),
                None => {}
            }
        }
        operators.retain(|operator| is_all_but != self.matches_any(operator, &patterns));
        for operator in &operators {
            self.declare_operator(operator)?;
        }
        for &(functor, name) in &chosen {
            self.import(from, functor, request.module, name);
        }
        if request.is_reexport {
            let own = self.db.modules.interfaces.entry(request.module).or_default();
            own.exports.extend(chosen.into_iter().map(|(_, name)| name));
            own.operators.extend(operators);
        }
        Ok(())
    }

    fn matches_any(&mut self, operator: &Record, patterns: &[Cell]) -> bool {
        let Ok(term) = self.heap.load(operator) else { return false };
        patterns.iter().any(|&pattern| {
            self.copy(pattern).is_ok_and(|pattern| self.heap.tentatively(|heap| heap.unify(term, pattern)))
        })
    }

    /// Makes `name` in the module `into` mean what `functor` means in `from`.
    fn import(&mut self, from: Atom, functor: Functor, into: Atom, name: Functor) {
        let id = self.db.local(from, functor).unwrap_or_else(|| self.db.declare(from, functor));
        if into == atom::SYSTEM || self.db.local(into, name) == Some(id) {
            return;
        }
        if self.db.defined(into, name).is_some() {
            return self.warn_of_hidden_import(name, id);
        }
        let core = self.db.lookup(atom::SYSTEM, name).filter(|&id| self.db[id].is_core);
        let Some(rival) = self.db.imported(into, name).or(core) else {
            return self.db.import(into, name, id);
        };
        let [from, rival] = [from, self.db[rival].module].map(|module| self.atoms.name(module));
        let message =
            format!("cannot import {} from {from}: it already comes from {rival}", self.show_indicator(name));
        self.report_here(Severity::Error, message);
    }

    pub(super) fn warn_of_hidden_import(&mut self, name: Functor, hidden: PredicateId) {
        let (name, from) = (self.show_indicator(name), self.atoms.name(self.db[hidden].module));
        self.report_here(Severity::Warning, format!("the local {name} hides the one imported from {from}"));
    }
}
