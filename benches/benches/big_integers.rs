//! Products, quotients and decimal conversions of large integers, on one thread and on two.
//!
//! The operands are built outside the clock. Each further answer of the query is one round.

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use rrvm::Engine;

const PROGRAM: &str = "
    rounds(Work, Bits) :-
        A is 3^truncate(Bits/log2(3)), B is 7^truncate(Bits/log2(7)), C is A*B + 1,
        repeat, work(Work, A, B, C).

    work(product, A, B, _) :- A*B > 0.
    work(square, A, _, _) :- A*A > 0.
    work(quotient, A, _, C) :- C // A > 0.
    work(decimal, A, _, _) :- number_string(A, _).
";

fn big_integers(criterion: &mut Criterion) {
    for work in ["product", "square", "quotient", "decimal"] {
        let mut group = criterion.benchmark_group(work);
        group.sample_size(10);
        for bits in [1 << 14, 1 << 17, 1 << 20, 3 << 21, 1 << 24] {
            for threads in [1, 2] {
                let mut engine = Engine::builder().threads(threads).build();
                assert!(engine.consult_str("big_integers", PROGRAM).unwrap().is_empty());
                let mut rounds = engine.query(&format!("rounds({work}, {bits})"));
                let mut round = || rounds.next().unwrap().unwrap();
                let id = BenchmarkId::new(format!("threads={threads}"), bits);
                group.bench_function(id, |bencher| bencher.iter(&mut round));
            }
        }
        group.finish();
    }
}

criterion_group!(benches, big_integers);
criterion_main!(benches);
