//! Calling a term: `call/N`, and the bodies of clauses that are too large to compile.

use rrvm_compiler::bytecode::{MAX_ARITY, PredicateId};
use rrvm_compiler::ir::{Control, MetaSpec};
use rrvm_runtime::error::{Limit, Type};
use rrvm_runtime::{Atom, Cell, Error, Functor, Heap, Result, View, atom};

use super::{ChoicePoint, Machine, Next, Unknown};
use crate::database::{qualify, strip_module};

/// Checks that `body` is a goal throughout, and wraps each variable that stands for a goal in `call/1`.
pub fn prepare_body(heap: &mut Heap, body: Cell) -> Result<Cell> {
    let (mut waiting, mut constructs, mut has_variable) = (Vec::new(), 0, false);
    let mut next = Some(body);
    while let Some(goal) = next.take().or_else(|| waiting.pop()) {
        match heap.view(goal) {
            View::Compound(name, &[first, second]) if Control::is_connective(Functor::new(name, 2)) => {
                constructs += 1;
                if constructs == heap.top && heap.is_cyclic(body) {
                    return Error::Representation(Limit::AcyclicTerm).into();
                }
                heap.admit_walk(constructs)?;
                waiting.push(second);
                next = Some(first);
            }
            View::Var(_) => has_variable = true,
            View::Atom(_) | View::Compound(..) => {}
            _ => return Error::Type(Type::Callable, body).into(),
        }
    }
    if !has_variable {
        return Ok(body);
    }
    heap.reserve(7 * constructs + 4)?;
    let root = heap.compound(atom::CALL, &[body]);
    let mut places = vec![Heap::arg_index(root, 0)];
    while let Some(place) = places.pop() {
        let goal = heap.deref(heap.cells()[place]);
        let copy = match heap.view(goal) {
            View::Var(_) => heap.compound(atom::CALL, &[goal]),
            View::Compound(name, &[first, second]) if Control::is_connective(Functor::new(name, 2)) => {
                let copy = heap.compound(name, &[first, second]);
                places.extend([0, 1].map(|position| Heap::arg_index(copy, position)));
                copy
            }
            _ => goal,
        };
        heap.overwrite(place, copy);
    }
    Ok(heap.args(root)[0])
}

impl Machine {
    /// Calls a predicate, whose arguments are in the registers, from `module`.
    #[inline]
    pub fn enter_from(&mut self, module: Atom, callee: PredicateId) -> Next {
        let spec = self.db.to_qualify(module, callee);
        if spec != MetaSpec::PLAIN {
            let state = &mut self.state;
            for (position, _) in spec.iter() {
                state.x[position] = qualify(&mut state.heap, state.x[position], module);
            }
        }
        self.enter(callee)
    }

    /// Calls what a name means in `module`. The arguments are in the registers.
    #[inline]
    fn call_named(&mut self, module: Atom, functor: Functor) -> Next {
        match self.db.lookup_again(module, functor) {
            Some(predicate) => {
                if self.db[predicate].module != atom::SYSTEM {
                    self.last_meta_called = Some(predicate);
                }
                self.enter_from(module, predicate)
            }
            None => self.call_undefined(module, functor),
        }
    }

    /// Declares nothing if it can help it, since a declaration would keep the name for ever.
    #[cold]
    fn call_undefined(&mut self, module: Atom, functor: Functor) -> Next {
        if self.flags.unknown == Unknown::Warning || self.db.has_exception_hook(&self.atoms) {
            let predicate = self.db.declare(module, functor);
            return self.enter(predicate);
        }
        self.call_unknown(module, functor).unwrap_or_else(|error| self.throw(*error, None))
    }

    /// Calls a predicate with `args`.
    pub fn call_with(&mut self, module: Atom, name: Atom, args: &[Cell]) -> Next {
        self.x[..args.len()].copy_from_slice(args);
        let predicate = self.db.resolve(module, Functor::new(name, args.len()));
        self.enter(predicate)
    }

    /// `call/1`.
    pub fn call_goal(&mut self, goal: Cell, module: Atom) -> Result<Next> {
        let (goal, module) = strip_module(&self.heap, goal, module);
        if goal.is_var() {
            return Error::Instantiation.into();
        }
        let goal = prepare_body(&mut self.heap, goal)?;
        self.run_body(goal, module, self.newest())
    }

    /// `call/N`: the closure is in the first register, and `extra` more arguments follow it.
    pub fn call_closure(&mut self, extra: usize) -> Result<Next> {
        let (closure, module) = strip_module(&self.heap, self.x[0], atom::USER);
        let own = self.callable(closure)?;
        let functor = Functor::new(own.name(), (own.arity() + extra).min(MAX_ARITY + 1));
        if functor.arity() > MAX_ARITY {
            return Error::Representation(Limit::MaxProcedureArity).into();
        }
        self.x.copy_within(1..=extra, own.arity());
        self.load_arguments(closure);
        if module != atom::USER && Control::is_connective(functor) {
            // Qualifying its parts one by one would hide an if-then from its else.
            let goal = self.state.heap.compound(functor.name(), &self.state.x[..2]);
            return self.call_goal(goal, module);
        }
        Ok(self.call_named(module, functor))
    }

