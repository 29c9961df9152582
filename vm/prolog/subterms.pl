% Searching and mapping the parts of a term.
%: sub_term/2 sub_var/2 contains_term/2 contains_var/2 free_of_term/2 free_of_var/2
%: occurrences_of_term/3 occurrences_of_var/3 mapargs/3
%: same_functor/2 mapsubterms/3

sub_term(Part, Term) :-
    (   compound(Term)
    ->  (   Part = Term
        ;   functor(Term, _, Arity),
            between(1, Arity, Position),
            arg(Position, Term, Argument),
            sub_term(Part, Argument)
        )
    ;   Part = Term
    ).

sub_var(Part, Term) :- sub_term(Found, Term), Found == Part, !.

contains_term(Part, Term) :- sub_term(Part, Term), !.

contains_var(Part, Term) :- sub_var(Part, Term).

free_of_term(Part, Term) :- \+ sub_term(Part, Term).

free_of_var(Part, Term) :- \+ sub_var(Part, Term).

occurrences_of_term(Part, Term, Count) :- aggregate_all(count, sub_term(Part, Term), Count).

occurrences_of_var(Part, Term, Count) :- aggregate_all(count, (sub_term(Found, Term), Found == Part), Count).

mapargs(Goal, Term, Mapped) :-
    (   compound(Term)
    ->  compound_name_arity(Term, Name, Arity),
        compound_name_arity(Mapped, Name, Arity)
    ;   compound_name_arity(Mapped, Name, Arity),
        compound_name_arity(Term, Name, Arity)
    ),
    Term =.. [_|Arguments],
    Mapped =.. [_|Results],
    maplist(Goal, Arguments, Results).

same_functor(A, B) :-
    (   nonvar(A)
    ->  functor(A, Name, Arity), functor(B, Name, Arity)
    ;   functor(B, Name, Arity), functor(A, Name, Arity)
    ).

% A subterm that the goal maps is not entered. Variables are left alone.
mapsubterms(Goal, Term, Mapped) :-
    (   var(Term)
    ->  Mapped = Term
    ;   call(Goal, Term, New)
    ->  Mapped = New
    ;   compound(Term)
    ->  mapargs(mapsubterms(Goal), Term, Mapped)
    ;   Mapped = Term
    ).
