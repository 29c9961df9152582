% The caller changes the program between two answers of a pure recursion.

% No clause looks at the second argument, but the new one does.
carry(N, D) :- N > 0, M is N-1, carry(M, f(D)).
carry(0, _).
carry(0, D) :- carry(-1, D).

%= carry(5,a), abolish(carry/2), assertz((carry(_,D):-write(D))), fail ==> f(f(f(f(f(a)))))[]

% The clauses only evaluate their argument.
down(N) :- N > 0, down(N-1).
down(N) :- N =:= 0.
down(N) :- N =:= 0.
down(N) :- N =:= 0, down(N-1).

%= call_nth(down(5),2), R=2 ==> [2]
%= nb_setval(n,0), down(5), nb_getval(n,I), J is I+1, nb_setval(n,J), J =:= 2, abolish(down/1), assertz((down(X):-write(X))), fail ==> 5-1-1-1-1-1-1[]

mark(0).
steps(0, 0).
steps(0, 5) :- mark(_).
steps(N, S) :- N > 0, M is N-1, steps(M, T), ( T > 4 -> ! ; true ), S is T+1, ( T =:= 7 -> mark(1) ; true ).

leave_handler :-
    abolish(mark/1),
    assertz((mark(X) :- var(X) -> setup_call_cleanup(true, member(_, [1,2]), write(cleanup)) ; write(seven))).

%= steps(4,R), ( R == 4 -> leave_handler ; true ) ==> cleanupseven[4,9]

% The first answer needs a flag that is reset before the second.
flagged(0, 0).
flagged(0, 1).
flagged(1, X) :- Y is 1/0.0, ( Y > 0 -> X = 1 ; X = 2 ).
flagged(N, F) :- N > 1, A is N-1, B is N-2, flagged(A, X), flagged(B, Y), F is X+Y.

%= set_prolog_flag(float_zero_div,infinity), limit(2,(flagged(12,R), set_prolog_flag(float_zero_div,error))) ==> [144,145]
