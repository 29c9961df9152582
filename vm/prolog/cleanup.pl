% Goals with something to do afterwards.
%: setup_call_cleanup/3 call_cleanup/2 call_with_time_limit/2 catch_with_backtrace/3 abort/0
%! $abort_after/1

setup_call_cleanup(Setup, Goal, Cleanup) :-
    once(Setup),
    '$call_cleanup'(Goal, Cleanup).

call_cleanup(Goal, Cleanup) :- '$call_cleanup'(Goal, Cleanup).

% The alarm ends with the scope. A handler would come too late: the alarm could ring on the way to it.
call_with_time_limit(Seconds, Goal) :-
    '$call_cleanup'(('$set_alarm'(Seconds), call(Goal) -> true), true).

catch_with_backtrace(Goal, Ball, Recovery) :- catch(Goal, Ball, Recovery).

abort :- throw('$aborted').

% Stands in for the recovery of each catch/3 that takes that ball.
'$abort_after'(Recovery) :-
    ignore(Recovery),
    throw('$aborted').
