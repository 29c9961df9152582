% Insertion sort, in N log N steps instead of N^2.
%
% Try: rrvm examples/sort.pl -e 'scrambled(300000, _L), isort(_L, [A,B,C|_])'
%  ==> A = 1, B = 2, C = 3

isort([], []).
isort([Item|Rest], Sorted) :- isort(Rest, Others), insert(Item, Others, Sorted).

insert(Item, [], [Item]).
insert(Item, [Next|Rest], [Item,Next|Rest]) :- Item =< Next.
insert(Item, [Next|Rest], [Next|Sorted]) :- Item > Next, insert(Item, Rest, Sorted).

% The numbers 1 to N out of order, unless N is a multiple of the prime 7919.
scrambled(N, List) :-
    findall(X, ( between(1, N, I), X is I*7919 mod N + 1 ), List).
