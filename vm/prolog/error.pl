% Checking types, and throwing the standard's errors.
%: must_be/2 is_of_type/2 instantiation_error/1 uninstantiation_error/1 type_error/2 domain_error/2
%: existence_error/2 existence_error/3 permission_error/3 representation_error/1 resource_error/1
%: syntax_error/1

instantiation_error(_) :- throw(error(instantiation_error, _)).
uninstantiation_error(Culprit) :- throw(error(uninstantiation_error(Culprit), _)).
type_error(Type, Culprit) :- throw(error(type_error(Type, Culprit), _)).
domain_error(Domain, Culprit) :- throw(error(domain_error(Domain, Culprit), _)).
existence_error(Kind, Culprit) :- throw(error(existence_error(Kind, Culprit), _)).
existence_error(Kind, Culprit, Place) :- throw(error(existence_error(Kind, Culprit, Place), _)).
permission_error(Action, Kind, Culprit) :- throw(error(permission_error(Action, Kind, Culprit), _)).
representation_error(Limit) :- throw(error(representation_error(Limit), _)).
resource_error(Resource) :- throw(error(resource_error(Resource), _)).
syntax_error(Fault) :- throw(error(syntax_error(Fault), _)).

must_be(Type, Term) :-
    (   is_of_type(Type, Term)
    ->  true
    ;   '$refuse'(Type, Term)
    ).

is_of_type(Type, Term) :-
    (   var(Type)
    ->  instantiation_error(Type)
    ;   '$type_test'(Type, Term, Test)
    ->  \+ \+ system:Test
    ;   '$has_hook'(error, has_type, 2),
        (   error:has_type(Type, Term)
        ->  Holds = true
        ;   catch(\+ \+ clause(error:has_type(Type, _), _), error(permission_error(_, _, _), _), true)
        ->  Holds = false
        )
    ->  Holds == true
    ;   existence_error(type, Type)
    ).

'$type_test'(any, _, true).
'$type_test'(acyclic, X, acyclic_term(X)).
'$type_test'(atom, X, atom(X)).
'$type_test'(atomic, X, atomic(X)).
'$type_test'(between(Low, High), X, '$is_between'(Low, High, X)).
'$type_test'(boolean, X, (X == true ; X == false)).
'$type_test'(callable, X, callable(X)).
'$type_test'(char, X, (atom(X), atom_length(X, 1))).
'$type_test'(chars, X, '$is_list_of'(char, X)).
'$type_test'(code, X, '$is_between'(0, 0x10ffff, X)).
'$type_test'(codes, X, '$is_list_of'(code, X)).
'$type_test'(compound, X, compound(X)).
'$type_test'(constant, X, atomic(X)).
'$type_test'(cyclic, X, cyclic_term(X)).
'$type_test'(float, X, float(X)).
'$type_test'(ground, X, ground(X)).
'$type_test'(integer, X, integer(X)).
'$type_test'(list, X, is_list(X)).
'$type_test'(list(Type), X, '$is_list_of'(Type, X)).
'$type_test'(list_or_partial_list, X, ('$skip_list'(_, X, End), End = [])).
'$type_test'(negative_integer, X, (integer(X), X < 0)).
'$type_test'(nonneg, X, (integer(X), X >= 0)).
'$type_test'(nonvar, X, nonvar(X)).
'$type_test'(number, X, number(X)).
'$type_test'(oneof(Choices), X, (ground(X), memberchk(X, Choices))).
'$type_test'(pair, X, (nonvar(X), X = _-_)).
'$type_test'(positive_integer, X, (integer(X), X > 0)).
'$type_test'(proper_list, X, is_list(X)).
'$type_test'(rational, X, integer(X)).
'$type_test'(string, X, string(X)).
'$type_test'(symbol, X, atom(X)).
'$type_test'(text, X, (atom(X) ; string(X) ; '$is_list_of'(char, X) ; '$is_list_of'(code, X))).
'$type_test'(var, X, var(X)).

'$is_between'(Low, High, X) :-
    (   integer(Low),
        ( integer(High) ; High == inf ; High == infinite )
    ->  integer(X),
        between(Low, High, X)
    ;   number(X),
        X >= Low,
        X =< High
    ).

'$is_list_of'(Type, List) :-
    is_list(List),
    forall(member(Item, List), is_of_type(Type, Item)).

% Throws the error that says best why Term is not of Type.
'$refuse'(var, Term) :- uninstantiation_error(Term).
'$refuse'(_, Term) :- var(Term), instantiation_error(Term).
'$refuse'(acyclic, Term) :- domain_error(acyclic_term, Term).
'$refuse'(cyclic, Term) :- domain_error(cyclic_term, Term).
'$refuse'(chars, Term) :- '$refuse'(list(char), Term).
'$refuse'(codes, Term) :- '$refuse'(list(code), Term).
'$refuse'(list_or_partial_list, Term) :- type_error(list, Term).
'$refuse'(list(Type), List) :- is_list(List), member(Item, List), must_be(Type, Item), fail.
'$refuse'(Type, Term) :- '$may_become'(Type, Term), instantiation_error(Term).
'$refuse'(Type, Term) :- type_error(Type, Term).

'$may_become'(Type, Term) :-
    memberchk(Type, [ground, oneof(_), string, text]),
    \+ ground(Term).
'$may_become'(Type, Term) :-
    memberchk(Type, [list, list(_), proper_list]),
    '$skip_list'(_, Term, End),
    var(End).
