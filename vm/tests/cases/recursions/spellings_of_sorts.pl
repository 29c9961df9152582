% The schoolbook sorts as people write them. Each is run on a long list that it would take quadratic time for.

% Quicksort.
quick([], []).
quick([H|T], S) :- split(H, T, L, G), quick(L, SL), quick(G, SG), append(SL, [H|SG], S).

split(_, [], [], []).
split(P, [X|T], [X|L], G) :- X =< P, split(P, T, L, G).
split(P, [X|T], L, [X|G]) :- X > P, split(P, T, L, G).

quick_acc(L, S) :- quick_acc(L, [], S).
quick_acc([], Acc, Acc).
quick_acc([H|T], Acc, S) :- pivoting(H, T, L, G), quick_acc(G, Acc, SG), quick_acc(L, [H|SG], S).

pivoting(_, [], [], []).
pivoting(P, [X|T], L, G) :- ( X @< P -> L = [X|L1], pivoting(P, T, L1, G) ; G = [X|G1], pivoting(P, T, L, G1) ).

quick_open(L, S) :- quick_open(L, S, []).
quick_open([X|L], R, R0) :- split(X, L, L1, L2), quick_open(L1, R, [X|R1]), quick_open(L2, R1, R0).
quick_open([], R, R).

quick_library([], []).
quick_library([H|T], S) :-
    partition(>(H), T, L, G), quick_library(L, SL), quick_library(G, SG), append([SL, [H], SG], S).

quick_filters([], []) :- !.
quick_filters([X], [X]) :- !.
quick_filters([H|T], S) :-
    include(below(H), T, L), exclude(below(H), T, G),
    quick_filters(L, SL), quick_filters(G, SG), glue(SL, [H], Front), glue(Front, SG, S).

below(P, X) :- X < P.

glue([], L, L).
glue([H|T], L, [H|R]) :- glue(T, L, R).

quick_three([], []).
quick_three([H|T], S) :-
    thirds([H|T], H, L, E, G), quick_three(L, SL), quick_three(G, SG), append(E, SG, Back), append(SL, Back, S).

thirds([], _, [], [], []).
thirds([X|T], P, L, E, G) :- compare(Order, X, P), third(Order, X, T, P, L, E, G).

third(<, X, T, P, [X|L], E, G) :- thirds(T, P, L, E, G).
third(=, X, T, P, L, [X|E], G) :- thirds(T, P, L, E, G).
third(>, X, T, P, L, E, [X|G]) :- thirds(T, P, L, E, G).

quick_turning([], []).
quick_turning([H|T], S) :- deal(T, H, [], L, [], G), quick_turning(L, A), quick_turning(G, B), append(A, [H|B], S).

deal([], _, L, L, G, G).
deal([X|T], P, L0, L, G0, G) :- ( X < P -> deal(T, P, [X|L0], L, G0, G) ; deal(T, P, L0, L, [X|G0], G) ).

quick_down(L, S) :- down(S0, L), reverse(S0, S).
down([], []).
down(S, [H|T]) :- split(H, T, L, G), down(SG, G), down(SL, L), append(SG, [H|SL], S).

by_age([], []).
by_age([person(N, A)|T], S) :-
    younger(A, T, Y, O), by_age(Y, SY), by_age(O, SO), append(SY, [person(N, A)|SO], S).

younger(_, [], [], []).
younger(A, [person(N, B)|T], [person(N, B)|Y], O) :- B < A, !, younger(A, T, Y, O).
younger(A, [P|T], Y, [P|O]) :- younger(A, T, Y, O).

% Selection sort.
select_own([], []).
select_own(L, [M|S]) :- least(L, M), without(M, L, R), select_own(R, S).

least([X], X).
least([H|T], M) :- least(T, M1), ( H < M1 -> M = H ; M = M1 ).

without(_, [], []).
without(X, [X|T], T) :- !.
without(X, [H|T], [H|R]) :- without(X, T, R).

select_list([], []).
select_list(L, [M|S]) :- min_list(L, M), select(M, L, R), !, select_list(R, S).

select_member([], []) :- !.
select_member(L, [M|S]) :- min_member(M, L), selectchk(M, L, R), select_member(R, S).

select_loosely([], []).
select_loosely(L, [M|S]) :- min_list(L, M), select(M, L, R), select_loosely(R, S).

select_last(L, S) :- select_last(L, [], S).
select_last([], S, S).
select_last([H|T], Acc, S) :- max_member(M, [H|T]), selectchk(M, [H|T], R), select_last(R, [M|Acc], S).

select_both([], []).
select_both([H|T], [M|S]) :- pull(T, H, M, R), select_both(R, S).

pull([], M, M, []).
pull([X|T], B, M, [B|R]) :- X < B, pull(T, X, M, R).
pull([X|T], B, M, [X|R]) :- X >= B, pull(T, B, M, R).

select_back([], []).
select_back(L, [M|S]) :- extract(L, M, R), select_back(R, S).

extract([X], X, []) :- !.
extract([H|T], M, R) :- extract(T, M1, R1), ( H =< M1 -> M = H, R = T ; M = M1, R = [H|R1] ).

% Bubble sort.
bubble_swap(L, S) :- swap(L, L1), !, bubble_swap(L1, S).
bubble_swap(S, S).

swap([X,Y|T], [Y,X|T]) :- X > Y.
swap([Z|T], [Z|T1]) :- swap(T, T1).

