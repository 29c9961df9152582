//! Evaluates a term as an expression, left to right, on explicit stacks.
//!
//! The stacks are empty between calls, so they keep no big integer alive or shared.

use cpu_time::ProcessTime;

use super::apply::modular_power;
use super::big::{Budget, Interrupt};
use super::random::Random;
use super::{Binary, Constant, FloatFlags, Function, Number, Unary};
use crate::error::{Error, Result, Type};
use crate::{Atom, Atoms, Cell, Dialect, Functor, Heap, View};

/// Every cyclic expression piles up this many steps, and few others do, so only then is a cycle sought.
const DEEP: usize = 1024;
/// Up to this depth, an expression is first tried by recursion.
const SHALLOW: usize = 5;
/// An expression with shared parts can take exponentially many steps.
const STEPS_PER_CHECK: u64 = 1 << 16;

enum Work {
    Evaluate(Cell),
    Unary(Unary),
    Binary(Binary),
    ModularPower,
    /// SWI-Prolog evaluates the arguments of an unknown function before it complains.
    Refuse(Functor),
}

struct Operand {
    value: Number,
    /// The bytes of the temporaries up to this one, which the heap does not know of.
    held: usize,
}

/// The arithmetic state of one engine.
pub struct Evaluator {
    pub dialect: Dialect,
    pub floats: FloatFlags,
    /// By atom index, then by arity.
    functions: Vec<[Option<Function>; 3]>,
    /// The only function of three arguments, which is left to [`Evaluator::eval`].
    modular_power: Functor,
    /// The atom of each ASCII character, because evaluation has no atom table at hand.
    characters: [Atom; 128],
    steps: Vec<Work>,
    operands: Vec<Operand>,
    pub(super) random: Random,
    pub(super) impure_steps: u64,
}

impl Evaluator {
    pub fn new(atoms: &mut Atoms, dialect: Dialect) -> Self {
        let mut functions = Vec::new();
        let mut declare = |names: &[&str], arity: usize, function| {
            for name in names {
                let index = atoms.intern(name).index();
                if index >= functions.len() {
                    functions.resize(index + 1, [None; 3]);
                }
                functions[index][arity] = Some(function);
            }
        };
        Constant::ALL.iter().for_each(|&op| declare(op.names(), 0, Function::Constant(op)));
        Unary::ALL.iter().for_each(|&op| declare(op.names(), 1, Function::Unary(op)));
        Binary::ALL.iter().for_each(|&op| declare(op.names(), 2, Function::Binary(op)));
        Evaluator {
            dialect,
            floats: FloatFlags::default(),
            functions,
            modular_power: Functor::new(atoms.intern("powm"), 3),
            characters: std::array::from_fn(|code| {
                atoms.intern(char::from(code as u8).encode_utf8(&mut [0]))
            }),
            steps: Vec::new(),
            operands: Vec::new(),
            random: Random::unpredictable(),
            impure_steps: 0,
        }
    }

    /// Makes the random numbers from here on repeatable.
    pub fn seed(&mut self, seed: u64) {
        self.random = Random::seeded(seed);
    }

    /// How far the sequence of random numbers has come.
    pub fn draws(&self) -> u64 {
        self.random.draws
    }

    /// How often a function has been applied that depends on chance or on a clock.
    #[inline]
    pub fn impure_steps(&self) -> u64 {
        self.impure_steps
    }

    /// Goes back to where [`Evaluator::draws`] gave this.
    pub fn take_back_draws(&mut self, draws: u64) {
        self.random.draws = draws;
    }

    /// The processor time of the process, in seconds. A thread's would jump when the engine moves to another.
    pub fn cputime(&self) -> f64 {
        ProcessTime::try_now().map_or(0.0, |time| time.as_duration().as_secs_f64())
    }

    /// `None` does not imply an error: [`Evaluator::eval`] also knows `[X]` and `powm/3`.
    #[inline]
    pub fn function(&self, functor: Functor) -> Option<Function> {
        *self.functions.get(functor.name().index())?.get(functor.arity())?
    }

    /// The value of `term` as the right side of `is/2`.
    #[inline]
    pub fn eval(&mut self, heap: &Heap, term: Cell) -> Result<Number> {
        self.eval_until(heap, term, 1, &())
    }

    /// As [`Evaluator::eval`], where a long operation may use `threads`, and `interrupt` may stop it.
    #[inline(always)]
    pub fn eval_until(
        &mut self,
        heap: &Heap,
        term: Cell,
        threads: usize,
        interrupt: &dyn Interrupt,
    ) -> Result<Number> {
        match heap.as_number(term) {
            Some(number) => Ok(number),
            None => self.eval_expression(heap, term, threads, interrupt),
        }
    }

    fn eval_expression(
        &mut self,
        heap: &Heap,
        term: Cell,
        threads: usize,
        interrupt: &dyn Interrupt,
    ) -> Result<Number> {
        if let Some(value) = self.on_ints(heap, term, SHALLOW) {
            return Ok(Number::Int(value));
        }
        let result = self.run(heap, term, threads, interrupt);
        self.steps.clear();
        self.operands.clear();
        self.steps.shrink_to(2 * DEEP);
        self.operands.shrink_to(2 * DEEP);
        result
    }

