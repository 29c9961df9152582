//! Predicates that the host writes in Rust.
//!
//! Invariants:
//! - The host's code sees only copies of terms, and all of it runs under [`guarded`], drops of iterators too.
//! - An iterator is owned by the step that is asking it for an answer, or else by its choice point.

mod exception;
mod signature;

use hashbrown::HashMap;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::{Cell, Error, Functor, Result, atom};

use self::exception::guarded;
use crate::database::Kind;
use crate::engine::Term;
use crate::engine::term::{Scope, export_with_variables};
use crate::machine::{Machine, Next};

pub use exception::{Exception, PredicateError};
pub use signature::{Inputs, Outputs};

/// The outputs of one answer.
pub type Row = Vec<Term>;
type Rows = Box<dyn Iterator<Item = std::result::Result<Row, PredicateError>> + Send>;
pub type Body = Box<dyn FnMut(&[Term]) -> std::result::Result<Reply, PredicateError> + Send>;

pub enum Reply {
    Once(Option<Row>),
    Many(Rows),
}

/// The number of inputs and the body of each predicate of [`Kind::Foreign`].
#[derive(Default)]
pub struct Foreign(HashMap<PredicateId, (usize, Body)>);

/// A call in progress. Its cells are kept apart, where the collector finds them.
pub struct Call {
    functor: Functor,
    /// Those that the inputs' variables go by in the host.
    names: Vec<String>,
    rows: Option<Rows>,
}

impl Drop for Call {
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

impl Machine {
    pub fn define_foreign(&mut self, functor: Functor, inputs: usize, body: Body) -> Result<()> {
        if let Some(old) = self.db.defined(atom::USER, functor) {
            self.abolish(old);
        }
        let id = self.define(atom::USER, functor, Kind::Static)?;
        self.db[id].kind = Kind::Foreign;
        self.db.invalidate_all();
        self.foreign.0.insert(id, (inputs, body));
        Ok(())
    }

    /// The arguments are in the registers.
    pub fn call_foreign(&mut self, id: PredicateId) -> Result<Next> {
        // Nothing is known of how long the host's code takes, so this cannot wait for a poll.
        self.interrupts.check()?;
        let (functor, count) = (self.db[id].functor(), self.foreign.0[&id].0);
        let (inputs, variables) = export_with_variables(self, &self.x[..count])?;
        let (names, variables): (_, Vec<Cell>) = variables.into_iter().unzip();
        let variables = self.heap.list(&variables)?;
        let outputs = self.state.heap.compound(atom::EMPTY, &self.state.x[count..functor.arity()]);
        let mut call = Call { functor, names, rows: None };
        let (_, body) = self.foreign.0.get_mut(&id).expect("a foreign predicate has a body");
        match guarded(|| body(&inputs)) {
            Ok(Reply::Once(None)) => Ok(Next::Fail),
            Ok(Reply::Once(Some(row))) => self.give_row(&call.names, &row, [outputs, variables]),
            Ok(Reply::Many(rows)) => {
                call.rows = Some(rows);
                self.next_row(call, [outputs, variables])
            }
            Err(exception) => self.throw_foreign(&call, &exception, variables),
        }
    }

    fn next_row(&mut self, mut call: Call, cells @ [_, variables]: [Cell; 2]) -> Result<Next> {
        let rows = call.rows.as_mut().expect("only a call with an iterator has further answers");
        match guarded(|| Ok(rows.next().transpose()?.map(|row| (row, rows.size_hint().1 == Some(0))))) {
            Ok(None) => Ok(Next::Fail),
            Ok(Some((row, is_last))) => {
                let names = call.names.clone();
                if !is_last {
                    self.otherwise(redo, cells)?;
                    self.suspend_call(call);
                }
                self.give_row(&names, &row, cells)
            }
            Err(exception) => self.throw_foreign(&call, &exception, variables),
        }
    }

    fn give_row(&mut self, names: &[String], row: &[Term], [outputs, variables]: [Cell; 2]) -> Result<Next> {
        let mut scope = self.scope_of(names, variables);
        for (position, term) in row.iter().enumerate() {
            let (value, output) = (self.copy_in(term, &mut scope)?, self.heap.args(outputs)[position]);
            if !self.heap.unify(output, value) {
                return Ok(Next::Fail);
            }
        }
        Ok(Next::Proceed)
    }

    fn throw_foreign(&mut self, call: &Call, exception: &Exception, variables: Cell) -> Result<Next> {
        let mut ball = self.copy_in(&exception.term, &mut self.scope_of(&call.names, variables))?;
        if exception.is_formal {
            let parts = [self.heap.indicator(call.functor), self.heap.var()];
            let parts = [ball, self.heap.compound(atom::CONTEXT, &parts)];
            ball = self.heap.compound(atom::ERROR, &parts);
        }
        Error::Ball(ball).into()
    }

    fn scope_of<'n>(&self, names: &'n [String], variables: Cell) -> Scope<'n> {
        names.iter().map(String::as_str).zip(self.heap.iter_list(variables)).collect()
    }
}

fn redo(m: &mut Machine) -> Result<Next> {
    let call = m.resume_call();
    m.interrupts.check()?;
    m.next_row(call, m.args())
}
