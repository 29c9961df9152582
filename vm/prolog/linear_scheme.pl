% The scheme of the linear class. A derived rule calls '$matrix_power'/4 for its K steps.
%! $matrix_power/4

% Results are the first entries of Matrix^K * Start.
'$matrix_power'(Matrix, K, Start, Results) :-
    '$recurrence'(Matrix, Start, Ring, Vectors, One-X),
    '$power_template'(Ring-K, 1, X, Rule),
    '$unfold_with'('$power_scheme', '$power'(K, Weights),
                   [[Rule, ('$power'(N, W) :- N =:= 0, !, W = One, true, true)]]),
    '$ring_combine'(Ring, Weights, Vectors, Results).

% The rule for V steps of x^N, in which P is x^V. It carries the call's K along for the scheme.
'$power_template'(Ring-K, V, P,
                  ('$power'(N, W) :- (N >= V, N =< K), !, M is N-V, '$power'(M, U), '$ring_times'(Ring, P, U, W))).

% Unfolds the rule with itself, and once more with the original if the next bit of K is set. The last
% rule then covers all K steps, and no two large powers are ever multiplied.
'$power_scheme'(Rule, Unfolded) :-
    '$power_template'(Ring-K, V, P, Rule),
    '$ring_double'(Ring, K, V, P, V2, P2),
    '$power_template'(Ring-K, V2, P2, Unfolded).
