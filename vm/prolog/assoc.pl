% Maps with ordered keys, as AVL trees.
%: empty_assoc/1 is_assoc/1 get_assoc/3 get_assoc/5 gen_assoc/3 put_assoc/4 del_assoc/4
%: list_to_assoc/2 ord_list_to_assoc/2 assoc_to_list/2 assoc_to_keys/2 assoc_to_values/2
%: min_assoc/3 max_assoc/3 del_min_assoc/4 del_max_assoc/4 map_assoc/2 map_assoc/3
%
% A tree is t, or t(Key, Value, Tilt, Left, Right). Tilt is < if Left is one level higher, > if Right
% is, and - otherwise.

empty_assoc(t).

is_assoc(Tree) :-
    acyclic_term(Tree),
    '$avl_height'(Tree, _),
    assoc_to_keys(Tree, Keys),
    is_ordset(Keys).

'$avl_height'(Tree, _) :- var(Tree), !, fail.
'$avl_height'(t, 0).
'$avl_height'(t(_, _, Tilt, L, R), Height) :-
    '$avl_height'(L, Left),
    '$avl_height'(R, Right),
    abs(Left-Right) =< 1,
    '$avl_tilt'(Left, Right, Actual),
    Tilt == Actual,
    Height is max(Left, Right)+1.

'$avl_tilt'(Left, Right, Tilt) :-
    (   Left > Right -> Tilt = (<)
    ;   Left < Right -> Tilt = (>)
    ;   Tilt = (-)
    ).

'$must_be_assoc'(Tree) :-
    (   var(Tree) -> instantiation_error(Tree)
    ;   Tree = t(_, _, _, _, _) -> true
    ;   Tree == t -> true
    ;   type_error(assoc, Tree)
    ).

get_assoc(Key, Tree, Value) :-
    '$must_be_assoc'(Tree),
    '$avl_get'(Tree, Key, Value).

'$avl_get'(t(K, V, _, L, R), Key, Value) :-
    compare(Order, Key, K),
    (   Order == (<) -> '$avl_get'(L, Key, Value)
    ;   Order == (>) -> '$avl_get'(R, Key, Value)
    ;   Value = V
    ).

get_assoc(Key, Tree, Old, Changed, New) :-
    get_assoc(Key, Tree, Old),
    '$avl_put'(Tree, Key, New, Changed, _).

gen_assoc(Key, Tree, Value) :-
    '$must_be_assoc'(Tree),
    (   ground(Key)
    ->  '$avl_get'(Tree, Key, Value)
    ;   '$avl_member'(Tree, Key, Value)
    ).

'$avl_member'(t(K, V, _, L, R), Key, Value) :-
    (   '$avl_member'(L, Key, Value)
    ;   R == t
    ->  Key-Value = K-V
    ;   (   Key-Value = K-V
        ;   '$avl_member'(R, Key, Value)
        )
    ).

put_assoc(Key, Tree, Value, Changed) :-
    '$must_be_assoc'(Tree),
    '$avl_put'(Tree, Key, Value, Changed, _).

% The last argument says whether the height has changed.
'$avl_put'(t, Key, Value, t(Key, Value, -, t, t), yes).
'$avl_put'(t(K, V, Tilt, L, R), Key, Value, Tree, Grew) :-
    compare(Order, Key, K),
    (   Order == (<)
    ->  '$avl_put'(L, Key, Value, L1, Below),
        '$avl_grown'(Below, <, t(K, V, Tilt, L1, R), Tree, Grew)
    ;   Order == (>)
    ->  '$avl_put'(R, Key, Value, R1, Below),
        '$avl_grown'(Below, >, t(K, V, Tilt, L, R1), Tree, Grew)
    ;   Tree = t(K, Value, Tilt, L, R),
        Grew = no
    ).

'$avl_grown'(no, _, Tree, Tree, no).
'$avl_grown'(yes, Side, Node, Tree, Grew) :-
    '$avl_lean'(Side, Node, Tree),
    ( Node = t(_, _, -, _, _) -> Grew = yes ; Grew = no ).

% Side is the one that has kept its height.
'$avl_shrunk'(no, _, Tree, Tree, no).
'$avl_shrunk'(yes, Side, Node, Tree, Shrank) :-
    '$avl_lean'(Side, Node, Tree),
    ( Tree = t(_, _, -, _, _) -> Shrank = yes ; Shrank = no ).

% Side has gained a level on the other since the node's tilt was set.
'$avl_lean'(Side, t(K, V, Tilt, L, R), Tree) :-
    (   Tilt == (-) -> Tree = t(K, V, Side, L, R)
    ;   Tilt \== Side -> Tree = t(K, V, -, L, R)
    ;   Side == (<) -> L = t(K1, V1, Inner, A, B), '$avl_turn_right'(Inner, A, K1-V1, B, K-V, R, Tree)
    ;   R = t(K1, V1, Inner, B, C), '$avl_turn_left'(Inner, L, K-V, B, K1-V1, C, Tree)
    ).

% After the tilt of the high child come three subtrees and the two entries between them, in order.
'$avl_turn_right'(<, A, K-V, B, K1-V1, C, t(K, V, -, A, t(K1, V1, -, B, C))).
'$avl_turn_right'(-, A, K-V, B, K1-V1, C, t(K, V, >, A, t(K1, V1, <, B, C))).
'$avl_turn_right'(>, A, Low, B, High, C, Tree) :- '$avl_lift'(A, Low, B, High, C, Tree).

