% The libraries that call goals: apply and solution sequences.

sum(A, B, S) :- S is A+B.
sum(A, B, C, S) :- S is A+B+C.
sum(A, B, C, D, S) :- S is A+B+C+D.
sum(A, B, C, D, E, S) :- S is A+B+C+D+E.

half(X, H) :- X mod 2 =:= 0, H is X//2.

compare_with(Pivot, X, Order) :- compare(Order, X, Pivot).

bit(0).
bit(1).

%= length(R,2), maplist(bit,R) ==> [[0,0],[0,1],[1,0],[1,1]]
%= maplist(succ,[1,2],R) ; maplist(succ,R,[1,2]) ; maplist(sum,[1],[2],R) ; maplist(sum,[1],[2],[3],R) ==> [[2,3],[0,1],[3],[6]]
%= maplist(sum,[1],[2],[3],[4],R) ; maplist(sum,[1],[2],[3],[4],[5],R) ==> [[10],[15]]
%= maplist(sum,[1,2],[1],R) ==> []
%= L = [1,2], ( foldl(sum,L,0,R) ; foldl(sum,L,L,0,R) ; foldl(sum,L,L,L,0,R) ; foldl(sum,L,L,L,L,0,R) ) ==> [3,6,9,12]
%= L = [1,2], ( scanl(sum,L,0,R) ; scanl(sum,L,L,0,R) ; scanl(sum,L,L,L,0,R) ; scanl(sum,L,L,L,L,0,R) ) ==> [[0,1,3],[0,2,6],[0,3,9],[0,4,12]]
%= include(bit,[0,2,1],R) ; exclude(bit,[0,2,1],R) ==> [[0,1],[2]]
%= partition(bit,[0,2,1],I,E), R = I-E ==> [[0,1]-[2]]
%= partition(compare_with(2),[1,2,3],L,E,G), R = L-E-G ==> [[1]-[2]-[3]]
%= convlist(half,[1,2,3,4],R) ==> [[1,2]]
%= limit(2,between(1,inf,R)) ; limit(0,R = none) ; limit(5,bit(R)) ==> [1,2,0,1]
%= limit(2,( bit(X), limit(1,bit(Y)) )), R = X-Y ==> [0-0,1-0]
%= offset(1,member(R,[a,b,c])) ==> [b,c]
%= offset(-1,true) ==> domain_error(not_less_than_zero,-1)
%= call_nth(member(X,[a,b]),N), R = N-X ==> [1-a,2-b]
%= call_nth(between(5,inf,R),3) ==> [7]
%= call_nth(true,0) ==> domain_error(not_less_than_one,0)
%= distinct(member(R,[a,b,a,f(_),f(_),'$VAR'(0),_,1,1.0])) ==> [a,b,f(A),f(B),A,C,1,1.0]
%= distinct(X,member(X-Y,[a-1,b-2,a-3])), R = X-Y ==> [a-1,b-2]
%= order_by([desc(R)],member(R,[1,3,2,3])) ==> [3,3,2,1]
%= order_by([asc(X),desc(Y)],member(X-Y-Z,[b-1-p,a-1-q,a-2-r,a-1-a])), R = Z ==> [r,q,a,p]
%= order_by([up(x)],true) ==> domain_error(order_specifier,up(x))
%= group_by(K,V,member(K-V-_,[a-1-x,b-2-y,a-3-z]),L), R = K-L ==> [a-[1,3],b-[2]]
%= group_by(K,Y,X^(member(K-X,[a-1,a-2]),Y is X+1),L), R = K-L ==> [a-[2,3]]
%@ large
%= findall(Y,distinct(Y,( between(1,40000,X), Y is X mod 20000 )),L), length(L,R) ==> [20000]
