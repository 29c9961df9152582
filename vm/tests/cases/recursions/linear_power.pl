power(_, 0, 1).
power(B, E, P) :- E > 0, D is E-1, power(B, D, Q), P is B*Q.

%= power(2,100,R) ==> [1267650600228229401496703205376]
%= power(1.1,100,R) ==> [13780.612339822379]
%= power(-1,101,R) ==> [-1]
%= power(0,100,R) ==> [0]
%= power(x,50,R) ==> type_error(evaluable,x/0)
%= N is 17, once((power(3,N,X))), t_digest(X,R) ==> [129140163]
