% Control passes between native code and bytecode. The loops are long enough to be compiled by default,
% and then meet what they were compiled without.

times(0, _) :- !.
times(N, Goal) :- \+ \+ Goal, M is N-1, times(M, Goal).

% The stacks grow, and move, under native code.
depth(0, 0) :- !.
depth(N, D) :- M is N-1, depth(M, E), D is E+1.
choices(0) :- !.
choices(N) :- M is N-1, either, choices(M).
either.
either.
endless(N) :- M is N+1, endless(M), either.

% The sum turns big, or into a float, in mid-loop.
add_up(0, _, S, S) :- !.
add_up(N, Step, S0, S) :- S1 is S0+Step, M is N-1, add_up(M, Step, S1, S).

% A choice point is needed only once the first argument is unbound.
join([], L, L).
join([X|Xs], L, [X|Ys]) :- join(Xs, L, Ys).

% More arguments than travel in machine registers, all of which move.
rotate(0, A, B, C, D, E, F, [A,B,C,D,E,F]) :- !.
rotate(N, A, B, C, D, E, F, R) :- M is N-1, rotate(M, B, C, D, E, F, A, R).

% Garbage of every kind, around data that stays.
churn(0, Kept, Kept) :- !.
churn(N, k(I, F, B), R) :- J is I+1, G is F+0.5, C is B+1, M is N-1, churn(M, k(J, G, C), R).

countdown(0) :- !, throw(bottom).
countdown(N) :- M is N-1, countdown(M), either.

% Backtracking in native code undoes an assignment.
assign(T) :- setarg(1, T, new), arg(2, T, bound), fail.
assign(_).

:- dynamic(step/2).
step(X, Y) :- Y is X+1.
steps(0, X, X) :- !.
steps(N, X, Z) :- step(X, Y), M is N-1, steps(M, Y, Z).

kind(T, K) :-
    ( var(T) -> K = var ; integer(T) -> K = integer ; float(T) -> K = float ; atom(T) -> K = atom
    ; atomic(T) -> K = string ; compound(T), callable(T) -> K = compound ).
same(X, Y, R) :- ( X == Y -> R = same ; X = Y -> R = unify ; R = differ ).
key(a, 1). key(b, 2). key(c, 3). key(-1, 4). key(2, 5). key(f(_), 6). key(g(_), 7). key([_|_], 8). key(1.5, 9).

%= member(T, [_, 1, 100000000000000000000, 1.5, a, "s", f(x), [x]]), kind(T, R) ==> [var,integer,integer,float,atom,string,compound,compound]
%= member(X-Y, [A-A, _-_, f(A)-f(A), f(_)-f(1), 1.5-1.5, 1-1.0, [a]-f(a), "s"-"s", a-_]), same(X, Y, R) ==> [same,unify,same,unify,same,differ,differ,same,unify]
%= member(K, [c, -1, 2, g(x), [x], 1.5, d, 3, h(x), 2.5, a]), key(K, R) ==> [3,4,5,7,8,9,1]
%= R = t(old, _), assign(R) ==> [t(old,A)]
%= rotate(8, a, b, c, d, e, f, R) ==> [[c,d,e,f,a,b]]
%= churn(50, k(0, 0.0, 100000000000000000000), R) ==> [k(50,25.0,100000000000000000050)]
%@ large
%= depth(300000, R) ==> [300000]
%= once(choices(100000)), R = done ==> [done]
%= endless(0) ==> resource_error
%= add_up(100000, 20000000000000, 0, R) ==> [2000000000000000000]
%= add_up(50000, 1, 0, A), add_up(50000, 0.5, A, B), add_up(50000, 1, A, C), R = B-C ==> [75000.0-100000]
%= add_up(50000, 1, 0, _), add_up(50000, 1.0e304, 0.0, R) ==> evaluation_error(float_overflow)
%= times(20000, join([a,b], [c], _)), times(20000, (join(_, [], [a,b]))), join(R, _, [a,b]) ==> [[],[a],[a,b]]
%= rotate(100001, a, b, c, d, e, f, R) ==> [[f,a,b,c,d,e]]
%= churn(400000, k(0, 0.0, 100000000000000000000), R) ==> [k(400000,200000.0,100000000000000400000)]
%= catch(countdown(100000), R, true) ==> [bottom]
%= R = t(old, _), times(20000, (assign(R), R = t(old, unbound))) ==> [t(old,A)]
%= steps(30000, 0, A), retract((step(_, _) :- _)), assertz((step(X, Y) :- Y is X-2)), steps(30000, A, R) ==> [-30000]
