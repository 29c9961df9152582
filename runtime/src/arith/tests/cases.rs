//! One line per expression, and the guarantees that a value cannot show.

use std::rc::Rc;

use super::{Bench, number, two_to};
use crate::arith::big::Budget;
use crate::arith::{Binary, Comparison, Constant, Function, Number, Unary};
use crate::{Dialect, Functor, atom};

/// Each line has an expression, its outcome, and after `|` the ISO outcome if that differs.
const CASES: &str = r#"
    /(4,2)                              2 | 2.0
    /(7,2)                              3.5
    /(1,0)                              zero_divisor
    /(0.0,0)                            undefined | zero_divisor
    /(-9223372036854775808,-1)          9223372036854775808 | 9.223372036854776e18
    /(^(10,400),*(3,^(10,399)))         3.3333333333333335
    /(-3,^(2,1075))                     -1e-323
    /(1,^(2,1075))                      0.0
    /(^(10,400),3)                      float_overflow
    //(-7,2)                            -3
    div(-7,2)                           -4
    mod(-7,2)                           1
    rem(-7,2)                           -1
    mod(1,0)                            zero_divisor
    mod(1.0,2)                          integer: 1.0
    **(2,3)                             8 | 8.0
    **(2,-1)                            0.5
    ^(2,-1)                             0.5 | float: 2
    ^(-1,-3)                            -1
    ^(0,-1)                             zero_divisor | undefined
    ^(0,0)                              1
    **(2.0,0)                           1 | 1.0
    **(-8,0.5)                          undefined
    ^(3,40)                             12157665459056928801
    ^(2,1000000000000)                  memory
    ^(3,10000000000)                    memory
    ^(7,^(10,30))                       memory
    ^(0,^(10,30))                       0
    ^(1,^(10,30))                       1
    ^(-1,+(^(10,30),1))                 -1
    <<(1,1000000000000)                 memory
    >>(1,-9223372036854775808)          memory
    <<(0,^(10,30))                      0
    >>(5,^(10,30))                      0
    >>(-5,^(10,30))                     -1
    <<(5,-1)                            2
    *(1.0e308,10)                       float_overflow
    -(inf,inf)                          undefined
    -(inf)                              -inf
    float(^(10,400))                    float_overflow
    float(+(^(2,64),2048))              1.8446744073709552e19
    float(+(^(2,64),2049))              1.8446744073709556e19
    truncate(1.0e20)                    100000000000000000000
    integer(9223372036854775808.0)      9223372036854775808
    round(-2.5)                         -3 | -2
    round(0.49999999999999994)          0
    floor(3)                            3 | float: 3
    ceiling(inf)                        inf | undefined
    float_fractional_part(-2.5)         -0.5
    max(1,1.0)                          1.0
    min(1,2.0)                          1
    min(0,-0.0)                         -0.0
    max(nan,1)                          1
    sqrt(-1)                            undefined
    log(0)                              float_overflow | undefined
    log(2,8)                            3.0
    atan2(0,0)                          0.0 | undefined
    cot(0)                              undefined
    asinh(1.0e308)                      709.889355822726
    copysign(2,-0.0)                    -2
    copysign(-2.0,1)                    2.0
    nexttoward(1,2)                     1.0000000000000002
    msb(^(2,100))                       100
    msb(0)                              not_less_than_one: 0
    popcount(-(^(2,100),1))             100
    getbit(5,^(10,30))                  0
    gcd(-9223372036854775808,0)         9223372036854775808
    lcm(-4,6)                           12
    powm(2,100,1000)                    376
    random(1)                           0
    "a"                                 97
    "ab"                                evaluable
    .(a,[])                             97 | ./2
    .(1.0,[])                           character | ./2
    +(_,foo)                            Instantiation
    +(foo,_)                            foo/0
    rdiv(1,2)                           rdiv/2
    foo(_)                              Instantiation | foo/1
"#;

#[test]
fn values_and_errors() {
    let (mut swi, mut iso) = (Bench::new(Dialect::Swi), Bench::new(Dialect::Iso));
    for (expression, outcomes) in CASES.lines().filter_map(|line| line.trim().split_once(' ')) {
        let (in_swi, in_iso) = outcomes.split_once('|').unwrap_or((outcomes, outcomes));
        assert_eq!(swi.outcome(expression), in_swi.trim(), "{expression}");
        assert_eq!(iso.outcome(expression), in_iso.trim(), "{expression} in ISO mode");
    }
}

