% Random numbers and choices. All draw on the generator of the arithmetic functions.
%: set_random/1 random/1 random/3 random_between/3 maybe/0 maybe/1 maybe/2
%: random_member/2 random_select/3 random_permutation/2 random_subseq/3 random_numlist/4 randseq/3 randset/3

set_random(Option) :-
    must_be(nonvar, Option),
    (   Option = seed(Seed)
    ->  must_be(ground, Seed),
        ( Seed == random -> Number = Seed ; term_hash(Seed, Number) ),
        '$seed_random'(Number)
    ;   type_error(random_option, Option)
    ).

random(X) :- X is random_float.

random(Low, High, X) :-
    must_be(number, Low),
    must_be(number, High),
    (   integer(Low), integer(High)
    ->  X is Low+random(High-Low)
    ;   X is Low+(High-Low)*random_float
    ).

random_between(Low, High, X) :-
    must_be(integer, Low),
    must_be(integer, High),
    Low =< High,
    X is Low+random(High-Low+1).

maybe :- random(2) =:= 0.

maybe(Chance) :-
    must_be(between(0.0, 1.0), Chance),
    random_float < Chance.

maybe(K, N) :-
    must_be(nonneg, K),
    must_be(nonneg, N),
    ( K =< N -> random(N) < K ; domain_error(not_less_than_zero, N-K) ).

random_member(X, List) :-
    '$random_position'(List, 0, Position),
    nth0(Position, List, X).

random_select(X, List, Rest) :-
    (   is_list(List)
    ->  '$random_position'(List, 0, Position)
    ;   '$random_position'(Rest, 1, Position)
    ),
    nth0(Position, List, X, Rest).

'$random_position'(List, Extra, Position) :-
    must_be(list, List),
    length(List, Length),
    Length+Extra > 0,
    Position is random(Length+Extra).

random_permutation(List, Shuffled) :-
    (   \+ is_list(List), is_list(Shuffled)
    ->  random_permutation(Shuffled, List)
    ;   must_be(list, List),
        map_list_to_pairs('$random_key', List, Pairs),
        keysort(Pairs, Sorted),
        pairs_values(Sorted, Shuffled)
    ).

'$random_key'(_, Key) :- Key is random(1 << 59).

random_subseq(List, Chosen, Rest) :-
    must_be(list, List),
    partition('$random_coin', List, Heads, Tails),
    Chosen-Rest = Heads-Tails.

'$random_coin'(_) :- maybe.

random_numlist(Chance, Low, High, List) :-
    findall(N, (between(Low, High, N), maybe(Chance)), List).

randseq(Count, Max, List) :-
    randset(Count, Max, Set),
    random_permutation(Set, List).

% Floyd's sampling: one draw per element, however large Max is.
randset(Count, Max, Set) :-
    must_be(nonneg, Count),
    must_be(integer, Max),
    Count =< Max,
    First is Max-Count+1,
    empty_assoc(None),
    '$random_sample'(First, Max, None, Chosen),
    assoc_to_keys(Chosen, Set).

'$random_sample'(Top, Max, Taken, Chosen) :-
    (   Top > Max
    ->  Chosen = Taken
    ;   Draw is 1+random(Top),
        ( get_assoc(Draw, Taken, _) -> New = Top ; New = Draw ),
        put_assoc(New, Taken, [], More),
        Next is Top+1,
        '$random_sample'(Next, Max, More, Chosen)
    ).
