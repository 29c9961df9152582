% The sum of the multiples of 3 or 5 up to N. The branches repeat every 15 steps, which count as one.
%
% Try: rrvm examples/multiples.pl -e '_N is 10^20, multiples(_N, Sum)'
%  ==> Sum = 2333333333333333333416666666666666666668

multiples(0, 0).
multiples(N, Sum) :-
    N > 0,
    M is N-1,
    multiples(M, Rest),
    (   ( N mod 3 =:= 0 ; N mod 5 =:= 0 )
    ->  Sum is Rest+N
    ;   Sum = Rest
    ).
