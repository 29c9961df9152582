% The greatest common divisor of two positive integers, by subtraction. Its two recursive clauses
% take turns.
%
% Try: rrvm examples/schemes/gcd.pl -e '_A is 6^1000, _B is 10^20, gcd(_A, _B, Divisor)'
%  ==> Divisor = 1048576

:- unfold(gcd/3, double_gcd).

% K steps at once subtract K times the smaller number. The clauses spell out K = 1.
gcd(A, B, Divisor) :- A > 1*B, !, Rest is A-1*B, gcd(Rest, B, Divisor).
gcd(A, B, Divisor) :- B > 1*A, !, Rest is B-1*A, gcd(A, Rest, Divisor).
gcd(A, A, A).

gcd_rule(left, K, (gcd(A, B, D) :- A > K*B, !, Rest is A-K*B, gcd(Rest, B, D), true)).
gcd_rule(right, K, (gcd(A, B, D) :- B > K*A, !, Rest is B-K*A, gcd(A, Rest, D), true)).

% The templates differ only in their variables, so unification could not tell them apart.
double_gcd(Rule, Doubled) :-
    Rule = (gcd(First, _, _) :- Larger > K*_, _),
    ( Larger == First -> Side = left ; Side = right ),
    K2 is 2*K,
    gcd_rule(Side, K2, Doubled).
