% umr/2 and mip/3: several recursive rules.

:- ensure_loaded('../../../../examples/schemes/gcd').

simp_unf(Rule, Doubled) :- double_gcd(Rule, Doubled).
simp_unf(Rule, Doubled) :-
    Rule = (steps(First, _, _) :- Larger > K*_, _),
    ( Larger == First -> Side = left ; Side = right ),
    K2 is 2*K,
    steps_rule(Side, K2, Doubled).

gcd_rules(Side, [Step, (gcd(A, A, A) :- true, !, true, true, true)]) :- gcd_rule(Side, 1, Step).
gcd_lists([Left, Right]) :- gcd_rules(left, Left), gcd_rules(right, Right).
umr_gcd(A, B, D) :- gcd_lists(Lists), umr(gcd(A, B, D), Lists).

% Counts the subtractions, so each rule has a goal after its recursive call.
steps_rule(left, K, (steps(A, B, N) :- A > K*B, !, C is A-K*B, steps(C, B, M), N is M+K)).
steps_rule(right, K, (steps(A, B, N) :- B > K*A, !, C is B-K*A, steps(A, C, M), N is M+K)).
steps_rules(Side, [Step, (steps(A, A, 0) :- true, !, true, true, true)]) :- steps_rule(Side, 1, Step).
steps_lists([Left, Right]) :- steps_rules(left, Left), steps_rules(right, Right).
umr_steps(A, B, N) :- steps_lists(Lists), umr(steps(A, B, N), Lists).

plain_steps(A, B, N) :- ( A =:= B -> N = 0 ; C is abs(A-B), D is min(A, B), plain_steps(C, D, M), N is M+1 ).

% The first list does not apply at first, and is needed later.
%= umr_gcd(12,18,R) ; umr_gcd(18,12,R) ==> [6,6]
%= umr_gcd(7,7,R) ==> [7]
%= umr_gcd(832040,514229,R) ==> [1]

% The turns end when no list applies, with the paper's goal/1 marker or without it.
%= umr_gcd(18,12,5), R = yes ==> []
%= gcd_lists([L1,L2]), G = gcd(18,12,R), umr(G,[L1,L2,goal(G)]) ==> [6]
%= gcd_lists([L1,L2]), G = gcd(18,12,5), umr(G,[L1,L2,goal(G)]), R = yes ==> []
%= gcd_lists(Lists), umr(other(R),Lists) ==> []
%= umr(gcd(1,1,R),[]) ==> []

% mip/3 hands back what its rules do not solve.
%= gcd_rules(left,Given), unf(gcd(100,7,D),Given,Rules), mip(gcd(100,7,D),Rules,R) ==> [gcd(2,7,A)]
%= gcd_rules(left,Given), unf(gcd(98,7,D),Given,Rules), mip(gcd(98,7,D),Rules,Rest), R = D-Rest ==> [7-true]
%= mip((a,b),[],R) ==> [(a,b)]

% The goals after a recursive call wait until it is solved.
%= umr_steps(18,12,R) ==> [2]
%= umr_steps(1000,7,R) ==> [148]
%= steps_rules(left,Rules), mip(steps(5,3,N),Rules,Rest), R = N-Rest ==> [A-(steps(2,3,B),call(A is B+1))]
%= steps_rules(left,Rules), mip(steps(5,3,R),Rules,Rest), steps_lists(Lists), umr(Rest,Lists) ==> [3]

% A guard that never fails.
%= umr_gcd(0,5,R) ==> resource_error
%= gcd(0,5,R) ==> resource_error

%@ large
%= between(1,40,A), between(1,40,B), D is gcd(A,B), \+ findall(X,umr_gcd(A,B,X),[D]), R = A-B ==> []
%= between(1,40,A), between(1,40,B), D is gcd(A,B), \+ findall(X,gcd(A,B,X),[D]), R = A-B ==> []
%= between(1,25,A), between(1,25,B), plain_steps(A,B,N), \+ umr_steps(A,B,N), R = A-B ==> []
%= A is 2^2000, umr_gcd(A,37,R) ==> [1]
%= A is 10^30, umr_steps(A,1,R) ==> [999999999999999999999999999999]
