% Inline arithmetic must agree with the evaluator, at the edges of its types above all.
% Each goal is compiled as a clause, and also called as a term. Every query lists the differences.

:- dynamic(compiled/3).

int(X) :- member(E, [0, 1, -1, 2, -2, 7, -7, 60, 63, 64, 2^30, 2^53+1, 2^60-1, -(2^60), 2^60, -(2^63)]), X is E.
float_or_int(X) :- member(E, [1.5, -2.5, 0.0, -0.0, 1.0e308, 2.0**53, 2.0**60, inf, nan, 3, 0, 2^53+1]), X is E.
small(X) :- member(X, [0, 1, -1, 2, 3, 8, 59, 60, 63, 64, -8, 1152921504606846975, 4611686018427387904]).
other(X) :- member(X, [1, _, foo, 1+2, 2.5]).

integer_op(Op) :- member(Op, [+, -, *, /, //, div, mod, rem, min, max, /\, \/, xor]).
float_op(Op) :- member(Op, [+, -, *, /, min]).
growing_op(Op) :- member(Op, [<<, >>, ^]).
unary(Op) :- member(Op, [-, +, abs, sign, \, succ, msb, lsb, popcount, integer, float, sqrt, truncate]).
comparison(Op) :- member(Op, [<, =<, >, >=, =:=, =\=]).
count(X) :- member(X, [0, 1, 2, 3, 30, 59, 60, 61, 62, 63, 64, 65, -1]).

outcome(Goal, Z, Outcome) :- catch(( Goal -> Outcome = Z ; Outcome = no ), error(Outcome, _), true).

differs(X, Y, Z, Goal, Values, Goal-Got-Wanted) :-
    retractall(compiled(_, _, _)),
    assertz((compiled(X, Y, Z) :- Goal)),
    call(Values),
    outcome(compiled(X, Y, Z1), Z1, Got),
    outcome(Goal, Z, Wanted),
    Got \== Wanted.

value(X, Y, E, Values, R) :- differs(X, Y, Z, Z is E, Values, R).
holds(X, Y, G, Values, R) :- differs(X, Y, yes, G, Values, R).

% Clause selection makes the test, and must leave an error to the clause.
larger(X, Y, X) :- X > Y.
larger(X, Y, Y) :- X =< Y.
first_larger([X|_], f(Y), yes) :- Y < X, !.
first_larger(_, _, no).

quotient(X, Y, Z) :- Z is X // Y.
negated(X, Y) :- Y is -X.

%= quotient(4, 2, _), catch(quotient(1, 0, _), error(E, context(P, _)), R = E-P) ==> [evaluation_error(zero_divisor)-quotient/3]
%= member(X-Y, [1-2, 2-1, 1.5-1.0, 1-2.5, 100000000000000000000-3]), larger(X, Y, R) ==> [2,2,1.5,2.5,100000000000000000000]
%= larger(1, 2, _), larger(_, 2, R) ==> instantiation_error
%= member(X-Y, [2-1, 1-2, 2.5-1.5, (1+2)-2]), first_larger([X], f(Y), R) ==> [yes,no,yes,yes]
%= first_larger([1], f(0), _), first_larger(_, f(0), R) ==> instantiation_error
%= member(R, [-1.5NaN, 1.25NaN]), R \== 1.5NaN ==> []
%= member(X, [1.0, 1.5NaN]), negated(X, Y), ( Y == 1.5NaN -> R = same ; R = Y ) ==> [-1.0,same]
%@ large
%= integer_op(Op), E =.. [Op,X,Y], value(X, Y, E, (int(X), int(Y)), R) ==> []
%= integer_op(Op), small(C), E =.. [Op,X,C], value(X, _, E, int(X), R) ==> []
%= integer_op(Op), E =.. [Op,X*4,Y*8], value(X, Y, E, (int(X), int(Y)), R) ==> []
%= integer_op(Op), E =.. [Op,X>>1,Y//3], value(X, Y, E mod 1000003, (int(X), int(Y)), R) ==> []
%= member(Op, [//, div, mod, rem]), member(C, [2, 3, 7, 10, 64, 1000000007, 9223372036854775807]), E =.. [Op,X*8+Y,C], value(X, Y, E, (int(X), between(0, 7, Y)), R) ==> []
%= growing_op(Op), E =.. [Op,X,Y], value(X, Y, E, (int(X), count(Y)), R) ==> []
%= growing_op(Op), count(C), E =.. [Op,X,C], value(X, _, E, int(X), R) ==> []
%= unary(Op), member(A, [X, X*8]), E =.. [Op,A], member(V, [int, float_or_int]), value(X, _, E, call(V, X), R) ==> []
%= float_op(Op), member(B, [Y, float(Y), 0, 0.5]), E =.. [Op,X,B], value(X, Y, E, (float_or_int(X), float_or_int(Y)), R) ==> []
%= float_op(Op), E =.. [Op,X,Y], value(X, Y, 1/E, (float_or_int(X), int(Y)), R) ==> []
%= value(X, Y, X+Y, (other(X), other(Y)), R) ==> []
%= comparison(Op), member(B, [Y, Y*8, 7]), G =.. [Op,X,B], holds(X, Y, G, (int(X), int(Y)), R) ==> []
%= comparison(Op), member(V, [int, float_or_int]), G =.. [Op,X,Y], holds(X, Y, G, (float_or_int(X), call(V, Y)), R) ==> []
%= comparison(P), comparison(Q), G =.. [P,X,Y], H =.. [Q,Y,X], holds(X, Y, (G -> H ; \+ H), (between(0, 2, X), Y = 1), R) ==> []
%@ iso
%= member(E, [X/Y, X//Y, X^2, truncate(X), X*1.0/Y]), value(X, Y, E, (int(X), int(Y)), R) ==> []

% A product is compared by its length where that decides.
product_order(A, B, C, Order) :- ( A*B < C -> Order = (<) ; C < A*B -> Order = (>) ; Order = (=) ).
disagrees(A, B, C) :- P is A*B, compare(Expected, P, C), \+ product_order(A, B, C, Expected).
near(Bits, X) :- member(Extra, [-2,-1,0,1]), member(Less, [0,1]), member(Sign, [1,-1]), X is Sign*(2^(Bits+Extra)-Less).
%@ large
%= near(70,A), near(2,B), near(72,C), disagrees(A,B,C), R = [A,B,C] ==> []
