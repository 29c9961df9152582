//! From a clause on the heap to its IR.

use hashbrown::HashMap;
use rrvm_runtime::term::Blob;
use rrvm_runtime::{Atom, Cell, Functor, Heap, View, atom};

use super::{Call, Clause, Control, Goal, Literal, MetaSpec, Primitive, Term, Var};
use crate::bytecode::MAX_ARITY;

/// What names mean where a clause stands.
pub trait Scope {
    /// Whether the program has a definition of its own in place of the built-in `functor`.
    fn overrides(&self, module: Atom, functor: Functor) -> bool;

    /// The arguments that a call of `functor` must qualify with `module`.
    fn meta_spec(&self, module: Atom, functor: Functor) -> MetaSpec;

    /// Whether the program can reach `setarg/3` or its kin.
    fn may_mutate(&self) -> bool;
}

const MAX_NODES: usize = 3000;
const MAX_DEPTH: usize = 300;

impl Clause {
    /// `None` if the clause is too large or too deep to compile, or its body is not callable.
    pub fn read(heap: &Heap, clause: Cell, module: Atom, scope: &dyn Scope) -> Option<Clause> {
        let [head, body] = Clause::split(heap, clause);
        let mut reader = Reader { heap, scope, numbers: HashMap::new(), vars: 1, nodes: 0, depth: 0 };
        let head = reader.terms(heap.args(head))?;
        let origin = Heap::arg_index(heap.deref(clause), 1);
        let body = reader.goal(body, Context { module, level: Clause::LEVEL, origin })?;
        Some(Clause { head, body, vars: reader.vars as usize, may_mutate: scope.may_mutate() })
    }
}

#[derive(Clone, Copy)]
struct Context {
    module: Atom,
    level: Var,
    origin: usize,
}

struct Reader<'a> {
    heap: &'a Heap,
    scope: &'a dyn Scope,
    numbers: HashMap<Cell, Var>,
    vars: u32,
    nodes: usize,
    depth: usize,
}

