backwards([], []).
backwards([X|Xs], R) :- backwards(Xs, T), append(T, [X], R).

%= backwards([a,B,c,B,f(_),2.5,g,h,i],R) ==> [[i,h,g,2.5,f(A),B,c,B,a]]
%= backwards([a,b,c,d|e],R) ==> []
%= limit(3,backwards([a,b,c,d,e|_],R)) ==> [[e,d,c,b,a],[A,e,d,c,b,a],[B,C,e,d,c,b,a]]
%= once(backwards(R,[1,2,3,4,5])) ==> [[5,4,3,2,1]]
%= backwards([1,2,3,4,5],[5,4|R]) ==> [[3,2,1]]
%= N is 17, once((t_noise(N,L), backwards(L,X))), t_digest(X,R) ==> [289502526]
