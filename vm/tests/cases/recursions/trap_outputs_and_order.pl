% Outputs that are aliased or bound late, and a remaining call that plain execution never makes.

count([], [], 0).
count([E|Es], R, Q) :- count(Es, S, T), append(S, [E], R), plus(T, 1, Q).
%= count([1,2,3],R,R) ==> type_error(integer,[3,2,1])

tag(0, done, 0).
tag(N, A, C) :- N > 0, M is N-1, tag(M, B, D), A = B, succ(D, C).
%= tag(5,R,R) ==> type_error(integer,done)

% Not steadfast: with its result bound, it may insert too late.
ins(X, [], [X]).
ins(X, [Y|Ys], [X,Y|Ys]) :- X =< Y, !.
ins(X, [Y|Ys], [Y|Zs]) :- ins(X, Ys, Zs).
two([], [], []).
two([E|Es], Q, R) :- two(Es, T, S), append(T, [E], Q), ins(E, S, R).
late([], W, W, []).
late([E|Es], V, W, R) :- late(Es, V, W, S), ins(E, S, R).
%= two([1,3,2],R,R) ==> [[2,3,1]]
%= late([1,3,2],R,[2,3,1],R) ==> [[2,3,1]]

f(1, a) :- !.
f(0, _) :- !, spin.
f(N, R) :- N > 1, A is N-1, f(A, S), X is S+1, B is N-2, f(B, T), R is X+T.
spin :- spin.
%= f(9,R) ==> type_error(evaluable,a/0)
%= f(40,R) ==> type_error(evaluable,a/0)

% The second argument reaches plus/3 one step further down.
shifted(0, 0, 0).
shifted(N, R, S) :- N > 0, M is N-1, shifted(M, R0, R), plus(R0, N, S).

%= shifted(1000,1.0,R) ==> type_error(integer,1.0)
%= shifted(1000,X,Y), R = X-Y ==> [250000-250500]
