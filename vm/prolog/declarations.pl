% Declarations that do not change what a correct program computes.
%: mode/1 public/1 det/1 set_prolog_stack/2

mode(Heads) :- must_be(callable, Heads).

public(Indicators) :- must_be(callable, Indicators).

det(Indicators) :-
    must_be(callable, Indicators),
    '$ignored'('det/1').

% All stacks share one limit. The other settings only tune how they grow.
set_prolog_stack(_, Setting) :-
    must_be(compound, Setting),
    (   Setting = limit(Size)
    ->  Bytes is integer(Size),
        set_prolog_flag(stack_limit, Bytes)
    ;   true
    ).
