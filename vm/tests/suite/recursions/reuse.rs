//! Random programs whose calls repeat, or that walk one list again and again, and that then do what makes the earlier
//! result wrong to use.

use std::time::Duration;

use rrvm::Stats;

use super::comparison::{Comparison, Patience};
use super::random::Random;
use super::setting;
use crate::common::Tier;

const PROGRAMS: usize = 120;
const QUERIES: usize = 10;

/// `p(N, Data, R)` calls itself twice or more. What is odd about it is in its base, far below the first call.
const REPEATS: &str = "
    :- dynamic(fact/1).
    fact(1).
    static(2).
    p(N, D, R) :- N =< 0, {!, ~!, ~}{
        R = 1~R = D~R = f(_, D)~( R = 1 ; R = 2 )~( R = 1 ; write(more), R = 2 )~( R = 1 ; write(end), fail )~
        ( D = a -> R = 1 ; R = 0 )~( var(D) -> R = 0 ; R = 1 )~( var(R) -> R = 0 ; true )~fact(R)~static(R)~
        b_getval(key, R)~nb_getval(key, R)~flag(count, R, R+1)~( N < 0 -> write(N) ; true ), R = 1~
        catch(R is D, _, R = 0)~R is 1/N~copy_term(D, R)~( D = [R|_] ; R = 0 )~( ground(D) -> R = 1 ; D = R )~
        catch(D, _, true), R = 1~( retract(fact(R)) -> true ; R = 0 )~term_to_atom(op(a, b), R)~
        setup_call_cleanup(true, member(R, [1{~, 2}]), {true~write(left)})~N =:= 0, R = 1
    }.
    {~~~p(#, _, special).~p(#, D, D) :- !.~p(#, _, _) :- write(passed), fail.~p(#, [], _) :- throw(empty).}
    p(N, D, R) :- N > 0, A is N-1, B is N-{1~2}, next(D, E), {
        p(A, D, X), p(B, E, Y)~p(A, E, X), q(B, E, Y)~once(p(A, E, X)), p(B, E, Y)~p(A, E, X), !, p(B, E, Y)~
        findall(Z, limit(2, p(A, E, Z)), [X|_]), p(B, E, Y)~( \\+ p(A, E, _) -> X = 0 ; X = 1 ), p(B, E, Y)~
        maplist(r(E), [A, B], [X, Y])~catch(p(A, E, X), _, X = 0), p(B, E, Y)~p(A, E, X), p(B, E, X), Y = 1~
        aggregate_all(count, limit(3, p(A, E, _)), X), p(B, E, Y)~( p(A, E, X), X == 2 ; p(A, E, X) ), Y = 1
    }, join(X, Y, R).
    {~~p(N, D, R) :- N > 0, N mod # =:= 0, M is N-1, p(M, D, R).}
    c(0, D) :- p(0, D, _).
    c(N, D) :- N > 0, {~~member(_, [a, b]), ~next(D, _), !, }M is N-1, ( c(M, D) ; c(M, D){~~, !~, true} ).
    q(N, D, R) :- p(N, D, R){~, !}.
    r(D, N, R) :- p(N, D, R).
    next(D, E) :- {E = D~E = D~( nonvar(D), D = [_|T] -> E = T ; E = D )~( nonvar(D), D = [H|T] -> E = [H|T] ; E = D )~E = s(D)}.
    join(X, Y, R) :- {
        ( number(X), number(Y) -> R is (X+2*Y) mod 101 ; R = Y )~( X == Y -> R = X ; R = 0 )~R = X~X = Y, R = X~R = [X|Y]
    }.
    change :- {
        assertz(fact(#))~retractall(fact(_))~asserta(fact(7))~abolish(static/1), assertz(static(9))~
        nb_setval(key, #)~b_setval(key, other)~op(700, xfx, op)~set_prolog_flag(float_zero_div, infinity)~garbage_collect~
        abolish(join/3), assertz(join(_, _, joined))~abolish(next/2), assertz(next(_, a))
    }.
    data(D) :- {D = a~D = 1~D = 1.0~true~D = [1, V, V, 2]~D = [a, b|_]~D = 2+3~D = write(d)~D is 2^70~D = \"s\"~D = f(_, [])}.
";

const REPEATING_QUERIES: &str = "nb_setval(key, 0), data(D), {
    p(#, D, R)~p(6, D, R)~p(5, D, _), p(5, D, R)~once(p(5, D, _)), p(6, D, {R~1~2~f(R, _)~D})~
    p(4, D, A), change, p(4, D, R)~once(p(4, D, A)), p(4, D, R), change~once(p(5, D, A)), change, p(5, D, R)~
    L = [1, V, 3], member(V, [a, b, a]), once(p(4, L, R))~L = [1|T], once(p(4, L, A)), T = [], p(4, L, R)~
    member(E, [1, 1.0, 1, _, D]), once(p(4, E, R))~aggregate_all(count, limit(300, p(3, D, _)), R)~
    aggregate_all(count, c(3, D), R)~aggregate_all(count, c(2, D), A), change, aggregate_all(count, c(2, D), R)~
    once(p(4, D, A)), once(p(4, D, R)), compound(R), G =.. [setarg, 1, R, new], G
}";

/// `w(List, Key, Counter, R)` walks down its list, or nearly.
const WALKS: &str = "
    {
        w([K|_], K, _, found){. ~ :- !. ~ :- write(hit).}
        w([{_~_~H}|T], K, I, R) :- {~~H \\= K, ~H \\== K, ~nonvar(H), }w(T, K, I, R).~
        w([K-R|_], K, _, R){. ~ :- !. }w([_|T], K, I, R) :- w(T, K, I, R).{~ w([], _, _, none).}~
        w([H|T], K, I, R) :- ( H {=~==~=:=} K -> R = I ; J is I+#, w(T, K, J, R) ).~
        w([R|_], _, {0~1}, R){. ~ :- !. }w([_|T], K, I, R) :- {~I > 0, ~I > 1, ~I =\\= 7, }J is I-{1~1~2}, w(T, K, J, R).~
        w([], _, _, {0~0.5~a~_}). w([_|T], K, I, R) :- w(T, K, I, S), R is S+#.~
        w([], _, I, I). w([_|T], K, I, R) :- J is I+1, w(T, K, J, R).~
        w([R], _, _, R){. ~ :- !. }w([_|T], K, I, R) :- w(T, K, I, R).~
        w([], _, _, absent). w([H|T], K, I, R) :- {K \\= H~\\+ H = K~K \\== H}, w(T, K, I, R).~
        w([H|_], K, I, H) :- I >= K{~, !}. w([_|T], K, I, R) :- J is I+1, w(T, K, J, R).
    }
    w(L, K, _, R) :- K == library, {member(R, L)~last(L, R)~length(L, R)}.
    item(I, X) :- {X = I~X is I mod 9~X = I-I~X = f(I)~X is I*1.0~atom_concat(a, I, X)~X is 2^70+I~X = [I]}.
    items(N, End, L) :- findall(X, (between(1, N, I), item(I, X)), Front), append(Front, End, L).
    use(L, K, I, R) :- {
        w(L, K, I, R)~w(L, K, I, R)~w(L, K, I, R)~memberchk(K, L), R = K~member(K, L), R = K~nth0(I, L, R)~nth1(R, L, K)~
        length(L, R)~last(L, R)~memberchk(K-R, L)~member(K-R, L)~w([K, x|L], x, I, R)
    }.
    warm(L) :- forall(( between(1, 4, I), J is 15+I, item(J, K) ), ignore(catch(use(L, K, J, _), _, true))).
    key(K) :- {item({1~8~20~24~25~99}, K)~item(20, K)~K = 20~K = 20.0~true~K = z~K = f(_)~K = library}.
";

const WALKING_QUERIES: &str = "key(K), I = {0~1~7~20~24~25~30~20.0~-3~_}, {
    items(24, [], L), warm(L)~items(24, [{V~f(V)~V-V~z~20~K}, z], L), warm(L)~
    items(24, [V, z], L), member(V, [K, y, 20]), warm(L)~items(24, T, L), member(T, [[], [K], [a, b]]), warm(L)~
    member(N, [24, 30, 22]), items(N, [], L), warm(L)~items(24, {T~end}, L), \\+ \\+ ( T = [], warm(L) )~
    items(24, [], T), warm([a, K|T]), L = [b|T]~items(24, [], M), warm(M), M = [_, _, _|L]~
    items(24, [], L), warm(L), garbage_collect~items(24, [], L), warm(L), G =.. [setarg, {1~2}, L, [K]], G
}, use(L, K, I, {R~R~R~24~found})";

/// Compares programs made from the templates, and asserts that `count` has grown in at least half of them.
pub fn search(template: &str, queries: &str, count: fn(Stats) -> u64) {
    let (first, programs) = (setting("FIRST_SEED", 0), setting("RECURSIONS", PROGRAMS));
    let (mut served, mut faults) = (0, Vec::new());
    for seed in first..first + programs {
        let random = &mut Random::new(seed as u64);
        let (program, [_, unfolded, native @ ..]) = (random.fill(template), Tier::ALL);
        let other = if random.one_in(4) { Tier::STRESSED[1] } else { random.choose(&native[1..]) };
        let patience = Patience { time: Duration::from_millis(100), memory: 3 << 20 };
        // A query may change the program, so all tiers must run each to the same point.
        let mut comparison = Comparison::new(&program, &[unfolded, other], patience);
        for _ in 0..QUERIES {
            let query = random.fill(queries);
            match comparison.check(&query) {
                Ok(agreement) if agreement.is_whole => continue,
                Ok(_) => {}
                Err(fault) => faults.push(format!("seed {seed}:{program}{fault}\n")),
            }
            break;
        }
        served += usize::from(count(comparison.stats()) > 0);
    }
    assert!(faults.is_empty(), "{} of {programs} programs differ:\n\n{}", faults.len(), faults.join("\n"));
    assert!(2 * served >= programs, "only {served} of {programs} programs were served");
}

#[test]
fn calls_that_repeat_are_memoised_and_keep_their_answers() {
    search(REPEATS, REPEATING_QUERIES, |stats| stats.calls_memoised);
}

#[test]
fn lists_that_are_walked_often_are_indexed_and_keep_their_answers() {
    search(WALKS, WALKING_QUERIES, |stats| stats.list_walks_saved);
}
