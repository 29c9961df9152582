% unf/3 and mip/2 over the schemes of the examples.

:- ensure_loaded('../../../../examples/schemes/sum').
:- ensure_loaded('../../../../examples/schemes/fibonacci').

simp_unf(Rule, Doubled) :- double_sum(Rule, Doubled).
simp_unf(Rule, Doubled) :- double_fib(Rule, Doubled).

sum_rules([Step, (sum_down(N, S) :- N = 1, !, S = 1, true, true)]) :- sum_rule(1, 0, Step).
fib_rules([Step, (fib(N, F) :- N =< 1, !, F = N, true, true)]) :- fib_rule(1, 1, 1, Step).

unfolded_sum(N, Rules) :- sum_rules(Given), unf(sum_down(N, _), Given, Rules).
unfolded_fib(N, Rules) :- fib_rules(Given), unf(fib(N, _), Given, Rules).

sum_levels(N, Levels) :-
    unfolded_sum(N, Rules),
    findall(K-Gap, ( member(Rule, Rules), sum_rule(K, Gap, Rule) ), Levels).
fib_levels(N, Levels) :-
    unfolded_fib(N, Rules),
    findall(K-P-Q, ( member(Rule, Rules), fib_rule(K, P, Q, Rule) ), Levels).

mip_sum(N, S) :- unfolded_sum(N, Rules), mip(sum_down(N, S), Rules).
mip_fib(N, F) :- unfolded_fib(N, Rules), mip(fib(N, F), Rules).

% The rules that the paper gives for 100, and its parameters for Fibonacci, whose level 4 covers 16 steps.
%= sum_levels(100,R) ==> [[64-2016,32-496,16-120,8-28,4-6,2-1,1-0]]
%= fib_levels(20,R) ==> [[16-1597-987,8-34-21,4-5-3,2-2-1,1-1-1]]

% A guard is strict, so a power of two needs one level less than its successor.
%= sum_levels(8,R) ; sum_levels(9,R) ==> [[4-6,2-1,1-0],[8-28,4-6,2-1,1-0]]

% A given rule stays even if it does not apply to this goal.
%= sum_levels(1,R) ==> [[1-0]]
%= unfolded_sum(1,Rules), mip(sum_down(10,R),Rules) ==> [55]

% The rules serve any goal, and neither predicate binds their variables.
%= unfolded_sum(100,Rules), member(N,[1,2,64,65,100,1000]), mip(sum_down(N,R),Rules) ==> [1,3,2080,2145,5050,500500]
%= unf(sum_down(5,S),[],Rules), R = S-Rules ==> [A-[]]
%= sum_rules(Rules), mip((sum_down(3,A),true,sum_down(A,R)),Rules) ==> [21]
%= mip(true,[]), R = yes ==> [yes]

%= mip_sum(100,R) ==> [5050]
%= mip_sum(100,5051), R = yes ==> []
%= mip_sum(0,R) ==> []
%= mip_sum(foo,R) ==> type_error(evaluable,foo/0)
%= mip_sum(_,R) ==> instantiation_error
%= between(0,12,N), mip_fib(N,R) ==> [0,1,1,2,3,5,8,13,21,34,55,89,144]
%= mip_fib(100,R) ==> [354224848179261915075]

% Calls and parameters cross from small to big integers on the way.
%= member(E,[30,31,59,60,61,63,64]), N is 2^E+3, mip_sum(N,S), S =\= N*(N+1)//2, R = E ==> []

%@ large
%= N is 2^1600+1, sum_levels(N,Levels), length(Levels,R) ==> [1601]
%= N is 2^1600, mip_sum(N,S), R is S-N*(N+1)//2 ==> [0]
%= mip_fib(100000,F), t_digest(F,R) ==> [911435502]
