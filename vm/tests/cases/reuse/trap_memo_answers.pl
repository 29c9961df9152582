% Calls that repeat, and whose answers are several, open, shared or changed afterwards.

pick(0, a).
pick(0, b).
pick(N, X-Y) :- N > 0, M is N-1, pick(M, X), pick(M, Y).

%= pick(1,R) ==> [a-a,a-b,b-a,b-b]
%= aggregate_all(count,pick(3,_),R) ==> [256]
%= pick(2,_), !, pick(2,A), pick(2,A), A = (b-a)-R ==> [a-a,a-b,b-a,b-b]

% The second answer has an effect, and the first has none.
late(0, 1).
late(0, 2) :- write(second).
late(N, S) :- N > 0, M is N-1, late(M, A), late(M, B), S is A+B.

%= late(2,R), R >= 6, ! ==> secondsecondsecond[6]

% The end has one.
ends(0).
ends(0) :- write(e), fail.
ends(N) :- N > 0, M is N-1, ends(M), ends(M).

%= ends(3), R=1 ==> eeeeeeee[1]

% With a cut, a bound output changes the clause that answers.
most(X, Y, X) :- X >= Y, !.
most(_, Y, Y).
unsteady(N, Z) :- most(N, 0, _), most(N, 0, _), most(N, 0, Z).

%= member(R,[3,0,1]), unsteady(3,R) ==> [3,0]

fresh(0, f(_)) :- !.
fresh(N, g(A, B)) :- M is N-1, fresh(M, A), fresh(M, B).

%= fresh(3,T), term_variables(T,Vs), length(Vs,R) ==> [8]

links(0, X, X) :- !.
links(N, X, Z) :- M is N-1, links(M, X, Y), links(M, Y, Z).

%= links(4,A,B), links(4,C,C), links(4,f(D),E), R=[A,B,C,D,E] ==> [[A,A,B,C,f(C)]]

same(0, X, Y, R) :- !, ( X == Y -> R = same ; R = other ).
same(N, X, Y, R) :- M is N-1, same(M, X, Y, R), same(M, X, Y, R).

%= same(3,A,B,P), same(3,A,A,Q), same(3,1,1.0,S), same(3,0.0,-0.0,T), same(3,"a",a,U), R=[P,Q,S,T,U] ==> [[other,same,other,other,other]]
%= L=[a,V,c], same(3,L,[a,b,c],P), V=b, same(3,L,[a,b,c],Q), R=P-Q ==> [other-same]
%= L=[a,V,c], member(V,[b,x,b]), same(3,L,[a,b,c],R) ==> [same,other,same]
%= member(V,[b,x,b]), length(L,3), L=[a,V,c], same(3,L,[a,b,c],R) ==> [same,other,same]
%= X=f(X), Y=f(f(Y)), same(3,X,Y,R) ==> [same]
%= A is 2^70, B is 2^70+1, C is B-1, same(3,A,B,P), same(3,A,C,Q), R=P-Q ==> [other-same]

knot(0, X) :- !, X = f(X).
knot(N, X) :- M is N-1, knot(M, _), knot(M, X).

%= knot(4,X), ( cyclic_term(X) -> R=cyclic ; R=tree ) ==> [cyclic]

box(0, box(0)) :- !.
box(N, B) :- M is N-1, box(M, _), box(M, B).

%= box(4,A), box(4,B), G =.. [setarg,1,A,1], call(G), box(4,C), R=[A,B,C] ==> [[box(1),box(0),box(0)]]

% A call that leaves no choice point leaves none when the table answers it.
firm(0) :- !.
firm(N) :- M is N-1, firm(M), firm(M).

%= firm(5), setup_call_cleanup(true,firm(5),write(c)), write(d), R=1 ==> cd[1]

throws(0, X) :- !, ( X > 2 -> throw(big(X)) ; true ).
throws(N, X) :- M is N-1, throws(M, X), throws(M, X).

%= member(X,[1,3,1,3]), catch((throws(4,X), R=ok),big(R),true) ==> [ok,3,ok,3]

% Recursion under other predicates.
wins(N) :- member(T, [1,3,4]), M is N-T, M >= 0, \+ wins(M), !.
ways(0, 1) :- !.
ways(N, W) :- findall(V, (member(T, [1,2,5]), M is N-T, M >= 0, ways(M, V)), Vs), sum_list(Vs, W).
best(0, 0) :- !.
best(N, B) :- aggregate_all(max(V), (member(T-P, [1-1,2-5,3-8]), M is N-T, M >= 0, best(M, C), V is C+P), B).
leaves(N, 1) :- N < 3, !.
leaves(N, L) :- A is N-1, B is N-3, C is N//2, maplist(leaves, [A,B,C], Ls), sum_list(Ls, L).

%= between(0,12,R), \+ wins(R) ==> [0,2,7,9]
%= ways(12,A), best(10,B), leaves(12,C), R=[A,B,C] ==> [[372,26,183]]
%! between(1995,2005,R), \+ wins(R) ==> [1995,1997,2002,2004]
%! best(1000,R) ==> [2666]
%! ways(300,W), leaves(300,L), maplist(t_digest,[W,L],R) ==> [[612036969,209816174]]

% Counting answers.
route(N, N/N).
route(N, X/Y) :- X < N, A is X+1, route(N, A/Y).
route(N, X/Y) :- Y < N, B is Y+1, route(N, X/B).
parts(0, []).
parts(N, [P|Ps]) :- between(1, 3, P), M is N-P, M >= 0, ( P =:= 3, N =:= 4 -> ! ; true ), parts(M, Ps).
logged(0) :- write(a).
logged(N) :- N > 0, M is N-1, ( logged(M) ; logged(M) ).
nested(0).
nested(N) :- N > 0, M is N-1, catch(aggregate_all(count, (nested(M), ( N =:= 2 -> throw(two) ; true )), C), two, C = 2), between(0, C, _), nested(M).

%= aggregate_all(count,route(4,0/0),A), aggregate_all(count,(route(4,0/0),route(2,0/0)),B), once(route(4,0/0)), R=A-B ==> [70-420]
%= member(L,[_,[1|_],[X,X|_],[_,_]]), aggregate_all(count,parts(6,L),R) ==> [24,13,10,1]
%= aggregate_all(count,(parts(6,L),L=[2|_]),A), aggregate_all(count,(parts(6,_),!),B), R=A-B ==> [7-1]
%= aggregate_all(count,logged(3),R) ==> aaaaaaaa[8]
%= aggregate_all(count,nested(3),R) ==> [42]
%= member(R,[69,70,a]), aggregate_all(count,route(4,0/0),R) ==> [70]
%! aggregate_all(count,route(60,0/0),R) ==> [96614908840363322603893139521372656]

before(0, X, Y) :- !, X @< Y.
before(N, X, Y) :- M is N-1, before(M, X, Y), before(M, X, Y).

%= ( before(3,A,B), before(3,B,A) -> R=both ; R=one ) ==> [one]

% Last calls with many answers.
from(N, N).
from(N, X) :- N < 6, M is N+1, from(M, X).
down(N, X) :- N > 0, M is N-1, down(M, X).
down(N, N).

%= once(from(2,_)), once(from(4,_)), from(0,R) ==> [0,1,2,3,4,5,6]
%= once(down(3,_)), setup_call_cleanup(true,down(6,R),write(c)), write(R) ==> 012345c6[0,1,2,3,4,5,6]
