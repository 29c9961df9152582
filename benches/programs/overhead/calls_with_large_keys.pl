% Each call has a long, new list, so that its key costs as much as the call.
rotated([X|Xs], Ys) :- Y is (X*X + 1) mod 1000003, append(Xs, [Y], Ys).
peak([], M, M).
peak([X|Xs], A, M) :- B is max(A, X), peak(Xs, B, M).

rounds(0, _, S, S) :- !.
rounds(N, List, Before, S) :- rotated(List, Next), peak(Next, 0, P), After is Before+P, M is N-1, rounds(M, Next, After, S).

result(S) :- numlist(1, 2000, List), rounds(8000, List, 0, S).
