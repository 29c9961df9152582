% Sets as lists in the standard order, without duplicates.
%: is_ordset/1 list_to_ord_set/2 ord_empty/1 ord_seteq/2 ord_memberchk/2 ord_subset/2 ord_disjoint/2
%: ord_add_element/3 ord_insert/3 ord_del_element/3 ord_selectchk/3 ord_subtract/3 ord_symdiff/3
%: ord_union/2 ord_union/3 ord_union/4 ord_intersect/2 ord_intersect/3
%: ord_intersection/2 ord_intersection/3 ord_intersection/4

is_ordset(Set) :- is_list(Set), sort(Set, Sorted), Sorted == Set.

list_to_ord_set(List, Set) :- sort(List, Set).

ord_empty([]).

ord_seteq(A, B) :- A == B.

ord_memberchk(X, [Y|Ys]) :-
    compare(Order, X, Y),
    ( Order == (>) -> ord_memberchk(X, Ys) ; Order == (=) ).

ord_subset([], _).
ord_subset([X|Xs], [Y|Ys]) :-
    compare(Order, X, Y),
    ( Order == (>) -> ord_subset([X|Xs], Ys) ; Order == (=), ord_subset(Xs, Ys) ).

ord_intersect([X|Xs], [Y|Ys]) :-
    compare(Order, X, Y),
    (   Order == (<) -> ord_intersect(Xs, [Y|Ys])
    ;   Order == (>) -> ord_intersect([X|Xs], Ys)
    ;   true
    ).

ord_disjoint(A, B) :- \+ ord_intersect(A, B).

ord_add_element(Set, X, Larger) :- ord_union(Set, [X], Larger).

ord_insert(Set, X, Larger) :- ord_union(Set, [X], Larger).

ord_del_element(Set, X, Smaller) :- ord_subtract(Set, [X], Smaller).

ord_selectchk(X, Set, Rest) :-
    (   is_list(Set)
    ->  ord_memberchk(X, Set),
        ord_subtract(Set, [X], Rest)
    ;   \+ ord_memberchk(X, Rest),
        ord_union(Rest, [X], Set)
    ).

ord_union(A, B, Union) :- '$ord_merge'(A, B, yes, yes, yes, Union).

ord_intersection(A, B, Common) :- '$ord_merge'(A, B, no, yes, no, Common).

ord_intersect(A, B, Common) :- ord_intersection(A, B, Common).

ord_subtract(A, B, Rest) :- '$ord_merge'(A, B, yes, no, no, Rest).

ord_symdiff(A, B, Either) :- '$ord_merge'(A, B, yes, no, yes, Either).

ord_union(A, B, Union, New) :- ord_union(A, B, Union), ord_subtract(B, A, New).

ord_intersection(A, B, Common, New) :- ord_intersection(A, B, Common), ord_subtract(B, A, New).

ord_union(Sets, Union) :- append(Sets, Items), sort(Items, Union).

ord_intersection([], []).
ord_intersection([Set|Sets], Common) :- foldl(ord_intersection, Sets, Set, Common).

% The switches say which elements to keep: those of the first set only, of both, and of the second only.
'$ord_merge'([], Ys, _, _, Second, Set) :-
    ( Second == yes -> Set = Ys ; Set = [] ).
'$ord_merge'([X|Xs], Ys, First, Both, Second, Set) :-
    '$ord_merge'(Ys, X, Xs, First, Both, Second, Set).

'$ord_merge'([], X, Xs, First, _, _, Set) :-
    ( First == yes -> Set = [X|Xs] ; Set = [] ).
'$ord_merge'([Y|Ys], X, Xs, First, Both, Second, Set) :-
    compare(Order, X, Y),
    (   Order == (<)
    ->  ( First == yes -> Set = [X|Rest] ; Set = Rest ),
        '$ord_merge'(Xs, Y, Ys, Second, Both, First, Rest)
    ;   Order == (>)
    ->  ( Second == yes -> Set = [Y|Rest] ; Set = Rest ),
        '$ord_merge'(Ys, X, Xs, First, Both, Second, Rest)
    ;   ( Both == yes -> Set = [X|Rest] ; Set = Rest ),
        '$ord_merge'(Xs, Ys, First, Both, Second, Rest)
    ).
