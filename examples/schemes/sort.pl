% Insertion sort, which unfolding turns into a merge sort.
%
% Try: rrvm examples/schemes/sort.pl -e 'scrambled(100000, _L), isort(_L, [A,B,C|_])'
%  ==> A = 1, B = 2, C = 3

:- unfold(isort/2, double_isort).

% To insert an item is to merge a run of one. K steps at once sort K items into a run, and merge that.
isort(List, Sorted) :- List = [Item|Rest], !, isort(Rest, Others), merge_runs([Item], Others, Sorted).
isort([], []).

merge_runs([], Run, Run).
merge_runs([X|Xs], Run, Merged) :- merge_item(Run, X, Xs, Merged).

merge_item([], X, Xs, [X|Xs]).
merge_item([Y|Ys], X, Xs, [Least|Merged]) :-
    (   X =< Y
    ->  Least = X, merge_runs(Xs, [Y|Ys], Merged)
    ;   Least = Y, merge_item(Ys, X, Xs, Merged)
    ).

% Front is an open list of K variables that ends in Rest. The goal Sort makes Run from them.
isort_rule(Front, Rest, Sort, Run,
           (isort(List, Sorted) :- List = Front, !, Sort, isort(Rest, Others), merge_runs(Run, Others, Sorted))).

% Merging is associative, so the runs of two copies of the rule can be merged with each other first.
double_isort(Rule, Doubled) :-
    copy_term(Rule, First),
    copy_term(Rule, Second),
    isort_rule(Front, Middle, Sort1, Run1, First),
    isort_rule(Middle, Rest, Sort2, Run2, Second),
    isort_rule(Front, Rest, (Sort1, Sort2, merge_runs(Run1, Run2, Run)), Run, Doubled).

% The numbers 1 to N out of order, unless N is a multiple of the prime 7919.
scrambled(N, List) :-
    findall(X, ( between(1, N, I), X is I*7919 mod N + 1 ), List).
