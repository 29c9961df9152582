% Numbered atoms. The counters are clauses of '$gensym'/2.
%: gensym/2 reset_gensym/0 reset_gensym/1

gensym(Base, Atom) :-
    must_be(atomic, Base),
    ( retract('$gensym'(Base, Last)) -> Count is Last+1 ; Count = 1 ),
    assertz('$gensym'(Base, Count)),
    atomic_list_concat([Base, Count], Made),
    Atom = Made.

reset_gensym :- reset_gensym(_).

reset_gensym(Base) :- retractall('$gensym'(Base, _)).
