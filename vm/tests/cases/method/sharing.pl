% Equal calls are solved once only where no program could tell.

:- dynamic weight/1.
weight(1).

% A full binary tree of calls, whose leaves run Leaf.
tree(Depth, Value, Leaf, Sum) :-
    mip(t(Depth, Sum),
        [ (t(N, S) :- N > 0, !, M is N-1, (t(M, A), t(M, B)), S is A+B),
          (t(0, Value) :- true, !, Leaf, true, true)
        ]).

noisy(1) :- write(x).
indirectly_noisy(X) :- noisy(X).
counting(X) :- retract(weight(X)), Y is X+1, assertz(weight(Y)).
either(0).
either(1).

%= tree(3,V,V = 1,R) ==> [8]
%= tree(80,V,V = 1,R) ==> [1208925819614629174706176]
%= tree(3,V,(write(x),V = 1),R) ==> xxxxxxxx[8]
%= tree(3,V,indirectly_noisy(V),R) ==> xxxxxxxx[8]
%= tree(3,V,call(noisy,V),R) ==> xxxxxxxx[8]
%= tree(3,V,counting(V),R) ==> [36]
%= tree(2,V,either(V),R) ==> [0,1,1,2,1,2,2,3,1,2,2,3,2,3,3,4]

% A shared answer has variables of its own.
%= mip(t(1,R),[(t(N,T) :- N > 0,!,M is N-1,(t(M,A),t(M,B)),T = A-B),(t(0,f(_)) :- true,!,true,true,true)]) ==> [f(A)-f(B)]
