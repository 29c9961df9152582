//! Queries that are read once, and take values as parameters.

use std::sync::Arc;

use super::{Answers, Engine, Error, query};
use crate::diagnostic::{Diagnostic, Location, Severity};
use crate::machine::Machine;
use crate::term::{self, NamedVariables, Term, ToTerm, copy_in};

/// A query with `N` parameters. [`Engine::prepare`] makes one, and [`Engine::execute`] runs it.
///
/// A parameter's value is never read as Prolog text. The query refers to no engine, so it runs on any.
///
/// ```
/// let mut engine = rrvm::Engine::new();
/// let query = engine.prepare("string_length(Text, Length), Sum is Length + N", ["Text", "N"])?;
/// let answer = engine.execute(&query, [&"\"), halt, (\"", &100]).next().unwrap()?;
/// assert_eq!(answer.value::<u32>("Sum")?, 112);
/// # Ok::<(), rrvm::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Prepared<const N: usize> {
    goal: Term,
    parameters: [String; N],
    /// The other named variables.
    names: Arc<[String]>,
}

impl Engine {
    /// Reads a goal with the engine's present operators and flags. `parameters` names the variables that
    /// [`Engine::execute`] gives values to. They are left out of the answers.
    ///
    /// # Errors
    /// [`Error::Syntax`] if the text is not one term, or a parameter is not among its variables or is
    /// named twice. Reading a huge text can also meet the time-out, or be cancelled.
    pub fn prepare<const N: usize>(
        &mut self,
        goal: &str,
        parameters: [&str; N],
    ) -> Result<Prepared<N>, Error> {
        let m = self.begin();
        let read = read(m, goal, &parameters);
        m.reset();
        read.map(|(goal, names)| Prepared { goal, parameters: parameters.map(String::from), names })
    }

    /// The answers to a prepared query, with a value for each parameter, in their order.
    ///
    /// The values' variables are apart from those of the query's text, whatever their names.
    pub fn execute<const N: usize>(&mut self, query: &Prepared<N>, values: [&dyn ToTerm; N]) -> Answers<'_> {
        let values = values.map(ToTerm::to_term);
        Answers::with_names(self, |m| {
            let mut build = || {
                let (mut own, mut theirs) = (NamedVariables::new(), NamedVariables::new());
                for (name, value) in query.parameters.iter().zip(&values) {
                    own.insert(name, copy_in(m, value, &mut theirs)?);
                }
                let goal = copy_in(m, &query.goal, &mut own)?;
                m.roots.extend(query.names.iter().map(|name| own[name.as_str()]));
                rrvm_runtime::Result::Ok(goal)
            };
            let goal = build().map_err(|error| Error::raised(m, *error))?;
            Ok((goal, query.names.clone()))
        })
    }
}

/// The goal, and its named variables that are no parameters.
fn read(m: &mut Machine, text: &str, parameters: &[&str]) -> Result<(Term, Arc<[String]>), Error> {
    let (goal, variables) = query::read(m, text, m.flags.read)?;
    for (position, name) in parameters.iter().enumerate() {
        let message = if parameters[..position].contains(name) {
            format!("the parameter {name} is named twice")
        } else if variables.iter().all(|(own, _)| own != name) {
            format!("the query has no variable {name}")
        } else {
            continue;
        };
        let location = Some(Location::new("query", text, 0));
        return Err(Error::Syntax(Diagnostic { severity: Severity::Error, message, location }));
    }
    let named: Vec<_> = variables.iter().map(|(name, cell)| (*cell, name.as_str())).collect();
    let goal = term::export(m, &[goal], &named).map_err(|error| Error::raised(m, *error))?.remove(0);
    let names = variables.into_iter().map(|(name, _)| name);
    Ok((goal, names.filter(|name| !parameters.contains(&name.as_str())).collect()))
}
