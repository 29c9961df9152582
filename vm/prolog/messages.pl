% Messages. A term is translated into lines, which go to the program's hooks or else are printed.
%: print_message_lines/3
%! $print_message/2 $print_uncaught/1 $message_is_taken/3 $text_is_taken/2 $attempt/2
%
% The first argument of each public predicate brings the module in which the goals of ~@ run.

'$print_message'(Qualified, Message) :-
    strip_module(Qualified, Module, Kind),
    must_be(nonvar, Kind),
    (   \+ '$message_hook'(_),
        \+ '$is_printed'(Kind)
    ->  true
    ;   \+ \+ '$offer_and_print'(Module, Kind, Message)
    ).

% A faulty message must not end its caller. What a hook throws is meant to.
'$offer_and_print'(Module, Kind, Message) :-
    '$attempt'('$message_lines'(Message, Lines), Translated),
    ( Translated == true -> true ; '$excuse'(Message, Translated, Lines) ),
    (   '$message_is_taken'(Kind, Message, Lines)
    ->  true
    ;   '$attempt'('$deliver'(Module, Kind, Lines), Printed),
        (   Printed == true
        ->  true
        ;   '$excuse'(Message, Printed, Excuse),
            '$deliver'(Module, Kind, Excuse)
        )
    ).

'$excuse'(Message, Outcome, ['the message ~w could not be printed'-[Shown]|Reason]) :-
    '$show'(Message, Shown),
    (   Outcome = raised(Ball)
    ->  '$describe_ball'(Ball, Text),
        Reason = [': ~w'-[Text]]
    ;   Reason = []
    ).

% Outcome is true, false or raised(Ball). What stops a goal from outside is no fault of it, and passes.
'$attempt'(Goal, Outcome) :-
    (   catch(Goal, Ball, true)
    ->  (   var(Ball)
        ->  Outcome = true
        ;   member(Stop, [time_limit_exceeded, time_limit_exceeded(_), error(resource_error(_), _)]),
            subsumes_term(Stop, Ball)
        ->  throw(Ball)
        ;   Outcome = raised(Ball)
        )
    ;   Outcome = false
    ).

% Neither a faulty hook nor a message without lines may hide the exception.
'$print_uncaught'(Ball) :-
    (   catch('$print_ball'(Ball), _, fail)
    ->  true
    ;   '$describe_ball'(Ball, Text),
        '$report'(error, Text)
    ).

'$print_ball'(Ball) :-
    ( subsumes_term(error(_, _), Ball) -> Message = Ball ; Message = unhandled_exception(Ball) ),
    (   '$own_lines'(Ball, Lines),
        Lines \== []
    ->  true
    ;   '$describe_ball'(Ball, Text),
        Lines = ['~w'-[Text]]
    ),
    (   '$message_is_taken'(error, Message, Lines)
    ->  true
    ;   '$deliver'(user, error, Lines)
    ).

'$message_lines'(Message, Lines) :-
    (   '$own_lines'(Message, Own)
    ->  Lines = Own
    ;   subsumes_term(format(_, _), Message)
    ->  Message = format(Format, Arguments),
        Lines = [Format-Arguments]
    ;   '$describe_message'(Message, Text),
        Lines = ['~w'-[Text]]
    ).

'$own_lines'(Message, Lines) :-
    nonvar(Message),
    (   '$has_hook'(prolog, message, 3),
        prolog:message(Message, Lines, [])
    ;   Message = error(Formal, _),
        nonvar(Formal),
        '$has_hook'(prolog, error_message, 3),
        prolog:error_message(Formal, Lines, [])
    ).

% Errors and warnings go to the host, which adds their place.
'$deliver'(Module, Kind, Lines) :-
    (   (   Lines == []
        ;   \+ '$is_printed'(Kind)
        )
    ->  true
    ;   memberchk(Kind, [error, warning])
    ->  must_be(list, Lines),
        with_output_to(string(Text), ( current_output(Stream), '$print_lines'(Lines, Stream, Module, '') )),
        '$report'(Kind, Text)
    ;   flush_output(user_output),
        print_message_lines(Module:user_error, kind(Kind), Lines)
    ).

'$message_hook'(Name) :-
    member(Name, [thread_message_hook, message_hook]),
    '$has_hook'(user, Name, 3).

% A hook may print the message that it was given. It is not asked about that again.
'$message_is_taken'(Kind, Message, Lines) :-
    '$message_hook'(Name),
    ( nb_current('$offered', Offered) -> true ; Offered = [] ),
    \+ ( member(Earlier, Offered), Earlier =@= Kind-Message ),
    \+ \+ ( b_setval('$offered', [Kind-Message|Offered]), call(user:Name, Message, Kind, Lines) ).

'$text_is_taken'(Kind, Text) :- '$message_is_taken'(Kind, format('~w', [Text]), ['~w'-[Text]]).

'$is_printed'(Kind) :-
    (   Kind = debug(Topic)
    ->  \+ \+ debugging(Topic)
    ;   memberchk(Kind, [informational, banner])
    ->  \+ '$flag_is'(verbose, silent)
    ;   Kind \== silent
    ).

print_message_lines(Qualified, Given, Lines) :-
    strip_module(Qualified, Module, Stream),
    must_be(nonvar, Given),
    must_be(list, Lines),
    (   Given = kind(Kind)
    ->  '$kind_prefix'(Kind, Prefix)
    ;   Prefix = Given
    ),
    (   Lines = [First|_],
        First == at_same_line
    ->  true
    ;   '$start_line'(Stream, Module, Prefix)
    ),
    '$print_lines'(Lines, Stream, Module, Prefix),
    (   last(Lines, Last),
        Last == flush
    ->  true
    ;   format(Stream, '~N', [])
    ).

'$kind_prefix'(Kind, Prefix) :-
    (   memberchk(Kind-Own, [error-'error: ', warning-'warning: ', informational-'% ', information-'% ', debug(_)-'% '])
    ->  Prefix = Own
    ;   Prefix = ''
    ).

'$start_line'(Stream, Module, Prefix) :-
    format(Stream, '~N', []),
    '$print_element'(Prefix, Stream, Module).

'$print_lines'([], _, _, _).
'$print_lines'([Element|Elements], Stream, Module, Prefix) :-
    (   Element == nl
    ->  nl(Stream),
        '$print_element'(Prefix, Stream, Module)
    ;   '$print_element'(Element, Stream, Module)
    ),
    '$print_lines'(Elements, Stream, Module, Prefix).

'$print_element'(Element, Stream, Module) :-
    must_be(nonvar, Element),
    (   Element == flush
    ->  flush_output(Stream)
    ;   Element = ansi(Attributes, Format, Arguments)
    ->  with_output_to(Stream, system:ansi_format(Attributes, Module:Format, Arguments))
    ;   '$element_format'(Element, Format, Arguments)
    ->  format(Stream, Module:Format, Arguments)
    ;   format(Stream, Element, [])
    ).

'$element_format'(Format-Arguments, Format, Arguments).
'$element_format'(full_stop, '.', []).
'$element_format'(url(Place), '~w', [Place]).
'$element_format'(url(_, Label), '~w', [Label]).
'$element_format'(at_same_line, '', []).
'$element_format'(begin(_, _), '', []).
'$element_format'(end(_), '', []).
