% Programs that unfolding does not help: search, deep arithmetic recursion, list filtering and building trees.
% They use no library predicate, so that every engine runs the same clauses.

bench_workload(queens, [findall(Rows, placement(Free, [], Rows), All)], length(All, 92)) :- range(1, 8, Free).
bench_workload(takeuchi, [takeuchi(18, 12, 6, Value)], Value == 7).
bench_workload(sieve, [sieve(Numbers, Primes)], length(Primes, 669)) :- range(2, 5000, Numbers).
bench_workload(search_tree, [tree_sort(Keys, Sorted)], sort(Keys, Sorted)) :- keys(10000, 1, Keys).

range(Low, High, []) :- Low > High, !.
range(Low, High, [Low|Rest]) :- Next is Low+1, range(Next, High, Rest).

placement([], Rows, Rows).
placement(Free, Placed, Rows) :- pick(Free, Row, Left), unattacked(Placed, Row, 1), placement(Left, [Row|Placed], Rows).

pick([Item|Rest], Item, Rest).
pick([Other|Items], Item, [Other|Rest]) :- pick(Items, Item, Rest).

unattacked([], _, _).
unattacked([Other|Placed], Row, Distance) :-
    abs(Row-Other) =\= Distance,
    Further is Distance+1,
    unattacked(Placed, Row, Further).

takeuchi(X, Y, Z, Value) :- X =< Y, !, Value = Z.
takeuchi(X, Y, Z, Value) :-
    X1 is X-1, takeuchi(X1, Y, Z, A),
    Y1 is Y-1, takeuchi(Y1, Z, X, B),
    Z1 is Z-1, takeuchi(Z1, X, Y, C),
    takeuchi(A, B, C, Value).

sieve([], []).
sieve([Prime|Numbers], [Prime|Primes]) :- strike(Numbers, Prime, Left), sieve(Left, Primes).

strike([], _, []).
strike([N|Numbers], Prime, Left) :-
    ( N mod Prime =:= 0 -> Left = Rest ; Left = [N|Rest] ),
    strike(Numbers, Prime, Rest).

keys(0, _, []) :- !.
keys(N, Last, [Key|Keys]) :- Key is Last*75 mod 65537, M is N-1, keys(M, Key, Keys).

tree_sort(Keys, Sorted) :- add_keys(Keys, leaf, Tree), in_order(Tree, Sorted, []).

add_keys([], Tree, Tree).
add_keys([Key|Keys], Old, New) :- add_key(Old, Key, Tree), add_keys(Keys, Tree, New).

add_key(leaf, Key, node(leaf, Key, leaf)).
add_key(node(Left, Here, Right), Key, Tree) :-
    (   Key < Here
    ->  Tree = node(New, Here, Right), add_key(Left, Key, New)
    ;   Tree = node(Left, Here, New), add_key(Right, Key, New)
    ).

in_order(leaf, Keys, Keys).
in_order(node(Left, Key, Right), Keys, Rest) :- in_order(Left, Keys, [Key|Later]), in_order(Right, Later, Rest).
