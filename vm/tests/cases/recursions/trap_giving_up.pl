% Steps that are run after the remaining call behave as if they had been run before it.

det(Goal, R) :- call_cleanup(Goal, Done = det), ( Done == det -> R = det ; R = nondet ), !.

% A rival does not see what that call has bound.
fallback(0, base, 0) :- !.
fallback(N, V, S) :- M is N-1, fallback(M, V, T), S is T+1, !.
fallback(_, V, none) :- atom_length(abc, _), V = fallback.

midway(0, base, 0.5) :- !.
midway(N, V, S) :- M is N-1, midway(M, V, T), ( float(T), T > 5 -> fail ; S is T+1 ), !.
midway(N, V, N) :- var(V).

%= fallback(30,R,none) ==> [fallback]
%= midway(30,V,S), R=V-S ==> [A-30]

% A cut after the call runs its cleanup handler there and then.
handled(0, 0.5) :- !, setup_call_cleanup(true, member(_, [1,2]), write(cleanup)).
handled(N, S) :- N > 0, M is N-1, handled(M, T), !, ( integer(T) -> S is T+N ; write(float), S = 0 ).

bound_late(0, S) :- !, setup_call_cleanup(true, member(_, [1,2]), S = 0).
bound_late(N, S) :- N > 0, M is N-1, bound_late(M, T), !, S is T+N.

%= handled(30,R) ==> cleanupfloat[464]
%= bound_late(30,R) ==> [465]

% A rival in the last part of a step, whose helper the base case redefines.
special(N) :- N < 0.

otherwise(0, 0) :- !, abolish(special/1), assertz(special(30)).
otherwise(N, S) :- N > 0, M is N-1, otherwise(M, T), ( S is T+1 ; special(N), S = x ).

%= otherwise(30,x), R=yes ==> [yes]

% A name that the analysis never came to keeps its meaning.
shadow(0, 0.5) :- !, assertz(last(_, mine)).
shadow(N, S) :- M is N-1, shadow(M, T), ( integer(T) -> S is T+1 ; write(-), last([1], X), write(X), S = 0 ).

%= shadow(30,R) ==> -1[29]

% Neither a rule nor a gate leaves a choice point that the clauses do not.
mode(_, 0, 0) :- !.
mode(Mode, N, S) :- N > 0, M is N-1, mode(Mode, M, T), S is T+N.
mode(signed, N, 0) :- special(N).

keyed(u, v, w, a, 0, 0) :- !.
keyed(u, v, w, a, N, S) :- N > 0, M is N-1, keyed(u, v, w, a, M, T), S is T+N.
keyed(u, v, w, b, _, b).
keyed(u, v, w, c, _, c).
keyed(u, v, w, d, _, d).
keyed(u, v, w, e, _, e).

%= det(mode(plain,30,_),R) ==> [det]
%= det(keyed(u,v,w,a,1,_),R) ==> [det]

% The predicate has the name of a meta-predicate.
own:limit(0, 0) :- !.
own:(limit(N, S) :- M is N-1, limit(M, T), S is T+N).

%= own:limit(30,R) ==> [465]

% A periodic rule rests on a helper that the rule for another residue never reads.
weight(1).
odd_weight(X) :- weight(X).

parity(N, 0) :- N =< 0, !.
parity(N, S) :- N mod 2 =:= 0, !, M is N-2, parity(M, T), S is T+1.
parity(N, S) :- odd_weight(X), M is N-2, parity(M, T), S is T+X.

%= parity(30,_), parity(31,_), abolish(weight/1), assertz(weight(7)), parity(31,R) ==> [112]

%@ large
% The clauses find a second answer before they come to a search that does not end.
forever :- forever.

second(0, 0).
second(0, _) :- forever.
second(1, 1).
second(1, 2).
second(N, F) :- N > 1, A is N-2, B is N-1, second(A, X), second(B, Y), F is X+Y.

%= limit(2,second(12,R)) ==> [144,145]
%= limit(2,second(13,R)) ==> [233,234]
