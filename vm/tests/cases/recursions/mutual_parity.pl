even(0, yes).
even(N, A) :- N > 0, M is N-1, odd(M, A).
odd(0, no).
odd(N, A) :- N > 0, M is N-1, even(M, A).

%= even(1001,R) ==> [no]
%= odd(1001,R) ==> [yes]
%= N is 17, once((even(N,A), ( A == yes -> X = 1 ; X = 0 ))), t_digest(X,R) ==> [0]
