% How many leap years are there in a range, and which is the last?
leap(Year) :- Year mod 4 =:= 0, ( Year mod 100 =\= 0 -> true ; Year mod 400 =:= 0 ).

leap_years(From, To, Count) :- aggregate_all(count, ( between(From, To, Y), leap(Y) ), Count).

last_leap_year(From, To, Year) :- aggregate_all(max(Y), ( between(From, To, Y), leap(Y) ), Year).

%@ large
%= member(F-T,[1-0,-2001-1999,1900-1900]), leap_years(F,T,R) ==> [0,970,0]
%= member(F-T,[1897-1903,-3000-(-100),1-2100]), last_leap_year(F,T,R) ==> [-104,2096]
%= member(R,[484,485,485.0]), leap_years(1,2000,R) ==> [485]
%= leap_years(1,1000+1000,R) ==> type_error(integer,1000+1000)
%= N is 3001, once((leap_years(1,N,C), last_leap_year(1,N,Y), X=[C,Y])), t_digest(X,R) ==> [25533]
%! N is 10^14+102, once((leap_years(1,N,C), last_leap_year(1,N,Y), X=[C,Y])), t_digest(X,R) ==> [994038597]
