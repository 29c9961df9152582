% Runtime repeated recursion unfolding in portable Prolog: the baseline that SWI-Prolog runs.
%
% The predicates take the arguments of rrvm's built-in ones (docs/schemes.md), and the schemes are those of
% examples/schemes/. As in the paper, a rule is a term that is copied and called, and equal calls are not shared.

% Lets the examples load. The workloads call the predicates below themselves.
unfold(_, _).

% The unfolder. The given rules always stay, since a later round may need them.
unf(Goal, [Rule|Rules], Unfolded) :-
    (   applies(Rule, Goal)
    ->  add_levels(Goal, Rule, Rules, Unfolded)
    ;   Unfolded = [Rule|Rules]
    ).

add_levels(Goal, Top, Lower, Unfolded) :-
    (   simp_unf(Top, Doubled),
        applies(Doubled, Goal)
    ->  add_levels(Goal, Doubled, [Top|Lower], Unfolded)
    ;   Unfolded = [Top|Lower]
    ).

applies((Head :- Guard, _), Goal) :- \+ \+ ( Head = Goal, call(Guard) ).

% The meta-interpreter. A level applies at most once along a chain of calls, or the one above it would have.
mip(true, _) :- !.
mip((First, Second), Rules) :- !, mip(First, Rules), mip(Second, Rules).
mip(Goal, Rules) :-
    enter(Rules, Goal, Calls, After, Lower),
    mip(Calls, Lower),
    call(After).

% Applies the highest rule that fits, up to its recursive calls.
enter([Rule|Rules], Goal, Calls, After, Lower) :-
    (   copy_term(Rule, (Goal :- Guard, !, Before, Calls, After)),
        call(Guard)
    ->  call(Before),
        Lower = Rules
    ;   enter(Rules, Goal, Calls, After, Lower)
    ).

% The meta-interpreter that hands back what it cannot solve. A last goal waits for the calls before it.
mip(true, _, true) :- !.
mip(call(Goal), _, true) :- !, call(Goal).
mip((First, Second), Rules, Rest) :-
    !,
    mip(First, Rules, Left),
    ( Left == true -> mip(Second, Rules, Rest) ; Rest = (Left, Second) ).
mip(Goal, Rules, Rest) :-
    (   enter(Rules, Goal, Calls, After, Lower)
    ->  ( After == true -> mip(Calls, Lower, Rest) ; mip((Calls, call(After)), Lower, Rest) )
    ;   Rest = Goal
    ).

% The round-robin processor. It fails after a whole round without progress.
umr(true, _) :- !.
umr(Goal, RuleLists) :-
    round(RuleLists, Goal, Rest, Unfolded),
    Rest \== Goal,
    umr(Rest, Unfolded).

round([], Goal, Goal, []).
round([Rules|RuleLists], Goal, Rest, [Unfolded|Others]) :-
    next_call(Goal, Call),
    unf(Call, Rules, Unfolded),
    mip(Goal, Unfolded, Left),
    round(RuleLists, Left, Rest, Others).

next_call((First, _), Call) :- !, next_call(First, Call).
next_call(Call, Call).
