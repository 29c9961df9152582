% Output that calls the program: with_output_to/2, portray/1, and the goals of format's ~@.
%: with_output_to/2 $print/2 $write_portrayed/4 $format_calls/4

with_output_to(Target, Goal) :-
    '$capture_begin'(Target, Outer, Inner),
    (   catch(Goal, Ball, ( '$capture_end'(Target, Outer, Inner, false), throw(Ball) ))
    ->  '$capture_end'(Target, Outer, Inner, true)
    ;   '$capture_end'(Target, Outer, Inner, false),
        fail
    ).

'$print'(Stream, Term) :- '$write_portrayed'(Stream, Term, [quoted(true), numbervars(true)], portray).

% write_term/3 with a hook, which is portray/1 or else a goal that also takes the options. Each subterm that
% the hook takes is replaced by a variable, and what it wrote is that variable's name.
'$write_portrayed'(Stream, Term, Options, Hook) :-
    (   acyclic_term(Term)
    ->  '$portrayed'(Term, Hook, Options, Shown, Names, [])
    ;   Shown = Term,
        Names = []
    ),
    '$write_named'(Stream, Shown, Options, Names).

'$portrayed'(Term, Hook, Options, Shown, Names, Rest) :-
    (   var(Term)
    ->  Shown = Term,
        Names = Rest
    ;   with_output_to(string(Text), \+ \+ '$portray'(Hook, Term, Options))
    ->  Names = [Text=Shown|Rest]
    ;   Term = [_|_]
    ->  '$portrayed_items'(Term, Hook, Options, Shown, Names, Rest)
    ;   compound(Term),
        Term \= '$VAR'(_)
    ->  Term =.. [Name|Arguments],
        '$portrayed_items'(Arguments, Hook, Options, Items, Names, Rest),
        Shown =.. [Name|Items]
    ;   Shown = Term,
        Names = Rest
    ).

'$portray'(Hook, Term, Options) :-
    (   Hook == portray
    ->  user:portray(Term)
    ;   call(Hook, Term, Options)
    ).

'$portrayed_items'(List, Hook, Options, Shown, Names, Rest) :-
    (   List == []
    ->  Shown = [],
        Names = Rest
    ;   nonvar(List),
        List = [Item|Items]
    ->  Shown = [First|Others],
        '$portrayed'(Item, Hook, Options, First, Names, Middle),
        '$portrayed_items'(Items, Hook, Options, Others, Middle, Rest)
    ;   '$portrayed'(List, Hook, Options, Shown, Names, Rest)
    ).

% The goals run first, so that their texts can be padded like any other.
'$format_calls'(Goals, Target, Template, Arguments) :-
    '$goal_texts'(Goals, Texts),
    '$format'(Target, Template, Arguments, Texts).

'$goal_texts'([], []).
'$goal_texts'([Goal|Goals], [Text|Texts]) :-
    with_output_to(string(Text), \+ \+ Goal),
    '$goal_texts'(Goals, Texts).
