% Calling terms.

n(1). n(2).
seven(A, B, C, D, E, F, [A,B,C,D,E,F]).
run(Goal) :- Goal.
apply_twice(F, X, Z) :- call(F, X, Y), call(F, Y, Z).
wrap(X, w(X)).
% A variable in a body is call/1, so this is never an if-then-else.
or(Left, Right) :- Left ; Right.

%= call(n,R) ==> [1,2]
%= call(seven,a,b,c,d,e,f,R) ==> [[a,b,c,d,e,f]]
%= call(seven(a,b,c),d,e,f,R) ==> [[a,b,c,d,e,f]]
%= call(call,call,n,R) ==> [1,2]
%= call(',',n(R),R > 1) ==> [2]
%= call(;(R = a),R = b) ==> [a,b]
%= call(is,R,1+2) ==> [3]
%= call(user:n,R) ==> [1,2]
%= apply_twice(wrap,x,R) ==> [w(w(x))]
%= run((n(R),!)) ==> [1]
%= or((true -> R = then),R = else) ==> [then,else]
%= call((G = n(R),G)) ==> [1,2]
%= call((G = !,n(R),G)) ==> [1,2]
%= run(_) ==> instantiation_error
%= call(_,a) ==> instantiation_error
%= run(1) ==> type_error(callable,1)
%= call(1,a) ==> type_error(callable,1)
%= run((fail,1)) ==> type_error(callable,(fail,1))
%= run((write(early),1)) ==> type_error(callable,(write(early),1))
%= run(missing(1)) ==> existence_error(procedure,missing/1)
%= call(n,1,2) ==> existence_error(procedure,n/2)
