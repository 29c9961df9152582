% Programs that want ever more memory, each of a different kind.

n(1). n(2).
frames(N) :- M is N+1, frames(M), n(_).
choices :- n(_), choices.
handlers :- call_cleanup(handlers, n(_)).
cells(T) :- cells(f(T, g(x))).
integers(N, L) :- X is N << 1000, M is N+1, integers(M, [X|L]).
atoms(N, L) :- format(atom(A), "~d~t~500|", [N]), M is N+1, atoms(M, [A|L]).
doubling(Step, X) :- call(Step, X, X, Y), doubling(Step, Y).
sorted(A, B, Sorted) :- append(A, B, C), msort(C, Sorted).
copied(A, B, A-C) :- copy_term(B, C).
shifted(A, B, C) :- C is A << (msb(B)+1).
shared(0, _, T, T) :- !.
shared(N, Name, T, U) :- M is N-1, V =.. [Name, T, T], shared(M, Name, V, U).

fib(0, 0).
fib(1, 1).
fib(N, F) :- N > 1, A is N-1, B is N-2, fib(A, G), fib(B, H), F is G+H.

runaway(frames, frames(0)).
runaway(choices, choices).
runaway(cells, cells(a)).
runaway(integers, integers(1, [])).
runaway(findall, findall(x, repeat, _)).
runaway(assertz, (repeat, assertz(fact(x)), fail)).
runaway(atoms, atoms(1, [])).
runaway(handlers, handlers).
runaway(long_atom, doubling(atom_concat, a)).
runaway(long_string, doubling(string_concat, "a")).
runaway(sort, doubling(sorted, [a])).
runaway(copy, doubling(copied, a)).
runaway(shift, doubling(shifted, 1)).
runaway(power, _ is 2**(10^12)).
runaway(length, (N is 10^12, length(_, N))).
runaway(fib, (N is 10^18, fib(N, _))).
runaway(format, format(atom(_), "~*c", [1000000000, 0'a])).
runaway(shared_text, (shared(60, f, a, T), term_to_atom(T, _))).
runaway(shared_goal, (shared(60, ',', true, T), T)).
runaway(shared_declaration, (shared(60, ',', [], T), dynamic(T))).

% The goal raises the error, and there is room to go on afterwards.
is_refused(Name) :-
    runaway(Name, Goal),
    catch((Goal, fail), error(resource_error(memory), _), true),
    fib(10, 55).
