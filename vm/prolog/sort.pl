% Sorting by a program's own order.
%: predsort/3

% A merge sort. Of the items that compare as =, the first stays.
predsort(Compare, List, Sorted) :-
    length(List, Length),
    (   Length =:= 0
    ->  Sorted = []
    ;   '$sort_front'(Length, List, _, Compare, Result)
    ->  Sorted = Result
    ).

'$sort_front'(Length, List, Rest, Compare, Sorted) :-
    (   Length =:= 1
    ->  List = [Item|Rest],
        Sorted = [Item]
    ;   Half is Length >> 1,
        Others is Length - Half,
        '$sort_front'(Half, List, Middle, Compare, Left),
        '$sort_front'(Others, Middle, Rest, Compare, Right),
        '$merge_by'(Left, Right, Compare, Sorted)
    ).

'$merge_by'([], Right, _, Right).
'$merge_by'([X|Xs], Right, Compare, Merged) :-
    (   Right = [Y|Ys]
    ->  call(Compare, Order, X, Y),
        (   Order = (<)
        ->  Merged = [X|Rest],
            '$merge_by'(Xs, Right, Compare, Rest)
        ;   Order = (>)
        ->  Merged = [Y|Rest],
            '$merge_by'([X|Xs], Ys, Compare, Rest)
        ;   Order = (=)
        ->  Merged = [X|Rest],
            '$merge_by'(Xs, Ys, Compare, Rest)
        )
    ;   Merged = [X|Xs]
    ).
