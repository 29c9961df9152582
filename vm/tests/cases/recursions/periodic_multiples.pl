fizz(0, 0) :- !.
fizz(N, S) :- ( N mod 3 =:= 0 ; N mod 5 =:= 0 ), !, M is N-1, fizz(M, T), S is T+N.
fizz(N, S) :- M is N-1, fizz(M, S).

%= fizz(999,R) ==> [233168]
%= N is 17, once((fizz(N,X))), t_digest(X,R) ==> [60]
