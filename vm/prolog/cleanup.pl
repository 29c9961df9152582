% Goals with something to do afterwards.
%: setup_call_cleanup/3 setup_call_catcher_cleanup/4 call_cleanup/2 call_cleanup/3
%: call_with_time_limit/2 catch_with_backtrace/3 abort/0
%! $abort_after/1 $handle/3

setup_call_cleanup(Setup, Goal, Cleanup) :- '$call_cleanup'(Setup, Goal, [], Cleanup).

setup_call_catcher_cleanup(Setup, Goal, Catcher, Cleanup) :- '$call_cleanup'(Setup, Goal, [Catcher], Cleanup).

call_cleanup(Goal, Cleanup) :- '$call_cleanup'(true, Goal, [], Cleanup).

call_cleanup(Goal, Catcher, Cleanup) :- '$call_cleanup'(true, Goal, [Catcher], Cleanup).

% The alarm ends with the scope. A handler would come too late: the alarm could ring on the way to it.
call_with_time_limit(Seconds, Goal) :-
    '$call_cleanup'(true, ('$set_alarm'(Seconds), call(Goal) -> true), [], true).

catch_with_backtrace(Goal, Ball, Recovery) :- catch(Goal, Ball, Recovery).

abort :- throw('$aborted').

% Stands in for the recovery of each catch/3 that takes that ball.
'$abort_after'(Recovery) :-
    ignore(Recovery),
    throw('$aborted').

% How the machine runs a handler.
'$handle'(Reason, Catcher, Handler) :-
    (   Reason = Catcher,
        call(Handler)
    ->  true
    ;   true
    ).
