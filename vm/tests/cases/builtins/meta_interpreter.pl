% A meta-interpreter can run any library predicate, by its clauses or by a call.

solve(true) :- !.
solve((A, B)) :- !, solve(A), solve(B).
solve(H) :- predicate_property(H, built_in), !, call(H).
solve(H) :- clause(H, B), solve(B).

%= solve(append(R, _, [a,b])) ==> [[],[a],[a,b]]
%= solve((member(X, [1,2]), R is X*2)) ==> [2,4]
%= solve(selectchk(a, [a,b,a], R)) ==> [[b,a]]
%= solve((reverse([1,2], L), nth1(1, L, R))) ==> [2]
%= solve((maplist(succ, [1], R), forall(member(X, R), X > 1), not(fail))) ==> [[2]]
%= solve(subtract([a,b], [a], R)) ==> [[b]]
%= clause(append([a], [], _), R) ==> [append([],[],A)]
%= clause(forall(_, _), R) ==> permission_error(access,private_procedure,forall/2)
%= retract(append(_, _, _)) ==> permission_error(modify,static_procedure,append/3)
%= clause(member(R, [a]), Body), catch(throw(goal(Body)), goal(Body), Body) ==> [a]
