% Workloads that are large, not clever: one big product, and one big file.

% Powers of odd primes have no pattern in their bits for a multiplication to exploit.
bench_workload(product(Size), [product(A, B, P)], is_product(A, B, P)) :-
    A is 3^floor(Size*log(2)/log(3)),
    B is 7^floor(Size*log(2)/log(7)).
bench_workload(facts(File, Count), [consult(File)], has_facts(Count)).

product(A, B, P) :- P is A*B.

is_product(A, B, P) :- Prime is 2^61-1, P mod Prime =:= (A mod Prime)*(B mod Prime) mod Prime.

% Each fact is item(I, Atom, 7*I). Walking them builds no index, so the peak memory is that of loading.
has_facts(Count) :-
    nb_setval(seen, 0),
    forall(item(I, Name, Price), ( nb_getval(seen, Last), I =:= Last+1, nb_setval(seen, I), atom(Name), Price =:= 7*I )),
    nb_getval(seen, Count).
