% Folds over ranges. No list is built, and a rule covers nearly all the steps.
%
% Try: rrvm examples/range.pl -e 'sum_of_squares(1000000000, S), leap_years(1, 1000000000000, N)'
%  ==> S = 333333333833333333500000000, N = 242500000000

sum_of_squares(N, Sum) :-
    numlist(1, N, Numbers),
    foldl([X, Before, After]>>(After is Before + X*X), Numbers, 0, Sum).

leap_years(From, To, Count) :- aggregate_all(count, (between(From, To, Year), leap(Year)), Count).

leap(Year) :- Year mod 4 =:= 0, ( Year mod 100 =\= 0 -> true ; Year mod 400 =:= 0 ).
