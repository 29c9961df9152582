% Selecting and ordering the answers of a goal.
%: limit/2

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

'$numbered_answer'(Goal, Number) :-
    functor(Counter, count, 1),
    nb_setarg(1, Counter, 0),
    call(Goal),
    Counter = count(Last),
    Number is Last + 1,
    nb_setarg(1, Counter, Number).
