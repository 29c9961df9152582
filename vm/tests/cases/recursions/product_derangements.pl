derange(0, 1).
derange(1, 0).
derange(N, D) :- N > 1, A is N-1, B is N-2, derange(A, X), derange(B, Y), D is A*(X+Y).

%= derange(18,R) ==> [2355301661033953]
%= N is 17, once((derange(N,X))), t_digest(X,R) ==> [91363714]
