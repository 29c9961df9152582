% The sum of 1..N, by way of the list.
triangle(N, Sum) :- numlist(1, N, Numbers), sum_list(Numbers, Sum).

%@ large
%= member(N,[2000,1,0,-5]), triangle(N,R) ==> [2001000,1]
%= member(R,[2001001,2001000.0,2001000]), triangle(2000,R) ==> [2001000]
%= triangle(2000.0,R) ==> type_error(integer,2000.0)
%= triangle(_,R) ==> instantiation_error
%= N is 3000, once((triangle(N,X))), t_digest(X,R) ==> [4501500]
%! N is 10^12, once((triangle(N,X))), t_digest(X,R) ==> [24496500]
