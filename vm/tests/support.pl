% Loaded before every file under cases/. Its names start with t_ to keep out of their way.

% t_show(?R, :Goal): print the list of all answers R, or the error.
t_show(R, Goal) :-
    catch(( findall(R, Goal, Rs), Out = Rs ), error(E, _), t_error(E, Out)),
    numbervars(Out, 0, _), writeq(Out), nl.

t_error(resource_error(_), resource_error) :- !.
t_error(E, E).

t_digest(X, D) :- integer(X), !, D is X mod 1000000007.
t_digest(L, D) :- t_digest(L, 0, D).
t_digest([], D, D).
t_digest([X|Xs], A, D) :- B is (A*31+X) mod 1000000007, t_digest(Xs, B, D).

% t_noise(+N, -List): N pseudo-random integers.
t_noise(N, L) :- t_noise(N, 1, L).
t_noise(0, _, []) :- !.
t_noise(N, S, [T|Ts]) :- T is S*48271 mod 2147483647, M is N-1, t_noise(M, T, Ts).
