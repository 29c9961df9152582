//! Building terms, taking them apart, and changing them in place.

use rrvm_runtime::error::{Domain, Limit, Type};
use rrvm_runtime::term::ListEnd;
use rrvm_runtime::{Atom, Cell, Error, Functor, Heap, Result, View, atom};

use super::lists::build_list;
use crate::machine::{Machine, Next, Registry};

pub fn declare(registry: &mut Registry) {
    registry.pure("functor", functor).core();
    registry.relation("arg", 3, arg).core();
    registry.pure("=..", univ).core();
    registry.pure("compound_name_arity", compound_name_arity);
    registry.pure("compound_name_arguments", compound_name_arguments);
    registry.pure("copy_term", copy_term).core();
    registry.pure("duplicate_term", copy_term);
    registry.control("setarg", 3, setarg);
    registry.control("nb_setarg", 3, nb_setarg);
    registry.effect("$nb_setarg", store_in_argument).neutral();
    registry.pure("term_variables", |m, [term, list]| term_variables(m, [term, list, Cell::NIL])).core();
    registry.pure("term_variables", term_variables);
    registry.pure("numbervars", numbervars).core();
    registry.pure("numbervars", |m, [term]| number_variables(m, term, 0).map(|_| true));
    registry.test("ground", |m, [term]| Ok(m.heap.is_ground(term))).core();
    registry.test("string", |m, [term]| Ok(matches!(m.heap.view(term), View::Str(_))));
    registry.test("cyclic_term", |m, [term]| Ok(m.heap.is_cyclic(term)));
    registry.test("acyclic_term", |m, [term]| Ok(!m.heap.is_cyclic(term))).core();
}

/// Makes room for a term with this name and arity.
fn reserve_term(m: &mut Machine, name: Atom, arity: usize) -> Result<Functor> {
    if arity > Functor::MAX_ARITY {
        return if m.is_iso() { Error::Representation(Limit::MaxArity) } else { Error::OUT_OF_MEMORY }.into();
    }
    let size = m.heap.skeleton_size(arity);
    m.heap.reserve(size)?;
    Ok(Functor::new(name, arity))
}

fn functor(m: &mut Machine, [term, name, arity]: [Cell; 3]) -> Result<bool> {
    if !term.is_var() {
        let (own, count) = m.heap.functor(term).map_or((term, 0), |own| (own.name().cell(), own.arity()));
        return Ok(m.heap.unify(name, own) && m.heap.unify(arity, Cell::count(count)));
    }
    if name.is_var() || name.is_compound() {
        return m.wrong_type(Type::Atomic, name);
    }
    let built = match m.expect_count(arity)? {
        0 => name,
        count => {
            let functor = reserve_term(m, m.expect_atom(name)?, count)?;
            m.heap.skeleton(functor)
        }
    };
    m.unify(term, built)
}

fn arg(m: &mut Machine) -> Result<Next> {
    let [position, term, value] = m.args();
    if !term.is_compound() {
        return m.wrong_type(Type::Compound, term);
    }
    if position.is_var() && !m.is_iso() {
        m.x[3] = Cell::count(0);
        return each_arg(m);
    }
    let found = m.heap.args(term).get(m.expect_count(position)?.wrapping_sub(1)).copied();
    Ok(found.is_some_and(|found| m.heap.unify(value, found)).into())
}

fn each_arg(m: &mut Machine) -> Result<Next> {
    let [position, term, value, passed] = m.args();
    let (args, number) = (m.heap.args(term), Cell::count(passed.index() + 1));
    let found = args[passed.index()];
    if number.index() < args.len() {
        m.otherwise(each_arg, [position, term, value, number])?;
    }
    Ok((m.heap.unify(position, number) && m.heap.unify(value, found)).into())
}

fn univ(m: &mut Machine, [term, list]: [Cell; 2]) -> Result<bool> {
    if !term.is_var() {
        if m.heap.skip_list(list).2 == ListEnd::Improper {
            return Error::Type(Type::List, list).into();
        }
        let name = m.heap.functor(term).map_or(term, |functor| functor.name().cell());
        let args = argument_list(m, term)?;
        let parts = m.heap.cons(name, args);
        return m.unify(list, parts);
    }
    let built = match *m.heap.list_items(list)? {
        [] => return Error::Domain(Domain::NonEmptyList, list).into(),
        [name] if name.is_var() || name.is_compound() => return m.wrong_type(Type::Atomic, name),
        [name] => name,
        [name, ref args @ ..] => compound(m, name, args)?,
    };
    m.unify(term, built)
}

