//! `unfold/1`, `unfold/2` and `no_unfold/1`, and checking them against the clauses once a file is read.

use rrvm_runtime::{Cell, Result, atom};

use super::{Loader, location, report};
use crate::database::{Directive, Kind, strip_module};
use crate::diagnostic::{Diagnostic, Severity};
use crate::machine::{Machine, Registry};
use crate::unfold::{Unfolding, Verdict, explain, fault_in_template};

pub(super) fn declare(registry: &mut Registry) {
    registry.effect("unfold", |m, [predicates]| direct(m, predicates, Directive::Always));
    registry.effect("no_unfold", |m, [predicates]| direct(m, predicates, Directive::Never));
    registry.effect("unfold", |m, [predicates, scheme]| {
        let scheme = match m.heap.unpack(scheme, atom::SLASH) {
            Some([name, arity]) if arity == Cell::small(2) => m.expect_atom(name)?,
            _ => m.expect_atom(scheme)?,
        };
        direct(m, predicates, Directive::With(scheme))
    });
}

fn direct(m: &mut Machine, predicates: Cell, directive: Directive) -> Result<bool> {
    let (predicates, module) = strip_module(&m.heap, predicates, atom::USER);
    for predicate in m.sequence(predicates)? {
        let (module, functor) = m.expect_indicator(predicate, module)?;
        let id = m.define(module, functor, Kind::Static)?;
        m.db[id].directive = Some(directive);
        m.db.has_opt_outs |= directive == Directive::Never;
        m.db[id].file = m.db[id].file.or(m.stores.get::<Loader>().file());
        m.db.invalidate(id);
        let unchecked = location(m).map(|location| (m.stores.get::<Loader>().depth(), id, location));
        m.stores.get_mut::<Loader>().unchecked.extend(unchecked);
    }
    Ok(true)
}

/// Reports the directives of the file just read that do not fit their predicates, which then run plainly.
pub fn check_unfold_directives(m: &mut Machine) -> Result<()> {
    let depth = m.stores.get::<Loader>().depth();
    let own: Vec<_> =
        m.stores.get_mut::<Loader>().unchecked.extract_if(.., |unchecked| unchecked.0 >= depth).collect();
    for (_, id, location) in own {
        let fault = match m.db[id].directive {
            Some(Directive::With(scheme)) => m.with_scratch(|m| fault_in_template(m, id, scheme))?,
            Some(Directive::Always) => match explain(m, id)?.verdict {
                Verdict::Refused(refusal) => Some(refusal.to_string()),
                _ => None,
            },
            Some(Directive::Never) | None => None,
        };
        if let Some(fault) = fault {
            m.db[id].directive = None;
            let message = format!("cannot unfold {}: {fault}", m.show_indicator(m.db[id].functor()));
            report(m, Diagnostic { severity: Severity::Error, message, location: Some(location) });
        }
    }
    m.stores.get_mut::<Unfolding>().forget_stale_plans(&mut m.db);
    Ok(())
}
