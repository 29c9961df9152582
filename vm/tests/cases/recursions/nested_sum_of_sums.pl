row(0, 0).
row(N, S) :- N > 0, M is N-1, row(M, T), S is T+N.
pile(0, 0).
pile(N, S) :- N > 0, row(N, Row), M is N-1, pile(M, T), S is T+Row.

%= pile(60,R) ==> [37820]
%= N is 17, once((pile(N,X))), t_digest(X,R) ==> [969]
