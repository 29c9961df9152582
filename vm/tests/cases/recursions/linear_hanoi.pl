moves(0, 0).
moves(N, M) :- N > 0, K is N-1, moves(K, A), moves(K, B), M is A+1+B.

%= moves(12,R) ==> [4095]
%= N is 17, once((moves(N,X))), t_digest(X,R) ==> [131071]
