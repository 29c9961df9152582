% The sum of a polynomial over a range.
poly_sum(Low, High, Sum) :- aggregate_all(sum(3*I*I-2*I+1), between(Low, High, I), Sum).

%@ large
%= member(L-H,[1-0,5-5,-2000-1500,9-3]), poly_sum(L,H,R) ==> [0,66,11386130751,0]
%= poly_sum(1,2000,S), W is S+1, F is float(S), member(R,[W,F,S]), poly_sum(1,2000,R) ==> [8002001000]
%= poly_sum(1,2000.0,R) ==> type_error(integer,2000.0)
%= poly_sum(1,_,R) ==> instantiation_error
%= N is 3000, once((poly_sum(1,N,X))), t_digest(X,R) ==> [4501311]
%! N is 10^15, once((poly_sum(1,N,X))), t_digest(X,R) ==> [996311700]
