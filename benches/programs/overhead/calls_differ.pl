% A branching, pure recursion in which no call comes twice.
nodes(0, X, X) :- !.
nodes(N, X, S) :- M is N-1, A is 2*X, B is A+1, nodes(M, A, L), nodes(M, B, R), S is (L xor R) + N.

result(S) :- nodes(23, 1, S).
