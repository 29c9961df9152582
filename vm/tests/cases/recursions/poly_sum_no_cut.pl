total(0, 0).
total(N, S) :- N > 0, M is N-1, total(M, T), S is T+N.

%= total(100,R) ==> [5050]
%= total(-3,R) ==> []
%= total(100,5050), R=yes ==> [yes]
%= total(100,5051), R=yes ==> []
%= total(foo,R) ==> type_error(evaluable,foo/0)
%= total(_,R) ==> instantiation_error
%= total(40.0,R) ==> []
%= total(20+20,R) ==> [820]
%= member(N,[300,7,5000,0,300]), total(N,R) ==> [45150,28,12502500,0,45150]
%= N is 17, once((total(N,X))), t_digest(X,R) ==> [153]
