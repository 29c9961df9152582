:- use_module(library(rbtrees)).

tree(T) :- list_to_rbtree([b-2,c-3,a-1], T).
add(_-V, S0, S) :- S is S0+V.

%= rb_new(E), rb_empty(E), rb_insert(E, k, 1, T), rb_insert(T, k, 2, U), is_rbtree(U), rb_visit(U, R) ==> [[k-2]]
%= tree(T), member(K, [a,z]), rb_insert_new(T, K, 0, U), rb_keys(U, R) ==> [[a,b,c,z]]
%= tree(T), member(K, [b,z]), rb_lookup(K, R, T) ==> [2]
%= tree(T), rb_in(K, V, T), R = K-V ==> [a-1,b-2,c-3]
%= tree(T), ( rb_min(T, R, _) ; rb_max(T, R, _) ; rb_size(T, R) ) ==> [a,c,3]
%= tree(T), ( rb_update(T, a, 5, U) ; rb_update(T, b, 2, 5, U) ; rb_update(T, z, 5, U) ), rb_fold(add, U, 0, R) ==> [10,9]
%= tree(T), ( rb_delete(T, b, U) ; rb_delete(T, b, 9, U) ; rb_del_min(T, _, _, U) ; rb_del_max(T, _, _, U) ), rb_keys(U, R) ==> [[a,c],[b,c],[a,b]]
%= tree(T), rb_map(T, integer), ( rb_map(T, succ, U) ; rb_apply(T, a, succ, U) ), rb_visit(U, R) ==> [[a-2,b-3,c-4],[a-2,b-2,c-3]]
