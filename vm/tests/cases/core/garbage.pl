% What is live must survive a collection, wherever it is kept.

n(1). n(2). n(3).
litter(0) :- !.
litter(N) :- keep(f(N, [N, N], 1.5)), M is N-1, litter(M).
keep(_).
collect :- litter(20), garbage_collect.

in_frame(R) :- litter(5), X is 2^100, Y is X/3.0, T = t(X, Y, "text", V, V), collect, R = T.
in_choice(T, first(T)) :- collect.
in_choice(T, second(T)).
% The binding is undone after the variable has moved.
on_trail(R) :- litter(5), T = t(X), ( n(X), collect, X > 5 ; R = T ).
in_dead_branch(R) :- ( n(X), T = t(X), collect, keep(T), fail ; collect, R = done ).
in_catch(R) :- litter(5), T = t(_, "text"), catch(( collect, throw(ball) ), ball, R = T).
in_bag(R) :- findall(f(X, Y), ( n(X), Y is 7^(30*X), collect ), R).
inside_structure(R) :- litter(5), inner(X), collect, X = 1, R = X.
inner(X) :- keep(f(a, X, b)).
cyclic(R) :- litter(5), X = f(X, Y), collect, X = f(f(_, 1), _), R = Y.

%= in_frame(R) ==> [t(1267650600228229401496703205376,4.2255020007607644e+29,"text",A,A)]
%= litter(5), X is 3^50, in_choice([X,_],R) ==> [first([717897987691852588770249,A]),second([717897987691852588770249,B])]
%= on_trail(R) ==> [t(A)]
%= in_dead_branch(R) ==> [done]
%= in_catch(R) ==> [t(A,"text")]
%= in_bag(R) ==> [[f(1,22539340290692258087863249),f(2,508021860739623365322188197652216501772434524836001),f(3,11450477594321044359340126713545146077054004823284978858214566372120240027249)]]
%= inside_structure(R) ==> [1]
%= cyclic(R) ==> [1]
