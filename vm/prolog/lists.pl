% Lists. Those that stand for sets have a file of their own; memberchk/2 and numlist/3 are built in.
%: append/3 append/2 prefix/2 member/2 select/3 selectchk/3 select/4 selectchk/4 nextto/3 delete/3
%: nth0/3 nth1/3 nth0/4 nth1/4 last/2 same_length/2 proper_length/2 reverse/2 permutation/2
%: flatten/2 clumped/2 sum_list/2 sumlist/2 max_list/2 min_list/2
%: max_member/2 min_member/2 max_member/3 min_member/3
%
% clause/2 shows these clauses to meta-interpreters, many of which know no cut. So there is none here.

append([], List, List).
append([Item|Front], Back, [Item|List]) :- append(Front, Back, List).

append(Lists, List) :-
    (   is_list(Lists)
    ->  '$append_all'(Lists, List)
    ;   must_be(list, Lists)
    ).

'$append_all'([], []).
'$append_all'([First|Lists], List) :-
    append(First, Rest, List),
    '$append_all'(Lists, Rest).

prefix(Front, List) :- append(Front, _, List).

% Looking one cell ahead leaves no choice point after the last item.
member(Item, [First|Rest]) :- '$member'(Rest, Item, First).

'$member'(_, Item, Item).
'$member'([Next|Rest], Item, _) :- '$member'(Rest, Item, Next).

select(Item, [First|Rest], Others) :- '$select'(Rest, First, Item, Others).

'$select'(Rest, Item, Item, Rest).
'$select'([Next|Rest], First, Item, [First|Others]) :- '$select'(Rest, Next, Item, Others).

selectchk(Item, List, Others) :- once(select(Item, List, Found)), Others = Found.

select(Old, Olds, New, News) :- '$replace'(Olds, Old, New, News).

'$replace'([Old|Rest], Old, New, [New|Rest]).
'$replace'([Item|Olds], Old, New, [Item|News]) :- '$replace'(Olds, Old, New, News).

selectchk(Old, Olds, New, News) :- once('$replace'(Olds, Old, New, News)).

nextto(Left, Right, [Left, Right|_]).
nextto(Left, Right, [_|Rest]) :- nextto(Left, Right, Rest).

delete([], _, []).
delete([Item|Items], Pattern, Kept) :-
    (   Item \= Pattern
    ->  Kept = [Item|Rest]
    ;   Kept = Rest
    ),
    delete(Items, Pattern, Rest).

nth0(Index, List, Item) :- '$nth'(Index, 0, List, Item).

nth1(Index, List, Item) :- '$nth'(Index, 1, List, Item).

'$nth'(Index, Base, List, Item) :-
    (   var(Index)
    ->  '$position'(List, Item, Base, Index)
    ;   integer(Index)
    ->  Index >= Base,
        Offset is Index - Base,
        '$drop'(Offset, List, Left, Rest),
        '$item_at'(Left, Rest, Item)
    ;   type_error(integer, Index)
    ).

% '$drop'/4 stops early at an open end, and on a cyclic list.
'$item_at'(Offset, [First|Rest], Item) :-
    (   Offset =:= 0
    ->  Item = First
    ;   Left is Offset - 1,
        '$item_at'(Left, Rest, Item)
    ).

'$position'([First|Rest], Item, Base, Index) :- '$each_nth'(Rest, First, Base, Index, Item).

'$each_nth'(_, Item, Index, Index, Item).
'$each_nth'([Next|Rest], _, Here, Index, Item) :-
    There is Here + 1,
    '$each_nth'(Rest, Next, There, Index, Item).

nth0(Index, List, Item, Others) :- '$nth'(Index, 0, List, Item, Others).

nth1(Index, List, Item, Others) :- '$nth'(Index, 1, List, Item, Others).

'$nth'(Index, Base, List, Item, Others) :-
    (   var(Index)
    ->  '$take_each'(List, Base, Index, Item, Others)
    ;   integer(Index),
        Index >= Base
    ->  Offset is Index - Base,
        '$take_at'(Offset, List, Item, Others)
    ;   Base =:= 0
    ->  type_error(nonneg, Index)
    ;   type_error(positive_integer, Index)
    ).

'$take_each'([Item|Rest], Index, Index, Item, Rest).
'$take_each'([First|Rest], Here, Index, Item, [First|Others]) :-
    There is Here + 1,
    '$take_each'(Rest, There, Index, Item, Others).

