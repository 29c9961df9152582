% The library relies on nothing that the standard's built-ins refuse.
%@ iso
%= gensym(a, R) ==> [a1]
%= sub_term(R, f(a, g(b))) ==> [f(a,g(b)),a,g(b),b]
