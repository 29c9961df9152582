% Trees that lean right, so that no append has anything to copy. One walk uses the library's, and one its own.
walk(nil, []).
walk(t(L, X, R), Items) :- walk(L, Ls), walk(R, Rs), append(Ls, [X|Rs], Items).

own_walk(nil, []).
own_walk(t(L, X, R), Items) :- own_walk(L, Ls), own_walk(R, Rs), join(Ls, [X|Rs], Items).

join([], Back, Back).
join([X|Xs], Back, [X|Ys]) :- join(Xs, Back, Ys).

leaning(0, nil) :- !.
leaning(N, t(nil, N, R)) :- M is N-1, leaning(M, R).

result(Total) :-
    leaning(30, Tree),
    aggregate_all(sum(A+B), (between(1, 200000, _), walk(Tree, [A|_]), own_walk(Tree, [B|_])), Total).
