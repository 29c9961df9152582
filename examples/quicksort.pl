% Quicksort with the first item as its pivot, in N log N steps even on a list in falling order, where it would take N^2.
%
% Try: rrvm examples/quicksort.pl -e 'falling(300000, _L), quicksort(_L, [A,B,C|_])'
%  ==> A = 1, B = 2, C = 3

quicksort([], []).
quicksort([Pivot|Rest], Sorted) :-
    split(Rest, Pivot, Low, High),
    quicksort(Low, Front),
    quicksort(High, Back),
    append(Front, [Pivot|Back], Sorted).

split([], _, [], []).
split([Item|Rest], Pivot, [Item|Low], High) :- Item =< Pivot, !, split(Rest, Pivot, Low, High).
split([Item|Rest], Pivot, Low, [Item|High]) :- split(Rest, Pivot, Low, High).

% The numbers from N down to 1.
falling(N, List) :-
    findall(X, ( between(1, N, I), X is N+1-I ), List).
