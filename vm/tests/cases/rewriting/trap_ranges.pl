% Folds over ranges with a step that must not be skipped, or with bounds that are no integers.
:- dynamic(banned/1).

count(L, H, N) :- aggregate_all(count, between(L, H, _), N).
sum(L, H, S) :- numlist(L, H, Xs), sum_list(Xs, S).
mean(L, H, S/N) :- findall(X, between(L, H, X), Xs), sum_list(Xs, S), length(Xs, N).
size(H, N) :- numlist(1, H, Xs), length(Xs, N).
greatest(L, H, M) :- aggregate_all(max(X), between(L, H, X), M).
until(Stop) :- aggregate_all(count, ( between(1, inf, X), ( X =:= Stop -> throw(error(stop(X), _)) ; true ) ), _).
endless(H, N) :- aggregate_all(count, ( between(1, H, X), ( X =:= 5000 -> throw(error(stop(X), _)) ; true ) ), N).

% Bounds
%@ large
%= member(L-H,[1-0,1-1,1-2,5-(-5000),-5000-5000]), count(L,H,R) ==> [0,1,2,0,10001]
%= member(L-H,[1-0,1-1,1-2,5-(-5000),-5000-5001]), sum(L,H,R) ==> [1,3,5001]
%= member(L-H,[1-0,1-1,1-5000]), mean(L,H,R) ==> [0/0,1/1,12502500/5000]
%= member(L-H,[1-0,1-1,1-5000]), greatest(L,H,R) ==> [1,5000]
%= member(L-H,[1.0-5000,1-5000.0,a-5000,1-(2+3),_-5000,1-_]), catch(count(L,H,_),error(E,context(P,_)),true), R=E-P ==> [type_error(integer,1.0)-between/3,type_error(integer,5000.0)-between/3,type_error(integer,a)-between/3,type_error(integer,2+3)-between/3,instantiation_error-between/3,instantiation_error-between/3]
%= member(L-H,[1.0-5000,1-inf,1-(2+3),1-_]), catch(sum(L,H,_),error(E,context(P,_)),true), R=E-P ==> [type_error(integer,1.0)-numlist/3,type_error(integer,inf)-numlist/3,type_error(integer,2+3)-numlist/3,instantiation_error-numlist/3]
%= L is 2^60-1500, H is 2^60+1500, sum(L,H,R) ==> [3459917435325147774976]
%= until(5000) ==> stop(5000)
%= member(H,[inf,infinite,6000,4999]), catch(endless(H,R),error(R,_),true) ==> [stop(5000),stop(5000),stop(5000),4999]
%= member(N,[5000,4999,1,-1,5000.0,a]), catch((size(5000,N),R=N),error(R,_),true) ==> [5000,domain_error(not_less_than_zero,-1),type_error(integer,5000.0),type_error(integer,a)]

% Errors, effects and further answers in the middle
pole(H, S) :- aggregate_all(sum(Y), ( between(1, H, X), ( X =:= 3000 -> Y is X//0 ; Y = X ) ), S).
noisy(H, S) :- numlist(1, H, Xs), foldl(tell_add, Xs, 0, S).
doubled(H, N) :- aggregate_all(count, ( between(1, H, X), ( X > 2990 ; X < 3000 ) ), N).
allowed(H, N) :- aggregate_all(count, ( between(1, H, X), \+ banned(X) ), N).
first(H, N) :- aggregate_all(count, ( between(1, H, X), X > 3000, ! ), N).
chosen(H, X, N) :- aggregate_all(count, between(1, H, X), N).
peak(H, M) :- aggregate_all(max(X*(6000-X)), between(1, H, X), M).

tell_add(X, A, B) :- ( X mod 2000 =:= 0 -> write(X) ; true ), B is A+X.

%= member(H,[2999,5000]), catch(pole(H,R),error(R,_),true) ==> [4498500,evaluation_error(zero_divisor)]
%= noisy(5000,R) ==> 20004000[12502500]
%= doubled(5000,R) ==> [5009]
%= assertz(banned(3000)), allowed(5000,R) ==> [4999]
%= first(5000,R) ==> [1]
%= member(X,[_,17,0]), chosen(5000,X,R) ==> [5000,1,0]
%= member(H,[2500,5000]), peak(H,R) ==> [8750000,9000000]

% Floats round at each step
scaled(H, K, S) :- aggregate_all(sum(K*X), between(1, H, X), S).
onto(H, Base, S) :- findall(X, between(1, H, X), Xs), add_up(Xs, Base, S).

add_up([], Base, Base).
add_up([X|Xs], Base, S) :- add_up(Xs, Base, T), S is T+X.

%= member(K,[0.1,3,1+2]), scaled(5000,K,R) ==> [1250250.0,37507500,37507500]
%= member(B,[1,1.0e16,1+1]), onto(5000,B,R) ==> [12502501,1.0000000012505e+16,12502502]
%= member(B,[a,_]), catch(onto(5000,B,_),error(E,context(P,_)),true), R=E-P ==> [type_error(evaluable,a/0)-add_up/3,instantiation_error-add_up/3]

% The list is wanted, or the program changes before it is used up
kept(H, S, Last) :- numlist(1, H, Xs), sum_list(Xs, S), Xs = [_|Rest], last(Rest, Last).
later(H, Goal, S) :- numlist(1, H, Xs), call(Goal), add_up(Xs, 0, S).
within(H, Goal, S) :- numlist(1, H, Xs), visit(Xs, Goal, S).

visit([], _, end).
visit([X|Xs], Goal, S) :- ( X =:= 4998 -> call(Goal) ; true ), visit(Xs, Goal, S).

%= kept(5000,S,L), R=S-L ==> [12502500-5000]
%= later(4,(abolish(add_up/3),assertz(add_up(L,_,L))),R) ==> [[1,2,3,4]]
%= within(5000,(abolish(visit/3),assertz(visit(L,_,L))),R) ==> [[4999,5000]]
%= sum(1,5000,A), assertz(sum_list(_,mine)), sum(1,5000,B), R=A-B ==> [12502500-mine]
%= sum(1,5000,_), clause(sum(_,_,_),R) ==> [(numlist(A,B,C),sum_list(C,D))]

%! member(G,[count(1,H,R),sum(1,H,R),mean(1,H,R),size(H,R),greatest(1,H,R),onto(H,1,R)]), H is 10^12, G ==> [1000000000000,500000000000500000000000,500000000000500000000000/1000000000000,1000000000000,1000000000000,500000000000500000000001]

% A short phase at the start does not keep the rest from being skipped
odd_above(Least, H, N) :- aggregate_all(count, ( between(1, H, X), X > Least, X mod 2 =:= 1 ), N).

%= odd_above(100,5000,R) ==> [2450]
%! H is 10^12, odd_above(100,H,R) ==> [499999999950]
