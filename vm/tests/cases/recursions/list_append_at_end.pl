upto(0, []) :- !.
upto(N, L) :- M is N-1, upto(M, K), Q is N*N, append(K, [Q], L).

%= upto(9,R) ==> [[1,4,9,16,25,36,49,64,81]]
%= N is 17, once((upto(N,X))), t_digest(X,R) ==> [349984563]
