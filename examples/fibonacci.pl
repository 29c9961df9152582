% Fibonacci numbers by the naive recursion, which as written makes exponentially many calls.
%
% Try: rrvm examples/fibonacci.pl -e 'fib(300, F)'
%  ==> F = 222232244629420445529739893461909967206666939096499764990979600

fib(0, 0).
fib(1, 1).
fib(N, F) :- N > 1, A is N-1, B is N-2, fib(A, FA), fib(B, FB), F is FA+FB.
