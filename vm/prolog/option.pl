% Lists of options, each written Name(Value) or Name = Value.
%: option/2 option/3 select_option/3 select_option/4 merge_options/3

option(Option, Options) :- select_option(Option, Options, _).

option(Option, Options, Default) :- select_option(Option, Options, _, Default).

select_option(Option, Options, Rest) :-
    '$take_option'(Option, Options, Found, Rest),
    Option = Found.

select_option(Option, Options, Rest, Default) :-
    (   '$take_option'(Option, Options, Found, Others)
    ->  Option = Found,
        Rest = Others
    ;   arg(1, Option, Default),
        Rest = Options
    ).

% The first option of that name counts, whatever its value. Name(Value) goes before Name = Value.
'$take_option'(Option, Options, Found, Rest) :-
    must_be(list, Options),
    functor(Option, Name, Arity),
    functor(Found, Name, Arity),
    (   selectchk(Found, Options, Others)
    ->  true
    ;   Found =.. [Name, Value],
        selectchk(Name = Value, Options, Others)
    ),
    Rest = Others.

'$plain_option'(Given, Option) :-
    ( Given = (Name = Value) -> Option =.. [Name, Value] ; Option = Given ).

merge_options(New, Old, Merged) :-
    append(New, Old, All),
    maplist('$keyed_option', All, Pairs),
    sort(1, @<, Pairs, Firsts),
    pairs_values(Firsts, Merged).

'$keyed_option'(Given, Name/Arity-Option) :-
    '$plain_option'(Given, Option),
    functor(Option, Name, Arity).
