//! What `messages.pl` and the loader's goals need in order to report something to the host.

use rrvm_runtime::syntax::Quotes as Form;
use rrvm_runtime::{Error, Result, atom};

use super::text::{expect_proper_text, unify_text};
use crate::diagnostic::Severity;
use crate::load::{
    describe_ball, report_at_once, report_here, shapes_messages, warn_of_no_effect, warn_of_unknown,
};
use crate::machine::{Machine, Next, Registry};

pub fn declare(registry: &mut Registry) {
    // A built-in, so that a program which asks `current_predicate/1` finds it.
    registry.control("print_message", 2, |m| {
        let (name, args) = (m.atoms.system("$print_message"), m.args::<2>());
        Ok(m.call_with(atom::SYSTEM, name, &args))
    });
    registry.effect("$report", |m, [kind, text]| {
        let severity = if kind == atom::ERROR.cell() { Severity::Error } else { Severity::Warning };
        let message = expect_proper_text(m, text)?.to_string();
        report_at_once(m, severity, message);
        Ok(true)
    });
    registry.control("$report_uncaught", 1, report_uncaught);
    registry.effect("$report_failure", |m, [goal]| {
        let message = format!("the goal failed: {}", m.show(goal));
        report_at_once(m, Severity::Error, message);
        Ok(true)
    });
    registry.effect("$show", |m, [term, text]| unify_text(m, text, Form::String, &m.show(term)));
    registry.effect("$describe_ball", |m, [ball, text]| {
        unify_text(m, text, Form::String, &describe_ball(m, ball))
    });
    registry.effect("$describe_message", |m, [message, text]| {
        let words = match m.heap.unpack::<2>(message, atom::ERROR) {
            Some(_) => describe_ball(m, message),
            None => format!("unknown message: {}", m.show(message)),
        };
        unify_text(m, text, Form::String, &words)
    });
    registry.effect("$ignored", |m, [what]| {
        warn_of_no_effect(m, &expect_proper_text(m, what)?);
        Ok(true)
    });
    registry.control("$refuse_unknown", 1, refuse_unknown);
}

/// Without hooks it runs no Prolog, for which there may be no memory.
fn report_uncaught(m: &mut Machine) -> Result<Next> {
    let [ball] = m.args();
    if shapes_messages(m) {
        let name = m.atoms.system("$print_uncaught");
        return Ok(m.call_with(atom::SYSTEM, name, &[ball]));
    }
    let message = describe_ball(m, ball);
    report_here(m, Severity::Error, message);
    Ok(Next::Proceed)
}

/// Treats the procedure as the flag `unknown` says. The error names no culprit.
fn refuse_unknown(m: &mut Machine) -> Result<Next> {
    let (module, functor) = m.expect_indicator(m.x[0], atom::USER)?;
    warn_of_unknown(m, module, functor);
    m.call_unknown(module, functor)
        .or_else(|error| m.ball(*error, None).map_or(Ok(Next::Fail), |ball| Error::Ball(ball).into()))
}

/// Says, once, that these options of the predicate have no effect.
pub fn warn_of_options(m: &mut Machine, names: &[&str], predicate: &str) {
    names.iter().for_each(|name| warn_of_no_effect(m, &format!("the option {name} of {predicate}")));
}
