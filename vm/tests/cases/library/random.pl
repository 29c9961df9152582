draws(Seed, Xs) :- set_random(seed(Seed)), length(Xs, 5), maplist(random, Xs).

%= draws(1, A), draws(1, B), draws(2, C), A == B, A \== C, R = ok ==> [ok]
%= setof(X, N^(between(1, 200, N), random_between(1, 3, X)), R) ==> [[1,2,3]]
%= setof(X, N^(between(1, 200, N), random(1, 3, X)), R) ==> [[1,2]]
%= setof(X, N^(between(1, 200, N), random_member(X, [a,b,c])), R) ==> [[a,b,c]]
%= random(X), X > 0, X < 1, R = ok ==> [ok]
%= random_between(3, 1, R) ==> []
%= random_member(R, []) ==> []
%= random_permutation([c,a,b,a], P), msort(P, R) ==> [[a,a,b,c]]
%= random_select(X, [a,b,c], Xs), msort([X|Xs], R) ==> [[a,b,c]]
%= random_subseq([a,b,c], A, B), append(A, B, C), msort(C, R) ==> [[a,b,c]]
%= randseq(4, 4, L), msort(L, R) ==> [[1,2,3,4]]
%= randset(3, 100000, L), is_ordset(L), length(L, R) ==> [3]
%= randseq(4, 3, R) ==> []
% A seed gives the same numbers in every release.
%= set_random(seed(7)), member(L, [1000, 2^62, 10^40]), R is random(L) ==> [756,3058681010646938260,1242927647396192838495561043644896917780]
%= set_random(seed(7)), forall(member(L, [1000, 2^62, 10^40]), _ is random(L)), random(F), _ is random(1), random_permutation([a,b,c,d,e], P), R = F-P ==> [0.18200429252734385-[b,c,d,e,a]]
%= set_random(seed(foo)), between(1, 5, _), random_between(1, 100, R) ==> [68,76,88,5,55]
%= set_random(foo) ==> type_error(random_option,foo)
