% :- unfold/2, on the examples and on predicates that test its edges.

:- ensure_loaded('../../../../examples/schemes/sum').
:- ensure_loaded('../../../../examples/schemes/fibonacci').
:- ensure_loaded('../../../../examples/schemes/reverse').
:- ensure_loaded('../../../../examples/schemes/sort').

% The other clauses run as they are written, with all their answers.
:- unfold(count/2, double_count/2).
count(N, C) :- N >= 1, !, M is N-1, count(M, D), C is D+1.
count(0, 0).
count(0, 1000).

count_rule(K, (count(N, C) :- N >= K, !, M is N-K, count(M, D), C is D+K)).
double_count(Rule, Doubled) :- count_rule(K, Rule), K2 is 2*K, count_rule(K2, Doubled).

%= sum(100,R) ==> [5050]
%= sum(1,R) ; sum(0,R) ==> [1]
%= sum(2^64,R) ==> [170141183460469231740910675752738881536]
%= between(-1,10,N), fib(N,R) ==> [0,1,1,2,3,5,8,13,21,34,55]
%= fib(90,R) ==> [2880067194370816120]
%= call(fib,30,R) ==> [832040]
%= count(100,R) ==> [100,1100]
%= count(-1,R) ==> []
%= count(x,R) ==> type_error(evaluable,x/0)
%= clause(count(N,_),(Guard,_)), R = N-Guard ==> [A-(A>=1)]
%= rev([],R) ; rev([a],R) ; rev([a,X,c,X,_],R) ==> [[],[a],[A,B,c,B,a]]
%= rev([a,b|c],R) ==> []
%= isort([3,1,2,1.0,5,4,0],R) ==> [[0,1,1.0,2,3,4,5]]
%= isort([2,a,1],R) ==> type_error(evaluable,a/0)

% Past a few levels these rules are too large to compile, and run from their terms.
%= scrambled(300,L), isort(L,S), findall(I,between(1,300,I),S), R = yes ==> [yes]
%= scrambled(600,L), rev(L,M), rev(M,L), L \== M, R = yes ==> [yes]

%@ large
%= between(0,70,N), scrambled(N,L), isort(L,S), \+ findall(I,between(1,N,I),S), R = N ==> []
%= N is 2^15+5, findall(I,between(1,N,I),L), rev(L,M), findall(J,(member(I,L),J is N+1-I),M), R = yes ==> [yes]
