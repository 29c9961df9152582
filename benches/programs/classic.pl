% Takes the place of common.pl, which each of GNU Prolog's classic programs includes.

% The check prints the program's result, which has to be the same on every engine.
bench_workload(classic, [benchmark(false)], benchmark(true)).

% One program prints its own timings. A stopped clock makes that output comparable too.
get_cpu_time(0).
