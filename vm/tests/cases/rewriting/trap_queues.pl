% Queues, and lists of answers that are only measured.

turn([X|T], Q) :- append(T, [X], Q).
jobs([done|_], done).
jobs([job(New)|T], R) :- append(T, New, Q1), turn(Q1, Q2), jobs(Q2, R).

%= jobs([job([])],R) ==> []
%= jobs([job([job([])]),job([])],R) ==> []

% The guards exclude each other, so no choice point is left.
round([H|T], N, R) :- H > N, append(T, [H], Q), M is N+1, round(Q, M, R).
round([H|T], N, R) :- H =< N, length(T, R).
round([_], N, one) :- N < 0.

%= call_cleanup(round([5,4,6],0,N),D=det), R=N-D ==> [2-det]
%= findall(90,between(1,20,_),L), call_cleanup(round(L,0,N),D=det), R=N-D ==> [19-det]
%! findall(400000,between(1,200000,_),L), round(L,0,R) ==> [199999]

% The counted goal is the one that the clause began with.
first(N) :- assertz(other:last(_, _)), second(_), findall(X, member(X, [a,b,c]), L), length(L, N).
second(N) :- findall(X, member(X, [a]), L), length(L, N).
linked(N) :- assertz(last([_], z)), assertz(last([_], y)), findall(X, last([a], X), L), length(L, N).

%= first(R) ==> [3]
%= linked(R) ==> [1]
