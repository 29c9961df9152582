% The workloads of the paper's tables. No check relies on the recursion that it checks.

bench_workload(whole(Example, Size), [Goal], Check) :-
    example(Example, Size, Goal, Check).
% These need rules/2 and simp_unf/2 from benches/schemes.pl.
bench_workload(staged(Example, Size), Stages, Check) :-
    example(Example, Size, Goal, Check),
    (   Goal = gcd(_, _, _)
    ->  rules(gcd, [Left|Base]),
        gcd_rule(right, 1, Right),
        Stages = [umr(Goal, [[Left|Base], [Right|Base]])]
    ;   rules(Example, Rules),
        Stages = [unf(Goal, Rules, Unfolded), mip(Goal, Unfolded)]
    ).

example(sum, Size, sum_down(N, Sum), 2*Sum =:= N*(N+1)) :- N is Size.
example(fibonacci, Size, fib(N, F), is_fibonacci(N, F)) :- N is Size.
example(gcd_37, Size, gcd(N, 37, D), D =:= gcd(N, 37)) :- N is Size.
example(gcd_root, 2^K, gcd(N, M, D), D =:= gcd(N, M)) :- N is 2^K, M is 2^(K//2) + 2^(K//4) - 1.
example(reverse, Size, rev(List, Reversed), counts(Reversed, N, -1, 0)) :- N is Size, numlist(1, N, List).
example(sort, Size, isort(List, Sorted), counts(Sorted, 1, 1, End)) :- N is Size, End is N+1, shuffled(N, List).

% The list goes from From in steps of Step, and stops just short of End.
counts([], End, _, End).
counts([Item|Items], From, Step, End) :- Item == From, Next is From+Step, counts(Items, Next, Step, End).

is_fibonacci(N, F) :- Prime = 1000000007, fibonacci_pair(N, Prime, Residue, _), Residue =:= F mod Prime.

fibonacci_pair(0, _, 0, 1) :- !.
fibonacci_pair(N, Prime, This, Next) :-
    Half is N//2,
    fibonacci_pair(Half, Prime, A, B),
    Even is A*(2*B - A) mod Prime,
    Odd is (A*A + B*B) mod Prime,
    ( N mod 2 =:= 0 -> This = Even, Next = Odd ; This = Odd, Next is (Even+Odd) mod Prime ).

% A permutation of 1 to N that is the same on every engine. A full-period generator modulo a power of two
% visits each number once, and the xor breaks up the pattern in its low bits.
shuffled(N, List) :- Bits is msb(N)+1, Period is 1<<Bits, shuffled(Period, 0, Bits, N, List).

shuffled(0, _, _, _, []) :- !.
shuffled(Left, State, Bits, N, List) :-
    Next is (State*1664525 + 1013904223) mod (1<<Bits),
    Item is (Next xor (Next >> ((Bits+1)//2))) + 1,
    ( Item =< N -> List = [Item|Rest] ; List = Rest ),
    Fewer is Left-1,
    shuffled(Fewer, Next, Bits, N, Rest).
