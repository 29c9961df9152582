% Counts, sums, extremes and collections over the answers of a goal.
%: aggregate_all/3 aggregate_all/4 aggregate/3 aggregate/4 foreach/2 findnsols/4 findnsols/5
%! $aggregate_sum/4 $aggregate_extreme/4
%
% A specification gives an item to collect from each answer, and a way to reduce the items.

% Counts and sums keep no list, so that they run in constant memory.
aggregate_all(Spec, Goal, Result) :-
    (   Spec == count
    ->  '$count'(Goal, Result)
    ;   nonvar(Spec), Spec = sum(X)
    ->  '$aggregate_sum'(X, Goal, 0, Result)
    ;   '$aggregate_plan'(Spec, Item, Way),
        findall(Item, Goal, Items),
        '$aggregate_reduce'(Way, Items, Result)
    ).

% These two also go on from the part of a range that has been skipped.
'$aggregate_extreme'(Spec, Goal, Skipped, Result) :-
    '$aggregate_plan'(Spec, Item, Way),
    findall(Item, Goal, Found),
    append(Skipped, Found, Items),
    '$aggregate_reduce'(Way, Items, Result).

'$aggregate_sum'(X, Goal, Start, Sum) :-
    duplicate_term(total(Start), Total),
    (   call(Goal),
        arg(1, Total, Old),
        New is Old+X,
        '$nb_setarg'(1, Total, New),
        fail
    ;   arg(1, Total, Sum)
    ).

aggregate_all(Spec, Key, Goal, Result) :-
    '$aggregate_plan'(Spec, Item, Way),
    findall(Key-Item, Goal, Found),
    sort(Found, Pairs),
    pairs_values(Pairs, Items),
    '$aggregate_reduce'(Way, Items, Result).

aggregate(Spec, Goal, Result) :-
    '$aggregate_plan'(Spec, Item, Way),
    bagof(Item, Goal, Items),
    '$aggregate_reduce'(Way, Items, Result).

aggregate(Spec, Key, Goal, Result) :-
    '$aggregate_plan'(Spec, Item, Way),
    setof(Key-Item, Goal, Pairs),
    pairs_values(Pairs, Items),
    '$aggregate_reduce'(Way, Items, Result).

'$aggregate_plan'(Spec, Item, Way) :-
    (   compound(Spec),
        \+ '$aggregate_simple'(Spec, _, _)
    ->  Spec =.. [Name|Specs],
        maplist('$aggregate_part', Specs, Item, Ways),
        Way = each(Name, Ways)
    ;   '$aggregate_part'(Spec, Item, Way)
    ).

'$aggregate_part'(Spec, Item, Way) :-
    (   var(Spec) -> instantiation_error(Spec)
    ;   '$aggregate_simple'(Spec, Item, Way) -> true
    ;   domain_error(aggregate_template, Spec)
    ).

'$aggregate_simple'(count, 1, sum).
'$aggregate_simple'(sum(X), X, sum).
'$aggregate_simple'(bag(X), X, bag).
'$aggregate_simple'(set(X), X, set).
'$aggregate_simple'(max(X), X, max).
'$aggregate_simple'(min(X), X, min).
'$aggregate_simple'(max(X, Witness), X-Witness, best(max, >)).
'$aggregate_simple'(min(X, Witness), X-Witness, best(min, <)).

'$aggregate_reduce'(sum, Items, Sum) :- sum_list(Items, Sum).
'$aggregate_reduce'(bag, Items, Items).
'$aggregate_reduce'(set, Items, Set) :- sort(Items, Set).
'$aggregate_reduce'(max, [X|Xs], Max) :- First is X, max_list([First|Xs], Max).
'$aggregate_reduce'(min, [X|Xs], Min) :- First is X, min_list([First|Xs], Min).
'$aggregate_reduce'(best(Name, Beats), [X-W|Pairs], Result) :-
    First is X,
    foldl('$aggregate_better'(Beats), Pairs, First-W, Best-Witness),
    Result =.. [Name, Best, Witness].
'$aggregate_reduce'(each(Name, Ways), Rows, Result) :-
    '$aggregate_columns'(Ways, Rows, Results),
    Result =.. [Name|Results].

'$aggregate_better'(Beats, X-W, Best-Witness, Better) :-
    Value is X,
    ( call(Beats, Value, Best) -> Better = Value-W ; Better = Best-Witness ).

'$aggregate_columns'([], _, []).
'$aggregate_columns'([Way|Ways], Rows, [Result|Results]) :-
    maplist('$aggregate_split', Rows, Column, Rests),
    '$aggregate_reduce'(Way, Column, Result),
    '$aggregate_columns'(Ways, Rests, Results).

'$aggregate_split'([Item|Items], Item, Items).

% The instances of Goal share those of its variables that Generator does not have.
foreach(Generator, Goal) :-
    term_variables(Generator, Own),
    term_variables(Own-Goal, All),
    append(Own, Shared, All),
    findall(Shared-Goal, Generator, Instances),
    '$foreach'(Instances, Shared).

'$foreach'([], _).
'$foreach'([Shared-Goal|Instances], Shared) :-
    call(Goal),
    '$foreach'(Instances, Shared).

findnsols(Count, Template, Goal, List) :- findnsols(Count, Template, Goal, List, []).

% Answers gather in the arguments of Slots, where backtracking into Goal does not remove them.
findnsols(Count, Template, Goal, List, Tail) :-
    must_be(nonneg, Count),
    copy_term(Template-Goal, Answer-Copy),
    functor(Slots, slots, Count),
    duplicate_term(filled(0), Filled),
    (   Count > 0,
        call_cleanup(Copy, Done = true),
        arg(1, Filled, Before),
        Used is Before+1,
        '$nb_setarg'(Used, Slots, Answer),
        Next is Used mod Count,
        '$nb_setarg'(1, Filled, Next),
        ( Done == true -> ! ; Used =:= Count )
    ;   arg(1, Filled, Used)
    ),
    findall(Item, (between(1, Used, Position), arg(Position, Slots, Item)), List, Tail).
