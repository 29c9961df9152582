% A sum of sums. The inner recursion has a closed form, so the outer one has too.
%
% Try: rrvm examples/tetrahedral.pl -e '_N is 10^20, tetrahedral(_N, T)'
%  ==> T = 166666666666666666671666666666666666666700000000000000000000

tetrahedral(0, 0).
tetrahedral(N, T) :- N > 0, triangular(N, Layer), M is N-1, tetrahedral(M, Rest), T is Rest+Layer.

triangular(0, 0).
triangular(N, T) :- N > 0, M is N-1, triangular(M, Rest), T is Rest+N.
