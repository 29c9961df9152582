% Selecting and ordering the answers of a goal.
%: limit/2 offset/2 call_nth/2 distinct/1 distinct/2 order_by/2 group_by/4

limit(Count, Goal) :-
    (   Count == infinite
    ->  call(Goal)
    ;   Count > 0,
        '$numbered_answer'(Goal, Number),
        (   Number >= Count
        ->  !
        ;   true
        )
    ).

offset(Count, Goal) :-
    (   Count >= 0
    ->  '$numbered_answer'(Goal, Number),
        Number > Count
    ;   domain_error(not_less_than_zero, Count)
    ).

call_nth(Goal, Nth) :-
    (   var(Nth)
    ->  '$numbered_answer'(Goal, Number),
        Nth = Number
    ;   must_be(integer, Nth),
        Nth < 1
    ->  domain_error(not_less_than_one, Nth)
    ;   '$numbered_answer'(Goal, Number),
        Number =:= Nth,
        !
    ).

'$numbered_answer'(Goal, Number) :-
    Counter = count(_),
    '$nb_setarg'(1, Counter, 0),
    call(Goal),
    Counter = count(Last),
    Number is Last + 1,
    '$nb_setarg'(1, Counter, Number).

distinct(Goal) :- distinct(Goal, Goal).

% The witnesses seen so far are in a binary trie on their hashes, which nb_setarg/3 grows at its leaves.
distinct(Witness, Goal) :-
    Root = seen(_),
    '$nb_setarg'(1, Root, []),
    call(Goal),
    copy_term(Witness, Numbered),
    numbervars(Numbered),
    term_hash(Numbered, Hash),
    '$add_new'(Root, 1, Hash, Witness).

'$add_new'(Parent, Side, Hash, Witness) :-
    arg(Side, Parent, Node),
    (   Node = node(_, _, Seen)
    ->  Seen \=@= Witness,
        Next is (Hash /\ 1) + 1,
        Rest is Hash >> 1,
        '$add_new'(Node, Next, Rest, Witness)
    ;   '$nb_setarg'(Side, Parent, node([], [], Witness))
    ).

% Stable sorts from the last criterion to the first give the order of all together.
order_by(Criteria, Goal) :-
    must_be(list, Criteria),
    (   Criteria == []
    ->  domain_error(non_empty_list, Criteria)
    ;   '$criteria'(Criteria, Keys, Orders)
    ),
    term_variables(Goal, Variables),
    Row =.. [row, Variables|Keys],
    findall(Row, Goal, Rows),
    '$sort_rows'(Orders, 2, Rows, Sorted),
    member(Row, Sorted).

'$criteria'([], [], []).
'$criteria'([Criterion|Criteria], [Key|Keys], [Order|Orders]) :-
    (   var(Criterion)
    ->  instantiation_error(Criterion)
    ;   Criterion = asc(Key)
    ->  Order = (@=<)
    ;   Criterion = desc(Key)
    ->  Order = (@>=)
    ;   domain_error(order_specifier, Criterion)
    ),
    '$criteria'(Criteria, Keys, Orders).

'$sort_rows'([], _, Rows, Rows).
'$sort_rows'([Order|Orders], Column, Rows, Sorted) :-
    Next is Column + 1,
    '$sort_rows'(Orders, Next, Rows, Partly),
    sort(Column, Order, Partly, Sorted).

group_by(By, Template, Goal, Bag) :-
    '$free_variables'(By-Template, Goal, _, Others),
    bagof(Template, Others^Goal, Bag).
