% Naive reversal, in N steps instead of N^2.
%
% Try: rrvm examples/reverse.pl -e 'numlist(1, 1000000, _L), rev(_L, [A,B,C|_])'
%  ==> A = 1000000, B = 999999, C = 999998

rev([], []).
rev([Item|Rest], Reversed) :- rev(Rest, Start), append(Start, [Item], Reversed).
