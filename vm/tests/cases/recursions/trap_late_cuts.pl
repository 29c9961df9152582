% Cuts and choice points that come after the recursive call, as a cleanup handler sees them.

% A cut for a helper's clauses alone, in a branch that the rule does not take.
local(0, bound, 0.5).
local(N, X, S) :- N > 0, local_step(N, X, T), integer(T), !, S = T.
local(N, _, 0) :- N > 0.
local_step(N, X, S) :- M is N-1, local(M, X, T), ( float(T) -> ! ; true ), S is T+1.

%= local(5,X,S), R=X-S ==> [A-4]

% The innermost step does not cut.
maybe(0, 0) :- setup_call_cleanup(true, member(_, [1,2]), write(cleanup)).
maybe(N, S) :- N > 0, M is N-1, maybe(M, T), ( T > 0 -> ! ; true ), ( T =:= 3 -> write(three) ; true ), S is T+1.

%= maybe(6,R) ==> cleanupthree[6]

next(T, S) :- S is T+1.
moved(0, 0) :- setup_call_cleanup(true, member(_, [1,2]), (abolish(next/2), assertz((next(T, S) :- S is T+100)))).
moved(N, S) :- N > 0, M is N-1, moved(M, T), ( T > 0 -> ! ; true ), next(T, S).

%= moved(5,R) ==> [401]

% The clauses leave no choice point, though only a helper rules some of them out.
veto(N) :- N < 0.
watched(Goal) :- setup_call_cleanup(true, Goal, write(cleanup)), write(after).

rounds(0, 0) :- !.
rounds(N, S) :- N mod 2 =:= 0, M is N-1, rounds(M, T), !, S is T+N.
rounds(N, S) :- N mod 2 =:= 1, M is N-1, rounds(M, T), S is T+1.
rounds(N, none) :- veto(N).

%= watched(rounds(10,R)) ==> cleanupafter[35]

join([], L, L).
join([X|A], B, [X|C]) :- join(A, B, C).
join(_, _, [odd]) :- veto(1).
back([], []).
back([X|Xs], R) :- back(Xs, T), join(T, [X], R), !.

%= watched(back([1,2,3],R)) ==> cleanupafter[[3,2,1]]

add(_, T, S) :- S is T+1.
add(N, _, none) :- veto(N).
count(0, 0) :- !.
count(N, S) :- M is N-1, count(M, T), !, add(N, T, S).

%= watched(count(10,10)), R=yes ==> cleanupafter[yes]

queue([], _, A, A).
queue([X|Xs], V, A, S) :- append(A, [X], B), queue(Xs, V, B, S).
queue([X|_], V, _, w) :- var(V), veto(X).

%= watched(queue([1,2,3],a,[],R)) ==> cleanupafter[[1,2,3]]
