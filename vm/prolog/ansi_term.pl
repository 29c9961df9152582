% Text in colour, for a terminal.
%: ansi_format/3

% The flag color_term says that user_output is a terminal which wants colours.
ansi_format(Attributes, Format, Arguments) :-
    (   '$flag_is'(color_term, true),
        current_output(Stream),
        stream_property(Stream, alias(user_output)),
        flatten([Attributes], List),
        convlist('$ansi_code', List, Codes),
        Codes \== []
    ->  format(string(Text), Format, Arguments),
        atomic_list_concat(Codes, ;, Joined),
        format('\e[~wm~s\e[0m', [Joined, Text])
    ;   format(Format, Arguments)
    ).

'$ansi_code'(Attribute, Code) :-
    (   ground(Attribute),
        '$graphic_rendition'(Attribute, Known)
    ->  Code = Known
    ;   '$ignored'('an unknown attribute of ansi_format/3'),
        fail
    ).

% The parameters of ECMA-48's "select graphic rendition", and xterm's for further colours.
'$graphic_rendition'(Style, Code) :-
    Styles = [reset, bold, faint, italic, underline, blink(slow), blink(rapid), negative, conceal, crossed_out],
    nth0(Code, Styles, Style).
'$graphic_rendition'(Attribute, Code) :-
    Attribute =.. [Layer, Colour],
    memberchk(Layer-Base, [fg-30, bg-40, hfg-90, hbg-100]),
    nth0(Offset, [black, red, green, yellow, blue, magenta, cyan, white, [], default], Colour),
    Colour \== [],
    Code is Base+Offset.
'$graphic_rendition'(Attribute, Code) :-
    Attribute =.. [Layer|Numbers],
    memberchk(Layer-Base, [fg-38, fg8-38, bg-48, bg8-48]),
    memberchk(Numbers-Space, [[_]-5, [_, _, _]-2]),
    is_of_type(list(between(0, 255)), Numbers),
    atomic_list_concat([Base, Space|Numbers], ;, Code).
