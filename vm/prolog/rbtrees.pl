% The interface of library(rbtrees), on the balanced trees of library(assoc).
%: rb_new/1 rb_empty/1 is_rbtree/1 list_to_rbtree/2 ord_list_to_rbtree/2 rb_lookup/3 rb_in/3 rb_min/3 rb_max/3
%: rb_insert/4 rb_insert_new/4 rb_update/4 rb_update/5 rb_apply/4 rb_delete/3 rb_delete/4 rb_del_min/4
%: rb_del_max/4 rb_visit/2 rb_keys/2 rb_size/2 rb_map/2 rb_map/3 rb_fold/4

rb_new(Tree) :- empty_assoc(Tree).

rb_empty(Tree) :- empty_assoc(Tree).

is_rbtree(Tree) :- is_assoc(Tree).

list_to_rbtree(Pairs, Tree) :-
    sort(Pairs, Sorted),
    ord_list_to_rbtree(Sorted, Tree).

ord_list_to_rbtree(Pairs, Tree) :-
    must_be(list, Pairs),
    empty_assoc(Empty),
    foldl('$rb_add_pair', Pairs, Empty, Tree).

'$rb_add_pair'(Key-Value, Tree, Larger) :- put_assoc(Key, Tree, Value, Larger).

rb_lookup(Key, Value, Tree) :- get_assoc(Key, Tree, Value).

rb_in(Key, Value, Tree) :- gen_assoc(Key, Tree, Value).

rb_min(Tree, Key, Value) :- min_assoc(Tree, Key, Value).

rb_max(Tree, Key, Value) :- max_assoc(Tree, Key, Value).

rb_insert(Tree, Key, Value, Changed) :- put_assoc(Key, Tree, Value, Changed).

rb_insert_new(Tree, Key, Value, Larger) :-
    \+ get_assoc(Key, Tree, _),
    put_assoc(Key, Tree, Value, Larger).

rb_update(Tree, Key, New, Changed) :- get_assoc(Key, Tree, _, Changed, New).

rb_update(Tree, Key, Old, New, Changed) :- get_assoc(Key, Tree, Old, Changed, New).

rb_apply(Tree, Key, Goal, Changed) :-
    get_assoc(Key, Tree, Old, Changed, New),
    call(Goal, Old, New).

rb_delete(Tree, Key, Rest) :- del_assoc(Key, Tree, _, Rest).

rb_delete(Tree, Key, Value, Rest) :- del_assoc(Key, Tree, Value, Rest).

rb_del_min(Tree, Key, Value, Rest) :- del_min_assoc(Tree, Key, Value, Rest).

rb_del_max(Tree, Key, Value, Rest) :- del_max_assoc(Tree, Key, Value, Rest).

rb_visit(Tree, Pairs) :- assoc_to_list(Tree, Pairs).

rb_keys(Tree, Keys) :- assoc_to_keys(Tree, Keys).

rb_size(Tree, Size) :-
    assoc_to_keys(Tree, Keys),
    length(Keys, Size).

rb_map(Tree, Goal) :- map_assoc(Goal, Tree).

rb_map(Tree, Goal, Mapped) :- map_assoc(Goal, Tree, Mapped).

rb_fold(Goal, Tree, Before, After) :-
    assoc_to_list(Tree, Pairs),
    foldl(Goal, Pairs, Before, After).
