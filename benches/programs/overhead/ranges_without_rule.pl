% Folds over ranges just long enough to try a rule: one has none, and the other's guard fails within a few steps.
digits(N, Sum) :- aggregate_all(sum(D), (between(1, N, X), D is X // 7 mod 10), Sum).

outside(N, Gap, Count) :- findall(X, (between(1, N, X), (X-Gap)*(X-Gap-2) > 0, X xor 5 > 9), Xs), length(Xs, Count).

result(Total) :-
    aggregate_all(sum(S+C), (between(1, 600, I), N is 2050+I, digits(N, S), Gap is I mod 5 + 2, outside(N, Gap, C)), Total).
