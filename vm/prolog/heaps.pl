% Priority queues, as pairing heaps. The least priority in the standard order comes out first.
%: empty_heap/1 singleton_heap/3 heap_size/2 add_to_heap/4 get_from_heap/4 min_of_heap/3 merge_heaps/3
%: list_to_heap/2 heap_to_list/2
%: delete_from_heap/4
%
% A heap is heap(Tree, Size), and a tree is nil or t(Key, Priority, Children).

empty_heap(heap(nil, 0)).

singleton_heap(heap(t(Key, Priority, []), 1), Priority, Key).

heap_size(heap(_, Size), Size).

min_of_heap(heap(t(Key, Priority, _), _), Priority, Key).

add_to_heap(Heap, Priority, Key, Larger) :-
    singleton_heap(One, Priority, Key),
    merge_heaps(Heap, One, Larger).

merge_heaps(heap(A, M), heap(B, N), heap(Tree, Size)) :-
    '$heap_meld'(A, B, Tree),
    Size is M+N.

get_from_heap(heap(t(Key, Priority, Children), Size), Priority, Key, heap(Tree, Less)) :-
    '$heap_pair_up'(Children, Tree),
    Less is Size-1.

'$heap_meld'(nil, Tree, Tree).
'$heap_meld'(t(K, P, Children), Other, Tree) :-
    (   Other = t(K1, P1, Others), P1 @=< P
    ->  Tree = t(K1, P1, [t(K, P, Children)|Others])
    ;   Other == nil
    ->  Tree = t(K, P, Children)
    ;   Tree = t(K, P, [Other|Children])
    ).

'$heap_pair_up'([], nil).
'$heap_pair_up'([A|Trees], Tree) :-
    (   Trees = [B|Rest]
    ->  '$heap_meld'(A, B, Pair),
        '$heap_pair_up'(Rest, Others),
        '$heap_meld'(Pair, Others, Tree)
    ;   Tree = A
    ).

list_to_heap(Pairs, Heap) :-
    empty_heap(Empty),
    foldl('$heap_add_pair', Pairs, Empty, Heap).

'$heap_add_pair'(Priority-Key, Heap, Larger) :- add_to_heap(Heap, Priority, Key, Larger).

heap_to_list(Heap, Pairs) :-
    (   get_from_heap(Heap, Priority, Key, Rest)
    ->  Pairs = [Priority-Key|Later],
        heap_to_list(Rest, Later)
    ;   Pairs = []
    ).

delete_from_heap(Heap, Priority, Key, Rest) :-
    heap_to_list(Heap, Pairs),
    selectchk(Priority-Key, Pairs, Others),
    list_to_heap(Others, Rest).
