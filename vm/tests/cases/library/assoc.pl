% Inserts and deletes pseudo-random keys, and checks the tree against a list at every step.
churn([], _, _).
churn([N|Ns], Tree, Keys) :-
    Key is N mod 41,
    (   del_assoc(Key, Tree, Key, Next)
    ->  selectchk(Key, Keys, Now)
    ;   put_assoc(Key, Tree, Key, Next),
        sort([Key|Keys], Now)
    ),
    is_assoc(Next),
    assoc_to_keys(Next, Now),
    churn(Ns, Next, Now).

abc(Tree) :- list_to_assoc([b-2, c-3, a-1], Tree).

%= list_to_assoc([a-1,b-2,c-3,d-4], R) ==> [t(c,3,<,t(b,2,<,t(a,1,-,t,t),t),t(d,4,-,t,t))]
%= list_to_assoc([a-1,a-2], R) ==> domain_error(unique_key_pairs,[a-1,a-2])
%= ord_list_to_assoc([b-1,a-1], R) ==> domain_error(key_ordered_pairs,[b-1,a-1])
%= abc(T), get_assoc(b, T, R) ==> [2]
%= abc(T), get_assoc(z, T, R) ==> []
%= get_assoc(a, _, R) ==> instantiation_error
%= abc(T), gen_assoc(K, T, V), R = K-V ==> [a-1,b-2,c-3]
%= abc(T), put_assoc(b, T, new, U), assoc_to_values(U, R) ==> [[1,new,3]]
%= abc(T), get_assoc(a, T, Old, U, 9), assoc_to_list(U, L), R = Old-L ==> [1-[a-9,b-2,c-3]]
%= abc(T), min_assoc(T, K, _), max_assoc(T, _, V), R = K-V ==> [a-3]
%= abc(T), del_min_assoc(T, K, _, U), del_max_assoc(U, _, V, W), R = f(K,V,W) ==> [f(a,3,t(b,2,-,t,t))]
%= abc(T), map_assoc(succ, T, U), map_assoc(integer, U), assoc_to_list(U, R) ==> [[a-2,b-3,c-4]]
%= member(R, [t, _, foo, t(a,1,<,t,t), t(a,1,<,t(b,1,-,t,t),t)]), is_assoc(R) ==> [t]
%= abc(T), call_cleanup((put_assoc(d, T, 4, U), del_assoc(a, U, _, V), get_assoc(d, V, _)), R = det) ==> [det]

%@ large
%= t_noise(600, Ns), empty_assoc(T), churn(Ns, T, []), R = ok ==> [ok]
