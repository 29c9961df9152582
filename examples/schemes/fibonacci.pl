% Fibonacci numbers, by the recursion with two calls.
%
% Try: rrvm examples/schemes/fibonacci.pl -e 'fib(1000000, _F), Digits is _F mod 10^20'
%  ==> Digits = 68996526838242546875

:- unfold(fib/2, double_fib).

% For every K, fib(N) = P*fib(N-K) + Q*fib(N-K-1), where P = fib(K+1) and Q = fib(K).
% The recursive clause spells out K = P = Q = 1, so that it fits the template below.
fib(N, F) :- N > 1, !, A is N-1, B is A-1, fib(A, FA), fib(B, FB), F is 1*FA+1*FB.
fib(0, 0).
fib(1, 1).

fib_rule(K, P, Q, (fib(N, F) :- N > K, !, (A is N-K, B is A-1), (fib(A, FA), fib(B, FB)), F is P*FA+Q*FB)).

% The doubling formulas give fib(2K+1) and fib(2K).
double_fib(Rule, Doubled) :-
    fib_rule(K, P, Q, Rule),
    K2 is 2*K,
    P2 is P*P + Q*Q,
    Q2 is Q*(2*P - Q),
    fib_rule(K2, P2, Q2, Doubled).
