% An in-order walk that appends. On a tree that leans left it would take quadratic time, and a difference list makes it linear.
%
% Try: rrvm examples/inorder.pl -e 'leaning(1000000, _T), inorder(_T, [A,B,C|_])'
%  ==> A = 1, B = 2, C = 3

inorder(nil, []).
inorder(tree(Left, Item, Right), Items) :-
    inorder(Left, Before),
    inorder(Right, After),
    append(Before, [Item|After], Items).

leaning(0, nil) :- !.
leaning(N, tree(Left, N, nil)) :- M is N-1, leaning(M, Left).
