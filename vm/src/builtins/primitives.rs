//! The predicates that the compiler turns into instructions, for when they are called as terms.

use rrvm_compiler::ir::TypeTest;
use rrvm_runtime::arith::Comparison;

use crate::machine::Registry;

pub fn declare(registry: &mut Registry) {
    registry.pure("=", |m, [a, b]| m.unify(a, b)).core();
    registry.test("\\=", |m, [a, b]| Ok(!m.heap.unifiable(a, b))).core();
    registry.test("==", |m, [a, b]| Ok(m.heap.identical(a, b))).core();
    registry.test("\\==", |m, [a, b]| Ok(!m.heap.identical(a, b))).core();
    registry
        .pure("is", |m, [result, expression]| {
            let value = m.evaluate(expression)?;
            let value = m.heap.number(value);
            m.unify(result, value)
        })
        .core();

    macro_rules! comparisons {
        ($($name:literal $comparison:ident)*) => {
            $(registry.test($name, |m, [a, b]| m.compare_values(Comparison::$comparison, a, b)).core();)*
        };
    }
    comparisons! { "<" Less "=<" LessEqual ">" Greater ">=" GreaterEqual "=:=" Equal "=\\=" NotEqual }

    macro_rules! type_tests {
        ($($name:literal $test:ident)*) => {
            $(registry.test($name, |m, [term]| Ok(TypeTest::$test.holds(&m.heap, term))).core();)*
        };
    }
    type_tests! {
        "var" Var "nonvar" Nonvar "atom" Atom "number" Number "atomic" Atomic
        "compound" Compound "callable" Callable "integer" Integer "float" Float "$long_list" LongList
    }
}
