% The sum of the multiples of 3 or 5 below a limit.
wanted(X) :- X mod 3 =:= 0, !.
wanted(X) :- X mod 5 =:= 0.

multiples_sum(Limit, Sum) :-
    Last is Limit-1,
    findall(X, ( between(1, Last, X), wanted(X) ), Xs),
    sum_list(Xs, Sum).

%@ large
%= member(L,[1000,1001,0,-7,500*2]), multiples_sum(L,R) ==> [233168,234168,0,0,233168]
%= member(R,[233169,233168.0,233168]), multiples_sum(1000,R) ==> [233168]
%= multiples_sum(1000.0,R) ==> type_error(integer,999.0)
%= multiples_sum(ten,R) ==> type_error(evaluable,ten/0)
%= N is 3000, once((multiples_sum(N,X))), t_digest(X,R) ==> [2098500]
%! N is 10^12, once((multiples_sum(N,X))), t_digest(X,R) ==> [344767837]
