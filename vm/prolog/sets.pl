% Lists as sets, in any order.
%: is_set/1 list_to_set/2 subset/2 subtract/3 intersection/3 union/3

is_set(List) :-
    proper_length(List, Length),
    sort(List, Distinct),
    length(Distinct, Length).

% Sorting on the items keeps the first of each; sorting on the positions restores their order.
list_to_set(List, Set) :-
    (   is_list(List)
    ->  '$with_positions'(List, 0, Pairs),
        sort(2, @<, Pairs, Distinct),
        keysort(Distinct, Ordered),
        pairs_values(Ordered, Set)
    ;   must_be(list, List)
    ).

'$with_positions'([], _, []).
'$with_positions'([Item|Items], Here, [Here-Item|Pairs]) :-
    Next is Here + 1,
    '$with_positions'(Items, Next, Pairs).

subset([], _) :- !.
subset([Item|Items], Set) :-
    memberchk(Item, Set),
    subset(Items, Set).

subtract(Set, Removed, Kept) :- '$outside'(Set, Removed, Kept, []).

union(First, Second, Union) :- '$outside'(First, Second, Union, Second).

'$outside'([], _, Kept, Tail) :- !, Kept = Tail.
'$outside'([Item|Items], Set, Kept, Tail) :-
    (   memberchk(Item, Set)
    ->  Kept = Rest
    ;   Kept = [Item|Rest]
    ),
    '$outside'(Items, Set, Rest, Tail).

intersection([], _, Common) :- !, Common = [].
intersection([Item|Items], Set, Common) :-
    (   memberchk(Item, Set)
    ->  Common = [Item|Rest]
    ;   Common = Rest
    ),
    intersection(Items, Set, Rest).
