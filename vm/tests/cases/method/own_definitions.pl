% A program that defines the method's predicates gets its own, and the directive still gets the built-in ones.

:- ensure_loaded('../../../../examples/schemes/sum').

unf(_, _, mine).
mip(mine, _).
mip(_, _, mine).
umr(mine, _).

all([A,B,C,D]) :- unf(p, [], A), mip(B, []), mip(p, [], C), umr(D, []).

%= all(R) ==> [[mine,mine,mine,mine]]
%= unf(p,[],R) ==> [mine]
%= sum(10^20,R) ==> [5000000000000000000050000000000000000000]
