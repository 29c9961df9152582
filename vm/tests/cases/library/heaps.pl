%= list_to_heap([3-c,1-a,2-b,1-z], H), heap_to_list(H, R) ==> [[1-z,1-a,2-b,3-c]]
%= empty_heap(E), add_to_heap(E, 2, b, H), add_to_heap(H, 1, a, I), get_from_heap(I, P, K, J), heap_size(J, N), R = P-K-N ==> [1-a-1]
%= empty_heap(E), get_from_heap(E, R, _, _) ==> []
%= list_to_heap([2-b], A), singleton_heap(B, 1, a), merge_heaps(A, B, C), min_of_heap(C, _, R) ==> [a]
