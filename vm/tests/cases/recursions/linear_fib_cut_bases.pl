rabbits(1, 1) :- !.
rabbits(2, 1) :- !.
rabbits(N, F) :- A is N-2, rabbits(A, FA), B is N-1, rabbits(B, FB), F is FB+FA.

%= rabbits(20,R) ==> [6765]
%= rabbits(0,R) ==> resource_error
%= N is 17, once((rabbits(N,X))), t_digest(X,R) ==> [1597]