    /// The value, if the expression is no deeper than this and machine integers suffice for it.
    fn on_ints(&self, heap: &Heap, term: Cell, depth: usize) -> Option<i64> {
        let operand =
            |arg| heap.deref(arg).as_small().or_else(|| self.on_ints(heap, arg, depth.checked_sub(1)?));
        match (self.function(heap.functor(term)?)?, heap.args(term)) {
            (Function::Binary(op), &[a, b]) => op.on_ints(operand(a)?, operand(b)?),
            (Function::Unary(op), &[a]) => op.on_ints(operand(a)?),
            _ => None,
        }
    }

    fn run(&mut self, heap: &Heap, root: Cell, threads: usize, interrupt: &dyn Interrupt) -> Result<Number> {
        let room = heap.room();
        let (mut known_acyclic, mut taken) = (false, 0);
        self.expand(heap, root)?;
        while let Some(step) = self.steps.pop() {
            taken += 1;
            if taken % STEPS_PER_CHECK == 0 {
                interrupt.check()?;
            }
            let budget = Budget { room: room.saturating_sub(self.held()), threads, interrupt };
            let value = match step {
                Work::Evaluate(term) => {
                    if self.steps.len() > DEEP && !known_acyclic {
                        if heap.is_cyclic(root) {
                            return Error::Type(Type::AcyclicTerm, root).into();
                        }
                        known_acyclic = true;
                    }
                    self.expand(heap, term)?;
                    continue;
                }
                Work::Unary(op) => {
                    let a = self.pop();
                    self.unary(op, a, budget.room)?
                }
                Work::Binary(op) => match (self.pop(), self.pop()) {
                    (Number::Int(b), Number::Int(a)) if let Some(value) = op.on_ints(a, b) => {
                        Number::Int(value)
                    }
                    (b, a) => self.binary(op, a, b, budget)?,
                },
                Work::ModularPower => {
                    let (modulus, exponent, base) = (self.pop(), self.pop(), self.pop());
                    modular_power(base, exponent, modulus, budget)?
                }
                Work::Refuse(functor) => return Error::NotEvaluable(functor).into(),
            };
            let bytes = if let Number::Big(big) = &value { (big.bits() / 8) as usize } else { 0 };
            if bytes > room.saturating_sub(self.held()) && !self.steps.is_empty() {
                return Error::OUT_OF_MEMORY.into();
            }
            self.push(value, bytes);
        }
        Ok(self.pop())
    }

    /// Pushes the value of a leaf, or the steps that evaluate a compound term.
    #[inline]
    fn expand(&mut self, heap: &Heap, term: Cell) -> Result<()> {
        let Some(functor) = heap.functor(term) else {
            let value = heap.as_number(term).map_or_else(|| string_code(heap, term), Ok)?;
            self.push(value, 0);
            return Ok(());
        };
        let step = match self.function(functor) {
            Some(Function::Binary(op)) => Work::Binary(op),
            Some(Function::Unary(op)) => Work::Unary(op),
            Some(Function::Constant(constant)) => {
                return self.constant(constant).map(|value| self.push(value, 0));
            }
            None if functor == self.modular_power => Work::ModularPower,
            None if self.dialect == Dialect::Iso => return Error::NotEvaluable(functor).into(),
            None if functor == Functor::LIST => {
                return self.list_code(heap, term).map(|code| self.push(code, 0));
            }
            None if functor.cell() == Cell::NIL => return Error::Type(Type::Evaluable, Cell::NIL).into(),
            None => Work::Refuse(functor),
        };
        self.steps.push(step);
        self.steps.extend(heap.args(term).iter().rev().map(|&arg| Work::Evaluate(arg)));
        Ok(())
    }

    /// The code in a list of one character or code.
    fn list_code(&self, heap: &Heap, list: Cell) -> Result<Number> {
        let args = heap.args(list);
        if heap.deref(args[1]) != Cell::NIL {
            return Error::Type(Type::Evaluable, list).into();
        }
        let code = match heap.view(args[0]) {
            View::Var(_) => return Error::Instantiation.into(),
            View::Int(code) if (0..=char::MAX as i64).contains(&code) => Some(code),
            View::Atom(name) => self.characters.iter().position(|&atom| atom == name).map(|code| code as i64),
            _ => None,
        };
        code.map(Number::Int).ok_or_else(|| Box::new(Error::Type(Type::Character, args[0])))
    }

    #[inline]
    fn held(&self) -> usize {
        self.operands.last().map_or(0, |operand| operand.held)
    }

    #[inline]
    fn push(&mut self, value: Number, bytes: usize) {
        self.operands.push(Operand { value, held: self.held() + bytes });
    }

    #[inline]
    fn pop(&mut self) -> Number {
        self.operands.pop().expect("a step runs after its arguments").value
    }
}

/// The code in a string of one character. The only other term that gets here is a variable.
fn string_code(heap: &Heap, term: Cell) -> Result<Number> {
    let View::Str(text) = heap.view(term) else { return Error::Instantiation.into() };
    match text.parse::<char>() {
        Ok(character) => Ok(Number::Int(character as i64)),
        Err(_) => Error::Type(Type::Evaluable, term).into(),
    }
}
