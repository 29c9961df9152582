% setup_call_catcher_cleanup/4 tells the handler how the goal ended.
:- dynamic why/1.
watched(Goal) :- setup_call_catcher_cleanup(true, Goal, Why, assertz(why(Why))).
reasons(L) :- findall(W, why(W), L).

exits(R) :- watched(true), reasons(R).
fails(R) :- \+ watched(fail), reasons(R).
is_cut(R) :- watched(member(_, [a,b])), !, reasons(R).
throws(R) :- catch(watched(throw(ball)), ball, true), reasons(R).
throws_later(R) :- catch((watched(member(_, [a,b])), throw(ball)), ball, true), reasons(R).
only_on_exception(R) :- setup_call_catcher_cleanup(true, true, exception(_), assertz(why(wrong))), reasons(R).

%= exits(R) ==> [[exit]]
%= fails(R) ==> [[fail]]
%= is_cut(R) ==> [[!]]
%= throws(R) ==> [[exception(ball)]]
%= throws_later(R) ==> [[external_exception(ball)]]
%= only_on_exception(R) ==> [[]]
%= catch(watched(watched((watched(repeat), throw(b)))), b, true), reasons(R) ==> [[external_exception(b),exception(b),exception(b)]]
%= catch((watched((watched(repeat), true)), throw(b)), b, true), reasons(R) ==> [[external_exception(b),external_exception(b)]]
%= call_cleanup(true, R, true) ==> [exit]
%= catch((watched(repeat), call_cleanup(repeat, throw(b)), !), b, true), reasons(R) ==> [[external_exception(b)]]
