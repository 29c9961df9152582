% Which bindings a cleanup handler sees, and which of its own bindings last.
:- dynamic saw/1.
look(X) :- assertz(saw(X)).
looks(L) :- findall(X, saw(X), L).

after_throw(R) :- catch(setup_call_cleanup(S = s, (G = g, throw(x)), look(S-G)), x, true), looks(R).
after_late_throw(R) :-
    catch((setup_call_cleanup(S = s, member(G, [1,2]), look(S-G-L)), L = l, throw(x)), x, true), looks(R).
after_error(R) :- catch(call_cleanup((G = 5, atom_length(_, _)), look(G)), _, true), looks(R).
after_fail(R) :- ( setup_call_cleanup(S = s, (G = g, fail), look(S-G)) ; true ), looks(R).
after_cut(R) :- setup_call_cleanup(S = s, member(G, [1,2]), look(S-G-L)), L = l, !, looks(R).
after_exit(R) :- setup_call_cleanup(S = s, G = g, look(S-G)), looks(R).
binds_on_cut(R) :- call_cleanup(member(_, [1,2]), R = bound), !.
global_after_throw(R) :-
    b_setval(v, old), catch(call_cleanup((b_setval(v, new), throw(x)), (b_getval(v, V), look(V))), x, true), looks(R).

%= after_throw(R) ==> [[s-A]]
%= after_late_throw(R) ==> [[s-A-B]]
%= after_error(R) ==> [[A]]
%= after_fail(R) ==> [[s-A]]
%= after_cut(R) ==> [[s-1-l]]
%= binds_on_cut(R) ==> [bound]
%= after_exit(R) ==> [[s-g]]
%= global_after_throw(R) ==> [[old]]

% A handler runs at the cut itself, in the middle of a clause whose registers and slots outlast it.
open(Handler) :- call_cleanup(member(_, [1,2]), (garbage_collect, Handler)).
tested_at_once(R) :- open(X = 1), !, X == 1, R = X.
before_the_next_goal(R) :- open(look(X)), !, X = late, looks(R).
in_registers(A, B, R) :- T = f(A, g(B)), open(numlist(1, 9, _)), U = h(T, 2.5), V = [U|U], !, R = V.
in_slots(R) :- length(L, 2), ( open(L = [a,b]), M = m(L) -> member(X, L), R = X-M ; R = none ).
for_both_branches(R) :- open(X = 1), !, ( Y = a ; Y = b ), R = X-Y.
newest_first(R) :- open(Y = old), open(look(Y)), open(Y = new), !, looks(R).
in_a_negation(R) :- \+ \+ ( open(look(X)), X = bound ), looks(R).
its_code_replaced(R) :- assertz((once_only(Y) :- open(abolish(once_only/1)), !, Y = f(done))), once_only(R).

%= tested_at_once(R) ==> [1]
%= before_the_next_goal(R) ==> [[A]]
%= in_registers(1, [x], R) ==> [[h(f(1,g([x])),2.5)|h(f(1,g([x])),2.5)]]
%= in_slots(R) ==> [a-m([a,b]),b-m([a,b])]
%= for_both_branches(R) ==> [1-a,1-b]
%= ( open(X = 1) -> ( Y = a ; Y = b ) ), R = X-Y ==> [1-a,1-b]
%= newest_first(R) ==> [[new]]
%= in_a_negation(R) ==> [[bound]]
%= its_code_replaced(R) ==> [f(done)]
%= catch(call_cleanup(throw(x), R = lost), x, true) ==> [A]
%= open((R = lost, fail)), ! ==> [A]
