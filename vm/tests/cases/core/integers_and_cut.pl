a. a.
t :- a, ( ! -> true ).
nest(0, T, T) :- !.
nest(N, T, U) :- M is N-1, nest(M, s(T), U).

%= X is 3^90, X =:= 3^90, R=yes ==> [yes]
%= X is 2^57, R is X mod X ==> [0]
%= R is 3<<62 ==> [13835058055282163712]
%= R is 5>>64 ==> [0]
%= R is -7 mod 4 ==> [1]
%= R is ((-77<<130)+3) /\ 255 ==> [3]
%= t, R=yes ==> [yes,yes]
%= call((!,fail->true;true)), R=yes ==> [yes]
%= R = [a|[]+b] ==> [[a|[]+b]]
%= R is -(2^63) // -1 ==> [9223372036854775808]
%= X is 2^70-2^70+1, X == 1, R=yes ==> [yes]

%@ large
%= nest(1000000,z,A), copy_term(A,B), A == B, A = B, ground(B), R=yes ==> [yes]
