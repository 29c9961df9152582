% If-then-else, soft cut, negation and disjunction, compiled and called as terms.

n(1). n(2). n(3).
same(X, X).

sign(N, S) :- ( N < 0 -> S = minus ; N =:= 0 -> S = zero ; S = plus ).
commit(X-Y) :- ( n(X), X > 1 -> n(Y) ; Y = none ).
no_else(X) :- ( n(X), X > 5 -> true ).
undone(X) :- ( X = bound, fail -> true ; true ).
half_matched(X) :- ( f(X, a) = f(1, b) -> true ; true ).
either_test(X, A) :- ( ( X < 0 ; X > 9 ) -> A = outside ; A = inside ).

soft(Low, X) :- ( n(X), X > Low *-> true ; X = none ).
soft_det(X) :- ( X = 1 *-> true ; X = none ).
soft_then_fails(X) :- ( n(X) *-> fail ; X = none ).
soft_no_else(X) :- ( n(X) *-> X \== 2 ).
soft_nested(X-Y) :- ( ( n(X) *-> X > 1 ; fail ) *-> ( n(Y), Y > X *-> true ; Y = top ) ; true ).

absent(X) :- \+ n(X).
unbinds(X) :- \+ \+ X = 1.
all_below(Top) :- forall(n(X), X < Top).

% Variables whose first occurrence is in a branch.
in_one(X-Y) :- ( A = 1 ; B = 2 ), X = A, Y = B.
in_each(R) :- ( A = 1 ; A = f(B), B = 2 ; n(A) ), R = A.
by_call(R) :- ( n(A), A > 2 ; same(B, b) ), same(R, A-B).
by_arithmetic(N, R) :- ( N > 0 -> A is N*2, B = A ; B is -N ), R = A-B.
in_failed_condition(R) :- ( n(A), A > 5 -> true ; true ), R = A.
in_negation(R) :- \+ ( A = 1, fail ), R = A.
aliased(R) :- ( A = B ; true ), A = 1, R = A-B.
nested(R) :- ( ( A = 1 ; B = 2 ), ( C = A ; C = B ) ; D = 4 ), R = [A,B,C,D].
rotated(A, B, C, R) :- ( A > B -> triple(B, C, A, R) ; triple(C, A, B, R) ).
triple(A, B, C, [A,B,C]).

%= member(N,[-2,0,2.5]), sign(N,R) ==> [minus,zero,plus]
%= sign(_,R) ==> instantiation_error
%= commit(R) ==> [2-1,2-2,2-3]
%= no_else(R) ==> []
%= undone(R) ==> [A]
%= half_matched(R) ==> [A]
%= member(X,[-1,5,10]), either_test(X,R) ==> [outside,inside,outside]
%= soft(1,R) ==> [2,3]
%= soft(3,R) ==> [none]
%= soft_det(R) ==> [1]
%= soft_then_fails(R) ==> []
%= soft_no_else(R) ==> [1,3]
%= soft_nested(R) ==> [2-3,3-top]
%= member(R,[0,1,4,_]), absent(R) ==> [0,4]
%= unbinds(R) ==> [A]
%= member(R,[3,4]), all_below(R) ==> [4]
%= in_one(R) ==> [1-A,B-2]
%= in_each(R) ==> [1,f(2),1,2,3]
%= by_call(R) ==> [3-A,B-b]
%= member(N,[2,-3]), by_arithmetic(N,R) ==> [4-4,A-3]
%= in_failed_condition(R) ==> [A]
%= in_negation(R) ==> [A]
%= aliased(R) ==> [1-1,1-A]
%= nested(R) ==> [[1,A,1,B],[1,C,C,D],[E,2,E,F],[G,2,2,H],[I,J,K,4]]
%= rotated(2,1,3,R) ; rotated(1,2,3,R) ==> [[1,3,2],[3,1,2]]
%= ( n(X), X > 1 -> n(Y) ; Y = none ), R = X-Y ==> [2-1,2-2,2-3]
%= ( n(R), R > 1 *-> true ; R = none ) ==> [2,3]
%= ( n(R), R > 3 *-> true ; R = none ) ==> [none]
%= ignore(n(R)) ; ignore(n(4)) ; once(n(R)) ==> [1,A,1]
