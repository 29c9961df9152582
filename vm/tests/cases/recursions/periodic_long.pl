thousands(0, 0).
thousands(N, S) :- N > 0, M is N-1, thousands(M, T), ( N mod 1000 =:= 0 -> S is T+1 ; S = T ).

is_leap(Year) :- ( Year mod 400 =:= 0 -> true ; Year mod 4 =:= 0, Year mod 100 =\= 0 ).

days(0, 0) :- !.
days(Year, Days) :- Last is Year-1, days(Last, Before), ( is_leap(Year) -> Days is Before+366 ; Days is Before+365 ).

%@ large
%= thousands(2100,R) ==> [2]
%= days(2024,R) ==> [739251]
%! N is 10^18+7, thousands(N,R) ==> [1000000000000000]
%! N is 4*10^17, days(N,R) ==> [146097000000000000000]
