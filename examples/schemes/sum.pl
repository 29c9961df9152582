% The sum 1 + 2 + ... + N, in about log N steps.
%
% Try: rrvm examples/schemes/sum.pl -e 'sum(10^30, Sum)'
%  ==> Sum = 500000000000000000000000000000500000000000000000000000000000

:- unfold(sum_down/2, double_sum).

sum(Expression, Sum) :-
    N is Expression,
    sum_down(N, Sum).

% K steps at once add N + (N-1) + ... + (N-K+1), which is K*N - Gap for Gap = 0 + 1 + ... + (K-1).
% The recursive clause spells out K = 1 and Gap = 0, so that it fits the template below.
sum_down(N, Sum) :- N > 1, !, M is N-1, sum_down(M, Rest), Sum is 1*N-0+Rest.
sum_down(1, 1).

sum_rule(K, Gap, (sum_down(N, Sum) :- N > K, !, M is N-K, sum_down(M, Rest), Sum is K*N-Gap+Rest)).

% Each of the second K terms is K less than its counterpart among the first.
double_sum(Rule, Doubled) :-
    sum_rule(K, Gap, Rule),
    K2 is 2*K,
    Gap2 is 2*Gap + K*K,
    sum_rule(K2, Gap2, Doubled).
