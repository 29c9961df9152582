% The same few calls come again and again, but each takes less than a look at a table.
gap(X, Y, D) :- ( X > Y -> D is X-Y ; D is Y-X ).
score(X, S) :- gap(X, 3, A), gap(X, 5, B), S is A*B.

total(0, S, S) :- !.
total(N, Before, S) :- X is (N xor N >> 3) /\ 7, score(X, Y), After is Before+Y, M is N-1, total(M, After, S).

result(S) :- total(10000000, 0, S).
