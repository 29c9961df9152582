% Clauses too large to compile, deep recursions, and the memory limit.

:- dynamic big/1, big/2.

n(1). n(2). n(3).
upto(N, N, [N]) :- !.
upto(I, N, [I|T]) :- J is I+1, upto(J, N, T).
count([], 0).
count([_|T], N) :- count(T, M), N is M+1.
nest(0, T, T) :- !.
nest(N, T, U) :- M is N-1, nest(M, s(T), U).
depth(z, 0).
depth(s(T), N) :- depth(T, M), N is M+1.

% increments(+N, ?From, ?To, +Last, -Body): N additions in a row, and then Last.
increments(0, X, X, Last, Last) :- !.
increments(N, X, Z, Last, (Y is X+1, Body)) :- M is N-1, increments(M, Y, Z, Last, Body).
% Each variable outlives many calls, so the frame is large.
calls([], Last, Last).
calls([I|Is], Last, (same(V, f(I)), Body)) :- calls(Is, (V = f(I), Last), Body).
same(X, X).
sum_of(0, 0) :- !.
sum_of(N, E+1) :- M is N-1, sum_of(M, E).

forever(N) :- M is N+1, forever(M), n(_).
grow(L) :- grow([x|L]).
choices :- n(_), choices.
square(N) :- M is N<<100000, square(M), n(N).

%= increments(2000,0,X,(n(Y),Y > 1,!),B), assertz((big(X,Y) :- B)), assertz(big(later,0)), big(U,V), R = U-V ==> [2000-2]
%= upto(1,90,L), calls(L,X = done,B), assertz((big(X) :- B)), big(R) ==> [done]
%= forever(0) ==> resource_error
%= grow([]) ==> resource_error
%= choices ==> resource_error
%= square(1) ==> resource_error
%= findall(x,repeat,R) ==> resource_error
%= repeat, assertz(big(x)), fail ==> resource_error
%= R is 2**(10^12) ==> resource_error
%= catch(grow([]),error(E,_),true), functor(E,F,_), upto(1,50000,L), count(L,N), R = F-N ==> [resource_error-50000]

%@ large
%= upto(1,5000,L), assertz((big(N) :- count(L,N))), big(R) ==> [5000]
%= upto(1,5000,L), assertz((big(L,N) :- n(N))), big([_,X|_],N), R = X-N ==> [2-1,2-2,2-3]
%= nest(5000,z,T), assertz((big(N) :- depth(T,N))), big(R) ==> [5000]
%= sum_of(200000,E), R is E ==> [200000]
%= upto(1,500000,L), count(L,R) ==> [500000]
%= nest(300000,z,T), assertz(big(T)), big(U), findall(U,true,[V]), catch(throw(V),W,true), depth(W,R) ==> [300000]
%= increments(100000,0,R,true,B), call(B) ==> [100000]
