% Control predicates. The compiler opens these up where it sees the goal; the clauses serve call/N.
%! \+/1 once/1 findall/3 repeat/0 retractall/1 $call_unknown/3
%: not/1 ignore/1 forall/2 findall/4

\+ Goal :- \+ Goal.

not(Goal) :- \+ Goal.

once(Goal) :- once(Goal).

ignore(Goal) :- ignore(Goal).

forall(Condition, Action) :- forall(Condition, Action).

findall(Template, Goal, List) :- findall(Template, Goal, List).

findall(Template, Goal, List, Tail) :-
    '$bag_open'([]),
    (   call(Goal),
        '$bag_add'(Template),
        fail
    ;   '$bag_close'(List, Tail)
    ).

repeat.
repeat :- repeat.

retractall(Head) :-
    '$ensure_dynamic'(Head),
    (   retract((Head :- _)),
        fail
    ;   true
    ).

% Stands in for a call to an unknown procedure while exception/3 is defined.
'$call_unknown'(Module, Goal, Indicator) :-
    (   \+ nb_current('$asks_exception', true),
        catch('$ask_exception'(Indicator, Action), error(Formal, Context), '$fail_unless_exhausted'(Formal, Context))
    ->  true
    ;   Action = error
    ),
    Action \== fail,
    functor(Goal, Name, Arity),
    (   Action == retry,
        predicate_property(Module:Goal, defined)
    ->  Module:Goal
    ;   '$refuse_unknown'(Module:Name/Arity)
    ).

% The hook is not asked about its own calls.
'$ask_exception'(Indicator, Action) :-
    b_setval('$asks_exception', true),
    user:exception(undefined_predicate, Indicator, Action),
    b_setval('$asks_exception', false).

% A program may mean something else by exception/3, so an error in it counts as no answer.
'$fail_unless_exhausted'(Formal, Context) :-
    subsumes_term(resource_error(_), Formal),
    throw(error(Formal, Context)).
