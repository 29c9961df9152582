% The name of an assignment is nowhere in this text, and turns up while older code is running.
one(1).

assign(Start, T) :- atom_concat(Start, arg, Name), call(Name, 1, T, 5).

twice(Start, [T-X, U-Y]) :- T = f(X), one(X), assign(Start, T), U = f(Y), one(Y), assign(Start, U).

% The loop is native code by the time of its first assignment.
loop(0, Sum, Sum) :- !.
loop(N, Sum0, Sum) :-
    T = f(X), one(X),
    ( N < 10000 -> assign(set, T) ; true ),
    Sum1 is Sum0+X, M is N-1,
    loop(M, Sum1, Sum).

%= twice(set, R) ==> [[f(5)-1,f(5)-1]]
%= twice(nb_set, R) ==> [[f(5)-1,f(5)-1]]

%@ large
%= loop(50000, 0, R) ==> [50000]
