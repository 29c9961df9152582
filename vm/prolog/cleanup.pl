% Goals with something to do afterwards.
%: setup_call_cleanup/3 setup_call_catcher_cleanup/4 call_cleanup/2 call_cleanup/3
%: call_with_time_limit/2 catch_with_backtrace/3 abort/0
%! $abort_after/1 $handle/3 $handle_cut/1 $handle_rest/2 $handle_exception/4

setup_call_cleanup(Setup, Goal, Cleanup) :- setup_call_catcher_cleanup(Setup, Goal, _, Cleanup).

setup_call_catcher_cleanup(Setup, Goal, Catcher, Cleanup) :-
    once(Setup),
    '$call_cleanup'(Goal, Catcher, Cleanup).

call_cleanup(Goal, Cleanup) :- '$call_cleanup'(Goal, _, Cleanup).

call_cleanup(Goal, Catcher, Cleanup) :- '$call_cleanup'(Goal, Catcher, Cleanup).

% The alarm ends with the scope. A handler would come too late: the alarm could ring on the way to it.
call_with_time_limit(Seconds, Goal) :-
    '$call_cleanup'(('$set_alarm'(Seconds), call(Goal) -> true), _, true).

catch_with_backtrace(Goal, Ball, Recovery) :- catch(Goal, Ball, Recovery).

abort :- throw('$aborted').

% Stands in for the recovery of each catch/3 that takes that ball.
'$abort_after'(Recovery) :-
    ignore(Recovery),
    throw('$aborted').

% The machine calls the rest.
'$handle'(Reason, Catcher, Handler) :-
    (   Reason = Catcher,
        call(Handler)
    ->  true
    ;   true
    ).

'$handle_cut'([]).
'$handle_cut'([Catcher-Handler|Rest]) :-
    catch('$handle'(!, Catcher, Handler), Ball, '$handle_rest'(Rest, Ball)),
    '$handle_cut'(Rest).

'$handle_rest'(Rest, Ball) :- '$throw_after'('$handle_cut'(Rest), Ball).

'$handle_exception'(Reason, Catcher, Handler, Ball) :- '$throw_after'('$handle'(Reason, Catcher, Handler), Ball).

% The first ball wins. But an alarm rings only once, so its ball must not be lost.
'$throw_after'(Goal, Ball) :-
    catch(Goal, Other, true),
    (   Other == time_limit_exceeded,
        Ball \== '$aborted'
    ->  throw(Other)
    ;   throw(Ball)
    ).