bubble_flag(L, S) :- sweep(L, L1, Swapped), ( Swapped == true -> bubble_flag(L1, S) ; S = L1 ).

sweep([X,Y|T], [Y|R], true) :- X @> Y, !, sweep([X|T], R, _).
sweep([X|T], [X|R], Swapped) :- sweep(T, R, Swapped).
sweep([], [], false).

bubble_test(L, L) :- in_order(L), !.
bubble_test(L, S) :- pass(L, L1), bubble_test(L1, S).

in_order([]).
in_order([_]).
in_order([X,Y|T]) :- X =< Y, in_order([Y|T]).

pass([X,Y|T], [Y|R]) :- X > Y, !, pass([X|T], R).
pass([X,Y|T], [X|R]) :- !, pass([Y|T], R).
pass(L, L).

bubble_same(L, S) :- pass(L, L1), L1 \= L, !, bubble_same(L1, S).
bubble_same(L, L).

bubble_acc(L, S) :- bubble_acc(L, [], S).
bubble_acc([], Acc, Acc).
bubble_acc([H|T], Acc, S) :- rise(H, T, R, Max), bubble_acc(R, [Max|Acc], S).

rise(X, [], [], X).
rise(X, [Y|T], [Y|R], Max) :- X > Y, rise(X, T, R, Max).
rise(X, [Y|T], [X|R], Max) :- X =< Y, rise(Y, T, R, Max).

bubble_pairs(L, S) :- ( swap_pairs(L, L1) -> bubble_pairs(L1, S) ; S = L ).

swap_pairs([A-X,B-Y|T], [B-Y,A-X|T]) :- A > B, !.
swap_pairs([P|T], [P|T1]) :- swap_pairs(T, T1).

% Insertion, with the parts of an item in arguments of their own.
by_score([], []).
by_score([s(Name, Score)|T], S) :- by_score(T, S0), enter(Name, Score, S0, S).

enter(N, P, [], [s(N, P)]).
enter(N, P, [s(M, Q)|T], L) :- ( P >= Q -> L = [s(N, P), s(M, Q)|T] ; L = [s(M, Q)|R], enter(N, P, T, R) ).

% With each number three times.
falling(N, L) :- findall(X, ( between(1, N, I), X is (N-I)//3 ), L).

sorts(Sort, N) :- falling(N, L), msort(L, S), once(call(Sort, L, R)), R == S.
keyed(N, X^I^Item, L) :- findall(Item, ( between(1, N, I), X is (N-I)//3 ), L).

all([quick, quick_acc, quick_open, quick_library, quick_filters, quick_three, quick_turning, quick_down, select_own,
     select_list, select_member, select_last, select_both, select_back, bubble_swap, bubble_flag, bubble_test,
     bubble_same, bubble_acc]).

% The sorts that give other than one answer, the list in order.
odd(L, Sort-Answers) :- all(Sorts), member(Sort, Sorts), findall(S, call(Sort, L, S), Answers), \+ ( msort(L, S), Answers == [S] ).

%= odd([3,1,4,1,5,9,2,6,5,3],R) ==> []
%= all(Ss), member(S,Ss), call(S,[2,1.0,2.0,1,0,1.0],R) ==> [[0,1.0,1,1.0,2.0,2],[0,1.0,1.0,1,2.0,2],[0,1.0,1,1.0,2.0,2],[0,1.0,1,1.0,2,2.0],[0,1.0,1,1.0,2,2.0],[0,1.0,1.0,1,2.0,2],[0,1.0,1.0,1,2,2.0],[0,1.0,1,1.0,2.0,2],[0,1.0,1.0,1,2.0,2],[0,1.0,1.0,1,2.0,2],[0,1.0,1.0,1,2.0,2],[0,1.0,1.0,1,2.0,2],[0,1,1.0,1.0,2.0,2],[0,1.0,1,1.0,2,2.0],[0,1.0,1,1.0,2,2.0],[0,1.0,1.0,1,2.0,2],[0,1.0,1,1.0,2,2.0],[0,1.0,1,1.0,2,2.0],[0,1.0,1,1.0,2,2.0]]
%= select_loosely([2,1,2,1],R) ==> [[1,1,2,2],[1,1,2,2],[1,1,2,2],[1,1,2,2]]
%= quick_acc([b-1,a-2,b-3],[end|_],R) ==> [[a-2,b-1,b-3,end|A]]
%= by_age([person(a,2),person(b,1),person(_,2.0),person(d,1)],R) ==> [[person(b,1),person(d,1),person(a,2),person(A,2.0)]]
%= bubble_pairs([2-a,1-b,2.0-c,1-_],R) ==> [[1-b,1-A,2-a,2.0-c]]
%= by_score([s(a,1),s(b,2),s(c,1.0),s(d,2)],R) ==> [[s(b,2),s(d,2),s(a,1),s(c,1.0)]]
%! all(Ss), member(R,Ss), \+ sorts(R,100000) ==> []
%! sorts(select_loosely,100000), R = yes ==> [yes]
%! keyed(100000,X^I^person(I,X),L), by_age(L,S), sort(2,@=<,L,S), R = stable ==> [stable]
%! keyed(100000,X^I^(X-I),L), bubble_pairs(L,S), keysort(L,S), R = stable ==> [stable]
%! keyed(300000,X^I^s(I,X),L0), reverse(L0,L), by_score(L,S), sort(2,@>=,L,S), R = stable ==> [stable]
