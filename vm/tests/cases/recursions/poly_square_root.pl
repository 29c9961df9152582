root(N, R) :- root(N, 1, 0, R).
root(N, Odd, K, R) :- N >= Odd, !, M is N-Odd, Next is Odd+2, J is K+1, root(M, Next, J, R).
root(_, _, K, K).

%= root(9999,R) ==> [99]
%= root(10000,R) ==> [100]
%= root(-1,R) ==> [0]
%= root(-30,-41,0,R) ==> [41]
%= root(5,-41,0,R) ==> [42]
%= N is 17, once((root(N,X))), t_digest(X,R) ==> [4]
