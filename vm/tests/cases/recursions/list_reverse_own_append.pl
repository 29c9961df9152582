join([], L, L).
join([X|A], B, [X|C]) :- join(A, B, C).
mirror([], []).
mirror([X|Xs], R) :- mirror(Xs, T), join(T, [X], R).

%= mirror([1,2,3,4,5,6,7,8,9],R) ==> [[9,8,7,6,5,4,3,2,1]]
%= N is 17, once((t_noise(N,L), mirror(L,X))), t_digest(X,R) ==> [289502526]
