% Terms that a careless traversal never finishes with, and calls that have one of them as an argument.

% layer(?Inner, ?Outer): the ways to nest that some built-in looks into.
layer(X, f(X,X)).
layer(X, [a|X]).
layer(X, [X,X]).
layer(X, X+X).
layer(X, (X,X)).
layer(X, (X;X)).
layer(X, m:X).
layer(X, _^X).
layer(X, \+X).

nested(0, _, Term, Term) :- !.
nested(N, Layer, Inner, Term) :- copy_term(Layer, Inner-Outer), M is N-1, nested(M, Layer, Outer, Term).

% awkward(-Name, -Term). A layer that has its inner term twice makes a tree of 2^Depth leaves.
awkward(cyclic(Name), X) :- layer(X, Outer), copy_term(Outer, Name), X = Outer.
awkward(deep(Name), Term) :- layer(X, Outer), copy_term(Outer, Name), leaf(Outer, Leaf), nested(2000, X-Outer, Leaf, Term).
awkward(Name, N) :- member(Name, [10^12, 2^60-1, -(2^60), 2^63-1, 10^30, inf]), N is Name.

leaf(_+_, 1) :- !.
leaf([_|_], []) :- !.
leaf(_, true).

% awkward_call(+Name, +Arity, +Term, -Goal): Term in each place, and the same plain value in all others.
awkward_call(Name, Arity, Term, Goal) :-
    between(1, Arity, Place),
    ( Arity =:= 1 -> true ; member(Plain, [_, a, 1, [a]]) ),
    functor(Goal, Name, Arity),
    arg(Place, Goal, Term),
    Others is Arity-1,
    length(Values, Others),
    maplist(copy_term(Plain), Values),
    Goal =.. [_|Args],
    nth1(Place, Args, _, Values).

% try(+Name, +Arity, +Term): makes those calls. Many would never end, and must notice the alarm.
try(Name, Arity, Term) :-
    forall(awkward_call(Name, Arity, Term, Goal), ignore(catch(call_with_time_limit(0.001, Goal), _, true))).
