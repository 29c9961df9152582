% Look-ups that no single argument narrows down.

:- dynamic cell/3.

fill(N) :- forall(( between(1, N, X), between(1, N, Y), V is X * Y ), assertz(cell(X, Y, V))).

%@ large
%= fill(50), cell(7, 9, R) ==> [63]
%= fill(50), cell(7, 9, _), asserta(cell(7, _, any)), assertz(cell(7, 9, last)), cell(7, 9, R) ==> [any,63,last]
%= fill(50), retract(cell(7, 9, _)), member(Y, [9,10]), cell(7, Y, R) ==> [70]
%= fill(50), assertz(cell(7, 9, b)), cell(7, 9, R), retractall(cell(7, 9, _)) ==> [63,b]