'$take_at'(Offset, [First|Rest], Item, Others) :-
    (   Offset =:= 0
    ->  Item = First,
        Others = Rest
    ;   Others = [First|Later],
        Left is Offset - 1,
        '$take_at'(Left, Rest, Item, Later)
    ).

last([First|Rest], Last) :- '$last'(Rest, First, Last).

'$last'([], Last, Last).
'$last'([Next|Rest], _, Last) :- '$last'(Rest, Next, Last).

same_length([], []).
same_length([_|Xs], [_|Ys]) :- same_length(Xs, Ys).

proper_length(List, Length) :-
    '$skip_list'(Count, List, End),
    End == [],
    Length = Count.

% If only the result has a known length, that bounds the search.
reverse(List, Reversed) :-
    (   nonvar(Reversed),
        \+ is_list(List)
    ->  same_length(Reversed, List)
    ;   true
    ),
    '$reverse'(List, [], Reversed).

'$reverse'([], Reversed, Reversed).
'$reverse'([Item|Items], Done, Reversed) :- '$reverse'(Items, [Item|Done], Reversed).

permutation(Xs, Ys) :-
    '$skip_list'(XCount, Xs, XEnd),
    '$skip_list'(YCount, Ys, YEnd),
    (   nonvar(XEnd), XEnd \== []
    ->  type_error(list, Xs)
    ;   nonvar(YEnd), YEnd \== []
    ->  type_error(list, Ys)
    ;   XEnd == []
    ->  length(Ys, XCount)
    ;   YEnd == []
    ->  length(Xs, YCount)
    ;   length(Xs, Count),
        length(Ys, Count)
    ),
    '$permutation'(Xs, Ys).

'$permutation'([], []).
'$permutation'([X|Xs], [Y|Ys]) :-
    '$select'(Xs, X, Y, Others),
    '$permutation'(Others, Ys).

flatten(Tree, List) :-
    '$flatten'(Tree, Leaves, []),
    List = Leaves.

'$flatten'(Tree, Leaves, Tail) :-
    (   var(Tree)
    ->  Leaves = [Tree|Tail]
    ;   Tree = [First|Rest]
    ->  '$flatten'(First, Leaves, Middle),
        '$flatten'(Rest, Middle, Tail)
    ;   Tree == []
    ->  Leaves = Tail
    ;   Leaves = [Tree|Tail]
    ).

clumped([], []).
clumped([Item|Items], [Item-Count|Counts]) :-
    '$run_length'(Items, Item, 1, Count, Rest),
    clumped(Rest, Counts).

'$run_length'(Items, Item, Seen, Count, Rest) :-
    (   Items = [Next|Later],
        Next == Item
    ->  More is Seen + 1,
        '$run_length'(Later, Item, More, Count, Rest)
    ;   Count = Seen,
        Rest = Items
    ).

sum_list(Numbers, Sum) :- '$sum'(Numbers, 0, Sum).

sumlist(Numbers, Sum) :- '$sum'(Numbers, 0, Sum).

'$sum'([], Sum, Sum).
'$sum'([Number|Numbers], Sum0, Sum) :-
    Sum1 is Sum0 + Number,
    '$sum'(Numbers, Sum1, Sum).

max_list([First|Numbers], Max) :- '$max'(Numbers, First, Max).

'$max'([], Max, Max).
'$max'([Number|Numbers], Max0, Max) :-
    Max1 is max(Max0, Number),
    '$max'(Numbers, Max1, Max).

min_list([First|Numbers], Min) :- '$min'(Numbers, First, Min).

'$min'([], Min, Min).
'$min'([Number|Numbers], Min0, Min) :-
    Min1 is min(Min0, Number),
    '$min'(Numbers, Min1, Min).

max_member(Max, List) :- max_member(@=<, Max, List).

min_member(Min, List) :- min_member(@=<, Min, List).

max_member(AtMost, Max, [First|Items]) :- '$max_by'(Items, AtMost, First, Max).

'$max_by'([], _, Max, Max).
'$max_by'([Item|Items], AtMost, Max0, Max) :-
    (   call(AtMost, Item, Max0)
    ->  '$max_by'(Items, AtMost, Max0, Max)
    ;   '$max_by'(Items, AtMost, Item, Max)
    ).

min_member(AtMost, Min, [First|Items]) :- '$min_by'(Items, AtMost, First, Min).

'$min_by'([], _, Min, Min).
'$min_by'([Item|Items], AtMost, Min0, Min) :-
    (   call(AtMost, Min0, Item)
    ->  '$min_by'(Items, AtMost, Min0, Min)
    ;   '$min_by'(Items, AtMost, Item, Min)
    ).
