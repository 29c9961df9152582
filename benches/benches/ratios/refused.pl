% Recursions that run as they are written.

len([], 0).
len([_|Rest], N) :- len(Rest, M), N is M+1.

harmonic(0, 0).
harmonic(N, H) :- N > 0, M is N-1, harmonic(M, G), H is G + 1/N.

% This one has a rule, which does not apply to a float.
total(N, 0) :- N =< 0, !.
total(N, Sum) :- M is N-1, total(M, Rest), Sum is Rest+N.
