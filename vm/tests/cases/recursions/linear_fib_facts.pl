fib(0, 0).
fib(1, 1).
fib(N, F) :- N > 1, A is N-1, B is N-2, fib(A, FA), fib(B, FB), F is FA+FB.

%= fib(20,R) ==> [6765]
%= fib(-1,R) ==> []
%= fib(20,6765), R=yes ==> [yes]
%= fib(20,1), R=yes ==> []
%= fib(8.0,R) ==> []
%= N is 17, once((fib(N,X))), t_digest(X,R) ==> [1597]
