% Look-ups that no single argument narrows down.

:- dynamic cell/3.

fill(N) :- forall(( between(1, N, X), between(1, N, Y), V is X * Y ), assertz(cell(X, Y, V))).

%@ large
%= fill(50), cell(7, 9, R) ==> [63]
%= fill(50), cell(7, 9, _), asserta(cell(7, _, any)), assertz(cell(7, 9, last)), cell(7, 9, R) ==> [any,63,last]
%= fill(50), retract(cell(7, 9, _)), member(Y, [9,10]), cell(7, Y, R) ==> [70]
%= fill(50), assertz(cell(7, 9, b)), cell(7, 9, R), retractall(cell(7, 9, _)) ==> [63,b]

% Look-ups that only the inside of an argument narrows down.
:- dynamic seen/1, word/2.

visit(N) :- forall(( between(1, N, X), between(1, N, Y), \+ seen(at(X, Y, [1.5, "s"])) ), assertz(seen(at(X, Y, [1.5, "s"])))).
words(N) :- forall(between(1, N, Word), assertz(word([Word|Rest], Rest))).

%= visit(50), visit(50), aggregate_all(count, seen(_), R) ==> [2500]
%= visit(50), asserta(seen(at(7, _, _))), assertz(seen(_)), assertz(seen(7)), seen(at(7, 9, [1.5, "s"])), R = x ==> [x,x,x]
%= visit(50), seen(at(7, 9, [R|_])) ==> [1.5]
%= visit(50), retract(seen(at(7, 9, _))), seen(at(R, 9, _)), R < 9, R > 5 ==> [6,8]
%= visit(50), Z = [1.5|Z], seen(at(7, 9, Z)) ==> []
%= words(100), assertz(word([_, b], any)), word([42, b], R) ==> [[b],any]
