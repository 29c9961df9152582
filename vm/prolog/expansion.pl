% Term and goal expansion. The hooks are those of the module at hand, then of user, then of system.
%: expand_term/2 expand_goal/2
%! $load_expanded/2 $call_expanded/2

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

% Once a hook is defined, the loader calls this for each term, and the next for the goal of if/1 or elif/1.
'$load_expanded'(Module, Term) :-
    '$expand_term'(Module, Term, Expanded),
    (   is_list(Expanded)
    ->  forall(member(Each, Expanded), '$add_expanded'(Each))
    ;   '$add_expanded'(Expanded)
    ).

'$call_expanded'(Module, Goal) :-
    '$expand_body'(Goal, Module, [], Expanded),
    Module:Expanded.

'$hook_homes'(Module, Homes) :-
    (   Module == system
    ->  Homes = [system]
    ;   Module == user
    ->  Homes = [user, system]
    ;   Homes = [Module, user, system]
    ).

% The hooks of four arguments are told no positions, which their callers are free to leave unbound.
'$ask_hook'(Home, Name, Term, Result) :-
    (   '$has_hook'(Home, Name, 4),
        call(Home:Name, Term, _, Result, _)
    ;   '$has_hook'(Home, Name, 2),
        call(Home:Name, Term, Result)
    ).

% Each module's hook gets the results of the one before.
'$expand_term'(Module, Term, Expanded) :-
    (   var(Term)
    ->  Expanded = Term
    ;   '$hook_homes'(Module, Homes),
        foldl('$term_hooks', Homes, Term, Hooked),
        '$map_terms'('$expand_rule'(Module), Hooked, Expanded)
    ).

'$term_hooks'(Home, Terms, Results) :- '$map_terms'('$term_hook'(Home), Terms, Results).

'$map_terms'(Step, Terms, Results) :-
    (   is_list(Terms)
    ->  maplist(Step, Terms, Nested),
        flatten(Nested, Results)
    ;   call(Step, Terms, Results)
    ).

'$term_hook'(Home, Term, Result) :-
    (   '$ask_hook'(Home, term_expansion, Term, Expanded)
    ->  Result = Expanded
    ;   Result = Term
    ).

'$expand_rule'(Module, Rule, Clause) :-
    (   var(Rule)
    ->  Clause = Rule
    ;   Rule = Other:Inner,
        atom(Other)
    ->  Clause = Other:New,
        '$expand_rule'(Other, Inner, New)
    ;   (   dcg_translate_rule(Rule, Translated)
        ->  true
        ;   Translated = Rule
        ),
        (   '$bodies_of'(Translated, Bodies, Clause, Expanded),
            '$hook_homes'(Module, Homes),
            member(Home, Homes),
            ( '$has_hook'(Home, goal_expansion, 2) ; '$has_hook'(Home, goal_expansion, 4) )
        ->  maplist('$expand_whole'(Module), Bodies, Expanded)
        ;   Clause = Translated
        )
    ).

'$bodies_of'((Head :- Body), [Body], (Head :- New), [New]).
'$bodies_of'((Left => Body), [Guard, Body], (Head, NewGuard => New), [NewGuard, New]) :-
    nonvar(Left),
    Left = (Head, Guard).
'$bodies_of'((Head => Body), [Body], (Head => New), [New]).
'$bodies_of'((:- Body), [Body], (:- New), [New]).
'$bodies_of'((?- Body), [Body], (?- New), [New]).

'$expand_whole'(Module, Body, Expanded) :- '$expand_body'(Body, Module, [], Expanded).

% Done holds the goals that this one came from. None is expanded again, so a hook may wrap its goal.
'$expand_body'(Goal, Module, Done, Expanded) :-
    (   \+ callable(Goal)
    ->  Expanded = Goal
    ;   \+ ( member(Earlier, Done), Earlier =@= Goal ),
        '$hook_homes'(Module, Homes),
        member(Home, Homes),
        '$ask_hook'(Home, goal_expansion, Goal, Next)
    ->  '$expand_body'(Next, Module, [Goal|Done], Expanded)
    ;   Goal = Other:Inner,
        atom(Other)
    ->  Expanded = Other:New,
        '$expand_body'(Inner, Other, Done, New)
    ;   '$argument_kinds'(Goal, Module, Kinds)
    ->  Goal =.. [Name|Arguments],
        '$expand_arguments'(Kinds, Arguments, Module, Done, NewArguments),
        Expanded =.. [Name|NewArguments]
    ;   Expanded = Goal
    ).

'$argument_kinds'(Goal, Module, Kinds) :-
    (   '$is_connective'(Goal)
    ->  Kinds = [0, 0]
    ;   '$meta_arguments'(Module, Goal, Home, Declared),
        (   Home == system,
            Goal =.. [Name|Arguments],
            '$library_kinds'(Name, Arguments, Finer)
        ->  Kinds = Finer
        ;   Kinds = Declared
        )
    ).

% What a declaration cannot say: how many arguments the body of a lambda lacks, and that the variables of a
% goal have a meaning, so that it must gain none. The arguments after these are plain.
'$library_kinds'(>>, [Parameters, _|Given], [?, Lacking]) :-
    ( nonvar(Parameters), Parameters = _/List -> true ; List = Parameters ),
    is_list(List),
    length(List, Taken),
    length(Given, Count),
    Lacking is max(0, Count-Taken).
