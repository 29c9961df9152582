% Lists used as an array and as a set, which as written takes quadratic time. A side index makes it linear.
%
% Try: rrvm examples/index.pl -e 'numlist(1, 100000, _L), weighted_sum(_L, S)'
%  ==> S = 333338333350000

weighted_sum(List, Sum) :- weighted_sum(List, 1, 0, Sum).

weighted_sum(List, I, Sum, Sum) :- length(List, Length), I > Length, !.
weighted_sum(List, I, Before, Sum) :-
    nth1(I, List, X),
    After is Before + I*X,
    J is I+1,
    weighted_sum(List, J, After, Sum).

common([], _, []).
common([X|Xs], Ys, [X|Zs]) :- member(X, Ys), !, common(Xs, Ys, Zs).
common([_|Xs], Ys, Zs) :- common(Xs, Ys, Zs).
