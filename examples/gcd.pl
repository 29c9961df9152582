% The greatest common divisor of two positive integers, by subtraction. Each run of subtractions
% becomes a division.
%
% Try: rrvm examples/gcd.pl -e '_A is 6^1000, _B is 10^20, gcd(_A, _B, Divisor)'
%  ==> Divisor = 1048576

gcd(A, A, A).
gcd(A, B, Divisor) :- A > B, Rest is A-B, gcd(Rest, B, Divisor).
gcd(A, B, Divisor) :- A < B, Rest is B-A, gcd(A, Rest, Divisor).
