% As in assumptions.pl, for the rule of a sort.

quick([], []).
quick([H|T], S) :- split(T, H, L, G), quick(L, A), quick(G, B), append(A, [H|B], S).

split([], _, [], []).
split([X|T], P, [X|L], G) :- X =< P, split(T, P, L, G).
split([X|T], P, L, [X|G]) :- above(X, P), split(T, P, L, G).

above(X, Y) :- X > Y.

% The list is proper, and its keys compare.
%= quick([3,1,2|end],R) ==> []
%= once(quick([3,1,2|_],R)) ==> [[1,2,3]]
%= quick([3,1,2,a],R) ==> type_error(evaluable,a/0)
%= quick([3,1,2,_],R) ==> instantiation_error
%= quick([3,1,2+2,0],R) ==> [[0,1,3,2+2]]
%= X is nan, quick([3,1,X,2],R) ==> []

% No helper of a later clause has been redefined.
%= quick([2,1],R), abolish(above/2), assertz(above(_,_)) ==> [[1,2],[2,1]]

% No cleanup handler waits.
%= setup_call_cleanup(true,quick([1,2,3],R),write(cleanup)), write(after) ==> cleanupafter[[1,2,3]]

% Items with equal keys are identical, where the clauses shuffle them.
pulled([], []).
pulled([H|T], [M|S]) :- pull(T, H, M, R), pulled(R, S).

pull([], M, M, []).
pull([X|T], B, M, [B|R]) :- X < B, !, pull(T, X, M, R).
pull([X|T], B, M, [X|R]) :- pull(T, B, M, R).

%= pulled([2,2.0,1],R) ==> [[1,2.0,2]]
%= pulled([0.0,-0.0,-1],R) ==> [[-1,-0.0,0.0]]

% The output is unbound.
picked([], []).
picked(L, [M|S]) :- least(L, M), selectchk(M, L, R), picked(R, S).

least([X], X) :- !.
least([H|T], M) :- least(T, N), lesser(H, N, M).

lesser(A, B, A) :- A =< B, !.
lesser(_, B, B).

%= member(R,[_,[2,1,3],[3,2,1]]), picked([1,2,3],R) ==> [[1,2,3],[2,1,3]]

% No second answer is asked for.
loosely([], []).
loosely(L, [M|S]) :- least(L, M), select(M, L, R), loosely(R, S).

%= loosely([2,1,2],R) ==> [[1,2,2],[1,2,2]]

% The clauses sort every list, and not only those of the sample.
mostly([A,B,C,D,E|_], short) :- A > B, B > C, C > D, D > E, !.
mostly([], []).
mostly([H|T], S) :- split(T, H, L, G), mostly(L, A), mostly(G, B), append(A, [H|B], S).

%= mostly([5,4,3,2,1],R) ==> [short]

% A closure means what it does in the program, which may have a predicate with the name of one in the library.
subset(P, X) :- X > P.

downwards([], []).
downwards([H|T], S) :- partition(subset(H), T, L, G), downwards(L, A), downwards(G, B), append(A, [H|B], S).

%= downwards([2,3,1],R) ==> [[3,2,1]]
%! numlist(1,100000,L), downwards(L,S), S = [R|_] ==> [100000]

% A clause that no call gets through would make a list of 2^40 items.
swelling([], []).
swelling([A,B,C], _) :- A =:= B, B =:= C, swell([A,B]).
swelling([P|T], S) :- partition(>(P), T, L, H), swelling(L, A), swelling(H, B), append(A, [P|B], S).
by4(A, C) :- append(A, A, B), append(B, B, C).
by256(A, E) :- by4(A, B), by4(B, C), by4(C, D), by4(D, E).
swell(A) :- by256(A, B), by256(B, C), by256(C, D), by256(D, E), by256(E, _), fail.

%= swelling([3,1,2],R) ==> [[1,2,3]]
