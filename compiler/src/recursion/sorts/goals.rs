//! What a call does in a step: a built-in on items, a closure, a helper that is opened, or one that has a contract.

use std::cmp::Ordering;
use std::rc::Rc;

use rrvm_runtime::arith::{Binary, Comparison, Function};
use rrvm_runtime::{Atom, Functor, atom};

use super::Stop;
use super::contract::Contract;
use super::node::{Arrangement, Item, Node};
use super::step::Step;
use crate::bytecode::PredicateId;
use crate::ir::{Call, Primitive, TypeTest};
use crate::recursion::{Callee, Reason};

/// The innermost module, and the term without any.
fn strip_module(mut module: Atom, mut term: &Node) -> (Atom, &Node) {
    while let Node::Compound(functor, parts) = term
        && *functor == Functor::new(atom::COLON, 2)
        && let Node::Constant(qualifier) = parts[0]
        && let Some(name) = qualifier.as_atom()
    {
        (module, term) = (name, &parts[1]);
    }
    (module, term)
}

/// The name and the arguments of a closure.
fn closure(term: &Node) -> Result<(Atom, &[Node]), Stop> {
    match term {
        Node::Constant(cell) => Ok((cell.as_atom().ok_or(Stop::Stuck)?, &[])),
        Node::Compound(functor, args) if functor.name() != atom::COLON => Ok((functor.name(), args)),
        _ => Err(Stop::Stuck),
    }
}

