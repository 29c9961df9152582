% A modular power by repeated multiplication, which becomes repeated squaring.
%
% Try: rrvm examples/power.pl -e '_E is 10^100, power(3, _E, 1000000007, P)'
%  ==> P = 9102203

power(_, 0, _, 1).
power(Base, E, Modulus, P) :- E > 0, D is E-1, power(Base, D, Modulus, Q), P is Q*Base mod Modulus.
