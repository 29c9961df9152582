% Cleanup handlers, time limits and global variables.

say(Word) :- write(Word), write(' ').
noisy(Goal) :- setup_call_cleanup(say(open), Goal, say(close)).
first(X) :- noisy(member(X, [1,2])), !, say(after).
cut_and_fail :- noisy(member(_, [1,2])), !, fail.
spin :- spin.

%= noisy(R = 1), say(after) ==> open close after [1]
%= noisy(member(R,[1,2])), say(R) ==> open 1 close 2 [1,2]
%= noisy(fail), R = 1 ==> open close []
%= catch(noisy(throw(ball)), R, say(caught)) ==> open close caught [ball]
%= first(R) ==> open close after [1]
%= ( cut_and_fail ; say(other), R = 1 ) ==> open close other [1]
%= \+ noisy(member(_,[1,2])) -> R = no ; say(else), R = yes ==> open close else [yes]
%= catch((noisy(member(_,[1,2])), throw(late)), R, say(caught)) ==> open close caught [late]
%= once(setup_call_cleanup(true, setup_call_cleanup(true, member(R,[1,2]), say(inner)), say(outer))), say(after) ==> inner outer after [1]
%= once(setup_call_cleanup(true, member(R,[1,2]), say(R))), true ==> 1 [1]
%= call_cleanup(true, R = det) ==> [det]
%= call_cleanup(member(X,[1,2]), D = det), ( var(D) -> R = X-open ; R = X-D ) ==> [1-open,2-det]
%= setup_call_cleanup(fail, say(goal), say(close)), R = 1 ==> []
%= setup_call_cleanup(true, R = 1, fail) ==> [1]
%= catch(setup_call_cleanup(true, throw(first), throw(second)), R, true) ==> [first]
%= catch(setup_call_cleanup(true, true, throw(second)), R, true) ==> [second]
%= setup_call_cleanup(true, R = 1, _) ==> instantiation_error
%= catch(call_with_time_limit(0.05, spin), R, true) ==> [time_limit_exceeded]
%= catch(call_with_time_limit(0.05, (repeat, fail)), R, true) ==> [time_limit_exceeded]
%= catch(call_with_time_limit(0.05, noisy(spin)), R, true) ==> open close [time_limit_exceeded]
%= call_with_time_limit(100, member(R,[1,2])) ==> [1]
%= call_with_time_limit(100, catch(call_with_time_limit(0.05, spin), R, true)) ==> [time_limit_exceeded]
%= nb_setval(k, 0), forall(between(1,5,I), (nb_getval(k,A), B is A+I, nb_setval(k,B))), nb_getval(k,R) ==> [15]
%= nb_setval(k, []), forall(member(X,[a,f(_),2.5]), (nb_getval(k,L), nb_setval(k,[X|L]))), garbage_collect, nb_getval(k,R) ==> [[2.5,f(A),a]]
%= nb_setval(k, c(0)), ( nb_getval(k,C), nb_setarg(1,C,big(1)), fail ; nb_getval(k,R) ) ==> [c(big(1))]
%= b_setval(k, 1), ( b_setval(k, f(2)), garbage_collect, fail ; b_getval(k,R) ) ==> [1]
%= b_setval(k, X), X = 3, b_getval(k,R) ==> [3]
%= nb_getval(absent, R) ==> existence_error(variable,absent)
%= nb_setval(k, 1), nb_delete(k), nb_current(k, R) ==> []
%= nb_setval(k, 1), nb_current(k, R) ==> [1]
%= b_setval(k, 1), nb_setval(j, 2), nb_delete(k), findall(K-V, nb_current(K, V), R) ==> [[j-2]]

% A frozen term stays as it was stored, whichever choice point is returned to.
%= member(X, [1,2]), ( X = 1 -> ( member(_, [a,b]), nb_setval(k, f(_)) -> nb_getval(k, f(bound)), fail ) ; length(_, 9), nb_getval(k, R) ) ==> [f(A)]

%@ large
stores(0) :- !.
stores(N) :- nb_setval(k, f(N)), nb_getval(k, T), nb_setarg(1, T, g(N)), M is N-1, ( stores(M) ; true ).
handlers(0) :- !, throw(done).
handlers(N) :- M is N-1, call_cleanup(catch(repeat, _, true), true), call_cleanup(handlers(M), true).

% These would take hours if each step went through all choice points.
%= once(stores(500000)), nb_getval(k, R) ==> [f(g(1))]
%= catch(handlers(200000), R, true) ==> [done]

carrying(0, Ball) :- !, throw(Ball).
carrying(N, Ball) :- M is N-1, call_cleanup(carrying(M, Ball), integer(N)).

%= numlist(1, 100000, L), catch(carrying(100000, L), Ball, true), length(Ball, R) ==> [100000]
