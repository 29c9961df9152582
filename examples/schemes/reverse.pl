% Naive reversal, in N log N steps instead of N^2.
%
% Try: rrvm examples/schemes/reverse.pl -e 'findall(_I, between(1, 100000, _I), _L), rev(_L, [A,B,C|_])'
%  ==> A = 100000, B = 99999, C = 99998

:- unfold(rev/2, double_rev).

% K steps at once take K items off the front, and append them backwards.
rev(List, Reversed) :- List = [Item|Rest], !, rev(Rest, Start), append(Start, [Item], Reversed).
rev([], []).

% Front is an open list of K variables that ends in Rest. Back has the same variables backwards.
rev_rule(Front, Rest, Back,
         (rev(List, Reversed) :- List = Front, !, true, rev(Rest, Start), append(Start, Back, Reversed))).

% Two copies of the rule, where the second takes its items from what the first has left.
double_rev(Rule, Doubled) :-
    copy_term(Rule, First),
    copy_term(Rule, Second),
    rev_rule(Front, Middle, Back1, First),
    rev_rule(Middle, Rest, Back2, Second),
    append(Back2, Back1, Back),
    rev_rule(Front, Rest, Back, Doubled).
