% Output that calls the program: with_output_to/2, portray/1, and the goals of format's ~@.
%: with_output_to/2 $print/2 $format_calls/4

with_output_to(Target, Goal) :-
    '$capture_begin'(Target, Outer, Inner),
    (   catch(Goal, Ball, ( '$capture_end'(Target, Outer, Inner, false), throw(Ball) ))
    ->  '$capture_end'(Target, Outer, Inner, true)
    ;   '$capture_end'(Target, Outer, Inner, false),
        fail
    ).

% Each subterm that portray/1 takes is replaced by a variable, and what it wrote is that variable's name.
'$print'(Stream, Term) :-
    (   acyclic_term(Term)
    ->  '$portrayed'(Term, Shown, Names, []),
        '$write_named'(Stream, Shown, Names)
    ;   writeq(Stream, Term)
    ).

'$portrayed'(Term, Shown, Names, Rest) :-
    (   var(Term)
    ->  Shown = Term,
        Names = Rest
    ;   with_output_to(string(Text), \+ \+ user:portray(Term))
    ->  Names = [Text=Shown|Rest]
    ;   Term = [_|_]
    ->  '$portrayed_items'(Term, Shown, Names, Rest)
    ;   compound(Term),
        Term \= '$VAR'(_)
    ->  Term =.. [Name|Arguments],
        '$portrayed_items'(Arguments, Items, Names, Rest),
        Shown =.. [Name|Items]
    ;   Shown = Term,
        Names = Rest
    ).

'$portrayed_items'(List, Shown, Names, Rest) :-
    (   List == []
    ->  Shown = [],
        Names = Rest
    ;   nonvar(List),
        List = [Item|Items]
    ->  Shown = [First|Others],
        '$portrayed'(Item, First, Names, Middle),
        '$portrayed_items'(Items, Others, Middle, Rest)
    ;   '$portrayed'(List, Shown, Names, Rest)
    ).

% The goals run first, so that their texts can be padded like any other.
'$format_calls'(Goals, Target, Template, Arguments) :-
    '$goal_texts'(Goals, Texts),
    '$format'(Target, Template, Arguments, Texts).

'$goal_texts'([], []).
'$goal_texts'([Goal|Goals], [Text|Texts]) :-
    with_output_to(string(Text), \+ \+ Goal),
    '$goal_texts'(Goals, Texts).
