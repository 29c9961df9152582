% Steps that take some normalising before they fall into a class.

% A commit round the recursive call.
once_first(N, S) :- N > 0, M is N-1, once(once_first(M, T)), S is T+N.
once_first(0, 0).

once_all(0, 0) :- !.
once_all(N, S) :- once(( M is N-1, once_all(M, T), S is T+2*N )).

arrow(0, 0).
arrow(N, S) :- N > 0, M is N-1, ( arrow(M, T) -> S is T+N ).

arrow_else(0, 0) :- !.
arrow_else(N, S) :- M is N-1, ( arrow_else(M, T) -> S is T+N ; S = none ).

once_fib(0, 0).
once_fib(1, 1).
once_fib(N, F) :- N > 1, A is N-1, B is N-2, once(once_fib(A, X)), once(once_fib(B, Y)), F is (X+Y) mod 1000.

count_up(I, N, Acc, R) :- I < N, J is I+1, Next is Acc+I, count_up(J, N, Next, R), !.
count_up(_, _, R, R).

%= once_first(30,A), once_all(30,B), arrow(30,C), arrow_else(30,D), once_fib(15,E), count_up(0,30,0,F), R = [A,B,C,D,E,F] ==> [[465,930,465,465,610,435]]
%! once_first(1000000000000,R) ==> [500000000000500000000000]
%! once_all(1000000000000,R) ==> [1000000000001000000000000]
%! arrow(1000000000000,R) ==> [500000000000500000000000]
%! arrow_else(1000000000000,R) ==> [500000000000500000000000]
%! once_fib(1500000000015,R) ==> [610]
%! count_up(0,1000000000000,0,R) ==> [499999999999500000000000]

% Operations with a few outcomes.
ordered(N, S) :- compare(O, N, 0), ( O = (>) -> M is N-1, ordered(M, T), S is T+N ; S = 0 ).

guarded(I, N, S, S) :- compare(>, I, N).
guarded(I, N, A, S) :- compare(O, I, N), O \== (>), B is A+I, J is I+1, guarded(J, N, B, S).

gcd_abs(A, A, A).
gcd_abs(A, B, G) :- A =\= B, D is abs(A-B), M is min(A, B), gcd_abs(D, M, G).

gcd_zero(A, 0, A) :- !.
gcd_zero(A, B, G) :- S is min(A, B), D is max(A, B)-min(B, A), gcd_zero(S, D, G).

towards(X, X, 0) :- !.
towards(X, Y, N) :- Z is X+sign(Y-X), towards(Z, Y, M), N is M+1.

capped(0, 0) :- !.
capped(N, S) :- M is N-1, capped(M, T), S is T+min(N, 10).

halves(N, N, S, S) :- !.
halves(I, N, A, S) :- B is A+I//2+I rem 3, J is I+1, halves(J, N, B, S).

%= ordered(30,A), guarded(1,30,0,B), gcd_abs(100,6,C), gcd_zero(6,100,D), towards(9,-30,E), capped(30,F), halves(-40,30,0,G), R = [A,B,C,D,E,F,G] ==> [[465,465,2,2,39,255,-200]]
%! ordered(1000000000000,R) ==> [500000000000500000000000]
%! guarded(1,1000000000000,0,R) ==> [500000000000500000000000]
%! gcd_abs(6000000000004,6,R) ; gcd_abs(6,6000000000004,R) ==> [2,2]
%! gcd_zero(6000000000004,6,R) ==> [2]
%! towards(5,1000000000000,R) ; towards(5,-1000000000000,R) ==> [999999999995,1000000000005]
%! capped(1000000000000,R) ==> [9999999999955]
%! halves(-1000000000000,1000000000001,0,R) ==> [0]

% Base cases from a list.
checked(N, 1) :- memberchk(N, [1, 2]), !.
checked(N, F) :- A is N-1, B is N-2, checked(A, X), checked(B, Y), F is (X+Y) mod 1000.

listed(N, F) :- ( in(N, [0, 1]) -> F = N ; A is N-1, B is N-2, listed(A, X), listed(B, Y), F is (X+Y) mod 1000 ).

in(X, [X|_]).
in(X, [_|T]) :- in(X, T).

paired(N, F) :- member(N-F, [0-0, 1-1, 2-1]).
paired(N, F) :- \+ member(N, [0, 1, 2]), A is N-1, B is N-2, paired(A, X), paired(B, Y), F is (X+Y) mod 1000.

%= checked(15,A), listed(15,B), paired(15,C), R = [A,B,C] ==> [[610,610,610]]
%! checked(1500000000015,R) ==> [610]
%! listed(1500000000015,R) ==> [610]
%! paired(1500000000015,R) ==> [610]

