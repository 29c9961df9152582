% Non-terminals that take other non-terminals: library(dcg/high_order).
%: sequence/4 sequence/5 sequence/7 optional/4 foreach/4 foreach/5

sequence(Element, [Item|Items]) --> call(Element, Item), sequence(Element, Items).
sequence(_, []) --> [].

% The longest sequence. A separator commits to a further element.
sequence(Element, Separator, Items) -->
    (   { Items = [Item|Rest] },
        call(Element, Item)
    *-> '$separated'(Element, Separator, Rest)
    ;   { Items = [] }
    ).

sequence(Start, Element, Separator, End, Items) --> Start, sequence(Element, Separator, Items), End, !.

'$separated'(Element, Separator, Items) -->
    (   { Items \== [] },
        Separator
    ->  { Items = [Item|Rest] },
        call(Element, Item),
        '$separated'(Element, Separator, Rest)
    ;   { Items = [] }
    ).

optional(Match, Default) --> ( Match -> [] ; Default ).

foreach(Generator, Element) --> foreach(Generator, Element, []).

foreach(Generator, Element, Separator) -->
    { findall(Element, Generator, Elements) },
    '$each_element'(Elements, Separator).

'$each_element'([], _) --> [].
'$each_element'([Element|Elements], Separator) -->
    Element,
    ( { Elements == [] } -> [] ; Separator, '$each_element'(Elements, Separator) ).
