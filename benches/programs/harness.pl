% Times one workload, on any of the engines. Its names have a prefix because it is loaded beside other people's programs.
%
% The workload comes from bench_workload(+Name, -Stages, -Check), which makes the input outside the clock.
% Each stage is a goal that is timed by itself. The report is lines of `@cold SECONDS` and `@warm SECONDS`, one of
% each per stage, and then `@right`, which a wrong answer never reaches.

% Warm times are taken over at least Window seconds, and only if the first run took under Limit.
bench_run(Name, Window, Limit) :-
    (   catch(bench_measure(Name, Window, Limit), Error, ( write(Error), nl, fail ))
    ->  nl, write('@right'), nl, halt
    ;   halt(1)
    ).

bench_measure(Name, Window, Limit) :-
    bench_workload(Name, Stages, Check),
    !,
    findall(Times, ( bench_cold(Stages, Times), call(Check) -> true ), [Cold]),
    bench_total(Cold, Total),
    bench_report(Cold, '@cold'),
    (   Total < Limit
    ->  bench_warm(Stages, Window, Warm),
        bench_report(Warm, '@warm')
    ;   true
    ).

bench_cold([], []).
bench_cold([Stage|Stages], [Time|Times]) :-
    bench_now(Start),
    once(Stage),
    bench_now(End),
    Time is End-Start,
    bench_cold(Stages, Times).

bench_warm([Stage|Stages], Window, [Time|Times]) :-
    bench_batches(Stage, 1, Window, Time),
    (   Stages == []
    ->  Times = []
    ;   once(Stage),
        bench_warm(Stages, Window, Times)
    ).

% Two batches must fill the window and the faster counts, since a compilation may have fallen into one.
bench_batches(Goal, Runs, Window, Time) :-
    (   bench_batch(Goal, Runs, First), First >= Window,
        bench_batch(Goal, Runs, Second), Second >= Window
    ->  Time is min(First, Second)/Runs
    ;   More is 2*Runs,
        bench_batches(Goal, More, Window, Time)
    ).

% bench_afresh/0 keeps an engine from answering a run with what the run before has found.
bench_batch(Goal, Runs, Time) :-
    bench_now(Start),
    ( between(1, Runs, _), bench_afresh, \+ Goal -> throw('a warm call failed') ; true ),
    bench_now(End),
    Time is End-Start.

bench_total([], 0).
bench_total([Time|Times], Total) :- bench_total(Times, Rest), Total is Rest+Time.

bench_report([], _).
bench_report([Time|Times], Tag) :- nl, write(Tag), write(' '), write(Time), nl, bench_report(Times, Tag).
