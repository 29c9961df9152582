factorial(0, 1).
factorial(N, F) :- N > 0, M is N-1, factorial(M, G), F is N*G.

%= factorial(30,R) ==> [265252859812191058636308480000000]
%= factorial(-1,R) ==> []
%= factorial(30.0,R) ==> []
%= N is 17, once((factorial(N,X))), t_digest(X,R) ==> [425606191]
