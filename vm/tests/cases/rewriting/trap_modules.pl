% Rewritten goals in a module, whose closures and helpers are its own or inherited.
:- module(walks, [walk/2, evens/2, total/3]).

user:join([], Back, Back).
user:join([X|Xs], Back, [X|Ys]) :- join(Xs, Back, Ys).
user:even(_).
user:add(_, _, wrong).

walk(nil, []).
walk(run(Goal), []) :- call(Goal).
walk(t(L, X, R), List) :- walk(L, Ls), walk(R, Rs), join(Ls, [X|Rs], List).

even(X) :- X mod 2 =:= 0.
add(X, A, B) :- B is A+X.

evens(H, N-M) :- aggregate_all(count, ( between(1, H, X), even(X) ), N), aggregate_all(max(Y), ( between(1, H, Y), even(Y) ), M).

total(named, H, S) :- numlist(1, H, Xs), foldl(add, Xs, 0, S).
total(lambda, H, S) :- numlist(1, H, Xs), foldl([X, A, B]>>add(X, A, B), Xs, 0, S).
total(unknown, H, S) :- atom_concat(ad, d, Closure), numlist(1, H, Xs), foldl(Closure, Xs, 0, S).

%@ large
%= evens(5001,R) ==> [2500-5000]
%= total(_,5000,R) ==> [12502500,12502500,12502500]

% A clause that is running keeps the predicate that it has inherited
%= walk(t(t(run(assertz(join(_,_,own))),1,nil),2,nil),A), walk(t(nil,1,nil),B), R=A-B ==> [[1|own]-own]
