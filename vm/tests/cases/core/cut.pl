% What a cut removes, and which constructs it passes through.

n(1). n(2). n(3).

first(X) :- n(X), !.
first(later).

pairs(X-Y) :- n(X), !, n(Y).
neck(X) :- !, n(X).
neck(later).
twice(X-Y) :- n(X), X > 1, !, n(Y), Y > X, !.
cut_then_fail(_) :- n(_), !, fail.
cut_then_fail(later).

in_left(X) :- ( n(X), ! ; X = right ).
in_left(later).
in_right(X) :- ( X = left ; n(X), ! ).
in_right(later).
in_then(X-Y) :- n(X), ( X > 1 -> n(Y), ! ; Y = low ).
in_then(later).
in_else(X) :- n(X), ( X < 2 -> true ; ! ).
in_else(later).
in_soft_then(X) :- ( n(X) *-> X > 1, ! ; true ).
in_soft_then(later).

in_condition(X) :- ( n(X), !, X > 1 -> true ; X = else ).
in_condition(later).
in_negation(X) :- n(X), \+ ( n(Y), !, Y > 1 ).
in_call(X) :- call(( n(X), ! )).
in_call(later).
in_variable(X) :- G = !, n(X), G.
in_catch(X) :- n(X), catch(!, _, true).
in_findall(X-L) :- n(X), findall(Y, ( n(Y), ! ), L).

% The head must match before the cut counts.
size(N, small) :- N < 10, !.
size(_, large).

%= first(R) ==> [1]
%= n(X), first(Y), R = X-Y ==> [1-1,2-1,3-1]
%= first(later), R = yes ==> [yes]
%= pairs(R) ==> [1-1,1-2,1-3]
%= neck(R) ==> [1,2,3]
%= twice(R) ==> [2-3]
%= cut_then_fail(R) ==> []
%= in_left(R) ==> [1]
%= in_right(R) ==> [left,1]
%= in_then(R) ==> [1-low,2-1]
%= in_else(R) ==> [1,2]
%= in_soft_then(R) ==> [2]
%= in_condition(R) ==> [else,later]
%= in_negation(R) ==> [1,2,3]
%= in_call(R) ==> [1,later]
%= in_variable(R) ==> [1,2,3]
%= in_catch(R) ==> [1,2,3]
%= in_findall(R) ==> [1-[1],2-[1],3-[1]]
%= size(3,R) ==> [small]
%= size(3,large), R = yes ==> [yes]
%= n(R), R > 1, ! ==> [2]
%= ( n(R), ! ; R = right ) ==> [1]
