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

% Nor does one that a local cut has left.
outer(0, base, 0) :- !.
outer(N, V, S) :- inner(N, V, T), S is T+1, !.
outer(_, V, none) :- atom_length(abc, _), V = fallback.
inner(N, V, T) :- M is N-1, outer(M, V, T), !.

%= outer(30,R,none) ==> [fallback]

% A cut after the call runs its cleanup handler there and then.
handled(0, 0.5) :- !, setup_call_cleanup(true, member(_, [1,2]), write(cleanup)).
handled(N, S) :- N > 0, M is N-1, handled(M, T), !, ( integer(T) -> S is T+N ; write(float), S = 0 ).

bound_late(0, S) :- !, setup_call_cleanup(true, member(_, [1,2]), S = 0).
bound_late(N, S) :- N > 0, M is N-1, bound_late(M, T), !, S is T+N.

aside(0, 0.5, V) :- setup_call_cleanup(true, member(_, [1,2]), V = 1).
aside(N, S, V) :- N > 0, M is N-1, aside(M, T, V), ( integer(T) -> S is T+1 ; !, S is V ).

%= once(aside(30,R,_)) ==> [30]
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

tree(_, N, 1) :- N < 2, !.
tree(Mode, N, F) :- A is N-1, B is N-2, tree(Mode, A, X), tree(Mode, B, Y), F is X+Y.
tree(signed, N, 0) :- special(N).

halves(_, 0, 0.5) :- !.
halves(Mode, N, S) :- N > 0, M is N-1, halves(Mode, M, T), S is T+N.
halves(signed, N, 0) :- special(N).

%= det(tree(plain,12,_),R) ==> [det]
%= det(halves(plain,30,_),R) ==> [det]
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
%= once(second(13,234)), R=yes ==> [yes]

counting(0, 0).
counting(0, X) :- between(1, inf, X), X < 0.
counting(1, 1).
counting(1, 2).
counting(N, F) :- N > 1, A is N-2, B is N-1, counting(A, X), counting(B, Y), F is X+Y.

%= limit(2,counting(13,R)) ==> [233,234]

three(0, _) :- !, fail.
three(1, 1).
three(1, _) :- forever.
three(2, 1).
three(2, _) :- _ is foo+1.
three(N, F) :- N > 2, A is N-2, B is N-1, C is N-3, three(A, X), three(B, Y), three(C, Z), F is X+Y+Z.

%= three(30,R) ==> type_error(evaluable,foo/0)

% That search has rules of its own.
fib(N, N) :- N < 2, !.
fib(N, F) :- A is N-1, B is N-2, fib(A, X), fib(B, Y), F is X+Y.
search(N) :- fib(25, F), ( F =:= N -> true ; search(N) ).

nested(0, 0).
nested(0, _) :- search(4).
nested(1, 1).
nested(1, 2).
nested(N, F) :- N > 1, A is N-2, B is N-1, nested(A, X), nested(B, Y), F is X+Y.

%= limit(2,nested(13,R)) ==> [233,234]

% No alarm has rung.
late(0, 0).
late(0, _) :- throw(time_limit_exceeded).
late(1, 1).
late(1, 2).
late(N, F) :- N > 1, A is N-2, B is N-1, late(A, X), late(B, Y), F is X+Y.

%= limit(2,late(13,R)) ==> [233,234]
