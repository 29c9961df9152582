% Steps whose tests, joins or helpers are not what a first look takes them for.

% A test on a whole term, before its form shows a part that changes.
down(S, R) :- S \== s(5), S = s(N), N > 0, !, M is N-1, down(s(M), R).
down(S, S).

%= down(s(10),R) ==> [s(5)]

% A pattern that takes a joined list apart.
peek([], A, A).
peek([X|T], A, R) :- append(A, [X], B), ( B = [H|_], integer(H) -> R = stop ; peek(T, B, R) ).

%= peek([1,2,3,4,5],[],R) ==> [stop]

% An item that gets its value after it has been inserted.
ins(X, [], [X]).
ins(X, [Y|T], [X,Y|T]) :- X @=< Y, !.
ins(X, [Y|T], [Y|R]) :- ins(X, T, R).

blank([], A, A).
blank([X|T], A, R) :- ins(V, A, B), V = X, blank(T, B, R).

%= blank([1,2,3,4,5],[],R) ==> [[5,4,3,2,1]]

% A step with no output of its own tests a variable that the base case binds.
skip([], Q, R) :- Q = bound, R = [z|_].
skip([X|T], Q, R) :- var(X), !, skip(T, Q, R).
skip([X|T], Q, R) :- skip(T, Q, S), append(S, [X], R).

%= once(skip([1,Q,2,3],Q,R)) ==> [[z,3,2,1]]

% A recursive helper binds the output in a condition, or has a rival behind a cut.
add(0, A, A).
add(N, A, S) :- N > 0, M is N-1, add(M, A, T), S is T+1.

checked(0, 0).
checked(N, S) :- N > 0, M is N-1, checked(M, T), ( add(N, T, S) -> true ; write(mismatch) ).

up(0, A, A).
up(N, A, R) :- N > 0, M is N-1, B is A+1, up(M, B, R), !.
up(N, _, _) :- N > 0, write(fallback).

total(0, 0).
total(N, S) :- N > 0, M is N-1, total(M, T), up(N, T, S).

%= checked(10,3), R=yes ==> mismatch[yes]
%= total(10,x), R=yes ==> fallback[yes]

% Several calls, with a cut after them or between them.
last_cut(N, V) :- N < 2, !, ( V = 1 ; V = 2 ).
last_cut(N, S) :- A is N-1, B is N-2, last_cut(A, X), last_cut(B, Y), S is X+Y, !.

mid_cut(N, 1) :- N < 2, !.
mid_cut(N, S) :- A is N-1, mid_cut(A, X), S is X+1, !, B is N-2, mid_cut(B, _).
mid_cut(_, other).

loop :- loop.

pruned(0, 0) :- !.
pruned(1, 1).
pruned(1, _) :- loop.
pruned(N, F) :- N > 1, A is N-1, B is N-2, pruned(A, X), !, pruned(B, Y), F is X+Y.

%= last_cut(3,4), R=yes ==> [yes]
%= mid_cut(10,other), R=yes ==> [yes]
%= pruned(12,R) ==> [144]

% Operations that the clauses never come to.
safe(_, D, _, seven) :- D =\= 0, 10 mod D =:= 7, !.
safe(_, D, _, none) :- D =:= 0, !.
safe(N, D, A, S) :- N > 0, !, M is N-1, B is A+N, safe(M, D, B, S).
safe(_, _, S, S).

shift(0, _, _, S, S) :- !.
shift(N, X, B, A, S) :- C is A+(X<<B), M is N-1, shift(M, X, B, C, S).

half(0, 0, -1).
half(N, S, R) :- N > 0, M is N-1, half(M, T, Q), T >= 0, S is T+2^Q, R = Q.

idle(0, _, A, A) :- !.
idle(K, D, A, S) :- L is K-1, B is A + 7 mod D, idle(L, D, B, S).

never(0, _, _, S, S) :- !.
never(N, K, D, A, S) :- idle(K, D, A, B), M is N-1, never(M, K, D, B, S).

grow(0, A, A) :- !.
grow(N, A, R) :- append(A, [N], B), M is N-1, grow(M, B, R).

%= safe(10,0,0,R) ==> [none]
%= shift(10,0,1000000000000,0,R) ==> [0]
%= half(10,R,_) ==> [5.0]
%= never(10,0,0,0,R) ==> [0]
%= grow(1000000000000,foo,R) ==> []

% Arguments that only a redefinition looks at.
pegs(0, A, B) :- !, abolish(pegs/3), assertz((pegs(_, X, Y) :- write(X-Y))), pegs(0, A, B).
pegs(N, A, B) :- M is N-1, pegs(M, B, A).

%= pegs(5,a,b), R=yes ==> b-a[yes]

rods(0, _, _) :- abolish(rods/3), assertz((rods(_, X, Y) :- write(X-Y))), fail.
rods(0, A, B) :- !, rods(-1, A, B).
rods(N, A, B) :- N > 0, M is N-1, rods(M, B, A).

%= rods(5,a,b), R=yes ==> b-a[yes]

% A single step between two rules, with an operation that the clauses find harmless.
turn(0, _, _, _, 0) :- !.
turn(A, B, X, W, S) :- A > B, !, turn(B, A, X, W, T), S is T+(X<<W).
turn(A, B, X, W, S) :- C is B-A, turn(A, C, X, W, T), S is T+1.

%= turn(100,3,0,1000000000000,R) ==> [36]

% An output that is bound between two calls keeps the second from being made.
first(0, _) :- !, loop.
first(1, 1) :- !.
first(N, S) :- N > 1, A is N-2, first(A, X), S is X+1, B is N-1, first(B, _).

%= first(3,99), R=yes ==> []

% The cut after the call runs a handler that redefines a helper.
ok(_).

noted([], A, A) :- setup_call_cleanup(true, member(_, [1,2]), (abolish(ok/1), assertz((ok(X) :- write(X))))).
noted([X|T], A, R) :- append(A, [X], B), noted(T, B, R), !, ok(X).

%= noted([1,2,3,4],[],R) ==> 4321[[1,2,3,4]]

%@ large
% A join fails at once, and nearly all of the steps after it would join nothing.
sparse(0, A, A) :- !.
sparse(N, A, R) :- N > 999999999000, !, append(A, [N], B), M is N-1, sparse(M, B, R).
sparse(N, A, R) :- M is N-1, sparse(M, A, R).

%= sparse(1000000000000,foo,R) ==> []
%! grow(2500000,[],L), length(L,N), L=[F|_], last(L,E), R=N-F-E ==> [2500000-2500000-1]

% A step matches an argument with a term around itself.
knotted(0, _).
knotted(N, Y) :- N > 0, M is N-1, Y = f(Y), knotted(M, Y).

%= \+ \+ knotted(30,_), R=1 ==> [1]