impl Step<'_, '_, '_> {
    /// `args` are resolved.
    pub fn call(&mut self, call: &Call, args: Rc<[Node]>) -> Result<bool, Stop> {
        match self.prover.analysis.program.callee(call) {
            Callee::Pure => self.builtin(call.functor, &args),
            Callee::Static(predicate) => self.helper(predicate, args),
            Callee::Refused(Reason::UnknownGoal) if let [goal, extra @ ..] = &args[..] => {
                // In any other module, the clause has put that on the closure.
                let (module, goal) = strip_module(atom::USER, goal);
                let (name, own) = closure(goal)?;
                let args: Rc<[Node]> = [own, extra].concat().into();
                self.note_call();
                let (functor, program) = (Functor::new(name, args.len()), &mut self.prover.analysis.program);
                match program.callee(&Call { module, functor, args: Vec::new(), primitive: None, origin: 0 })
                {
                    Callee::Pure => self.builtin(functor, &args),
                    // The machine would put a module on such arguments.
                    Callee::Static(predicate) if !program.takes_goals(predicate) => {
                        self.helper(predicate, args)
                    }
                    _ => Err(Stop::Stuck),
                }
            }
            Callee::Refused(_) => Err(Stop::Stuck),
        }
    }

    fn key_of(&self, node: &Node) -> Result<Item, Stop> {
        match *node {
            Node::Part(item, depth) if depth == self.prover.key.len() => Ok(item),
            _ => Err(Stop::Stuck),
        }
    }

    fn order(&mut self, a: &Node, b: &Node, by_value: bool) -> Result<Ordering, Stop> {
        let (a, b, demands) = (self.key_of(a)?, self.key_of(b)?, &mut self.prover.demands);
        *if by_value { &mut demands.numbers } else { &mut demands.terms } = true;
        Ok(self.ranks.compare(a, b))
    }

    fn demand_integers(&mut self) {
        (self.prover.demands.numbers, self.prover.demands.terms) = (true, true);
    }

    /// The key that an expression in keys comes to. Only on integers is it sure to be one of them.
    fn value(&mut self, expression: &Node) -> Result<Node, Stop> {
        self.demand_integers();
        let Node::Compound(functor, args) = expression else {
            return self.key_of(expression).map(|_| expression.clone());
        };
        let (Some(Function::Binary(op @ (Binary::Min | Binary::Max))), [a, b]) =
            (self.prover.analysis.program.function(*functor), &args[..])
        else {
            return Err(Stop::Stuck);
        };
        let loses = if op == Binary::Min { Ordering::Greater } else { Ordering::Less };
        Ok(if self.order(a, b, true)? == loses { b } else { a }.clone())
    }

    fn builtin(&mut self, functor: Functor, args: &[Node]) -> Result<bool, Stop> {
        match (Primitive::of(functor), args) {
            (Some(Primitive::Unify), [a, b]) => self.unify(a, b),
            (Some(Primitive::Identical(expected)), [a, b]) => Ok(self.equate(a, b, false)? == expected),
            (Some(Primitive::Compare(comparison)), [a, b]) => Ok(comparison.holds(self.order(a, b, true)?)),
            (Some(Primitive::Is), [result, expression]) => {
                let value = self.value(expression)?;
                self.unify(result, &value)
            }
            (Some(Primitive::Type(test @ (TypeTest::Number | TypeTest::Integer))), [key]) => {
                self.prover.demands.numbers = true;
                self.prover.demands.terms |= test == TypeTest::Integer;
                self.key_of(key).map(|_| true)
            }
            _ => self.other_builtin(functor, args),
        }
    }

    fn other_builtin(&mut self, functor: Functor, args: &[Node]) -> Result<bool, Stop> {
        let name = self.prover.analysis.program.name(functor.name());
        let standard = match &*name {
            "@<" => Some(Comparison::Less),
            "@=<" => Some(Comparison::LessEqual),
            "@>" => Some(Comparison::Greater),
            "@>=" => Some(Comparison::GreaterEqual),
            _ => None,
        };
        let symbols = [atom::LESS, atom::UNIFY, atom::GREATER].map(|name| Node::Constant(name.cell()));
        match (&*name, args) {
            (_, [a, b]) if let Some(comparison) = standard => Ok(comparison.holds(self.order(a, b, false)?)),
            ("compare", [result, a, b]) if matches!(result, Node::Var(_)) || symbols.contains(result) => {
                let ordering = self.order(a, b, false)?;
                self.unify(result, &symbols[(ordering as isize + 1) as usize])
            }
            ("\\=", [a, b]) => {
                let mark = self.trail.len();
                let unifies = self.unify(a, b)?;
                self.undo(mark);
                Ok(!unifies)
            }
            ("is_list", [list]) => {
                let mut rest = list.as_list().end;
                while let Node::Compound(Functor::LIST, pair) = rest {
                    rest = pair[1].as_list().end;
                }
                if rest == Node::NIL { Ok(true) } else { Err(Stop::Stuck) }
            }
            (_, [Node::Constant(module), term, qualified]) if functor.name() == atom::QUALIFY => {
                let (module, term) = strip_module(module.as_atom().ok_or(Stop::Stuck)?, term);
                closure(term)?;
                let parts = [Node::Constant(module.cell()), term.clone()];
                self.unify(qualified, &Node::Compound(Functor::new(atom::COLON, 2), parts.into()))
            }
            _ => Err(Stop::Stuck),
        }
    }

    fn helper(&mut self, predicate: PredicateId, args: Rc<[Node]>) -> Result<bool, Stop> {
        self.note_call();
        let Some((own, _)) = self.hypothesis else { return self.open(predicate, args).map(|()| true) };
        if predicate == own.predicate {
            return self.use_contract(own, &args, true);
        }
        let cycle = self.prover.analysis.program.cycle(predicate);
        let is_list = |arg: &Node| *arg != Node::NIL && arg.as_list().end == Node::NIL;
        if cycle.is_empty() || cycle.contains(&own.predicate) || !args.iter().any(is_list) {
            return self.open(predicate, args).map(|()| true);
        }
        // The argument for a pass is about one stretch that stays whole.
        if own.pass.is_some() {
            return Err(Stop::Stuck);
        }
        let contract = self.prover.contract_for(predicate, &args)?;
        self.use_contract(&contract, &args, false)
    }

    fn use_contract(&mut self, contract: &Contract, args: &[Node], is_own: bool) -> Result<bool, Stop> {
        let inputs = contract.inputs(args).ok_or(Stop::Stuck)?;
        if let Some((_, whole)) = self.hypothesis.as_ref().filter(|_| is_own) {
            let (list, is_part) = (&inputs.items, |&item: &Item| whole.contains(&item));
            let are_distinct = (0..list.items.len()).all(|at| !list.items[..at].contains(&list.items[at]));
            let is_shorter = list.items.len() < whole.len() && are_distinct && list.items.iter().all(is_part);
            // A list has only so many arrangements.
            let is_earlier = list.items == *whole
                && contract
                    .sorts()
                    .is_some_and(|direction| list.arrangement == Arrangement::Improved(direction));
            if !is_shorter && !is_earlier {
                return Err(Stop::Stuck);
            }
        }
        let Some(results) = self.results(contract, &inputs)? else { return Ok(false) };
        self.leave(contract.redo);
        for ((position, _), result) in contract.outputs.iter().zip(results) {
            self.unify(&args[*position], &result)?;
        }
        Ok(true)
    }
}