fn argument_list(m: &mut Machine, term: Cell) -> Result<Cell> {
    let first = Heap::arg_index(term, 0);
    build_list(m, m.heap.args(term).len(), Cell::NIL, |m, i| m.heap.deref(m.heap.cells()[first + i]))
}

fn compound(m: &mut Machine, name: Cell, args: &[Cell]) -> Result<Cell> {
    let functor = reserve_term(m, m.expect_atom(name)?, args.len())?;
    Ok(m.heap.compound(functor.name(), args))
}

fn compound_name_arity(m: &mut Machine, [term, name, arity]: [Cell; 3]) -> Result<bool> {
    if term.is_var() {
        m.expect_atom(name)?;
        // There are no compound terms without arguments.
        if m.expect_count(arity)? == 0 {
            return Error::Domain(Domain::NotLessThanOne, arity).into();
        }
    } else if !term.is_compound() {
        return Error::Type(Type::Compound, term).into();
    }
    functor(m, [term, name, arity])
}

fn compound_name_arguments(m: &mut Machine, [term, name, args]: [Cell; 3]) -> Result<bool> {
    match m.heap.view(term) {
        View::Compound(own, _) => {
            let list = argument_list(m, term)?;
            Ok(m.heap.unify(name, own.cell()) && m.heap.unify(args, list))
        }
        View::Var(_) if args == Cell::NIL => Error::Domain(Domain::NonEmptyList, args).into(),
        View::Var(_) => {
            let built = compound(m, name, &m.heap.list_items(args)?)?;
            m.unify(term, built)
        }
        _ => Error::Type(Type::Compound, term).into(),
    }
}

fn copy_term(m: &mut Machine, [term, copy]: [Cell; 2]) -> Result<bool> {
    let fresh = if term.is_immediate() { term } else { m.copy(term)? };
    m.unify(copy, fresh)
}

/// The heap index of an argument, if the term has one at that position.
fn arg_cell(m: &Machine, position: Cell, term: Cell) -> Result<Option<usize>> {
    let position = m.expect_count(position)?.wrapping_sub(1);
    Ok((position < m.heap.args(term).len()).then(|| Heap::arg_index(term, position)))
}

fn setarg(m: &mut Machine) -> Result<Next> {
    let [position, term, value] = m.args_of_assignment()?;
    let Some(arg_cell) = arg_cell(m, position, term)? else { return Ok(Next::Fail) };
    m.heap.assign(arg_cell, value).map(|()| Next::Proceed)
}

fn nb_setarg(m: &mut Machine) -> Result<Next> {
    m.spend_on_walk()?;
    let args = m.args_of_assignment()?;
    store_in_argument(m, args).map(Next::from)
}

/// The library's `nb_setarg/3`, for terms that no program sees. The argument must not have been built as a
/// variable that occurs elsewhere too, nor be read while it is unbound.
fn store_in_argument(m: &mut Machine, [position, term, mut value]: [Cell; 3]) -> Result<bool> {
    let Some(arg_cell) = arg_cell(m, position, term)? else { return Ok(false) };
    if !value.is_immediate() {
        value = m.copy(value)?;
        m.freeze_heap();
    }
    m.heap.overwrite(arg_cell, value);
    Ok(true)
}

fn term_variables(m: &mut Machine, [term, list, tail]: [Cell; 3]) -> Result<bool> {
    m.check_list_output(list)?;
    let variables = m.heap.variables(term);
    let found = m.heap.list_with_tail(&variables, tail)?;
    m.unify(list, found)
}

fn numbervars(m: &mut Machine, [term, start, end]: [Cell; 3]) -> Result<bool> {
    m.expect_int(start)?;
    let start = start.as_small().ok_or(Error::Representation(Limit::TaggedInteger))?;
    let next = number_variables(m, term, start)?;
    let next = m.heap.int(next);
    m.unify(end, next)
}

/// Returns the first number that it has not used.
fn number_variables(m: &mut Machine, term: Cell, start: i64) -> Result<i64> {
    let variables = m.heap.variables(term);
    m.heap.reserve(3 * variables.len())?;
    for (number, &variable) in (start..).zip(&variables) {
        let number = m.heap.int(number);
        let name = m.heap.compound(atom::VAR_NAME, &[number]);
        m.heap.bind(variable, name);
    }
    Ok(start + variables.len() as i64)
}
