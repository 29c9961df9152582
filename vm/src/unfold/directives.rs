//! `unfold/1`, `unfold/2` and `no_unfold/1`, and checking them against the clauses once a file is read.

use rrvm_runtime::{Cell, Result, atom};

use super::derived::Verdict;
use super::template::Scheme;
use crate::builtins::Registry;
use crate::database::Kind;
use crate::diagnostic::{Diagnostic, Severity};
use crate::machine::Machine;

pub enum Directive {
    /// With a scheme of the program's.
    With(Scheme),
    /// With derived rules, and it is an error if there are none.
    Always,
    Never,
}

pub(super) fn declare(registry: &mut Registry) {
    registry.effect("unfold", |m, [predicates]| m.direct(predicates, || Directive::Always));
    registry.effect("no_unfold", |m, [predicates]| m.direct(predicates, || Directive::Never));
    registry.effect("unfold", |m, [predicates, scheme]| {
        let scheme = match m.heap.unpack(scheme, atom::SLASH) {
            Some([name, arity]) if arity == Cell::small(2) => m.expect_atom(name)?,
            _ => m.expect_atom(scheme)?,
        };
        m.direct(predicates, || Directive::With(Scheme::new(scheme)))
    });
}

impl Machine {
    fn direct(&mut self, predicates: Cell, directive: impl Fn() -> Directive) -> Result<bool> {
        for predicate in self.sequence(predicates)? {
            let (module, functor) = self.expect_indicator(predicate, self.loader.module())?;
            let id = self.define(module, functor, Kind::Static)?;
            self.db[id].directive = Some(directive());
            self.db[id].file = self.db[id].file.or(self.loader.file());
            self.db.invalidate(id);
            let unchecked = self.location().map(|location| (self.loader.depth(), id, location));
            self.unfolding.unchecked.extend(unchecked);
        }
        Ok(true)
    }

    /// Reports the directives of the file just read that do not fit their predicates, which then run plainly.
    pub fn check_unfold_directives(&mut self) -> Result<()> {
        let depth = self.loader.depth();
        let own: Vec<_> = self.unfolding.unchecked.extract_if(.., |unchecked| unchecked.0 >= depth).collect();
        for (_, id, location) in own {
            let fault = match &self.db[id].directive {
                Some(Directive::With(scheme)) => {
                    let scheme = scheme.name;
                    self.with_scratch(|m| m.fault_in_template(id, scheme))?
                }
                Some(Directive::Always) => match self.explain(id)?.verdict {
                    Verdict::Refused(refusal) => Some(refusal.to_string()),
                    _ => None,
                },
                Some(Directive::Never) | None => None,
            };
            if let Some(fault) = fault {
                self.db[id].directive = None;
                let message =
                    format!("cannot unfold {}: {fault}", self.show_indicator(self.db[id].functor()));
                self.report(Diagnostic { severity: Severity::Error, message, location: Some(location) });
            }
        }
        self.forget_stale_plans();
        Ok(())
    }
}
