//! Predicates that the host writes in Rust.
//!
//! Invariants:
//! - The host's code sees only copies of terms, and all of it runs under [`guarded`], drops of iterators too.
//! - An iterator is owned by the step that is asking it for an answer, or else by its choice point.

mod exception;
mod signature;

use hashbrown::HashMap;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::term::Marks;
use rrvm_runtime::{Cell, Error, Functor, Heap, Result, atom};

use self::exception::guarded;
use crate::database::Kind;
use crate::machine::{Machine, Next, Registry, Store};
use crate::term::{NamedVariables, Term, copy_in, export_with_variables};

pub use exception::{Exception, PredicateError};
pub use signature::{Inputs, Outputs};

/// The outputs of one answer.
pub type Row = Vec<Term>;
type Rows = Box<dyn Iterator<Item = std::result::Result<Row, PredicateError>> + Send>;
pub type HostBody = Box<dyn FnMut(&[Term]) -> std::result::Result<Reply, PredicateError> + Send>;

pub enum Reply {
    Once(Option<Row>),
    Many(Rows),
}

/// The number of inputs and the body of each predicate of [`Kind::Foreign`].
#[derive(Default)]
struct Foreign(HashMap<PredicateId, (usize, HostBody)>);

impl Store for Foreign {
    /// All of it is the host's.
    fn bytes(&self) -> usize {
        0
    }

    fn mark_atoms(&self, _: &mut Marks) {}

    fn on_link(m: &mut Machine, id: PredicateId) -> Result<Option<Next>> {
        (m.db[id].kind == Kind::Foreign).then(|| call_foreign(m, id)).transpose()
    }
}

pub fn declare(registry: &mut Registry) {
    registry.store(Foreign::default());
}

/// A call in progress. Its cells are kept apart, where the collector finds them.
struct HostCall {
    functor: Functor,
    /// Those that the inputs' variables go by in the host.
    names: Vec<String>,
    rows: Option<Rows>,
}

impl Drop for HostCall {
    fn drop(&mut self) {
        if let Some(rows) = self.rows.take() {
            // A cut has no way to raise an error, and the panic hook has told of it.
            let _ = guarded(|| {
                drop(rows);
                Ok(())
            });
        }
    }
}

pub fn define_foreign(m: &mut Machine, functor: Functor, inputs: usize, body: HostBody) -> Result<()> {
    if let Some(old) = m.db.defined(atom::USER, functor) {
        m.abolish(old);
    }
    let id = m.define(atom::USER, functor, Kind::Static)?;
    m.db.invalidate_all();
    m.db[id].kind = Kind::Foreign;
    m.stores.get_mut::<Foreign>().0.insert(id, (inputs, body));
    Ok(())
}

/// The arguments are in the registers.
fn call_foreign(m: &mut Machine, id: PredicateId) -> Result<Next> {
    // Nothing is known of how long the host's code takes, so this cannot wait for a poll.
    m.interrupts.check()?;
    let (functor, count) = (m.db[id].functor(), m.stores.get::<Foreign>().0[&id].0);
    let (inputs, variables) = export_with_variables(m, &m.x[..count])?;
    let (names, variables): (_, Vec<Cell>) = variables.into_iter().unzip();
    let variables = m.heap.list(&variables)?;
    let outputs = m.state.heap.compound(atom::EMPTY, &m.state.x[count..functor.arity()]);
    let mut call = HostCall { functor, names, rows: None };
    let (_, body) = m.stores.get_mut::<Foreign>().0.get_mut(&id).expect("a foreign predicate has a body");
    match guarded(|| body(&inputs)) {
        Ok(Reply::Once(None)) => Ok(Next::Fail),
        Ok(Reply::Once(Some(row))) => give_row(m, &call.names, &row, [outputs, variables]),
        Ok(Reply::Many(rows)) => {
            call.rows = Some(rows);
            next_row(m, call, [outputs, variables])
        }
        Err(exception) => throw_foreign(m, &call, &exception, variables),
    }
}

fn next_row(m: &mut Machine, mut call: HostCall, cells @ [_, variables]: [Cell; 2]) -> Result<Next> {
    let rows = call.rows.as_mut().expect("only a call with an iterator has further answers");
    match guarded(|| Ok(rows.next().transpose()?.map(|row| (row, rows.size_hint().1 == Some(0))))) {
        Ok(None) => Ok(Next::Fail),
        Ok(Some((row, is_last))) => {
            let names = call.names.clone();
            if !is_last {
                m.otherwise(redo, cells)?;
                m.attach(call);
            }
            give_row(m, &names, &row, cells)
        }
        Err(exception) => throw_foreign(m, &call, &exception, variables),
    }
}

fn give_row(
    m: &mut Machine,
    names: &[String],
    row: &[Term],
    [outputs, variables]: [Cell; 2],
) -> Result<Next> {
    let mut scope = scope_of(&m.heap, names, variables);
    for (position, term) in row.iter().enumerate() {
        let (value, output) = (copy_in(m, term, &mut scope)?, m.heap.args(outputs)[position]);
        if !m.heap.unify(output, value) {
            return Ok(Next::Fail);
        }
    }
    Ok(Next::Proceed)
}

fn throw_foreign(m: &mut Machine, call: &HostCall, exception: &Exception, variables: Cell) -> Result<Next> {
    let mut ball = copy_in(m, &exception.term, &mut scope_of(&m.heap, &call.names, variables))?;
    if exception.is_formal {
        let parts = [m.heap.indicator(call.functor), m.heap.var()];
        let parts = [ball, m.heap.compound(atom::CONTEXT, &parts)];
        ball = m.heap.compound(atom::ERROR, &parts);
    }
    Error::Ball(ball).into()
}

fn scope_of<'n>(heap: &Heap, names: &'n [String], variables: Cell) -> NamedVariables<'n> {
    names.iter().map(String::as_str).zip(heap.iter_list(variables)).collect()
}

fn redo(m: &mut Machine) -> Result<Next> {
    let call = m.detach();
    m.interrupts.check()?;
    next_row(m, call, m.args())
}
