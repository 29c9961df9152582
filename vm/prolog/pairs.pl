% Lists of Key-Value pairs.
%: pairs_keys_values/3 pairs_keys/2 pairs_values/2
%: group_pairs_by_key/2 transpose_pairs/2 map_list_to_pairs/3

% Whichever list is known leads, so that no choice point is left.
pairs_keys_values(Pairs, Keys, Values) :-
    (   nonvar(Pairs)
    ->  true
    ;   is_list(Keys)
    ->  same_length(Keys, Pairs)
    ;   is_list(Values)
    ->  same_length(Values, Pairs)
    ;   true
    ),
    '$unzip'(Pairs, Keys, Values).

'$unzip'([], [], []).
'$unzip'([Key-Value|Pairs], [Key|Keys], [Value|Values]) :- '$unzip'(Pairs, Keys, Values).

pairs_keys([], []).
pairs_keys([Key-_|Pairs], [Key|Keys]) :- pairs_keys(Pairs, Keys).

pairs_values([], []).
pairs_values([_-Value|Pairs], [Value|Values]) :- pairs_values(Pairs, Values).

group_pairs_by_key([], []).
group_pairs_by_key([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :-
    '$values_of_key'(Pairs, Key, Values, Rest),
    group_pairs_by_key(Rest, Groups).

'$values_of_key'(Pairs, Key, Values, Rest) :-
    (   Pairs = [Other-Value|Later],
        Other == Key
    ->  Values = [Value|More],
        '$values_of_key'(Later, Key, More, Rest)
    ;   Values = [],
        Rest = Pairs
    ).

transpose_pairs(Pairs, Transposed) :-
    '$unzip'(Pairs, Keys, Values),
    pairs_keys_values(Flipped, Values, Keys),
    keysort(Flipped, Transposed).

map_list_to_pairs(KeyOf, Values, Pairs) :- '$with_keys'(Values, KeyOf, Pairs).

'$with_keys'([], _, []).
'$with_keys'([Value|Values], KeyOf, [Key-Value|Pairs]) :-
    call(KeyOf, Value, Key),
    '$with_keys'(Values, KeyOf, Pairs).
