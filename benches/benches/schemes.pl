% The workloads of schemes.rs, over the programs of examples/schemes/ or the plain ones of examples/.

% goal(?Name, -Goal)
goal(sum, sum_down(N, _)) :- N is 2^1600.
goal(fibonacci, fib(N, _)) :- N is 2^18.
goal(gcd, gcd(N, 37, _)) :- N is 2^5000.
goal(reverse, rev(List, _)) :- N is 2^15, scrambled(N, List).
goal(sort, isort(List, _)) :- N is 2^14, scrambled(N, List).

% rules(?Name, -Rules): the recursive rule and the base case, for unf/3 and mip/3.
rules(sum, [Step, (sum_down(1, 1) :- true, !, true, true, true)]) :-
    sum_rule(1, 0, Step).
rules(fibonacci, [Step, (fib(N, N) :- N =< 1, !, true, true, true)]) :-
    fib_rule(1, 1, 1, Step).
rules(gcd, [Step, (gcd(A, A, A) :- true, !, true, true, true)]) :-
    gcd_rule(left, 1, Step).
rules(reverse, [Step, (rev([], []) :- true, !, true, true, true)]) :-
    rev_rule([Item|Rest], Rest, [Item], Step).
rules(sort, [Step, (isort([], []) :- true, !, true, true, true)]) :-
    isort_rule([Item|Rest], Rest, true, [Item], Step).

simp_unf(Rule, Doubled) :-
    Rule = (Head :- _),
    scheme(Head, Scheme),
    call(Scheme, Rule, Doubled).

scheme(sum_down(_, _), double_sum).
scheme(fib(_, _), double_fib).
scheme(gcd(_, _, _), double_gcd).
scheme(rev(_, _), double_rev).
scheme(isort(_, _), double_isort).

% phase(+Phase, +Name, -Work): prepares what is timed. For GCD the first two cover the first round, which
% is nearly all of the work.
phase(unfolder, Name, unf(Goal, Rules, _)) :-
    goal(Name, Goal),
    rules(Name, Rules).
phase(interpreter, Name, mip(Goal, Unfolded, _)) :-
    goal(Name, Goal),
    rules(Name, Rules),
    unf(Goal, Rules, Unfolded).
phase(whole, Name, Goal) :-
    goal(Name, Goal).
phase(plain, Name, Goal) :-
    goal(Name, Whole),
    ( Whole = sum_down(N, Sum) -> Goal = sum(N, Sum) ; Goal = Whole ).

% The first answer has only prepared. Each later one does the work once more.
rounds(Phase, Name) :-
    phase(Phase, Name, Work),
    !,
    (   true
    ;   repeat,
        get_time(_), % Empties the table of calls.
        ( call(Work) -> true ; throw(failed(Phase, Name)) )
    ).
