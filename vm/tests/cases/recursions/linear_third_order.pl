steps(0, 1).
steps(1, 1).
steps(2, 2).
steps(N, W) :- N > 2, A is N-1, B is N-2, C is N-3, steps(A, X), steps(B, Y), steps(C, Z), W is X+Y+Z.

%= steps(15,R) ==> [5768]
%= N is 17, once((steps(N,X))), t_digest(X,R) ==> [19513]
