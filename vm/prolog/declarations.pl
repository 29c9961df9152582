% Declarations that do not change what a correct program computes, and flags of a program's own.
%: mode/1 public/1 det/1 set_prolog_stack/2 create_prolog_flag/3

mode(Heads) :- must_be(callable, Heads).

public(Indicators) :- must_be(callable, Indicators).

det(Indicators) :- must_be(callable, Indicators).

% The stacks grow as needed, within a limit that is the host's to set.
set_prolog_stack(_, Setting) :- must_be(compound, Setting).

create_prolog_flag(Flag, Value, Options) :-
    must_be(atom, Flag),
    must_be(list, Options),
    (   memberchk(keep(true), Options),
        current_prolog_flag(Flag, _)
    ->  true
    ;   set_prolog_flag(Flag, Value)
    ).
