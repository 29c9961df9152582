times(_, 0, 0) :- !.
times(1, Y, Y) :- !.
times(X, Y, P) :- X > 1, W is X-1, times(W, Y, Q), P is Q+Y.

%= times(100,0,R) ==> [0]
%= times(100,0.1,R) ==> [9.99999999999998]
%= times(100,-3,R) ==> [-300]
%= times(0,4,R) ==> []
%= N is 17, once((times(N,12345,X))), t_digest(X,R) ==> [209865]
