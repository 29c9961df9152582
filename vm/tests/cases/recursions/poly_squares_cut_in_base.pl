squares(1, 1) :- !.
squares(N, S) :- M is N-1, squares(M, T), Q is N*N, S is Q+T.

%= squares(200,R) ==> [2686700]
%= squares(0,R) ==> resource_error
%= squares(200,7), R=yes ==> []
%= N is 17, once((squares(N,X))), t_digest(X,R) ==> [1785]