'$library_kinds'(\, [_|Given], [hats(Count)]) :- length(Given, Count).
'$library_kinds'(distinct, [_], [closed]).
'$library_kinds'(foreach, [_, _], [0, closed]).

'$expand_arguments'([], Arguments, _, _, Arguments).
'$expand_arguments'([Kind|Kinds], [Argument|Arguments], Module, Done, [New|News]) :-
    (   \+ callable(Argument)
    ->  New = Argument
    ;   Argument = Other:Inner,
        Kind \== 0
    ->  (   atom(Other)
        ->  New = Other:NewInner,
            '$expand_arguments'([Kind], [Inner], Other, Done, [NewInner])
        ;   New = Argument
        )
    ;   '$expand_argument'(Kind, Argument, Module, Done, Expanded)
    ->  New = Expanded
    ;   New = Argument
    ),
    '$expand_arguments'(Kinds, Arguments, Module, Done, News).

% Fails where the argument is to stay as it is.
'$expand_argument'(0, Goal, Module, Done, Expanded) :- '$expand_body'(Goal, Module, Done, Expanded).
'$expand_argument'(^, Goal, Module, Done, Quantified) :-
    '$expand_body'(Goal, Module, Done, Expanded),
    '$new_variables'(Goal, Expanded, Added),
    (   Added == []
    ->  Quantified = Expanded
    ;   Quantified = Added^Expanded
    ).
'$expand_argument'(closed, Goal, Module, Done, New) :- '$expand_closure'(Goal, [], Goal, Module, Done, New).
'$expand_argument'(//, Body, Module, Done, New) :-
    catch(dcg_translate_rule((head --> Body), (head(Start, End) :- Goal)), error(type_error(_, _), _), fail),
    '$expand_closure'(Body, [Start, End], Goal, Module, Done, New).
'$expand_argument'(hats(Count), Body, Module, Done, New) :-
    (   Count > 0,
        Body = Parameter^Inner
    ->  New = Parameter^NewInner,
        Left is Count-1,
        '$expand_arguments'([hats(Left)], [Inner], Module, Done, [NewInner])
    ;   '$expand_argument'(Count, Body, Module, Done, New)
    ).
'$expand_argument'(Count, Closure, Module, Done, New) :-
    integer(Count),
    Count > 0,
    length(Extra, Count),
    '$extended'(Closure, Extra, Goal),
    '$expand_closure'(Closure, Extra, Goal, Module, Done, New).

% Goal is what Closure calls when it gets the arguments Extra. If its expansion is no call of another
% closure with those, it becomes the body of a new predicate, whose other variables are fresh in each call.
% A hook that binds a variable, or raises an exception, needs values that only the call will have.
'$expand_closure'(Closure, Extra, Goal, Module, Done, New) :-
    term_variables(Closure-Extra, Unknown),
    '$attempt'('$expand_blindly'(Goal, Module, Done, Expanded), true),
    term_variables(Unknown, StillUnknown),
    StillUnknown == Unknown,
    Expanded \== Goal,
    term_variables(Closure, Shared),
    (   '$shortened'(Expanded, Extra, Shared, Short)
    ->  New = Short
    ;   append(Shared, Extra, Arguments),
        '$auxiliary'(Module, Arguments, Expanded, Name),
        New =.. [Name|Shared]
    ).

% A hook that walks an unbound argument may do so until memory runs out.
'$expand_blindly'(Goal, Module, Done, Expanded) :-
    catch('$expand_body'(Goal, Module, Done, Expanded), error(resource_error(_), _), fail).

'$shortened'(Goal, Extra, Shared, Closure) :-
    callable(Goal),
    append(Shared, Extra, Variables),
    term_variables(Variables, Distinct),
    Distinct == Variables,
    Goal =.. [Name|Arguments],
    append(Own, Last, Arguments),
    Last == Extra,
    '$new_variables'(Shared, Own, []),
    Closure =.. [Name|Own].

'$extended'(Closure, Extra, Goal) :-
    Closure =.. Parts,
    append(Parts, Extra, All),
    Goal =.. All.

'$new_variables'(Before, After, Added) :-
    term_variables(Before, Old),
    term_variables(Old-After, All),
    append(Old, Added, All).

% The predicate is static, and goes when its file is loaded again, so no two files share one. Its name
% follows from the clause, and '$auxiliary_of'/2 has the meaning of each name that was given out.
'$auxiliary'(Module, Arguments, Body, Name) :-
    ( Module == system -> Home = user ; Home = Module ),
    ( prolog_load_context(source, File) -> true ; File = [] ),
    Meaning = closure(File, Arguments, Body),
    copy_term(Meaning, Numbered),
    numbervars(Numbered),
    term_hash(Numbered, Hash),
    between(Hash, inf, Number),
    (   clause('$auxiliary_of'(Number, Known), true)
    ->  Known =@= Meaning
    ;   assertz('$auxiliary_of'(Number, Meaning))
    ),
    !,
    atomic_list_concat(['__aux_closure_', Number], Name),
    Head =.. [Name|Arguments],
    functor(Head, Name, Arity),
    (   '$has_hook'(Home, Name, Arity)
    ->  true
    ;   '$add_auxiliary'(Home, (Head :- Body))
    ).
