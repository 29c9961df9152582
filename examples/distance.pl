% Edit distance by the naive recursion, which as written makes exponentially many calls. They repeat, and are memoised.
%
% Try: rrvm examples/distance.pl -e 'words("the quick brown fox jumps over the dog", "a quick brown dog jumped over the fox", D)'
%  ==> D = 9

words(A, B, D) :- string_chars(A, Xs), string_chars(B, Ys), distance(Xs, Ys, D).

distance([], Ys, D) :- length(Ys, D).
distance([X|Xs], [], D) :- length([X|Xs], D).
distance([X|Xs], [Y|Ys], D) :-
    distance(Xs, [Y|Ys], Without),
    distance([X|Xs], Ys, With),
    distance(Xs, Ys, Rest),
    ( X == Y -> Change = 0 ; Change = 1 ),
    D is min(min(Without, With) + 1, Rest + Change).
