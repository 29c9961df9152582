% The library relies on nothing that the standard's built-ins refuse.
goal_expansion(twice(X, Y), Y is 2*X).
closure(R) :- maplist(twice, [1,2], R).

%@ iso
%= gensym(a, R) ==> [a1]
%= sub_term(R, f(a, g(b))) ==> [f(a,g(b)),a,g(b),b]
%= closure(R) ==> [[2,4]]
