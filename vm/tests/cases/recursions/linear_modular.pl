skip(0, S, S) :- !.
skip(N, S0, S) :- S1 is (S0*1103515245+12345) mod 2147483648, M is N-1, skip(M, S1, S).

%= skip(1000,42,R) ==> [1363713826]
%= skip(1000,-42,R) ==> [1172513358]
%= skip(0,-42,R) ==> [-42]
%= skip(100,1.0,R) ==> type_error(integer,1103527590.0)
%= N is 17, once((skip(N,42,X))), t_digest(X,R) ==> [413854212]
