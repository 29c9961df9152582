//! The predicates that a program defines for the system to call, and those of them that it never calls.
//!
//! Rust cannot call `message_hook/3` in the middle of reading or of a built-in. So a source keeps its
//! diagnostics until the next directive begins or the text ends, and offers them then.

use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir;
use rrvm_runtime::{Atom, Cell, Functor, Result, atom};

use super::consult::loading;
use super::{deliver, warn_of_no_effect};
use crate::database::{Database, expansion_hooks, strip_module};
use crate::diagnostic::Severity;
use crate::machine::{Machine, Next};

/// A module, a name and an arity.
type Hook = (&'static str, &'static str, usize);

const OF_MESSAGES: [Hook; 2] = [("user", "message_hook", 3), ("user", "thread_message_hook", 3)];
const OF_WORDING: [Hook; 2] = [("prolog", "message", 3), ("prolog", "error_message", 3)];
const OF_TYPES: Hook = ("error", "has_type", 2);

const IGNORED: &[Hook] = &[
    ("user", "file_search_path", 2),
    ("user", "library_directory", 1),
    ("user", "prolog_file_type", 2),
    ("user", "prolog_load_file", 2),
    ("user", "expand_query", 4),
    ("user", "expand_answer", 2),
    ("user", "message_property", 2),
    ("user", "prolog_exception_hook", 4),
    ("user", "prolog_trace_interception", 4),
    ("prolog", "message", 4),
    ("prolog", "error_message", 4),
    ("prolog", "message_context", 3),
    ("prolog", "message_location", 3),
    ("prolog", "message_prefix_hook", 2),
    ("prolog", "message_line_element", 2),
    ("prolog", "comment_hook", 3),
    ("prolog", "open_source_hook", 3),
    ("prolog", "assertion_failed", 2),
    ("prolog", "debug_print_hook", 3),
    ("prolog", "heartbeat", 0),
];

fn has_clauses(db: &Database, module: Atom, functor: Functor) -> bool {
    db.local(module, functor).is_some_and(|id| db[id].table.len() > 0)
}

fn is_in_use(m: &Machine, (module, name, arity): Hook) -> bool {
    let found = m.atoms.find(name).zip(m.atoms.find(module));
    found.is_some_and(|(name, module)| has_clauses(&m.db, module, Functor::new(name, arity)))
}

pub(super) fn has_expansion_hook(m: &Machine, module: Atom) -> bool {
    let has =
        |functor| [module, atom::USER, atom::SYSTEM].iter().any(|&home| has_clauses(&m.db, home, functor));
    expansion_hooks().into_iter().any(has)
}

pub(super) fn has_message_hook(m: &Machine) -> bool {
    OF_MESSAGES.into_iter().any(|hook| is_in_use(m, hook))
}

/// Whether the program has a say in how an exception is reported.
pub fn shapes_messages(m: &Machine) -> bool {
    has_message_hook(m) || OF_WORDING.into_iter().any(|hook| is_in_use(m, hook))
}

/// A source is about to add clauses to the predicate. Any file may add to a hook.
pub(super) fn note_if_hook(m: &mut Machine, id: PredicateId) {
    let (module, functor) = (m.db[id].module, m.db[id].functor());
    let own = (m.atoms.name(module), m.atoms.name(functor.name()), functor.arity());
    let ignored = IGNORED.iter().copied().find(|hook| hook.2 == own.2 && *hook == own);
    let is_shared = OF_MESSAGES.contains(&own) || OF_WORDING.contains(&own) || own == OF_TYPES;
    m.db[id].is_multifile |= is_shared || expansion_hooks().contains(&functor);
    ignored.into_iter().for_each(|hook| warn_of_ignored(m, hook));
}

/// Finds the ignored hooks that a directive has asserted.
pub(super) fn warn_of_asserted_hooks(m: &mut Machine) {
    for &hook in IGNORED {
        if is_in_use(m, hook) {
            warn_of_ignored(m, hook);
        }
    }
}

/// Looks at a clause of an expansion hook. Giving it `begin_of_file` would surprise a hook that takes any term.
pub(super) fn warn_of_unseen_term(m: &mut Machine, clause: Cell) {
    let bare = |term| strip_module(&m.heap, term, atom::USER).0;
    let head = bare(ir::Clause::split(&m.heap, bare(clause))[0]);
    let first = m.heap.args(head).first().and_then(|&term| m.heap.deref(term).as_atom());
    if first.is_some_and(|name| m.atoms.name(name) == "begin_of_file") {
        warn_of_no_effect(m, "expanding begin_of_file");
    }
}

fn warn_of_ignored(m: &mut Machine, (module, name, arity): Hook) {
    warn_of_no_effect(m, &format!("the hook {module}:{name}/{arity}"));
}

/// Lets `exception/3` decide on a call to an unknown procedure, whose arguments are in the registers.
pub(super) fn offer_unknown(m: &mut Machine, id: PredicateId) -> Result<Option<Next>> {
    if !m.db.has_exception_hook(&m.atoms) {
        return Ok(None);
    }
    let (module, functor) = (m.db[id].module, m.db[id].functor());
    m.heap.reserve(functor.arity() + 8)?;
    let goal = match functor.arity() {
        0 => functor.cell(),
        arity => m.state.heap.compound(functor.name(), &m.state.x[..arity]),
    };
    let (name, indicator) = (m.atoms.system("$call_unknown"), m.indicator(module, functor));
    Ok(Some(m.call_with(atom::SYSTEM, name, &[module.cell(), goal, indicator])))
}

/// Offers each diagnostic that the source has kept, and reports those that no hook takes.
pub(super) fn offer_diagnostics(m: &mut Machine) -> Result<Next> {
    let Some(first) = loading(m).unoffered.front().cloned() else { return Ok(Next::Proceed) };
    m.probe(after_offer, [])?;
    let any = m.heap.var();
    m.push_catch(any, atom::FAIL.cell())?;
    m.once()?;
    let kind = m.atom(if first.severity == Severity::Error { "error" } else { "warning" });
    let (name, text) = (m.atoms.system("$text_is_taken"), m.heap.string(&*first.message));
    Ok(m.call_with(atom::SYSTEM, name, &[kind.cell(), text]))
}

fn after_offer(m: &mut Machine) -> Result<Next> {
    let [is_taken] = m.args();
    if let Some(diagnostic) = loading(m).unoffered.pop_front().filter(|_| is_taken != Cell::TRUE) {
        deliver(m, diagnostic);
    }
    offer_diagnostics(m)
}
