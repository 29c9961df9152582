% A breadth-first walk that appends to its queue, which as written takes quadratic time. An open end makes it linear.
%
% Try: rrvm examples/queue.pl -e 'heap(1, 500000, _T), breadth_first(_T, _L), last(_L, X)'
%  ==> X = 500000

breadth_first(Tree, Items) :- visit([Tree], Items).

visit([], []).
visit([nil|Queue], Items) :- visit(Queue, Items).
visit([tree(Left, Item, Right)|Queue], [Item|Items]) :-
    append(Queue, [Left, Right], Longer),
    visit(Longer, Items).

% The numbers from I up to N, level by level.
heap(I, N, nil) :- I > N, !.
heap(I, N, tree(Left, I, Right)) :- J is 2*I, K is J+1, heap(J, N, Left), heap(K, N, Right).
