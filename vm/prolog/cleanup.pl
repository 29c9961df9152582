% Goals with something to do afterwards.
%: setup_call_cleanup/3 call_cleanup/2 call_with_time_limit/2 catch_with_backtrace/3

setup_call_cleanup(Setup, Goal, Cleanup) :-
    once(Setup),
    '$call_cleanup'(Goal, Cleanup).

call_cleanup(Goal, Cleanup) :- '$call_cleanup'(Goal, Cleanup).

call_with_time_limit(Seconds, Goal) :-
    '$set_alarm'(Seconds, Outer),
    '$call_cleanup'((Goal -> true), '$keep_alarms'(Outer)).

catch_with_backtrace(Goal, Ball, Recovery) :- catch(Goal, Ball, Recovery).
