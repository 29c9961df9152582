% The hooks of system come after those of the module and of user, and hold in every module.
:- module(staged, [stage/1, body/1, later/1]).

:- multifile system:term_expansion/2.
:- dynamic system:goal_expansion/2.

term_expansion(first(X), second(own(X))).
user:term_expansion(second(X), third(user(X))).
system:term_expansion(third(X), stage(system(X))) :- wanted(X).

wanted(_).

system:goal_expansion(answer(X), X = system).
system:goal_expansion(question(X), X = system).
goal_expansion(question(X), X = own).

first(1).
body(A-Q) :- answer(A), question(Q).

:- assertz(system:goal_expansion(asserted(X), X = yes)).
later(R) :- asserted(R).

%= stage(R) ==> [system(user(own(1)))]
%= body(R) ==> [system-own]
%= later(R) ==> [yes]
%= expand_goal(answer(x), R) ==> [x=system]
%= retractall(system:goal_expansion(_, _)), expand_goal(answer(x), R) ==> [answer(x)]
%= assertz(system:other(1)) ==> permission_error(modify,static_procedure,other/1)