impl Reader<'_> {
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.nodes += 1;
        if self.nodes > MAX_NODES || self.depth == MAX_DEPTH {
            return None;
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    fn fresh(&mut self) -> Var {
        self.vars += 1;
        Var(self.vars - 1)
    }

    fn terms(&mut self, cells: &[Cell]) -> Option<Vec<Term>> {
        let mut terms = Vec::new();
        for &cell in cells {
            terms.push(self.term(cell)?);
        }
        Some(terms)
    }

    fn term(&mut self, cell: Cell) -> Option<Term> {
        self.nested(|this| {
            Some(match this.heap.view(cell) {
                View::Var(cell) => Term::Var(this.numbers.get(&cell).copied().unwrap_or_else(|| {
                    let var = this.fresh();
                    this.numbers.insert(cell, var);
                    var
                })),
                View::Int(_) | View::Atom(_) => Term::Immediate(this.heap.deref(cell)),
                View::Float(value) => Term::Literal(Literal::Float(value.to_bits())),
                View::Big(big) => Term::Literal(Literal::Blob(Blob::Big(big.clone()))),
                View::Str(text) => Term::Literal(Literal::Blob(Blob::Str(text.clone()))),
                View::Compound(name, args) => {
                    Term::Compound(Functor::new(name, args.len()), this.terms(args)?)
                }
            })
        })
    }

    /// Argument `position` of the dereferenced `parent`, as a goal.
    fn part(&mut self, parent: Cell, position: usize, context: Context) -> Option<Goal> {
        let origin = Heap::arg_index(parent, position);
        self.goal(self.heap.args(parent)[position], Context { origin, ..context })
    }

    /// The same, opaque to cut.
    fn opaque(&mut self, parent: Cell, position: usize, context: Context) -> Option<Goal> {
        let level = self.fresh();
        let goal = self.part(parent, position, Context { level, ..context })?;
        Some(if goal.cuts_to(level) { Goal::Barrier(level, Box::new(goal)) } else { goal })
    }

    fn goal(&mut self, cell: Cell, context: Context) -> Option<Goal> {
        let cell = self.heap.deref(cell);
        self.nested(|this| {
            if cell.is_var() {
                return this.call(atom::CALL, &[cell], context);
            }
            let (functor, args) = (this.heap.functor(cell)?, this.heap.args(cell));
            match Control::of(functor) {
                Some(Control::True) => Some(Goal::TRUE),
                Some(Control::Fail) => Some(Goal::Fail),
                Some(Control::Cut) => Some(Goal::Cut(context.level)),
                Some(Control::And) => {
                    Some(Goal::and([this.part(cell, 0, context)?, this.part(cell, 1, context)?]))
                }
                Some(Control::Or) => this.disjunction(cell, args[0], context),
                Some(Control::If | Control::SoftIf) => this.conditional(cell, |_| Some(Goal::Fail), context),
                Some(Control::Qualified) => match this.heap.view(args[0]) {
                    View::Atom(module) => this.part(cell, 1, Context { module, ..context }),
                    _ => this.call(atom::CALL, &[cell], context),
                },
                _ => this.opened(cell, functor, context).or_else(|| this.call(functor.name(), args, context)),
            }
        })
    }

    fn disjunction(&mut self, cell: Cell, left: Cell, context: Context) -> Option<Goal> {
        if self.heap.functor(left).is_some_and(Control::is_conditional) {
            return self.conditional(self.heap.deref(left), |this| this.part(cell, 1, context), context);
        }
        Some(Goal::Or(Box::new([self.part(cell, 0, context)?, self.part(cell, 1, context)?])))
    }

    fn conditional(
        &mut self,
        arrow: Cell,
        otherwise: impl FnOnce(&mut Self) -> Option<Goal>,
        context: Context,
    ) -> Option<Goal> {
        let parts =
            Box::new([self.opaque(arrow, 0, context)?, self.part(arrow, 1, context)?, otherwise(self)?]);
        Some(if self.heap.functor(arrow)?.name() == atom::ARROW {
            Goal::If(parts)
        } else {
            Goal::SoftIf(parts)
        })
    }

    /// Opens up the built-ins that only add control to a goal. `None` leaves the call as it is, so
    /// that a goal which is not callable raises its error when it runs.
    fn opened(&mut self, cell: Cell, functor: Functor, context: Context) -> Option<Goal> {
        let (name, args) = (functor.name(), self.heap.args(cell));
        if self.scope.overrides(context.module, functor) {
            return None;
        }
        let commit = |goal, otherwise| Goal::If(Box::new([goal, Goal::TRUE, otherwise]));
        Some(match (Control::of(functor), args) {
            (Some(Control::Not), _) => Goal::negation(self.opaque(cell, 0, context)?),
            (None, [_, _, _]) if name == atom::ARG => {
                let Goal::Call(general) = self.call(name, args, context)? else { return None };
                let (found, mut args) = (Term::Var(self.fresh()), general.args.clone());
                let wanted = std::mem::replace(&mut args[2], found.clone());
                let primitive = |primitive, functor, args| {
                    Goal::Call(Call { functor, args, primitive: Some(primitive), ..general })
                };
                let unify = primitive(Primitive::Unify, Functor::new(atom::UNIFY, 2), vec![wanted, found]);
                Goal::If(Box::new([
                    primitive(Primitive::Arg, general.functor, args),
                    unify,
                    Goal::Call(general),
                ]))
            }
            (Some(Control::Once), _) => commit(self.opaque(cell, 0, context)?, Goal::Fail),
            (Some(Control::Ignore), _) => commit(self.opaque(cell, 0, context)?, Goal::TRUE),
            (Some(Control::Forall), _) => {
                let (generator, test) = (self.opaque(cell, 0, context)?, self.opaque(cell, 1, context)?);
                Goal::negation(Goal::and([generator, Goal::negation(test)]))
            }
            (Some(Control::Findall), &[template, _, list]) => {
                let system = Context { module: atom::SYSTEM, ..context };
                let open = self.call(atom::BAG_OPEN, &[list], system)?;
                let each = [
                    self.opaque(cell, 1, context)?,
                    self.call(atom::BAG_ADD, &[template], system)?,
                    Goal::Fail,
                ];
                let close = self.call(atom::BAG_CLOSE, &[list, Cell::NIL], system)?;
                Goal::and([open, Goal::Or(Box::new([Goal::and(each), close]))])
            }
            _ => return None,
        })
    }

    fn call(&mut self, name: Atom, args: &[Cell], Context { module, origin, .. }: Context) -> Option<Goal> {
        if args.len() > MAX_ARITY {
            return None;
        }
        let functor = Functor::new(name, args.len());
        let primitive = Primitive::of(functor).filter(|_| !self.scope.overrides(module, functor));
        let mut call = Call { module, functor, args: self.terms(args)?, primitive, origin };
        let spec = self.scope.meta_spec(module, functor);
        if spec == MetaSpec::PLAIN {
            return Some(Goal::Call(call));
        }
        let before: Vec<Goal> = spec
            .iter()
            .filter_map(|(position, _)| self.qualify(&mut call.args[position], module, origin))
            .collect();
        Some(Goal::and(before.into_iter().chain([Goal::Call(call)])))
    }

    /// Puts `module` on an argument. A variable may turn out to have one, and of several only the innermost
    /// stays, so it takes a goal to do that.
    fn qualify(&mut self, argument: &mut Term, module: Atom, origin: usize) -> Option<Goal> {
        let (colon, module) = (Functor::new(atom::COLON, 2), Term::Immediate(module.cell()));
        let may_have_one = |term: &Term| match term {
            Term::Compound(functor, _) => *functor == colon,
            _ => matches!(term, Term::Var(_)),
        };
        match argument {
            Term::Compound(functor, parts) if *functor == colon && !may_have_one(&parts[1]) => None,
            _ if may_have_one(argument) => {
                let qualified = Term::Var(self.fresh());
                let args = vec![module, std::mem::replace(argument, qualified.clone()), qualified];
                let functor = Functor::new(atom::QUALIFY, 3);
                Some(Goal::Call(Call { module: atom::SYSTEM, functor, args, primitive: None, origin }))
            }
            _ => {
                *argument = Term::Compound(colon, vec![module, argument.clone()]);
                None
            }
        }
    }
}