% Complaints about bad input.
throwing(N, _) :- N < 0, throw(error(domain_error(natural, N), _)).
throwing(0, 0).
throwing(1, 1).
throwing(N, F) :- N > 1, B is N-2, A is N-1, throwing(B, Y), throwing(A, X), F is (X+Y) mod 1000.

branching(N, F) :-
    (   \+ integer(N) -> format("~w is no integer~n", [N]), fail
    ;   N < 0 -> complain(N)
    ;   N < 2 -> F = N
    ;   A is N-1, B is N-2, branching(A, X), branching(B, Y), F is (X+Y) mod 1000
    ).

complain(N) :- print_message(error, format("~w is negative", [N])), fail.

lastly(0, 0) :- !.
lastly(1, 1) :- !.
lastly(N, F) :- N > 1, A is N-1, B is N-2, lastly(A, X), lastly(B, Y), F is (X+Y) mod 1000, !.
lastly(N, _) :- write(bad(N)), fail.

%= throwing(15,A), branching(15,B), lastly(15,C), R = [A,B,C] ==> [[610,610,610]]
%= throwing(-1,R) ==> domain_error(natural,-1)
%= lastly(12,7), R = yes ==> bad(12)[]
%! throwing(1500000000015,R) ==> [610]
%! branching(1500000000015,R) ==> [610]
%! lastly(1500000000015,R) ==> [610]

% Bounds and moduli that are expressions.
upto(I, N, 0) :- past(I, N).
upto(I, N, S) :- \+ past(I, N), J is I+1, upto(J, N, T), S is T+I.

past(I, N) :- I > N.

powers(_, 0, _, 1) :- !.
powers(B, N, P, R) :- M is N-1, powers(B, M, P, Q), R is Q*B mod P.

reported(I, N, A) :- ( I =< N -> B is A+I, J is I+1, reported(J, N, B) ; write(N-A) ).

%= upto(1,5*6,A), powers(1+1,30,10^3+7,B), reported(1,2^5,0), R = A-B ==> 2^5-528[465-885]
%! upto(1,10**12,R) ==> [500000000000500000000000]
%! powers(2,1000000006000,10^9+7,R) ==> [1]
%! reported(1,10^12,0), R = yes ==> 10^12-500000000000500000000000[yes]

% Arguments that change places.
turns(0, P, _, P) :- !.
turns(N, P, Q, W) :- M is N-1, turns(M, Q, P, W).

relay(A, _, _, Goal, N, N) :- A > Goal, !.
relay(A, B, C, Goal, N0, N) :- D is A+5, N1 is N0+1, relay(B, C, D, Goal, N1, N).

follow(A, _, Goal, A) :- A >= Goal, !.
follow(_, B, Goal, R) :- C is B+3, follow(B, C, Goal, R).

vault(A, _, Goal, 0) :- A >= Goal, !.
vault(A, B, Goal, N) :- C is 2*B-A, vault(B, C, Goal, M), N is M+1.

%= turns(31,ann,bob,A), relay(0,1,2,99,0,B), follow(0,3,99,C), follow(0,1,99,D), vault(0,2,99,E), R = [A,B,C,D,E] ==> [[bob,60,99,100,50]]
%! turns(1000000000001,ann,bob,R) ==> [bob]
%! relay(0,1,2,1000000000000,0,R) ==> [600000000001]
%! follow(0,1,1000000000000,R) ==> [1000000000000]
%! vault(0,2,1000000000000,R) ==> [500000000000]

% Helpers with special cases that agree with the general one.
add(X, Y, Z) :- ( X =:= 0 -> Z = Y ; Y =:= 0 -> Z = X ; Z is X+Y ).

times(0, _, 0) :- !.
times(_, 0, 0) :- !.
times(1, Y, Y) :- !.
times(X, Y, Z) :- Z is X*Y.

strictly(X, Y, _) :- \+ ( number(X), number(Y) ), !, throw(not_numbers).
strictly(0, Y, Y) :- !.
strictly(X, Y, Z) :- Z is X+Y.

added(0, S, S) :- !.
added(N, A, S) :- add(A, N, B), add(N, -1, M), added(M, B, S).

squared(0, 0) :- !.
squared(N, S) :- M is N-1, squared(M, T), times(N, N, Q), strictly(T, Q, S).

adding(N, N) :- N < 2, !.
adding(N, F) :- A is N-1, B is N-2, adding(A, X), adding(B, Y), add(X, Y, Z), F is Z mod 1000.

%= added(30,0,A), squared(30,B), adding(15,C), R = [A,B,C] ==> [[465,9455,610]]
%! added(1000000000000,0,R) ==> [500000000000500000000000]
%! squared(1000000000000,R) ==> [333333333333833333333333500000000000]
%! adding(1500000000015,R) ==> [610]
