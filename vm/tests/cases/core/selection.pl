% Whatever selects clauses must give every answer, in order, and every error.

kind(a, atom).
kind(1, integer).
kind(_, any).
kind([], nil).
kind([_|_], list).
kind(f(_), f1).
kind(f(_, _), f2).
kind(1.0, float).
kind(100000000000000000000, big).
kind("a", string).
kind(a, again).

range(N, negative) :- N < 0.
range(N, small) :- N >= 0, N < 10.
range(N, large) :- N >= 10.
range(0, zero).

typed(X, variable) :- var(X).
typed(X, integer) :- integer(X).
typed(X, atomic) :- atomic(X).
typed(X, compound) :- compound(X).

% Matching the head can change what the tests see.
shared(X, a, first) :- var(X), !.
shared(_, _, second).
equal(X, X, yes) :- !.
equal(_, _, no).
outputs(a, b) :- !.
outputs(c, c).

order([X|_], [Y|_], less) :- X < Y.
order([X|_], [Y|_], more) :- X >= Y.

%= kind(a,R) ==> [atom,any,again]
%= kind(b,R) ==> [any]
%= kind(1,R) ==> [integer,any]
%= kind(1.0,R) ==> [any,float]
%= kind([],R) ==> [any,nil]
%= kind([x],R) ==> [any,list]
%= kind(f(x),R) ==> [any,f1]
%= kind(f(x,y,z),R) ==> [any]
%= X is 10^20, kind(X,R) ==> [any,big]
%= X is 10^21, kind(X,R) ==> [any]
%= kind("a",R) ==> [any,string]
%= kind(_,R) ==> [atom,integer,any,nil,list,f1,f2,float,big,string,again]
%= kind(R,f2) ==> [f(A,B)]
%= member(N,[-1,0,0.0,9.5,10,2+3]), range(N,R) ==> [negative,small,zero,small,small,large,small]
%= N is -(2^80), range(N,R) ==> [negative]
%= range(_,R) ==> instantiation_error
%= range(a,zero) ==> []
%= range(a,large) ==> type_error(evaluable,a/0)
%= member(X,[_,1,a,f(x)]), typed(X,R) ==> [variable,integer,atomic,atomic,compound]
%= shared(X,X,R) ==> [second]
%= shared(_,_,R) ==> [first]
%= equal(f(_),f(1),R) ; equal(1,1.0,R) ==> [yes,no]
%= outputs(R,R) ==> [c]
%= order([1],[2.5],R) ; order([3],[1+1],R) ==> [less,more]
%= order(_,[1],R) ==> instantiation_error
