% For each assumption of a rule, a call that holds it for long and then breaks it. Each goes wrong without its check.
% Those on setarg/3 are in exact_rebuilt_argument.pl and exact_shared_structure.pl.

% The result of a join is used.
drop(0, _) :- !.
drop(N, L) :- append(L, [N], _), M is N-1, drop(M, L).

%= drop(30,[a|b]), R=yes ==> []

% Each result has a variable of its own.
twice([], [a], [b]).
twice([], [c], [c]).
twice([X|Xs], F, B) :- twice(Xs, T, T), append(T, [X], F), append(T, [X], B).

%= twice([1,2,3],R,_) ==> [[c,3,2,1]]

% With several calls, the predicate is pure.
loud(N, 1) :- N < 2, !, write(x).
loud(N, S) :- A is N-1, B is N-2, loud(A, X), loud(B, Y), S is X+Y.

%= loud(6,R) ==> xxxxxxxxxxxxx[13]

% No later binding turns a test.
open_end(0, V, 0.5) :- !, V = 1.
open_end(N, V, S) :- var(V), !, M is N-1, open_end(M, V, T), S is T+1.
open_end(_, _, bound).

differs(0, f(1), 0.5) :- !.
differs(N, V, S) :- V \== f(1), !, M is N-1, differs(M, V, T), S is T+1.
differs(_, _, same).

%= open_end(30,_,R) ==> [30.5]
%= differs(30,f(_),R) ==> [30.5]

% What several calls share is ground.
first_leaf(N, V, S) :- N < 2, !, ( var(V) -> V = seen, S = 0 ; S = 1 ).
first_leaf(N, V, S) :- A is N-1, B is N-2, first_leaf(A, V, X), first_leaf(B, V, Y), S is X+Y.

%= first_leaf(10,_,R) ==> [88]

% Items are inserted into a list that is in order, as far as they go into it.
insert(X, [Y|Ys], [Y|Zs]) :- X > Y, !, insert(X, Ys, Zs).
insert(X, Ys, [X|Ys]).

into([], L, L).
into([X|Xs], L, R) :- insert(X, L, More), into(Xs, More, R).

onto([], L, L).
onto([X|Xs], L, R) :- onto(Xs, L, T), insert(X, T, R).

%= into([5,2,7],[1,6,3,9],R) ==> [[1,2,5,6,3,7,9]]
%= onto([5,2,7],[1,6,3,9],R) ==> [[1,2,5,6,3,7,9]]
%= into([2,1],[3,later|end],R) ==> [[1,2,3,later|end]]

% A list that grows is still unbound when the remaining call answers.
preset([], [3,1,2], []).
preset([X|Xs], Out, R) :- preset(Xs, Out, T), insert(X, T, R).

%= preset([3,2,1],R,R) ==> [[3,1,2]]

% Two lists that grow are not one.
two([], [], []).
two([X|Xs], A, B) :- two(Xs, S, T), append(S, [X], A), insert(X, T, B).

%= two([2,1,2],R,R) ==> [[2,1,2]]

% An output that all steps have handed on is the caller's own.
tally([], Mark, [], Count) :- ( Mark == Count -> Count = own ; Mark == 7 -> Count = 1.0e16 ; Count = 0 ).
tally([X|Xs], Mark, Kept, Count) :- X > 0, tally(Xs, Mark, T, Count), append(T, [X], Kept).
tally([X|Xs], Mark, Kept, Count) :- X =< 0, tally(Xs, Mark, Kept, Less), Count is Less+1.

%= tally([1,2,3],R,_,R) ==> [own]
%= tally([1,0,3],R,_,R) ==> [1]
%= tally([1,0,0,3],7,_,R) ==> [1.0e+16]

% Results are integers, and pass the steps' tests.

capped(0, 0).
capped(N, S) :- N > 0, M is N-1, capped(M, T), T < 20, S is T+1.

cancels(0, 0.1) :- !.
cancels(N, S) :- M is N-1, cancels(M, T), S is T+(2*N-31)*10000000000000000.

%= cancels(30,R) ==> [0.0]
%= capped(20,R) ==> [20]
%= capped(30,R) ==> []

% An output of succ/2 is unbound or natural, also by way of another output.
next(0, 0) :- !.
next(N, S) :- M is N-1, next(M, T), succ(T, S).

pair(0, 0, 0) :- !.
pair(N, D, S) :- M is N-1, pair(M, E, T), D is E-1, succ(T, S).

inside(0, f(foo), 0) :- !.
inside(N, F, S) :- M is N-1, inside(M, G, T), F = G, succ(T, S).

%= inside(30,f(R),R) ==> type_error(integer,foo)
%= next(30,-1), R=yes ==> domain_error(not_less_than_zero,-1)
%= pair(30,R,R) ==> domain_error(not_less_than_zero,-30)

% No helper that runs after the call has been redefined.
bump(T, S) :- S is T+1.

late(0, 0) :- !, abolish(bump/2), assertz((bump(T, S) :- S is T+2)).
late(N, S) :- M is N-1, late(M, T), bump(T, S).

%= late(30,R) ==> [60]

% The remaining call has an answer, if a cut hides a rival. An inner cut does not hide it from an outer one.
rescue(N, R) :- N > 0, M is N-1, rescue(M, R), !.
rescue(9, rescued).

outer(N, R) :- inner(N, R), !.
outer(9, rescued).
inner(N, R) :- N > 0, M is N-1, outer(M, R), !.

again(0, _) :- !, fail.
again(N, S) :- M is N-1, again(M, T), S is T+1, !.
again(_, 100).

%= rescue(30,R) ==> [rescued]
%= outer(30,R) ==> [rescued]
%= again(30,R) ==> [129]
%= again(30,100), R=rival ==> [rival]

% A rival that a helper rules out comes to life with it: after an answer, behind a cut, or in a step's last part.
veto(N) :- N < -9.
revive :- abolish(veto/1), assertz(veto(9)).

later(0, base).
later(N, R) :- N > 0, M is N-1, later(M, R).
later(N, vetoed) :- veto(N).

hidden(0, _) :- !, revive, fail.
hidden(N, R) :- N > 0, M is N-1, hidden(M, R), !.
hidden(N, vetoed) :- veto(N).

add(_, T, S) :- S is T+1.
add(N, _, 1000) :- veto(N).

ascent(0, 0) :- !.
ascent(N, S) :- N > 0, M is N-1, ascent(M, T), add(N, T, S).

%= later(30,R), revive ==> [base,vetoed]
%= hidden(30,R) ==> [vetoed]
%= ascent(30,R), revive ==> [30,1021]

% Each of several calls has one answer, and draws no random number.
either(N, S) :- N < 1, !, ( S = 0 ; S = 1 ).
either(N, S) :- M is N-1, either(M, X), either(M, Y), S is X+Y.

draw(0, E, S) :- !, S is E.
draw(N, E, S) :- M is N-1, draw(M, E, X), draw(M, E, Y), S is X+Y.

plainly(N, E, S) :- Count is 2^N, aggregate_all(sum(X), (between(1, Count, _), X is E), S).

%= limit(4,either(5,R)) ==> [0,1,1,2]
%= set_random(seed(1)), draw(6,random(99),S), set_random(seed(1)), plainly(6,random(99),S), R=same ==> [same]

% Steps that are run late keep their cuts, which reach the choice points of the remaining call.
commits(0, S) :- member(S, [1, 0.5, 2]).
commits(N, S) :- N > 0, M is N-1, commits(M, T), ( integer(T) -> S is T+1 ; !, S = T ).

%= commits(30,R) ==> [31,0.5]
