% As in assumptions.pl, for what normalising a step assumes.

% The remaining calls come to no side effect, before their answer or on backtracking.
noisy(N, _) :- N < 0, write(negative), fail.
noisy(0, 0) :- write(x).
noisy(1, 1).
noisy(N, S) :- N > 1, A is N-1, B is N-2, noisy(A, X), noisy(B, Y), S is X+Y.

parting(0, 0).
parting(1, 1).
parting(N, S) :- N > 1, A is N-1, B is N-2, parting(A, X), parting(B, Y), S is X+Y.
parting(0, _) :- write(x), fail.

%= noisy(7,R) ==> xxxxxxxx[13]
%= parting(7,R), write(answer) ==> answerxxxxxxxx[13]

% An argument has one value, and the steps do nothing else with it.
upto(I, N, S, S) :- I >= N, !.
upto(I, N, A, S) :- J is I+1, B is A+N, upto(J, N, B, S).

literally(I, N, S, S) :- I >= N, !.
literally(I, N, _, stopped) :- I =:= 9, compound(N), !.
literally(I, N, A, S) :- J is I+1, B is A+1, literally(J, N, B, S).

%= upto(0,5*6,0,R) ==> [900]
%= upto(0,61/2,0,R) ==> [945.5]
%= upto(0,30+1//0,0,R) ==> evaluation_error(zero_divisor)
%= set_random(seed(1)), upto(0,30+random(9),0,S), set_random(seed(1)), upto(0,30.0+random(9),0,T), S =:= T, R = same ==> [same]
%= member(N,[30,5*6]), literally(0,N,0,R) ==> [30,stopped]

% The output of a helper that is taken for one polynomial is unbound.
lax(0, Y, Y) :- !.
lax(X, Y, Z) :- var(Z), !, Z is X+Y.
lax(_, _, _).

laxly(0, 0) :- !.
laxly(N, S) :- M is N-1, laxly(M, T), lax(T, N, S).

%= member(R,[_,7]), laxly(30,R) ==> [465,7]

% Its special cases do not overlap. Each of these has one answer, but for where both apply.
either(0, Y, Y).
either(X, 0, X) :- !.
either(X, Y, Z) :- X =\= 0, Z is X+Y.

product(0, _, 0) :- !.
product(N, K, S) :- M is N-1, product(M, K, T), either(T, K, S).

%= product(30,2,R) ==> [60]
%= limit(3,product(30,0,R)) ==> [0,0,0]

% Counters that follow one another are evenly spaced from the first step on.
follow(A, _, Goal, A) :- A >= Goal, !.
follow(_, B, Goal, R) :- C is B+3, follow(B, C, Goal, R).

%= member(B,[3,1,200]), follow(0,B,99,R) ==> [99,100,200]

% A helper whose general case rests on a test of terms.
picky(0, Y, Y) :- !.
picky(X, Y, Z) :- X-Y \== 15-5, !, Z is X+Y.
picky(_, _, _) :- throw(error(picky, _)).
picky_sum(0, A, A) :- !.
picky_sum(N, A, S) :- picky(N, 5, K), B is A+K, M is N-1, picky_sum(M, B, S).

%= picky_sum(30,0,R) ==> picky

% A pure helper keeps its own rules under muted calls.
steps_to(0, 0) :- !.
steps_to(N, S) :- M is N-1, steps_to(M, T), S is T+1.
grown(N, _) :- N < 0, write(negative), fail.
grown(0, S) :- N is 10^12, steps_to(N, S).
grown(1, 1).
grown(N, S) :- N > 1, A is N-1, B is N-2, grown(A, X), grown(B, Y), S is X+Y.

%! once(grown(25,R)) ==> [46368000000075025]
