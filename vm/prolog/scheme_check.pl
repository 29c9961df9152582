% What rules mean, for `rrvm check`. The engine chooses the calls, and runs each export under a time limit.
%! $check_read/2 $check_select/4 $check_unfold/2 $check_reach/3 $check_mode/3 $check_trial/4 $check_clear/0
%
% Rules run here from their terms, so that a verdict owes nothing to the unfolder or to a level that is
% still to be tested. Between queries the state is in the database:
%
%   '$subject'(N, Rule, Constants, Context)   each rule of the source that has a scheme
%   '$context'(context(Module, Scheme, Rules, Rest))   of the selected one; Rest is `clauses` or `fail`
%   '$level'(Level, Rule)
%   '$solved'(Hash, Call, Answers)

'$check_clear' :-
    retractall('$subject'(_, _, _, _)),
    '$forget_selection'.

'$forget_selection' :-
    retractall('$context'(_)),
    retractall('$level'(_, _)),
    retractall('$solved'(_, _, _)).

% '$check_read'(+Source, -Count): notes the subjects of a directive or a clause.
'$check_read'(Source, Count) :-
    '$check_clear',
    findall('$subject'(_, Rule, Constants, Context), '$subject_in'(Source, Rule, Constants, Context), All),
    foldl(system:'$note_subject', All, 0, Count).

'$note_subject'(Subject, Before, N) :-
    N is Before + 1,
    arg(1, Subject, N),
    assertz(Subject).

'$subject_in'(directive(Module, Scheme, Lists, Clauses), Rule, Constants, context(Module, Scheme, Rules, clauses)) :-
    '$first_rule'(Lists, Rule, Rules),
    '$constants'(Clauses, Constants).
'$subject_in'(clause(Module, Body), Rule, Constants, context(user, simp_unf, Rules, fail)) :-
    '$goal_in'(Body, [], Goal, Earlier),
    '$lists_passed'(Goal, Given),
    '$without_marker'(Given, Wanted),
    ( '$first_rule'(Wanted, _, _) -> Makers = true ; '$makers'(Earlier, Wanted, true, Makers) ),
    limit(16, catch(Module:Makers, _, fail)),
    '$without_marker'(Wanted, Lists),
    '$first_rule'(Lists, Rule, Rules),
    '$constants'(Rules, Constants).

'$lists_passed'(unf(_, Rules, _), [Rules]).
'$lists_passed'(umr(_, Lists), Lists).

'$without_marker'(Given, Lists) :-
    ( is_list(Given) -> exclude(subsumes_term(goal(_)), Given, Lists) ; Lists = Given ).

'$first_rule'(Lists, Rule, Rules) :-
    is_list(Lists),
    maplist(is_list, Lists),
    append(Lists, Rules),
    maplist(system:'$is_rule', Rules),
    member([Rule|_], Lists),
    Rule \= (_ :- _, _, _, true, _).

'$is_rule'(Rule) :-
    subsumes_term((_ :- _, !, _, _, _), Rule),
    Rule = (Head :- Guard, !, Before, Calls, After),
    maplist(callable, [Head, Guard, Before, Calls, After]).

% '$goal_in'(+Body, +Earlier0, -Goal, -Earlier): Earlier has the goals that run before Goal, the last first.
'$goal_in'(Body, _, _, _) :- \+ compound(Body), !, fail.
'$goal_in'(Body, Earlier0, Goal, Earlier) :-
    ( Body = (A, B) ; Body = (A -> B) ; Body = (A *-> B) ),
    !,
    (   '$goal_in'(A, Earlier0, Goal, Earlier)
    ;   '$goal_in'(B, [A|Earlier0], Goal, Earlier)
    ).
'$goal_in'(Body, Earlier, Body, Earlier) :- '$lists_passed'(Body, _), !.
'$goal_in'(Body, Earlier0, Goal, Earlier) :-
    Body =.. [_|Parts],
    member(Part, Parts),
    '$goal_in'(Part, Earlier0, Goal, Earlier).

% The earlier goals that the rule lists depend on. The others may need the clause's arguments.
'$makers'([], _, Makers, Makers).
'$makers'([Goal|Earlier], Lists, Later, Makers) :-
    term_variables(Lists-Later, Needed),
    term_variables(Goal, Own),
    (   member(X, Own), member(Y, Needed), X == Y
    ->  '$makers'(Earlier, Lists, (Goal, Later), Makers)
    ;   '$makers'(Earlier, Lists, Later, Makers)
    ).

'$constants'(Term, Constants) :-
    findall(N, '$integer_in'(Term, N), All),
    sort(All, Constants).

'$integer_in'(N, N) :- integer(N).
'$integer_in'(Term, N) :- compound(Term), Term =.. [_|Parts], member(Part, Parts), '$integer_in'(Part, N).