#[test]
fn every_name_finds_its_function() {
    let mut bench = Bench::new(Dialect::Swi);
    let mut find = |name, arity| bench.evaluator.function(Functor::new(bench.atoms.intern(name), arity));
    Constant::ALL.iter().for_each(|&op| assert_eq!(find(op.name(), 0), Some(Function::Constant(op))));
    Unary::ALL.iter().for_each(|&op| assert_eq!(find(op.name(), 1), Some(Function::Unary(op))));
    Binary::ALL.iter().for_each(|&op| assert_eq!(find(op.name(), 2), Some(Function::Binary(op))));
    assert_eq!(find("+", 3), None);
}

#[test]
fn deep_terms_evaluate_and_cyclic_terms_do_not() {
    let mut bench = Bench::new(Dialect::Swi);
    let (one, hole) = (bench.heap.int(1), bench.heap.var());
    let deep = (0..200_000).fold(one, |sum, _| bench.heap.compound(atom::PLUS, &[sum, one]));
    assert_eq!(bench.outcome_of(deep), "200001");
    let cycle = bench.heap.compound(atom::PLUS, &[one, hole]);
    bench.heap.bind(hole, cycle);
    assert_eq!(bench.outcome_of(cycle), "acyclic_term");
}

#[test]
fn waiting_temporaries_count_against_the_limit() {
    let mut bench = Bench::new(Dialect::Swi);
    bench.heap.ceiling = 250_000;
    assert_eq!(bench.outcome("msb(+(<<(1,800000),<<(1,800000)))"), "800001");
    assert_eq!(bench.outcome("msb(+(<<(1,800000),+(<<(1,800000),<<(1,800000))))"), "memory");
}

#[test]
fn unshared_operands_and_identities_keep_their_allocation() {
    let evaluator = Bench::new(Dialect::Swi).evaluator;
    let address = |number: &Number| if let Number::Big(big) = number { Some(Rc::as_ptr(big)) } else { None };
    let shared = number(&(two_to(200) + 5));
    for (op, unit) in [(Binary::Mul, 1), (Binary::Add, 0), (Binary::Sub, 0), (Binary::IntDivide, 1)] {
        let result = evaluator.binary(op, shared.clone(), Number::Int(unit), Budget::with_room(0)).unwrap();
        assert_eq!(address(&result), address(&shared), "{op:?}");
    }
    for (op, other) in [(Binary::Add, shared.clone()), (Binary::Sub, shared), (Binary::Mul, Number::Int(8))] {
        let owned = number(&(two_to(300) + 1));
        let before = address(&owned);
        assert_eq!(
            address(&evaluator.binary(op, other, owned, Budget::with_room(1000)).unwrap()),
            before,
            "{op:?}"
        );
    }
}

#[test]
fn a_seed_repeats_random_numbers_within_their_range() {
    let mut bench = Bench::new(Dialect::Swi);
    let mut draws = || {
        bench.evaluator.seed(7);
        let mut draw =
            |text| (0..100).map(|_| bench.outcome(text)).collect::<std::collections::BTreeSet<_>>();
        [
            draw("random(3)"),
            draw(">>(random(<<(3,100)),100)"),
            draw("floor(*(3,random_float))"),
            draw("random_float"),
        ]
    };
    let first = draws();
    assert!(first[..3].iter().all(|seen| seen.iter().eq(["0", "1", "2"])), "{first:?}");
    assert_eq!(first, draws());
}

#[test]
fn comparisons_agree_with_their_complements_and_mirrors() {
    let truths = [[1, 0, 0], [1, 1, 0], [0, 0, 1], [0, 1, 1], [0, 1, 0], [1, 0, 1]];
    for (comparison, row) in Comparison::ALL.into_iter().zip(truths) {
        assert_eq!(Comparison::from_atom(comparison.atom()), Some(comparison));
        for (a, truth) in (0..).map(Number::Int).zip(row) {
            let b = Number::Float(1.0);
            assert_eq!(comparison.of(&a, &b), truth == 1);
            assert_eq!(comparison.swapped().of(&b, &a), truth == 1);
            assert_eq!(comparison.negated().of(&a, &b), truth == 0);
            assert_eq!(comparison.of(&a, &f64::NAN.into()), comparison == Comparison::NotEqual);
        }
    }
}
