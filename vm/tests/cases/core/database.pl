% Dynamic predicates: the logical update view, and indexes that must not lose a clause.

:- dynamic d/1, empty/1, edge/2, rule/2, self/1.

d(1). d(2). d(3).
fixed(1).

rule(X, small) :- X < 10, !.
rule(_, large).

self(X) :- retract((self(_) :- _)), garbage_collect, d(X).

edges(N) :- forall(between(1, N, I), ( J is I mod 7, assertz(edge(I, J)) )).

%= d(R), assertz(d(9)) ==> [1,2,3]
%= d(R), asserta(d(0)) ==> [1,2,3]
%= d(R), retractall(d(_)) ==> [1,2,3]
%= d(X), assertz(d(X)), fail ; d(R) ==> [1,2,3,1,2,3]
%= d(X), ignore(retract(d(2))), findall(Y,d(Y),L), R = X-L ==> [1-[1,3],2-[1,3],3-[1,3]]
%= retract(d(R)) ==> [1,2,3]
%= retract(d(X)), Y is X+3, assertz(d(Y)), fail ; d(R) ==> [4,5,6]
%= retract(d(R)), ignore(retract(d(2))) ==> [1,2,3]
%= asserta(d(0)), assertz(d(4)), asserta(d(-1)), d(R) ==> [-1,0,1,2,3,4]
%= clause(d(R),true), retractall(d(_)) ==> [1,2,3]
%= empty(R) ==> []
%= retractall(fresh(_)), fresh(R) ==> []
%= assertz(empty(f(X,X,_))), X = 1, empty(R) ==> [f(A,A,B)]
%= member(X,[3,30]), rule(X,R) ==> [small,large]
%= asserta((rule(3,three) :- !)), member(X,[3,4]), rule(X,R) ==> [three,small]
%= clause(rule(X,Y),B), R = X-Y-B ==> [A-small-(A<10,!),B-large-true]
%= assertz((empty(G) :- G)), clause(empty(X),B), R = X-B ==> [A-call(A)]
%= self(R) ==> [1,2,3]
%= assertz(fixed(2)) ==> permission_error(modify,static_procedure,fixed/1)
%= assertz((atom(_) :- true)) ==> permission_error(modify,static_procedure,atom/1)
%= assertz(_) ==> instantiation_error
%= assertz((d(4) :- 1)) ==> type_error(callable,1)
%= edges(40), edge(17,R) ==> [3]
%= edges(40), edge(R,3) ==> [3,10,17,24,31,38]
%= edges(40), edge(1,_), assertz(edge(_,any)), asserta(edge(5,first)), edge(5,R) ==> [first,5,any]
%= edges(40), edge(R,3), retractall(edge(_,3)), assertz(edge(new,3)) ==> [3,10,17,24,31,38]
%= edges(40), once(edge(_,3)), retract(edge(10,3)), edge(R,3) ==> [3,17,24,31,38]
%= edges(40), K is 2^70, forall(member(X,[K,1.0,"s",f(1),[]]),assertz(edge(X,X))), L is 4^35, member(Y,[L,1.0,1,"s",f(_),[]]), edge(Y,R) ==> [1180591620717411303424,1.0,1,"s",f(1),[]]
