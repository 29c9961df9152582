% Term and goal expansion, and the start of a script.
%: expand_term/2 expand_goal/2 load_files/2 main/0
%! $load_expanded/2 $run_main/1

expand_term(Term, Expanded) :-
    '$source_module'(Module),
    '$expand_term'(Module, Term, Expanded).

expand_goal(Goal, Expanded) :-
    '$source_module'(Module),
    '$expand_body'(Goal, Module, [], Expanded).

'$source_module'(Module) :-
    (   prolog_load_context(module, Loading)
    ->  Module = Loading
    ;   Module = user
    ).

% The loader calls this for each term, once a hook is defined.
'$load_expanded'(Module, Term) :-
    '$expand_term'(Module, Term, Expanded),
    (   is_list(Expanded)
    ->  forall(member(Each, Expanded), '$add_expanded'(Each))
    ;   '$add_expanded'(Expanded)
    ).

% The module's own hook runs first, and user's gets its results.
'$expand_term'(Module, Term, Expanded) :-
    (   var(Term)
    ->  Expanded = Term
    ;   (   Module == user
        ->  Own = Term
        ;   '$map_terms'('$term_hook'(Module), Term, Own)
        ),
        '$map_terms'('$term_hook'(user), Own, Hooked),
        '$map_terms'('$expand_rule'(Module), Hooked, Expanded)
    ).

'$map_terms'(Step, Terms, Results) :-
    (   is_list(Terms)
    ->  maplist(Step, Terms, Nested),
        flatten(Nested, Results)
    ;   call(Step, Terms, Results)
    ).

'$term_hook'(Module, Term, Result) :-
    (   '$has_hook'(Module, term_expansion),
        Module:term_expansion(Term, Expanded)
    ->  Result = Expanded
    ;   Result = Term
    ).

'$expand_rule'(Module, Rule, Clause) :-
    (   nonvar(Rule),
        dcg_translate_rule(Rule, Translated)
    ->  true
    ;   Translated = Rule
    ),
    (   nonvar(Translated),
        '$body_of'(Translated, Body, Clause, Expanded),
        once(( '$has_hook'(Module, goal_expansion) ; '$has_hook'(user, goal_expansion) ))
    ->  '$expand_body'(Body, Module, [], Expanded)
    ;   Clause = Translated
    ).

'$body_of'((Head :- Body), Body, (Head :- New), New).
'$body_of'((Head => Body), Body, (Head => New), New).
'$body_of'((:- Body), Body, (:- New), New).

% Done holds the goals that this one came from. None is expanded again, so a hook may wrap its goal.
'$expand_body'(Goal, Module, Done, Expanded) :-
    (   \+ callable(Goal)
    ->  Expanded = Goal
    ;   \+ ( member(Earlier, Done), Earlier =@= Goal ),
        member(Home, [Module, user]),
        '$has_hook'(Home, goal_expansion),
        Home:goal_expansion(Goal, Next)
    ->  '$expand_body'(Next, Module, [Goal|Done], Expanded)
    ;   Goal = Other:Inner,
        atom(Other)
    ->  Expanded = Other:New,
        '$expand_body'(Inner, Other, Done, New)
    ;   '$inner_goals'(Goal, Module, Positions),
        Positions \== []
    ->  Goal =.. [Name|Arguments],
        '$expand_arguments'(Arguments, 1, Positions, Module, Done, NewArguments),
        Expanded =.. [Name|NewArguments]
    ;   Expanded = Goal
    ).

'$inner_goals'(Goal, Module, Positions) :-
    (   functor(Goal, Name, 2),
        memberchk(Name, [',', ;, ->, *->])
    ->  Positions = [1, 2]
    ;   '$goal_arguments'(Module, Goal, Positions)
    ).

'$expand_arguments'([], _, _, _, _, []).
'$expand_arguments'([Argument|Arguments], Position, Positions, Module, Done, [New|News]) :-
    (   memberchk(Position, Positions)
    ->  '$expand_body'(Argument, Module, Done, New)
    ;   New = Argument
    ),
    Next is Position + 1,
    '$expand_arguments'(Arguments, Next, Positions, Module, Done, News).

load_files(Files, Options) :-
    must_be(list, Options),
    (   memberchk(imports(Imports), Options),
        Imports \== all
    ->  use_module(Files, Imports)
    ;   memberchk(if(Condition), Options),
        Condition == not_loaded
    ->  ensure_loaded(Files)
    ;   consult(Files)
    ).

main :-
    current_prolog_flag(argv, Arguments),
    '$source_module'(Module),
    Module:main(Arguments).

'$run_main'(Goal) :-
    (   catch(Goal, Ball, ( '$report_uncaught'(Ball), halt(2) ))
    ->  halt(0)
    ;   '$report_failure'(Goal),
        halt(1)
    ).
