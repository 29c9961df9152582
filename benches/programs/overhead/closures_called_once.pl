% Two thousand predicates that could each be rewritten in three ways are called once, on a short range.
clause_of(I, (Head :- numlist(1, N, Xs), maplist([X, Y]>>(Y is X*I), Xs, Ys), foldl(plus, Ys, 0, S))) :- goal(I, N, S, Head).

goal(I, N, S, Goal) :- atom_concat(sum, I, Name), Goal =.. [Name, N, S].

term_expansion(sums, Clauses) :- findall(C, (between(1, 2000, I), clause_of(I, C)), Clauses).

sums.

result(Total) :- aggregate_all(sum(S), (between(1, 2000, I), goal(I, 5, S, Goal), call(Goal)), Total).
