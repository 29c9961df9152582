% Flags and the recorded database. Both are dynamic predicates of a module that no program sees.
%: flag/3 get_flag/2 set_flag/2 recorda/2 recorda/3 recordz/2 recordz/3 recorded/2 recorded/3 erase/1
%: instance/2

flag(Key, Old, New) :-
    get_flag(Key, Old),
    (   atom(New)
    ->  Value = New
    ;   Value is New
    ),
    set_flag(Key, Value).

get_flag(Key, Value) :-
    '$record_key'(Key, Name, Arity),
    (   clause('$records':'$flag'(Name, Arity, Stored), true)
    ->  Value = Stored
    ;   Value = 0
    ).

set_flag(Key, Value) :-
    '$record_key'(Key, Name, Arity),
    (   atomic(Value)
    ->  retractall('$records':'$flag'(Name, Arity, _)),
        assertz('$records':'$flag'(Name, Arity, Value))
    ;   must_be(atomic, Value)
    ).

% Of a compound key only the name and the arity count.
'$record_key'(Key, Name, Arity) :-
    (   var(Key)
    ->  instantiation_error(Key)
    ;   functor(Key, Name, Arity)
    ).

recorda(Key, Term) :- recorda(Key, Term, _).
recordz(Key, Term) :- recordz(Key, Term, _).
recorded(Key, Term) :- recorded(Key, Term, _).

recorda(Key, Term, Reference) :-
    '$new_record'(Key, Term, Reference, Fact),
    asserta('$records':Fact).

recordz(Key, Term, Reference) :-
    '$new_record'(Key, Term, Reference, Fact),
    assertz('$records':Fact).

'$new_record'(Key, Term, Reference, '$record'(Name, Arity, Number, Term)) :-
    '$record_key'(Key, Name, Arity),
    (   var(Reference)
    ->  flag('$records', Number, Number+1),
        Reference = '$record'(Number)
    ;   uninstantiation_error(Reference)
    ).

recorded(Key, Term, Reference) :-
    (   var(Reference)
    ->  Reference = '$record'(Number)
    ;   '$record_number'(Reference, Number)
    ),
    (   var(Key)
    ->  true
    ;   functor(Key, Name, Arity)
    ),
    clause('$records':'$record'(Name, Arity, Number, Term), true),
    functor(Key, Name, Arity).

erase(Reference) :-
    '$record_number'(Reference, Number),
    (   retract('$records':'$record'(_, _, Number, _))
    ->  true
    ;   existence_error(db_reference, Reference)
    ).

instance(Reference, Term) :-
    '$record_number'(Reference, _),
    recorded(_, Term, Reference).

'$record_number'(Reference, Number) :-
    (   var(Reference)
    ->  instantiation_error(Reference)
    ;   Reference = '$record'(Number),
        integer(Number)
    ->  true
    ;   type_error(db_reference, Reference)
    ).
