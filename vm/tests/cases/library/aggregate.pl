age(ann, 7, a).
age(bob, 9, b).
age(cy, 9, a).

%= aggregate_all(count, age(_,_,_), R) ==> [3]
%= aggregate_all(count, fail, R) ==> [0]
%= member(_, [1,2]), aggregate_all(sum(A*2), age(_,A,_), R) ==> [50,50]
%= aggregate_all(max(X), member(X, [1+1,1]), R) ==> [2]
%= aggregate_all(max(X), member(X, [a,b]), R) ==> type_error(evaluable,a/0)
%= aggregate_all(min(_), fail, R) ==> []
%= aggregate_all(max(A,N), age(N,A,_), R) ==> [max(9,bob)]
%= aggregate_all(min(A,N), age(N,A,_), R) ==> [min(7,ann)]
%= aggregate_all(set(A), age(_,A,_), R) ==> [[7,9]]
%= aggregate_all(r(count,sum(A),bag(N)), age(N,A,_), R) ==> [r(3,25,[ann,bob,cy])]
%= aggregate_all(foo, true, R) ==> domain_error(aggregate_template,foo)
%= aggregate_all(count, A, age(_,A,_), R) ==> [2]
%= aggregate(count, N^A^age(N,A,C), K), R = C-K ==> [a-2,b-1]
%= aggregate(max(A,N), age(N,A,C), M), R = C-M ==> [a-max(9,cy),b-max(9,bob)]
%= aggregate(count, fail, R) ==> []
%= aggregate(sum(A), A, N^C^age(N,A,C), R) ==> [16]
%= foreach(member(X, [1,2]), member(X, [1,2,R])) ==> [A,2,1]
%= foreach(member(X, [1,2]), R = X) ==> []
%= member(N, [0,2,3,5]), findnsols(N, X, member(X, [a,b,c]), R) ==> [[],[a,b],[c],[a,b,c],[a,b,c]]
%= findnsols(2, X, (member(X, [a,b,c]), X \== c), R) ==> [[a,b],[]]
%= once(findnsols(2, X, between(1, inf, X), R, [end])) ==> [[1,2,end]]
