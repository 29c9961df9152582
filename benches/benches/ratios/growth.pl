% The workloads of growth.rs, over the programs of examples/ and three more.

derangements(0, 1).
derangements(1, 0).
derangements(N, D) :- N > 1, A is N-1, B is N-2, derangements(A, DA), derangements(B, DB), D is A*(DA+DB).

upto(0, []).
upto(N, List) :- N > 0, M is N-1, upto(M, Start), append(Start, [N], List).

largest([X], X).
largest([X|Xs], X) :- largest(Xs, Y), X >= Y.
largest([X|Xs], Y) :- largest(Xs, Y), X < Y.

% workload(+Name, +N, -Work, -Check): makes the input. No check relies on a derived rule.
workload(sum, N, sum(N, S), 2*S =:= N*(N+1)).
workload(gcd, N, gcd(N, 3, D), D =:= gcd(N, 3)).
workload(fibonacci, N, fib(N, F), has_residue(fibonacci, N, 0-1, F)).
workload(power, N, power(3, N, 1009, P), P =:= 3^(N mod 1008) mod 1009).
workload(factorial, N, factorial(N, F), has_residue(factorial, N, 1-0, F)).
workload(derangements, N, derangements(N, D), has_residue(derangements, N, 1-0, D)).
workload(reverse, N, rev(List, R), reverse(List, R)) :- numlist(1, N, List).
workload(upto, N, upto(N, List), numlist(1, N, List)).
workload(sort, N, isort(List, Sorted), msort(List, Sorted)) :- scrambled(N, List).
workload(quicksort, N, quicksort(List, Sorted), msort(List, Sorted)) :- falling(N, List).
workload(multiples, N, multiples(N, S), 2*S =:= 3*A*(A+1) + 5*B*(B+1) - 15*C*(C+1)) :-
    A is N//3, B is N//5, C is N//15.
workload(parity, N, ( even(N) -> Rest = 0 ; Rest = 1 ), Rest =:= N mod 2).
workload(tetrahedral, N, tetrahedral(N, T), 6*T =:= N*(N+1)*(N+2)).
workload(distance, N, distance(Xs, Ys, D), D =:= 2) :- numlist(1, N, Xs), M is N+1, numlist(2, M, Ys).
workload(largest, N, largest(List, M), M =:= N) :- numlist(1, N, List).
workload(array, N, weighted_sum(List, S), 6*S =:= N*(N+1)*(2*N+1)) :- numlist(1, N, List).
workload(set, N, common(List, List, Both), Both == List) :- numlist(1, N, List).
workload(paths, N, paths(N, P), ( numlist(1, N, Is), foldl([I, A, B]>>(B is A*(N+I)//I), Is, 1, P) )).
workload(inorder, N, inorder(Tree, List), numlist(1, N, List)) :- leaning(N, Tree).
workload(queue, N, breadth_first(Tree, List), numlist(1, N, List)) :- heap(1, N, Tree).
workload(squares, N, sum_of_squares(N, S), 6*S =:= N*(N+1)*(2*N+1)).

% The first answer has only made the input, and the second has done the work.
phases(Name, N) :- workload(Name, N, Work, _), ( true ; call(Work) ).

is_right(Name, N) :- workload(Name, N, Work, Check), once(Work), call(Check).

has_residue(Sequence, N, A-B, Number) :- walk(Sequence, 1, N, A, B, Residue), Residue =:= Number mod 1000000007.

% Step I makes term I from the two before it.
:- no_unfold(walk/6).
walk(_, I, N, A, _, A) :- I > N, !.
walk(Sequence, I, N, A, B, Residue) :-
    next(Sequence, I, A, B, Next),
    C is Next mod 1000000007,
    J is I+1,
    walk(Sequence, J, N, C, A, Residue).

next(fibonacci, _, A, B, C) :- C is A+B.
next(factorial, I, A, _, C) :- C is I*A.
next(derangements, I, A, B, C) :- C is (I-1)*(A+B).