% '$check_select'(+N, -Name, -Arity, -Constants)
'$check_select'(N, Name, Arity, Constants) :-
    '$forget_selection',
    user:'$subject'(N, Rule, Constants, Context),
    assertz('$context'(Context)),
    assertz('$level'(0, Rule)),
    Rule = (Head :- _),
    functor(Head, Name, Arity).

% '$check_unfold'(+Level, -Result): builds that level from the one below. Fails if the scheme does.
'$check_unfold'(Level, Result) :-
    Below is Level - 1,
    user:'$level'(Below, Rule),
    user:'$context'(context(Module, Scheme, _, _)),
    '$text'(Rule, Given),
    catch(once(call(Module:Scheme, Rule, Unfolded)), Ball, true),
    (   nonvar(Ball)
    ->  '$raised'(Ball, Outcome), '$outcome_text'(Outcome, Text), Result = broken(Given, Text)
    ;   '$is_rule'(Unfolded)
    ->  assertz('$level'(Level, Unfolded)), Result = built
    ;   '$text'(Unfolded, Shown), atomic_list_concat(['gives ', Shown, ', which is no rule'], Text),
        Result = broken(Given, Text)
    ).

'$call_with'(Arguments, Goal) :-
    user:'$level'(0, (Head :- _)),
    functor(Head, Name, _),
    Goal =.. [Name|Arguments].

% '$check_reach'(+Level, +Steps, +Arguments): the rule applies once, or twice in a row.
'$check_reach'(Level, Steps, Arguments) :-
    '$call_with'(Arguments, Goal),
    user:'$level'(Level, Rule),
    ( Steps == 1 -> '$applies'(Rule, Goal) ; '$applies_twice'(Rule, Goal) ).

% '$check_mode'(+Arguments, +Depth, -IsGround): the original rule applies, and leads to an answer.
'$check_mode'(Arguments, Depth, IsGround) :-
    '$call_with'(Arguments, Goal),
    user:'$level'(0, Rule),
    '$step'(Rule, Goal, '$solve'(Depth)),
    ( ground(Goal) -> IsGround = true ; IsGround = false ).

                /* Running rules */

'$run'(Goal) :-
    user:'$context'(context(Module, _, _, _)),
    call(Module:Goal).

'$enter'(Rule, Goal, Before, Calls, After) :-
    copy_term(Rule, (Goal :- Guard, !, Before, Calls, After)),
    once('$run'(Guard)).

'$applies'(Rule, Goal) :- \+ \+ '$enter'(Rule, Goal, _, _, _).

% A rule with several calls need not apply to them all: the farthest may be a base case already.
'$applies_twice'(Rule, Goal) :- \+ \+ ( '$leads_to'(Rule, Goal, Call), '$applies'(Rule, Call) ).

'$leads_to'(Rule, Goal, Call) :-
    '$enter'(Rule, Goal, Before, Calls, _),
    once('$run'(Before)),
    '$conjunct'(Calls, Call).

'$conjunct'((A, B), Goal) :- !, ( '$conjunct'(A, Goal) ; '$conjunct'(B, Goal) ).
'$conjunct'(Goal, Goal).

% One step, in which Solver gets each recursive call.
'$step'(Rule, Goal, Solver) :-
    '$enter'(Rule, Goal, Before, Calls, After),
    '$finish'(Before, Calls, After, Solver).

'$finish'(Before, Calls, After, Solver) :-
    '$run'(Before),
    '$each_call'(Calls, Solver),
    '$run'(After).

'$each_call'(true, _) :- !.
'$each_call'((A, B), Solver) :- !, '$each_call'(A, Solver), '$each_call'(B, Solver).
'$each_call'(Call, Solver) :- call(system:Solver, Call).

'$step_again'(Rule, Depth, Goal) :-
    (   '$applies'(Rule, Goal)
    ->  '$step'(Rule, Goal, '$solve'(Depth))
    ;   '$solve'(Depth, Goal)
    ).

% With the rules as they were given. Calls side by side are remembered, or Fibonacci would be out of reach.
'$solve'(Depth, Goal) :-
    ( Depth > 0 -> Less is Depth - 1 ; throw(scheme_check(too_deep)) ),
    user:'$context'(context(_, _, Rules, Rest)),
    (   member(Rule, Rules), '$enter'(Rule, Goal, Before, Calls, After)
    ->  ( Calls = (_, _) -> Solver = '$solve_once'(Less) ; Solver = '$solve'(Less) ),
        '$finish'(Before, Calls, After, Solver)
    ;   Rest == clauses,
        '$run'(Goal)
    ).

'$solve_once'(Depth, Goal) :-
    copy_term(Goal, Key),
    numbervars(Key, 0, _),
    term_hash(Key, Hash),
    (   user:'$solved'(Hash, Key, Answers)
    ->  true
    ;   '$answers'(Goal, '$solve'(Depth, Goal), Answers),
        assertz('$solved'(Hash, Key, Answers))
    ),
    member(Goal, Answers).

