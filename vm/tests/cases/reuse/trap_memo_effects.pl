% Calls that repeat, but are more than a function of their arguments.

:- dynamic(weight/1).
weight(1).

% Only the deepest calls write.
noisy(0, 1) :- !, write(z).
noisy(1, 1) :- !.
noisy(N, F) :- A is N-1, B is N-2, noisy(A, X), noisy(B, Y), F is max(X, Y)+1.

%= noisy(6,R) ==> zzzzz[6]

weighed(0, W) :- !, weight(W).
weighed(N, S) :- M is N-1, weighed(M, A), weighed(M, B), S is max(A, B)+1.

%= weighed(6,A), retract(weight(1)), assertz(weight(5)), weighed(6,B), R=A-B ==> [7-11]
%= weighed(4,A), assertz(weight(9)), findall(B,limit(3,weighed(2,B)),Bs), R=A-Bs ==> [5-[3,11,11]]
%= weighed(4,_), retractall(weight(_)), weighed(4,R) ==> []

counted(0, C) :- !, nb_getval(count, B), C is B+1, nb_setval(count, C).
counted(N, C) :- M is N-1, counted(M, _), counted(M, C).

%= nb_setval(count,0), counted(7,R) ==> [128]

reads(0, V) :- !, b_getval(value, V).
reads(N, V) :- M is N-1, reads(M, V), reads(M, V).

%= member(X,[a,b]), b_setval(value,X), reads(5,R) ==> [a,b]

% The chance comes in with the data.
evaluated(0, E, [V]) :- !, V is E.
evaluated(N, E, Vs) :- M is N-1, evaluated(M, E, As), evaluated(M, E, Bs), append(As, Bs, Vs).

%= evaluated(5,random(1<<60),Vs), sort(Vs,Set), length(Set,R) ==> [32]

% So does the effect.
runs(0, Goal) :- !, call(Goal).
runs(N, Goal) :- M is N-1, runs(M, Goal), runs(M, Goal).

%= runs(3,true), runs(3,write(a)), R=1 ==> aaaaaaaa[1]
%= runs(2,(catch(throw(a),a,true), write(b))), R=1 ==> bbbb[1]
%= runs(3,\+ \+ gensym(g,_)), gensym(g,R) ==> [g9]
%= runs(3,\+ \+ flag(f,N,N+1)), flag(f,R,R) ==> [8]

divides(0, D, Q) :- !, Q is 1/D.
divides(N, D, Q) :- M is N-1, divides(M, D, Q), divides(M, D, Q).

%= catch(divides(4,0.0,_),error(A,_),true), set_prolog_flag(float_zero_div,infinity), divides(4,0.0,B), set_prolog_flag(float_zero_div,error), catch(divides(4,0.0,C),error(C,_),true), B > 1.0e300, R=A-C ==> [evaluation_error(zero_divisor)-evaluation_error(zero_divisor)]

shown(0, T, A) :- !, term_to_atom(T, A).
shown(N, T, A) :- M is N-1, shown(M, T, A), shown(M, T, A).

%= shown(4,to(a,b),A), op(700,xfx,to), shown(4,to(a,b),B), R=[A,B] ==> [['to(a,b)','a to b']]

base(1).
rests(0, B) :- !, base(B).
rests(N, S) :- M is N-1, rests(M, A), rests(M, B), S is max(A, B)+1.

%= rests(6,A), abolish(base/1), assertz(base(7)), rests(6,B), R=A-B ==> [7-13]

% A name that is not yet defined.
guarded(0, R) :- !, ( current_predicate(later/0) -> R = yes ; R = no ).
guarded(N, R) :- M is N-1, guarded(M, R), guarded(M, R).

%= guarded(5,A), assertz(later), guarded(5,B), R=A-B ==> [no-yes]