    /// The functor of a dereferenced goal, or the error of calling it.
    #[inline(always)]
    pub fn callable(&self, goal: Cell) -> Result<Functor> {
        match self.heap.functor(goal) {
            Some(functor) if functor.arity() > MAX_ARITY => {
                Error::Representation(Limit::MaxProcedureArity).into()
            }
            Some(functor) => Ok(functor),
            None if goal.is_var() => Error::Instantiation.into(),
            None => Error::Type(Type::Callable, goal).into(),
        }
    }

    /// Puts the arguments of a callable term into the registers.
    #[inline]
    pub fn load_arguments(&mut self, goal: Cell) {
        let state = &mut self.state;
        for (register, &arg) in state.x.iter_mut().zip(state.heap.args(goal)) {
            *register = arg;
        }
    }

    /// Runs a prepared body, whose cuts go back to `level`.
    pub fn run_body(&mut self, mut goal: Cell, mut module: Atom, mut level: ChoicePoint) -> Result<Next> {
        loop {
            goal = self.heap.deref(goal);
            let context = [module.cell(), level.cell()];
            let later = |goal| [goal, context[0], context[1]];
            let functor = self.callable(goal)?;
            let part = |m: &Machine, term, position: usize| m.heap.args(term)[position];
            let (first, otherwise) = match Control::of(functor) {
                Some(Control::True) => return Ok(Next::Proceed),
                Some(Control::Cut) => {
                    self.cut_to(level);
                    return Ok(Next::Proceed);
                }
                Some(Control::And) => {
                    self.then(resume_body, later(part(self, goal, 1)))?;
                    goal = part(self, goal, 0);
                    continue;
                }
                Some(Control::Qualified) => {
                    (goal, module) = strip_module(&self.heap, goal, module);
                    if let Some([qualifier, _]) = self.heap.unpack(goal, atom::COLON) {
                        return self.wrong_type(Type::Module, qualifier);
                    }
                    self.callable(goal)?;
                    goal = prepare_body(&mut self.heap, goal)?;
                    continue;
                }
                Some(Control::Or) => (part(self, goal, 0), part(self, goal, 1)),
                Some(Control::If | Control::SoftIf) => (goal, atom::FAIL.cell()),
                _ => {
                    self.load_arguments(goal);
                    return Ok(self.call_named(module, functor));
                }
            };
            self.otherwise(resume_body, later(otherwise))?;
            goal = first;
            let commit = match self.heap.functor(first).and_then(Control::of) {
                Some(Control::If) => commit,
                Some(Control::SoftIf) => commit_softly,
                _ => continue,
            };
            self.then(commit, [part(self, first, 1), context[0], context[1], self.newest().cell()])?;
            (goal, level) = (part(self, first, 0), self.newest());
        }
    }

    /// Unifies `pattern` with each candidate in turn. The last that fits leaves no choice point.
    pub fn each_of(&mut self, pattern: Cell, mut candidates: Vec<Cell>) -> Result<Next> {
        candidates.retain(|&candidate| self.heap.unifiable(pattern, candidate));
        (self.x[0], self.x[1]) = (pattern, self.heap.list(&candidates)?);
        next_candidate(self)
    }
}

fn next_candidate(m: &mut Machine) -> Result<Next> {
    let [pattern, candidates] = m.args();
    let Some([first, rest]) = m.heap.unpack(candidates, atom::DOT) else { return Ok(Next::Fail) };
    if rest != Cell::NIL {
        m.otherwise(next_candidate, [pattern, rest])?;
    }
    Ok(m.heap.unify(pattern, first).into())
}

fn resume_body(m: &mut Machine) -> Result<Next> {
    let [goal, module, level] = m.args();
    m.run_body(goal, module.to_atom(), ChoicePoint::from_cell(level))
}

fn commit(m: &mut Machine) -> Result<Next> {
    m.commit(ChoicePoint::from_cell(m.x[3]));
    m.after_due_handlers::<3>(resume_body, m.args())
}

/// Leaves the condition's choice points, and turns the else branch below them into `fail`.
fn commit_softly(m: &mut Machine) -> Result<Next> {
    let otherwise = ChoicePoint::from_cell(m.x[3]);
    if !m.drop_if_newest(otherwise) {
        m.saved_mut(otherwise)[0] = atom::FAIL.cell();
    }
    resume_body(m)
}
