% The sum 1 + 2 + ... + N. One rule covers all the steps.
%
% Try: rrvm examples/sum.pl -e '_N is 10^30, sum(_N, Sum)'
%  ==> Sum = 500000000000000000000000000000500000000000000000000000000000

sum(0, 0).
sum(N, Sum) :- N > 0, M is N-1, sum(M, Rest), Sum is Rest+N.
