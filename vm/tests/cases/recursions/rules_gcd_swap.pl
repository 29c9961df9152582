hcf(A, 0, A) :- !.
hcf(A, B, G) :- A >= B, !, C is A-B, hcf(C, B, G).
hcf(A, B, G) :- hcf(B, A, G).

%= hcf(1071,462,R) ==> [21]
%= hcf(0,9,R) ==> [9]
%= hcf(3,3000,R) ==> [3]
%= N is 8, once((A is 6^N, hcf(1000,A,X))), t_digest(X,R) ==> [8]
