% Recursions on lists as students write them, and near misses.

add_last(X, [], [X]).
add_last(X, [H|T], [H|R]) :- add_last(X, T, R).
invert([], []).
invert([H|T], R) :- invert(T, R0), add_last(H, R0, R).
%= invert([a,b,c,d,e],R) ==> [[e,d,c,b,a]]
%= L=[a,b,c,b,a], invert(L,L), R=y ==> [y]
%! t_noise(300000,L), once(invert(L,X)), t_digest(X,R) ==> [265457899]
%! t_noise(300000,L), invert(L,X), once(invert(X,L)), t_digest(X,R) ==> [265457899]

evens([], Acc, Acc).
evens([H|T], Acc, R) :- ( H mod 2 =:= 0 -> append(Acc, [H], Acc1) ; Acc1 = Acc ), evens(T, Acc1, R).
%= evens([1,2,4,5,6,8],[0],R) ==> [[0,2,4,6,8]]
%= evens([2,4,6,x],[],R) ==> type_error(evaluable,x/0)
%= limit(2,evens([2,4,6],_,R)) ==> [[2,4,6],[A,2,4,6]]
%! t_noise(300000,L), once(evens(L,[],X)), t_digest(X,R) ==> [965425992]

by_age(People, Sorted) :- by_age(People, [], Sorted).
by_age([], S, S).
by_age([P|Ps], Acc, S) :- place(P, Acc, Acc1), by_age(Ps, Acc1, S).
place(person(N,A), [person(N1,A1)|T], [person(N1,A1)|T1]) :- A >= A1, !, place(person(N,A), T, T1).
place(P, L, [P|L]).
%= by_age([person(a,3),person(b,1),person(c,3.0),person(d,1),person(e,2)],R) ==> [[person(b,1),person(d,1),person(e,2),person(a,3),person(c,3.0)]]
%= by_age([person(a,3),cat,person(c,1),person(d,2)],R) ==> [[person(c,1),person(d,2),cat,person(a,3)]]
%= by_age([person(a,3),person(b,0),person(c,9)],[person(x,5),person(y,1)],R) ==> [[person(b,0),person(a,3),person(x,5),person(y,1),person(c,9)]]
%! t_noise(300000,L), findall(person(n,A),member(A,L),Ps), by_age(Ps,S), once(findall(A,member(person(_,A),S),X)), t_digest(X,R) ==> [905718271]

ins(X, L, R) :- ( L = [] -> R = [X] ; L = [Y|Ys], ( X @>= Y -> R = [X|L] ; R = [Y|R1], ins(X, Ys, R1) ) ).
desc([], []).
desc([H|T], S) :- desc(T, S0), ins(H, S0, S).
%= desc([b,1,f(x),1.0,a,b,2],R) ==> [[f(x),b,b,a,2,1,1.0]]
%! t_noise(300000,L), once(desc(L,X)), t_digest(X,R) ==> [32535333]

range(H, H, [H]).
range(L, H, R) :- L < H, H1 is H-1, range(L, H1, R1), append(R1, [H], R).
%= range(3,12,R) ==> [[3,4,5,6,7,8,9,10,11,12]]
%! once(range(1,300000,X)), t_digest(X,R) ==> [207158797]

deep_rev([], []).
deep_rev([H|T], R) :- deep_rev(T, RT), ( is_list(H) -> deep_rev(H, RH) ; RH = H ), append(RT, [RH], R).
%= deep_rev([a,[b,c],d,[e,[f,g]]],R) ==> [[[[g,f],e],d,[c,b],a]]

doubles([], A, A).
doubles([X|Xs], A, R) :- Y is 2*X, append(A, [Y], B), doubles(Xs, B, R).
%= doubles([1,2,3,4.5,5,6,7],[],R) ==> [[2,4,6,9.0,10,12,14]]
%! t_noise(300000,L), once(doubles(L,[],X)), t_digest(X,R) ==> [127448843]

ins3(X, [], [X]).
ins3(X, [Y|T], R) :- compare(O, X, Y), ins3(O, X, Y, T, R).
ins3(<, X, Y, T, [X,Y|T]).
ins3(=, X, Y, T, [X,Y|T]).
ins3(>, X, Y, T, [Y|R]) :- ins3(X, T, R).
sort3([], []).
sort3([X|T], S) :- sort3(T, U), ins3(X, U, S).
%= sort3([c,a,2,b,1.0,a,1],R) ==> [[1.0,1,2,a,a,b,c]]
%! t_noise(300000,L), once(sort3(L,X)), t_digest(X,R) ==> [905718271]

uniq_ins(X, [], [X]).
uniq_ins(X, [Y|T], [Y|T]) :- X =:= Y, !.
uniq_ins(X, [Y|T], [X,Y|T]) :- X < Y, !.
uniq_ins(X, [Y|T], [Y|R]) :- uniq_ins(X, T, R).
to_set([], []).
to_set([H|T], S) :- to_set(T, U), uniq_ins(H, U, S).
%= to_set([3,1,3,2,1,5],R) ==> [[1,2,3,5]]

flat([], []).
flat([L|Ls], F) :- flat(Ls, G), append(L, G, F).
%= flat([[a],[],[b,c],[d]],R) ==> [[a,b,c,d]]

digits(0, []) :- !.
digits(N, Ds) :- D is N mod 10, M is N // 10, digits(M, Es), append(Es, [D], Ds).
%= digits(90210123456789012345,R) ==> [[9,0,2,1,0,1,2,3,4,5,6,7,8,9,0,1,2,3,4,5]]

isort2([], []) :- !.
isort2([X], [X]) :- !.
isort2([H|T], S) :- isort2(T, U), insert2(U, H, S).
insert2([], X, [X]).
insert2([Y|T], X, [Y|R]) :- lt(Y, X), insert2(T, X, R).
insert2([Y|T], X, [X,Y|T]) :- \+ lt(Y, X).
lt(A, B) :- A < B.
%= isort2([3,1.0,2,1,3.0,0],R) ==> [[0,1.0,1,2,3,3.0]]
%= isort2([2,1,3],[2,1,3]), R=y ==> []
%! t_noise(300000,L), once(isort2(L,X)), t_digest(X,R) ==> [905718271]

above([], _, []).
above([X|Xs], Min, R) :- X > Min, above(Xs, Min, T), append(T, [X], R).
above([X|Xs], Min, R) :- X =< Min, above(Xs, Min, R).
%= above([1,2.5,0.5,3,7.0],1,R) ==> [[7.0,3,2.5]]
%= above([4,2.5,a,3,7.0],1,R) ==> type_error(evaluable,a/0)
%! findall(F,(between(1,300000,I), F is I/4.0),L), once(above(L,0.5,X)), length(X,R) ==> [299998]

put(P, [], [P]).
put(K-V, [J-W|Ps], [K-V,J-W|Ps]) :- compare(<, K, J), !.
put(P, [Q|Ps], [Q|Rs]) :- put(P, Ps, Rs).
by_key([], []).
by_key([P|Ps], S) :- by_key(Ps, T), put(P, T, S).
%= by_key([b-1,a-2,b-3,a-4],R) ==> [[a-4,a-2,b-3,b-1]]
%! findall(K-x,(between(1,300000,I), K is -I),L), once(by_key(L,[R|_])) ==> [-300000-x]