'$avl_turn_left'(>, A, K-V, B, K1-V1, C, t(K1, V1, -, t(K, V, -, A, B), C)).
'$avl_turn_left'(-, A, K-V, B, K1-V1, C, t(K1, V1, <, t(K, V, >, A, B), C)).
'$avl_turn_left'(<, A, Low, B, High, C, Tree) :- '$avl_lift'(A, Low, B, High, C, Tree).

'$avl_lift'(A, K1-V1, t(K, V, Tilt, L, R), K2-V2, C, Tree) :-
    ( Tilt == (>) -> Left = (<) ; Left = (-) ),
    ( Tilt == (<) -> Right = (>) ; Right = (-) ),
    Tree = t(K, V, -, t(K1, V1, Left, A, L), t(K2, V2, Right, R, C)).

del_assoc(Key, Tree, Value, Rest) :-
    '$must_be_assoc'(Tree),
    '$avl_delete'(Tree, Key, Value, Rest, _).

'$avl_delete'(t(K, V, Tilt, L, R), Key, Value, Tree, Shrank) :-
    compare(Order, Key, K),
    (   Order == (<)
    ->  '$avl_delete'(L, Key, Value, L1, Below),
        '$avl_shrunk'(Below, >, t(K, V, Tilt, L1, R), Tree, Shrank)
    ;   Order == (>)
    ->  '$avl_delete'(R, Key, Value, R1, Below),
        '$avl_shrunk'(Below, <, t(K, V, Tilt, L, R1), Tree, Shrank)
    ;   R == t
    ->  Value = V, Tree = L, Shrank = yes
    ;   Value = V,
        '$avl_delete_min'(R, K1, V1, R1, Below),
        '$avl_shrunk'(Below, <, t(K1, V1, Tilt, L, R1), Tree, Shrank)
    ).

del_min_assoc(Tree, Key, Value, Rest) :-
    '$must_be_assoc'(Tree),
    '$avl_delete_min'(Tree, Key, Value, Rest, _).

'$avl_delete_min'(t(K, V, Tilt, L, R), Key, Value, Tree, Shrank) :-
    (   L == t
    ->  Key = K, Value = V, Tree = R, Shrank = yes
    ;   '$avl_delete_min'(L, Key, Value, L1, Below),
        '$avl_shrunk'(Below, >, t(K, V, Tilt, L1, R), Tree, Shrank)
    ).

del_max_assoc(Tree, Key, Value, Rest) :-
    max_assoc(Tree, Key, Value),
    '$avl_delete'(Tree, Key, _, Rest, _).

min_assoc(Tree, Key, Value) :-
    '$must_be_assoc'(Tree),
    Tree = t(K, V, _, L, _),
    ( L == t -> Key-Value = K-V ; min_assoc(L, Key, Value) ).

max_assoc(Tree, Key, Value) :-
    '$must_be_assoc'(Tree),
    Tree = t(K, V, _, _, R),
    ( R == t -> Key-Value = K-V ; max_assoc(R, Key, Value) ).

list_to_assoc(Pairs, Tree) :-
    must_be(list, Pairs),
    keysort(Pairs, Sorted),
    '$avl_from_sorted'(Sorted, unique_key_pairs, Pairs, Tree).

ord_list_to_assoc(Pairs, Tree) :-
    must_be(list, Pairs),
    '$avl_from_sorted'(Pairs, key_ordered_pairs, Pairs, Tree).

'$avl_from_sorted'(Sorted, Domain, Culprit, Tree) :-
    (   pairs_keys(Sorted, Keys),
        is_ordset(Keys)
    ->  length(Sorted, Size),
        '$avl_build'(Size, Sorted, [], _, Tree)
    ;   domain_error(Domain, Culprit)
    ).

'$avl_build'(Size, Pairs, Rest, Height, Tree) :-
    (   Size =:= 0
    ->  Rest = Pairs, Height = 0, Tree = t
    ;   Before is Size >> 1,
        After is Size-Before-1,
        '$avl_build'(Before, Pairs, [K-V|Later], Left, L),
        '$avl_build'(After, Later, Rest, Right, R),
        '$avl_tilt'(Left, Right, Tilt),
        Height is Left+1,
        Tree = t(K, V, Tilt, L, R)
    ).

assoc_to_list(Tree, Pairs) :-
    '$must_be_assoc'(Tree),
    '$avl_pairs'(Tree, Pairs, []).

'$avl_pairs'(t, Rest, Rest).
'$avl_pairs'(t(K, V, _, L, R), Pairs, Rest) :-
    '$avl_pairs'(L, Pairs, [K-V|Later]),
    '$avl_pairs'(R, Later, Rest).

assoc_to_keys(Tree, Keys) :- assoc_to_list(Tree, Pairs), pairs_keys(Pairs, Keys).

assoc_to_values(Tree, Values) :- assoc_to_list(Tree, Pairs), pairs_values(Pairs, Values).

map_assoc(Goal, Tree) :- assoc_to_values(Tree, Values), maplist(Goal, Values).

map_assoc(Goal, Tree, Mapped) :-
    '$must_be_assoc'(Tree),
    '$avl_map'(Tree, Goal, Mapped).

'$avl_map'(t, _, t).
'$avl_map'(t(K, V, Tilt, L, R), Goal, t(K, V1, Tilt, L1, R1)) :-
    '$avl_map'(L, Goal, L1),
    call(Goal, V, V1),
    '$avl_map'(R, Goal, R1).
