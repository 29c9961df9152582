//! From the IR back to a term, which reads as a clause that does the same.

use hashbrown::HashMap;
use rrvm_runtime::{Atom, Cell, Functor, Heap, atom};

use super::{Clause, Goal, Primitive, Term, Var};

impl Term {
    /// The term on the heap. `vars` has the variables that are there already, and takes the others.
    pub fn build(&self, heap: &mut Heap, vars: &mut HashMap<Var, Cell>) -> Cell {
        match self {
            Term::Var(var) => *vars.entry(*var).or_insert_with(|| heap.var()),
            Term::Immediate(cell) => *cell,
            Term::Literal(literal) => literal.build(heap),
            Term::Compound(functor, args) => {
                let args: Vec<Cell> = args.iter().map(|arg| arg.build(heap, vars)).collect();
                heap.compound(functor.name(), &args)
            }
        }
    }

    /// How many nodes it has.
    pub fn size(&self) -> usize {
        1 + self.args().iter().map(Term::size).sum::<usize>()
    }

    pub fn depth(&self) -> usize {
        1 + self.args().iter().map(Term::depth).max().unwrap_or(0)
    }
}

impl Goal {
    /// As it would be written in `module`.
    pub fn to_term(&self, module: Atom) -> Term {
        let conditional = |arrow, [condition, then, otherwise]: [&Goal; 3]| {
            // A condition keeps its cuts inside by itself.
            let condition = if let Goal::Barrier(_, inner) = condition { inner } else { condition };
            let first = Term::new(arrow, [condition.to_term(module), then.to_term(module)]);
            Term::new(atom::SEMICOLON, [first, otherwise.to_term(module)])
        };
        match self {
            Goal::Fail => Term::new(atom::FAIL, []),
            Goal::Cut(_) => Term::new(atom::CUT, []),
            Goal::Call(call) => {
                let goal = Term::new(call.functor.name(), call.args.clone());
                if call.module == module || call.primitive.is_some() {
                    goal
                } else {
                    Term::new(atom::COLON, [Term::new(call.module, []), goal])
                }
            }
            Goal::And(goals) => {
                let terms = goals.iter().rev().map(|goal| goal.to_term(module));
                terms
                    .reduce(|rest, goal| Term::new(atom::COMMA, [goal, rest]))
                    .unwrap_or(Term::Immediate(Cell::TRUE))
            }
            Goal::Or(goals) => Term::new(atom::SEMICOLON, goals.each_ref().map(|goal| goal.to_term(module))),
            Goal::If(_) if let Some(general) = self.as_opened_arg() => general.to_term(module),
            Goal::If(parts) => conditional(atom::ARROW, parts.each_ref()),
            Goal::SoftIf(parts) => conditional(atom::SOFT_ARROW, parts.each_ref()),
            Goal::Barrier(..) => conditional(atom::SOFT_ARROW, [self, &Goal::TRUE, &Goal::Fail]),
        }
    }

    /// The call of `arg/3` that the reader has made this of.
    pub fn as_opened_arg(&self) -> Option<&Goal> {
        let Goal::If(parts) = self else { return None };
        matches!(parts[0].as_primitive(), Some((Primitive::Arg, _))).then(|| &parts[2])
    }
}

impl Clause {
    /// As a clause of `functor` in `module`.
    pub fn to_term(&self, module: Atom, functor: Functor) -> Term {
        let head = Term::new(functor.name(), self.head.clone());
        if self.body == Goal::TRUE { head } else { Term::new(atom::NECK, [head, self.body.to_term(module)]) }
    }
}
