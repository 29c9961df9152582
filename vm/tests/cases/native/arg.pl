% arg/3 where it is compiled.

at(I, T, A) :- arg(I, T, A).
sum(I, T, S0, S) :- ( arg(I, T, A) -> S1 is S0+A, J is I+1, sum(J, T, S1, S) ; S = S0 ).
swap(T, I, J) :- arg(I, T, A), arg(J, T, B), setarg(I, T, B), setarg(J, T, A).

%= member(I,[0,1,2,3,4]), at(I,f(a,b,c),R) ==> [a,b,c]
%= member(I,[0,1,2,3]), at(I,[a|b],R) ==> [a,b]
%= at(I,f(a,b),X), R = I-X ==> [1-a,2-b]
%= at(2,f(a,g(X)),g(1)), R = X ==> [1]
%= at(1,atom,R) ==> type_error(compound,atom)
%= at(1,_,R) ==> instantiation_error
%= at(x,f(a),R) ==> type_error(integer,x)
%= sum(1,f(1,2,3,4),0,R) ==> [10]
%= functor(R,f,2), at(1,R,a), at(2,R,b), swap(R,1,2) ==> [f(b,a)]
