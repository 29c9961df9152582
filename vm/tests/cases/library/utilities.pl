%= gensym(a, X), gensym(a, Y), gensym(b, Z), reset_gensym(a), gensym(a, W), R = [X,Y,Z,W] ==> [[a1,a2,b1,a1]]
%= option(a(R), [b(1), a=2, a(3)]) ==> [3]
%= option(a(R), [b(1)], none) ==> [none]
%= option(a(1), [a(2)], 1) ==> []
%= select_option(a(X), [b(1), a(2)], Rest), R = X-Rest ==> [2-[b(1)]]
%= merge_options([b(1)], [b(2), a(3)], R) ==> [[a(3),b(1)]]
%= sub_term(R, f(a, g(b))) ==> [f(a,g(b)),a,g(b),b]
%= occurrences_of_term(a, f(a, g(a, b)), R) ==> [2]
%= mapargs(succ, f(1, 2), R) ==> [f(2,3)]
%= debug(a), debug(b), nodebug(a), member(R, [a,b,c]), debugging(R) ==> [b]
%= debug(off, '~w', [x]), assertion(R = 1) ==> [A]
%= assertion(1 > 2) ==> assertion_failed(1>2)
%= sleep(0.001), sleep(-1), R = ok ==> [ok]
%= sleep(a) ==> type_error(float,a)
