fib(N, F) :- fib(N, 0, 1, F).
fib(0, A, _, A).
fib(N, A, B, F) :- N > 0, M is N-1, C is A+B, fib(M, B, C, F).

%= fib(100,R) ==> [354224848179261915075]
%= fib(60,0.1,1,R) ==> [1643680958524.0999]
%= N is 17, once((fib(N,X))), t_digest(X,R) ==> [1597]
