% findall/3,4.

n(1). n(2). n(3).
table_of(Rows) :- findall(X-Ys, ( n(X), findall(Y, ( n(Y), Y < X ), Ys) ), Rows).
% An exception leaves the inner findall unfinished.
interrupted(L) :- findall(X, ( n(X), catch(findall(Y, ( n(Y), Y > 1, throw(out) ), _), out, true) ), L).
leaves_unbound(X-L) :- findall(X, n(X), L).

%= findall(X,n(X),R) ==> [[1,2,3]]
%= findall(X,fail,R) ==> [[]]
%= findall(X,n(X),R,[end]) ==> [[1,2,3,end]]
%= findall(f(X,Y,Y),n(X),R) ==> [[f(1,A,A),f(2,B,B),f(3,C,C)]]
%= findall(X,n(X),[_|R]) ==> [[2,3]]
%= findall(X,n(X),[R]) ==> []
%= findall(Y,(n(X),Y is 2^(64*X)+0),R) ==> [[18446744073709551616,340282366920938463463374607431768211456,6277101735386680763835789423207666416102355444464034512896]]
%= findall(X,member(X,["a",1.5,[b]]),R) ==> [["a",1.5,[b]]]
%= table_of(R) ==> [[1-[],2-[1],3-[1,2]]]
%= interrupted(R) ==> [[1,2,3]]
%= leaves_unbound(R) ==> [A-[1,2,3]]
%= findall(_,_,R) ==> instantiation_error
%= findall(_,4,R) ==> type_error(callable,4)
