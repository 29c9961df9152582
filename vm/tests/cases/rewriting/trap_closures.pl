% Loops of the library over a closure that the clause names.
scaled(K, Xs, Ys) :- maplist([X, Y]>>(Y is K*X), Xs, Ys).
tagged(Tag, Xs, Ys) :- maplist([X, Tag-X]>>true, Xs, Ys).
shared(Tag, Xs, Ys) :- maplist(Tag/[X, Tag-X]>>true, Xs, Ys).
local(Xs, V) :- maplist([X]>>(V = X), Xs).
first_choices(Xs, Ys) :- maplist([X, Y]>>(member(Y, X), !), Xs, Ys).
choices(Xs, Ys) :- maplist(member, Ys, Xs).
guarded(Goal, Xs) :- maplist([X]>>(member(X, [1, 2]), Goal), Xs).
small(Xs, Ys, Zs) :- partition(>(3), Xs, Ys, Zs).
total(Xs, Sum) :- foldl(add, Xs, 0, Sum).
lasts(Xs, Ys) :- maplist([Goal-X, Y]>>(once(Goal), last(X, Y)), Xs, Ys).

add(run(Goal), Sum, Sum) :- !, call(Goal).
add(X, Before, After) :- After is Before+X.

% A lambda is copied for each call, but for its free variables
%= member(K,[2,1+1,0.5]), scaled(K,[1,2],R) ==> [[2,4],[2,4],[0.5,1.0]]
%= tagged(T,[a,b],L), R=T-L ==> [A-[B-a,C-b]]
%= tagged(f(T),[a,b],L), R=T-L ==> [A-[f(B)-a,f(C)-b]]
%= shared(f(T),[a,b],L), R=T-L ==> [A-[f(A)-a,f(A)-b]]
%= local([a,b],R) ==> [A]

% Cuts, further answers and other modes
%= first_choices([[a,b],[c,d]],R) ==> [[a,c]]
%= choices([[a,b],[c,d]],R) ==> [[a,c],[a,d],[b,c],[b,d]]
%= R=[_,_], member(G,[!,true]), guarded(G,R) ==> [[1,1],[1,1],[1,2],[2,1],[2,2]]
%= limit(3,tagged(t,R,_)) ==> [[],[A],[B,C]]
%= tagged(t,R,[t-a,t-b]) ==> [[a,b]]
%= scaled(2,[1|a],R) ==> []
%= small([1,5,2],A,B), R=A-B ==> [[1,2]-[5]]
%= small([1,5,2],[2],R) ==> []

% Errors name what they would
%= catch(scaled(2,[1,a],_),error(E,context(P,_)),true), R=E-P ==> [type_error(evaluable,a/0)-(is)/2]
%= catch(scaled(_,[1],_),error(E,context(P,_)),true), R=E-P ==> [instantiation_error-(is)/2]
%= catch(small([1,a],_,_),error(E,context(P,_)),true), R=E-P ==> [type_error(evaluable,a/0)-(>)/2]
%= catch(total([1,a],_),error(E,context(P,_)),true), R=E-P ==> [type_error(evaluable,a/0)-add/3]

% The closure changes in the middle of the list
%= total([1,run((abolish(add/3),assertz(add(X,A,A*X)))),2,3],R) ==> [1*2*3]
%= total([1,run(abolish(add/3)),2],R) ==> existence_error(procedure,add/3)
%= lasts([true-[a],assertz(last(_,mine))-[b],true-[c]],R) ==> [[a,mine,mine]]
