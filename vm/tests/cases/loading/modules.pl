% The calling context: goals, closures and clauses mean what they mean in the module that wrote them.

:- module(shop, [run/2, each/2, context/2, sum/2, stock/1, op(700, xfx, costs)]).
:- op(200, xfy, private_op).
:- meta_predicate each(1, ?), context(:, -), depth(+, 0, -).
:- dynamic stock/1, hidden/1.

user:(which(user)).
user:only_user(yes).
user:(append(own, own, own)).
which(shop).
word --> [shop].

run(call, R) :- G = which(R), call(G).
run(variable, R) :- G = which(R), G.
run(closure, R) :- maplist(which, [R]).
run(findall, R) :- G = which(X), findall(X, G, [R]).
run(setof, R) :- setof(X, Y^(which(X), Y = 1), [R]).
run(recovery, R) :- catch(throw(ball), ball, which(R)).
run(nested, R) :- G = forall(true, which(shop)), call(once, G), call(call, which, R).
run(branches, R) :- call(;, (which(R) -> true), R = else).
run(assert, R) :- assertz(hidden(shop)), clause(hidden(R), true), retract(hidden(_)).
run(phrase, R) :- phrase(word, [R]).
run(own_meta, R) :- each(which, [R]).
run(strip, R) :- strip_module(goal, R, _).

each(_, []).
each(Goal, [X|Xs]) :- call(Goal, X), each(Goal, Xs).

context(Module:_, Module).

depth(0, Goal, Goal) :- !.
depth(N, Goal, Result) :- M is N - 1, depth(M, Goal, Result).

sum(0, 0).
sum(N, S) :- N > 0, M is N - 1, sum(M, T), add(N, T, S).

add(X, Y, Z) :- Z is X + Y.
user:add(_, _, wrong).

%= findall(M, run(_, M), L), length(L, N), sort(L, S), R = N-S ==> [12-[shop]]
%= each(which, [R]) ==> [user]
%= G = each(which), call(G, [R]) ==> [user]
%= shop:each(which, [R]) ==> [shop]
%= context(a:b:c, R) ==> [b]
%= G = b:c, context(a:G, R) ==> [b]
%= M = a, context(M:b:c, R) ==> [b]
%= shop:depth(3, g, R) ==> [shop:g]
%= shop:only_user(R) ==> [yes]
%= lists:append([a], [b], R) ==> [[a,b]]
%= assertz(stock(1)), shop:stock(R) ==> [1]
%= hidden(_) ==> existence_error(procedure,hidden/1)
%= shop:absent ==> existence_error(procedure,shop:absent/0)
%= R = (tea costs 2) ==> [tea costs 2]
%= current_op(R, _, private_op) ==> []
%= sum(100, R) ==> [5050]
%! once(sum(1000000000000, R)) ==> [500000000000500000000000]
