isort([], []).
isort([X|Xs], S) :- isort(Xs, T), insert(X, T, S).
insert(X, [], [X]).
insert(X, [Y|Ys], [X,Y|Ys]) :- X =< Y.
insert(X, [Y|Ys], [Y|Zs]) :- X > Y, insert(X, Ys, Zs).

%= isort([3,1.0,2,1,2.0,3.0,1,2,0],R) ==> [[0,1.0,1,1,2,2.0,2,3,3.0]]
%= isort([3,1,a,2,5,4,8,7],R) ==> type_error(evaluable,a/0)
%= isort([a],R) ==> [[a]]
%= isort([3,1,_,2,9,8],R) ==> instantiation_error
%= isort([2+2,3,1+3,4,0,9,7],R) ==> [[0,3,2+2,1+3,4,7,9]]
%= N is 17, once((t_noise(N,L), isort(L,X))), t_digest(X,R) ==> [719639457]
