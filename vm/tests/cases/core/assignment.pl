% An assignment changes one argument of one term, and no variable, whichever way the term was made.
one(1).
n(1). n(2).

swap_out(Old) :- T = f(X), one(X), replace(T, X, Old).
replace(T, X, Old) :- integer(X), setarg(1, T, 5), Old = X.

boxed(Box) :- T = f(X), one(X), box(X, Box), setarg(1, T, 5).
box(X, Box) :- X > 0, Box = g(X).

%= swap_out(R) ==> [1]
%= boxed(R) ==> [g(1)]
%= boxed(_), boxed(R) ==> [g(1)]

% Each gives a term and the variable that is its first argument.
:- dynamic stored/2.
stored(f(X, X), X).
made(T, X) :- T = f(X, X).
made(f(X, X), X).
made(T, X) :- functor(T, f, 2), arg(1, T, X), arg(2, T, X).
made(T, X) :- stored(T, X).
made(T, X) :- copy_term(f(Y, Y), T), arg(1, T, X).
made(T, X) :- findall(f(Y, Y), true, [T]), T =.. [_, X, _].
made(T, X) :- catch(throw(f(Y, Y)), T, true), T = f(X, _).
made(T, X) :- term_to_atom(T, 'f(Y, Y)'), T = f(X, _).
made([X|X], X).
made(T, X) :- length(L, 1), L = [X], setarg(2, L, X), T = L.
made(T, X) :- findall([Y|Y], true, [T]), T = [X|_].

parts(T, X, A-B-X) :- arg(1, T, A), arg(2, T, B).

%= setof(P, T^X^(made(T, X), setarg(1, T, new), one(X), parts(T, X, P)), R) ==> [[new-1-1]]
%= setof(P, T^X^(made(T, X), one(X), setarg(1, T, new), parts(T, X, P)), R) ==> [[new-1-1]]
%= setof(P, T^X^(made(T, X), ( one(X), nb_setarg(1, T, new), fail ; X = 2 ), parts(T, X, P)), R) ==> [[new-2-2]]

% The first assignment finds terms, bindings and choice points from before it.
%= made(T, X), !, n(X), setarg(1, T, new), R = T-X ==> [f(new,1)-1,f(new,2)-2]
%= T = f(X, _), ( one(X), nb_setarg(2, T, new), fail ; R = T-X ) ==> [f(A,new)-A]
%= T = f(X, L), L = [Y|_], n(X), setarg(1, T, s), n(Y), setarg(1, L, l), R = X-Y ==> [1-1,1-2,2-1,2-2]
%= functor(T, f, 3), T = f(X, Y, Z), msort([Z,X,Y], L), setarg(2, T, a), msort([Y,Z,X], M), ( L == M -> R = same ; R = L-M ) ==> [same]
%= b_setval(k, f(X)), ( b_setval(k, none), setarg(1, g(a), b), fail ; b_getval(k, T), setarg(1, T, a), R = T-X ) ==> [f(a)-A]
%= T = f(X, 1.5, "s"), G = g(X), setarg(1, T, G), R = T ==> [f(g(A),1.5,"s")]
%= T = f(X), setarg(1, T, X), R = T-X ==> [f(A)-A]

% A later clause is judged by the term as it is at that clause's turn.
size(f(X), small) :- X < 10.
size(f(X), large) :- X >= 10.

%= T = f(1), size(T, R), nb_setarg(1, T, 50) ==> [small,large]

% A copy shares what its original shares, however full the heap is. A clause shares nothing.
doubled(0, leaf(a)) :- !.
doubled(N, t(T, T)) :- M is N-1, doubled(M, T).
leaf(Side, T, Leaf) :- ( T = t(_, _) -> arg(Side, T, Part), leaf(Side, Part, Leaf) ; Leaf = T ).
other_end(T, X) :- leaf(1, T, First), setarg(1, First, b), leaf(2, T, leaf(X)).
:- dynamic tree/1.

%= member(N, [1, 12]), doubled(N, T), duplicate_term(T, C), other_end(C, R) ==> [b,b]
%= member(N, [1, 12]), findall(T, doubled(N, T), [C]), other_end(C, R) ==> [b,b]
%= member(N, [1, 12]), doubled(N, T), assertz(tree(T)), retract(tree(C)), other_end(C, R) ==> [a,a]
%= T = f(a, T), duplicate_term(T, C), setarg(1, C, b), arg(2, C, f(R, _)) ==> [b]

%@ large
%= findall(B, (between(1, 20000, _), boxed(B)), Bs), sort(Bs, R) ==> [[g(1)]]
