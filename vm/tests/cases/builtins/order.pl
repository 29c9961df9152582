% The standard order, sorting, and grouping answers.

by_length(Order, A, B) :- atom_length(A, M), atom_length(B, N), compare(Order, M, N).

boxed(X, f(X)).

%= member(A-B,[1-2,b-a,f(x)-f(x),1.0-1,g(a)-f(a,a)]), compare(R,A,B) ==> [<,>,=,<,<]
%= compare(less,1,2) ==> domain_error(order,less)
%= compare(1,1,2) ==> type_error(atom,1)
%= a @< b, b @> a, a @=< a, a @>= a, \+ a @< a, R = yes ==> [yes]
%= sort([c,1,f(x),"s",2.0,a,_,c,1],R) ==> [[A,1,2.0,"s",a,c,f(x)]]
%= sort([3,-1,2,3,-7],R) ==> [[-7,-1,2,3]]
%= msort([3,-1,2,3,100000000000000000000,2.5],R) ==> [[-1,2,2.5,3,3,100000000000000000000]]
%= sort([a|_],R) ==> instantiation_error
%= msort([a|b],R) ==> type_error(list,[a|b])
%= keysort([b-1,a-2,b-0,a-1],R) ==> [[a-2,a-1,b-1,b-0]]
%= keysort([2-a,-1-b,2-c,-1-a],R) ==> [[-1-b,-1-a,2-a,2-c]]
%= keysort([a],R) ==> type_error(pair,a)
%= keysort([_],R) ==> instantiation_error
%= member(O,[@<,@=<,@>,@>=]), sort(0,O,[1,3,2,3],R) ==> [[1,2,3],[1,2,3,3],[3,2,1],[3,3,2,1]]
%= member(O,[@<,@=<,@>,@>=]), sort(1,O,[f(1,a),f(2,b),f(1,c)],R) ==> [[f(1,a),f(2,b)],[f(1,a),f(1,c),f(2,b)],[f(2,b),f(1,a)],[f(2,b),f(1,a),f(1,c)]]
%= member(O,[@<,@=<,@>,@>=]), sort(1,O,[f(x,a),f(y,b),f(x,c)],R) ==> [[f(x,a),f(y,b)],[f(x,a),f(x,c),f(y,b)],[f(y,b),f(x,a)],[f(y,b),f(x,a),f(x,c)]]
%= sort([1,2],@<,[f(g(a,2)),f(g(b,1))],R) ==> [[f(g(b,1)),f(g(a,2))]]
%= sort(2,@<,[f(a),f(b)],R) ==> existence_error(argument,2,f(a))
%= sort(1,@<,[a,b],R) ==> type_error(compound,a)
%= sort(0,up,[a],R) ==> domain_error(order,up)
%= predsort(by_length,[ccc,a,bb,d,ee],R) ==> [[a,bb,ccc]]
%= predsort(by_length,[],R) ==> [[]]
%= X = f(X,a), Y = f(Y,b), Z = f(f(Z,b),a), msort([X,Y,Z,Y,X,Z],L), length(L,R) ==> [6]
%= bagof(X,member(X,[c,a,c]),R) ==> [[c,a,c]]
%= bagof(X,member(X,[]),R) ==> []
%= bagof(X,member(X-Y,[1-b,2-a,3-b]),L), R = Y-L ==> [a-[2],b-[1,3]]
%= bagof(X,Y^member(X-Y,[1-b,2-a]),R) ==> [[1,2]]
%= bagof(X,member(X-Y,[1-A,2-B,3-A]),L), R = t(Y,A,B,L) ==> [t(A,A,B,[1,3]),t(C,D,C,[2])]
%= bagof(X,( X = Y ; X = Z ; Y = 1 ),L), R = t(Y,Z,L) ==> [t(A,B,[A,B]),t(1,C,[D])]
%= setof(X,member(X-Y,[2-a,1-a,2-a,0-b]),L), R = Y-L ==> [a-[1,2],b-[0]]
%= setof(Y-L,setof(X,member(X-Y,[2-a,1-a,0-b]),L),R) ==> [[a-[1,2],b-[0]]]
%= setof(X,user:(Y^member(X-Y,[2-a,1-b])),R) ==> [[1,2]]
%= bagof(_,_^_,R) ==> instantiation_error
%= _^member(R,[1,2]) ==> [1,2]
%@ large
%= t_noise(20000,L), msort(L,S), maplist(boxed,L,B), msort(B,T), maplist(boxed,S,T), predsort(compare,L,S), t_digest(S,R) ==> [331262036]
%@ iso
%= sort([a],foo) ==> type_error(list,foo)
%= keysort([a-1],[b]) ==> type_error(pair,b)
%= setof(X,member(X,[1]),[a|b]) ==> type_error(list,[a|b])
