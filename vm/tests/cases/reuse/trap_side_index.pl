% Lists that are walked again and again, and then turn out to be something else.

warm(L) :- forall(between(1, 6, _), (length(L, _), \+ memberchk(none, L), nth1(3, L, _))).
warm_open(L) :- forall(between(1, 6, _), (memberchk(40, L), nth1(40, L, _), once(has(40, L)))).

has(X, [X|_]).
has(X, [_|T]) :- has(X, T).

is_in(X, [Y|T]) :- ( X == Y -> true ; is_in(X, T) ).

size([], 0).
size([_|T], N) :- size(T, M), N is M+1.

at(1, [X|_], X) :- !.
at(I, [_|T], X) :- I > 1, J is I-1, at(J, T, X).

value(K, [K-V|_], V) :- !.
value(K, [_|T], V) :- value(K, T, V).

% Backtracking puts another list at the same place.
%= member(N,[50,70,45]), numlist(1,N,L), warm(L), length(L,A), size(L,B), last(L,C), R=[A,B,C] ==> [[50,50,50],[70,70,70],[45,45,45]]
%= member(S,[1,101]), E is S+59, numlist(S,E,L), warm(L), ( memberchk(130,L) -> R=in ; R=out ) ==> [out,in]
% Or another end on the same front.
%= numlist(1,50,F), append(F,T,L), member(T,[[],[a,b],[c]]), warm(L), length(L,A), last(L,B), R=A-B ==> [50-50,52-b,51-c]
%= numlist(1,50,F), append(F,T,L), warm_open(L), memberchk(x,L), R=T ==> [[x|A]]
%= numlist(1,50,F), append(F,T,L), warm_open(L), limit(2,length(L,_)), R=T ==> [[],[A]]
%= numlist(1,50,F), append(F,end,L), warm_open(L), length(L,R) ==> type_error(list,[1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31,32,33,34,35,36,37,38,39,40,41,42,43,44,45,46,47,48,49,50|end])
%= numlist(1,50,F), append(F,L,L), warm_open(L), nth1(175,L,A), at(175,L,B), R=A-B ==> [25-25]
% An item is bound later, or for a while.
%= numlist(1,50,F), append(F,[V,z],L), member(V,[p,q]), warm(L), ( memberchk(p,L) -> R=in ; R=out ) ==> [in,out]
%= numlist(1,50,F), append(F,[V,z],L), warm_open(L), memberchk(z,L), R=V ==> [z]
%= numlist(1,50,F), append(F,[f(V),f(1)],L), warm(L), has(f(1),L), R=V ==> [1,A]
%= numlist(1,50,F), append(F,[f(a,1),g(2),f(b,3)],L), warm(L), member(f(_,R),L) ==> [1,3]
% Equal is not identical, and every copy is an answer.
%= numlist(1,50,F), append(F,[7.0,"7",'7',7,0.0],L), warm(L), member(R,[7,7.0,"7",-0.0,0.0]), has(R,L) ==> [7,7,7.0,"7",0.0]
%= numlist(1,50,F), A is 2^70, B is 2^70, append(F,[A],L), warm(L), member(B,L), R=in ==> [in]
% Two lists share their end.
%= numlist(1,50,T), A=[a|T], B=[b,c|T], warm(A), warm(B), length(A,X), length(B,Y), ( memberchk(a,B) -> R=wrong ; R=X-Y ) ==> [51-52]
% A counter that is no integer, or out of range.
%= numlist(1,50,L), forall(between(1,6,_),at(45,L,_)), member(I,[45.0,0,51,50,40+5]), at(I,L,R) ==> [50,45]
%= numlist(1,50,L), forall(between(1,6,_),at(45,L,_)), at(a,L,R) ==> type_error(evaluable,a/0)
%= findall(K-K,between(1,50,K),F), append(F,[x,_,60-a],L), forall(between(1,6,_),value(45,L,_)), value(60,L,R) ==> [A]
%= findall(K-K,between(1,50,K),F), append(F,[45-b],L), forall(between(1,6,_),value(45,L,_)), member(R,[45,b,c]), value(45,L,R) ==> [45,b]
% The list is changed in place, or the walker is.
%= numlist(1,50,L), warm(L), L=[_,_|T], G =.. [setarg,2,T,[x]], call(G), length(L,A), last(L,B), R=A-B ==> [4-x]
%= numlist(1,50,L), forall(between(1,6,_),size(L,_)), abolish(size/2), assertz(size([X|_],X)), size(L,R) ==> [1]
%= numlist(1,50,L), warm(L), garbage_collect, numlist(1,70,M), warm(M), length(L,A), length(M,B), R=A-B ==> [50-70]

%! numlist(1,200000,L), aggregate_all(count,(between(1,200000,I), at(I,L,X), once(has(X,L)), size(L,_)),R) ==> [200000]
%! findall(K-K,between(1,200000,K),L), aggregate_all(sum(V),(between(1,200000,I), value(I,L,V)),R) ==> [20000100000]
%! numlist(1,200000,L), aggregate_all(sum(I),(member(X,L), once(nth0(I,L,X))),R) ==> [19999900000]
%! numlist(1,200000,L), aggregate_all(count,(member(X,L), is_in(X,L)),R) ==> [200000]
