divide(N, N, 1, 0) :- !.
divide(N, D, 0, N) :- N < D.
divide(N, D, Q, R) :- N >= D, M is N-D, divide(M, D, P, S), Q is P+1, R is S.

%= divide(1000,7,Q,M), R=Q-M ==> [142-6]
%= divide(700,7,Q,M), R=Q-M ==> [100-0]
%= divide(100,0.7,Q,M), R=Q-M ==> [142-0.5999999999997472]
%= N is 17, once((divide(N,7,X,_))), t_digest(X,R) ==> [2]
