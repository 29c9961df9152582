plus_steps(0, Y, Y).
plus_steps(X, Y, Z) :- W is X-1, plus_steps(W, Y, V), Z is V+1.

%= once(plus_steps(100,7,R)) ==> [107]
%= once(plus_steps(100,0.1,R)) ==> [100.1]
%= once(plus_steps(100,a,R)) ==> type_error(evaluable,a/0)
%= once(plus_steps(100,_,R)) ==> instantiation_error
%= limit(2,plus_steps(100,7,R)) ==> resource_error
%= N is 17, once((plus_steps(N,7,X))), t_digest(X,R) ==> [24]
