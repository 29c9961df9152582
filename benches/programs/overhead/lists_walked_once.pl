% Long lists are measured and searched, but each only once, so that an index would never be used.
has(X, [X|_]) :- !.
has(X, [_|T]) :- has(X, T).

shifted([], _, []).
shifted([X|Xs], D, [Y|Ys]) :- Y is X+D, shifted(Xs, D, Ys).

round(List, I, N) :- shifted(List, I, New), length(New, N), Key is I+N, memberchk(Key, New), has(Key, New).

result(S) :- numlist(1, 3000, List), aggregate_all(sum(N), (between(1, 4000, I), round(List, I, N)), S).
