% Calling a goal on the items of lists. Each loop takes a list first, which selects its clause.
%: maplist/2 maplist/3 maplist/4 maplist/5 maplist/6 maplist/7
%: foldl/4 foldl/5 foldl/6 foldl/7 scanl/4 scanl/5 scanl/6 scanl/7
%: include/3 exclude/3 partition/4 partition/5 convlist/3

maplist(Goal, As) :- '$map'(As, Goal).

'$map'([], _).
'$map'([A|As], Goal) :-
    call(Goal, A),
    '$map'(As, Goal).

maplist(Goal, As, Bs) :- '$map'(As, Bs, Goal).

'$map'([], [], _).
'$map'([A|As], [B|Bs], Goal) :-
    call(Goal, A, B),
    '$map'(As, Bs, Goal).

maplist(Goal, As, Bs, Cs) :- '$map'(As, Bs, Cs, Goal).

'$map'([], [], [], _).
'$map'([A|As], [B|Bs], [C|Cs], Goal) :-
    call(Goal, A, B, C),
    '$map'(As, Bs, Cs, Goal).

maplist(Goal, As, Bs, Cs, Ds) :- '$map'(As, Bs, Cs, Ds, Goal).

'$map'([], [], [], [], _).
'$map'([A|As], [B|Bs], [C|Cs], [D|Ds], Goal) :-
    call(Goal, A, B, C, D),
    '$map'(As, Bs, Cs, Ds, Goal).

maplist(Goal, As, Bs, Cs, Ds, Es) :- '$map'(As, Bs, Cs, Ds, Es, Goal).

'$map'([], [], [], [], [], _).
'$map'([A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es], Goal) :-
    call(Goal, A, B, C, D, E),
    '$map'(As, Bs, Cs, Ds, Es, Goal).

maplist(Goal, As, Bs, Cs, Ds, Es, Fs) :- '$map'(As, Bs, Cs, Ds, Es, Fs, Goal).

'$map'([], [], [], [], [], [], _).
'$map'([A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es], [F|Fs], Goal) :-
    call(Goal, A, B, C, D, E, F),
    '$map'(As, Bs, Cs, Ds, Es, Fs, Goal).

foldl(Goal, As, V0, V) :- '$fold'(As, Goal, V0, V).

'$fold'([], _, V, V).
'$fold'([A|As], Goal, V0, V) :-
    call(Goal, A, V0, V1),
    '$fold'(As, Goal, V1, V).

foldl(Goal, As, Bs, V0, V) :- '$fold'(As, Bs, Goal, V0, V).

'$fold'([], [], _, V, V).
'$fold'([A|As], [B|Bs], Goal, V0, V) :-
    call(Goal, A, B, V0, V1),
    '$fold'(As, Bs, Goal, V1, V).

foldl(Goal, As, Bs, Cs, V0, V) :- '$fold'(As, Bs, Cs, Goal, V0, V).

'$fold'([], [], [], _, V, V).
'$fold'([A|As], [B|Bs], [C|Cs], Goal, V0, V) :-
    call(Goal, A, B, C, V0, V1),
    '$fold'(As, Bs, Cs, Goal, V1, V).

foldl(Goal, As, Bs, Cs, Ds, V0, V) :- '$fold'(As, Bs, Cs, Ds, Goal, V0, V).

'$fold'([], [], [], [], _, V, V).
'$fold'([A|As], [B|Bs], [C|Cs], [D|Ds], Goal, V0, V) :-
    call(Goal, A, B, C, D, V0, V1),
    '$fold'(As, Bs, Cs, Ds, Goal, V1, V).

scanl(Goal, As, V0, [V0|Vs]) :- '$scan'(As, Goal, V0, Vs).

'$scan'([], _, _, []).
'$scan'([A|As], Goal, V0, [V|Vs]) :-
    call(Goal, A, V0, V),
    '$scan'(As, Goal, V, Vs).

scanl(Goal, As, Bs, V0, [V0|Vs]) :- '$scan'(As, Bs, Goal, V0, Vs).

'$scan'([], [], _, _, []).
'$scan'([A|As], [B|Bs], Goal, V0, [V|Vs]) :-
    call(Goal, A, B, V0, V),
    '$scan'(As, Bs, Goal, V, Vs).

scanl(Goal, As, Bs, Cs, V0, [V0|Vs]) :- '$scan'(As, Bs, Cs, Goal, V0, Vs).

'$scan'([], [], [], _, _, []).
'$scan'([A|As], [B|Bs], [C|Cs], Goal, V0, [V|Vs]) :-
    call(Goal, A, B, C, V0, V),
    '$scan'(As, Bs, Cs, Goal, V, Vs).

scanl(Goal, As, Bs, Cs, Ds, V0, [V0|Vs]) :- '$scan'(As, Bs, Cs, Ds, Goal, V0, Vs).

'$scan'([], [], [], [], _, _, []).
'$scan'([A|As], [B|Bs], [C|Cs], [D|Ds], Goal, V0, [V|Vs]) :-
    call(Goal, A, B, C, D, V0, V),
    '$scan'(As, Bs, Cs, Ds, Goal, V, Vs).

include(Test, List, Passed) :- '$partition'(List, Test, Passed, _).

exclude(Test, List, Failed) :- '$partition'(List, Test, _, Failed).

partition(Test, List, Passed, Failed) :- '$partition'(List, Test, Passed, Failed).

'$partition'([], _, [], []).
'$partition'([Item|Items], Test, Passed, Failed) :-
    (   call(Test, Item)
    ->  Passed = [Item|Rest],
        '$partition'(Items, Test, Rest, Failed)
    ;   Failed = [Item|Rest],
        '$partition'(Items, Test, Passed, Rest)
    ).

partition(Compare, List, Less, Equal, Greater) :- '$partition'(List, Compare, Less, Equal, Greater).

'$partition'([], _, [], [], []).
'$partition'([Item|Items], Compare, Less, Equal, Greater) :-
    call(Compare, Item, Order),
    (   Order == (<)
    ->  Less = [Item|Rest],
        '$partition'(Items, Compare, Rest, Equal, Greater)
    ;   Order == (=)
    ->  Equal = [Item|Rest],
        '$partition'(Items, Compare, Less, Rest, Greater)
    ;   Order == (>)
    ->  Greater = [Item|Rest],
        '$partition'(Items, Compare, Less, Equal, Rest)
    ;   must_be(oneof([<, =, >]), Order)
    ).

convlist(Goal, List, Converted) :- '$convert'(List, Goal, Converted).

'$convert'([], _, []).
'$convert'([Item|Items], Goal, Converted) :-
    (   call(Goal, Item, New)
    ->  Converted = [New|Rest]
    ;   Converted = Rest
    ),
    '$convert'(Items, Goal, Rest).