'$answers'(Goal, Way, Answers) :- findall(Goal, limit(4, system:Way), Answers).

                /* Trials */

'$outcome'(Goal, Way, Outcome) :-
    catch(( '$answers'(Goal, Way, Answers), Outcome = answers(Answers) ), Ball, '$raised'(Ball, Outcome)).

'$raised'(scheme_check(too_deep), endless) :- !.
'$raised'(error(resource_error(_), _), endless) :- !.
'$raised'(error(Formal, _), raises(Formal)) :- !.
'$raised'(Ball, raises(Ball)).

% '$check_trial'(+Level, +Arguments, +Depth, -Verdict): tests that level against the one below, or level 0
% against the clauses. The verdict is `agree` if both give the same answers, or else
% differ(Call, Lower, Expected, Upper, Found). It fails if the call shows nothing either way.
'$check_trial'(0, Arguments, Depth, Verdict) :-
    !,
    '$call_with'(Arguments, Goal),
    user:'$level'(0, Rule),
    '$applies'(Rule, Goal),
    '$outcome'(Goal, '$solve'(Depth, Goal), Found),
    % The clauses would most likely not end either, and nothing but time limits them.
    Found \== endless,
    '$outcome'(Goal, '$run'(Goal), Expected),
    '$verdict'(Goal, [], Expected, Rule, Found, Verdict).
'$check_trial'(Level, Arguments, Depth, Verdict) :-
    '$call_with'(Arguments, Goal),
    Below is Level - 1,
    user:'$level'(Below, Lower),
    user:'$level'(Level, Upper),
    % The unfolder builds a level only for a call that the level below applies to.
    '$applies'(Lower, Goal),
    (   '$overreach'(Lower, Upper, Goal, Call, Expected)
    ->  '$outcome'(Call, '$step'(Upper, Call, '$solve'(Depth)), Found),
        '$verdict'(Call, Lower, Expected, Upper, Found, Verdict)
    ;   '$may_apply'(Upper, Goal),
        '$outcome'(Goal, '$step'(Lower, Goal, '$step_again'(Lower, Depth)), Expected),
        '$outcome'(Goal, '$step'(Upper, Goal, '$solve'(Depth)), Found),
        '$verdict'(Goal, Lower, Expected, Upper, Found, Verdict)
    ).

% A guard that raises an error is not passed over.
'$may_apply'(Rule, Goal) :- catch('$applies'(Rule, Goal), _, true).

% The unfolded guard holds where two steps do not: for the call, or for one that the rule is tried on next.
'$overreach'(Lower, Upper, Goal, Goal, only(1)) :-
    '$may_apply'(Upper, Goal),
    catch(\+ '$applies_twice'(Lower, Goal), _, fail).
'$overreach'(Lower, Upper, Goal, Call, only(0)) :-
    member(Rule, [Lower, Upper]),
    catch(( '$leads_to'(Rule, Goal, Call), \+ '$applies'(Lower, Call) ), _, fail),
    '$may_apply'(Upper, Call).

'$verdict'(_, _, Expected, _, Found, agree) :- Expected =@= Found, !, Found = answers([_|_]).
'$verdict'(Goal, Lower, Expected, Upper, Found, differ(Call, LowerText, ExpectedText, UpperText, FoundText)) :-
    Expected \== endless,
    % Which of several errors comes first is no part of a scheme's claim.
    Expected-Found \= raises(_)-raises(_),
    maplist(system:'$text', [Goal, Lower, Upper], [Call, LowerText, UpperText]),
    '$outcome_text'(Expected, ExpectedText),
    '$outcome_text'(Found, FoundText).

'$outcome_text'(only(0), 'its guard does not hold').
'$outcome_text'(only(1), 'its guard does not hold for the second step').
'$outcome_text'(endless, 'does not end within the limits').
'$outcome_text'(raises(Error), Text) :- '$text'(Error, Shown), atom_concat('raises ', Shown, Text).
'$outcome_text'(answers([]), fails).
'$outcome_text'(answers([A|As]), Text) :-
    maplist(system:'$text', [A|As], Shown),
    atomic_list_concat(Shown, ' ; ', Text).

'$text'(Term, Text) :-
    copy_term(Term, Copy),
    numbervars(Copy, 0, _),
    '$spaced'(Copy, Text).

'$spaced'((Head :- Body), Text) :-
    !,
    findall(Shown, ( '$conjunct'(Body, Goal), Goal \== true, '$spaced'(Goal, Shown) ), Goals),
    atomic_list_concat(Goals, ', ', BodyText),
    format(atom(Text), '~q :- ~w', [Head, BodyText]).
'$spaced'(Term, Text) :- format(atom(Text), '~q', [Term]).
