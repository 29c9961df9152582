% Asking about a predicate by its head.
%! predicate_property/2
%: current_predicate/2

predicate_property(Spec, Property) :-
    '$split_head'(Spec, user, Module, Head),
    (   nonvar(Head),
        nonvar(Module)
    ->  true
    ;   current_predicate(_, Module:Head)
    ),
    callable(Head),
    (   '$properties'(Module:Head, Properties)
    ->  (   var(Property)
        ->  member(Property, Properties)
        ;   memberchk(Property, Properties)
        )
    ;   Property == undefined
    ).

current_predicate(Name, Spec) :-
    '$split_head'(Spec, user, Module, Head),
    (   var(Head)
    ->  true
    ;   functor(Head, Name, Arity)
    ),
    current_predicate(Module:(Name/Arity)),
    functor(Head, Name, Arity).

'$split_head'(Spec, Outer, Module, Head) :-
    (   nonvar(Spec),
        Spec = Inner:Rest
    ->  '$split_head'(Rest, Inner, Module, Head)
    ;   Module = Outer,
        Head = Spec
    ).
