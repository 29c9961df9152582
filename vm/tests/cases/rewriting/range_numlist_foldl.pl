% The sum of squares, as a fold over a range.
add_square(X, Acc, Sum) :- Sum is Acc+X*X.

sum_squares(N, Start, Sum) :-
    numlist(1, N, Xs),
    foldl(add_square, Xs, Start, Sum).

%@ large
%= member(S,[0,0.1,1+1]), sum_squares(2000,S,R) ==> [2668667000,2668667000.1,2668667002]
%= member(N,[1,0,-1]), sum_squares(N,5,R) ==> [6]
%= sum_squares(2000,zero,R) ==> type_error(evaluable,zero/0)
%= member(R,[2668667001,2668667000]), sum_squares(2000,0,R) ==> [2668667000]
%= N is 3000, once((sum_squares(N,7,X))), t_digest(X,R) ==> [4500444]
%! N is 10^13, once((sum_squares(N,7,X))), t_digest(X,R) ==> [117455324]
