% Messages by topic, assertions and timing. The topics that are on are clauses of '$debug_topic'/1.
%: debug/1 nodebug/1 debugging/1 debug/3 assertion/1 time/1 statistics/0
%: trace/0 notrace/0 debug/0 nodebug/0 spy/1 nospy/1 nospyall/0 leash/1 visible/1

debug(Topic) :-
    ( subsumes_term(_ > _, Topic) -> '$ignored'('a destination in debug/1') ; true ),
    nodebug(Topic),
    assertz('$debug_topic'(Topic)).

nodebug(Topic) :- retractall('$debug_topic'(Topic)).

debugging(Topic) :- clause('$debug_topic'(Topic), true).

debug(Topic, Format, Arguments) :-
    (   \+ debugging(Topic)
    ->  true
    ;   strip_module(Format, _, Plain),
        '$message_is_taken'(debug(Topic), format(Plain, Arguments), [Plain-Arguments])
    ->  true
    ;   format(string(Text), Format, Arguments),
        format(user_error, '% ~w~n', [Text])
    ).

assertion(Goal) :-
    (   \+ Goal
    ->  throw(error(assertion_failed(Goal), _))
    ;   true
    ).

% Reports at each answer, at failure and at an exception, for the time since the call or the last redo.
time(Goal) :-
    '$clocks'(Now),
    Watch = started(Now),
    (   catch(call_cleanup(Goal, Done = true), Ball, ('$report_time'(Watch), throw(Ball)))
    *-> '$report_time'(Watch),
        (   Done == true
        ->  true
        ;   (   true
            ;   '$clocks'(Again),
                '$nb_setarg'(1, Watch, Again),
                fail
            )
        )
    ;   '$report_time'(Watch),
        fail
    ).

'$clocks'(Cpu-Wall) :- statistics(cputime, Cpu), get_time(Wall).

'$report_time'(started(Cpu0-Wall0)) :-
    '$clocks'(Cpu1-Wall1),
    Cpu is Cpu1-Cpu0,
    Wall is Wall1-Wall0,
    format(user_error, '% ~3f CPU in ~3f seconds~n', [Cpu, Wall]).

statistics :-
    statistics(cputime, Cpu),
    statistics(memory, [Used, _]),
    statistics(stack_limit, Limit),
    statistics(collections, Collections),
    format(user_error, '% ~3f seconds of processor time~n', [Cpu]),
    format(user_error, '% ~D of ~D bytes in use~n', [Used, Limit]),
    format(user_error, '% ~D garbage collections~n', [Collections]).

% There is no tracer. A program that asks for one is told so, and runs on.
trace :- '$no_tracer'.
spy(_) :- '$no_tracer'.
notrace.
debug.
nodebug.
nospy(_).
nospyall.
leash(_).
visible(_).

'$no_tracer' :- format(user_error, 'warning: tracing is not supported; goals run without it~n', []).
