%= divmod(-7, 2, Q, M), R = Q/M ==> [-4/1]
%= member(R, [a,b]), dif(R, a) ==> [b]
%= dif(f(_, a), f(_, b)), R = ok ==> [ok]
%= dif(R, a) ==> instantiation_error
%= member(N, [0,3]), succ_or_zero(N, R) ==> [0,2]
%= truncate(-1.5, R) ==> [-1]
%= merge([a,c], [a,b], R) ==> [[a,a,b,c]]
%= sublist(integer, [a,1], R) ==> [[1]]
