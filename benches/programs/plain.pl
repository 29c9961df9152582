% The five examples as ordinary recursions. Unlike those of examples/ they have cuts, as in the paper, so that an
% engine that runs them as written does not fill its memory with choice points.

sum_down(1, Sum) :- !, Sum = 1.
sum_down(N, Sum) :- N > 1, M is N-1, sum_down(M, Rest), Sum is Rest+N.

fib(N, F) :- N < 2, !, F = N.
fib(N, F) :- A is N-1, B is N-2, fib(A, FA), fib(B, FB), F is FA+FB.

gcd(A, B, Divisor) :- A > B, !, Rest is A-B, gcd(Rest, B, Divisor).
gcd(A, B, Divisor) :- A < B, !, Rest is B-A, gcd(A, Rest, Divisor).
gcd(A, A, A).

rev([], []).
rev([Item|Rest], Reversed) :- rev(Rest, Start), append(Start, [Item], Reversed).

isort([], []).
isort([Item|Rest], Sorted) :- isort(Rest, Others), insert(Item, Others, Sorted).

insert(Item, [Next|Rest], [Next|Sorted]) :- Item > Next, !, insert(Item, Rest, Sorted).
insert(Item, Sorted, [Item|Sorted]).
