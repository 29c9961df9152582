% Running the units of tests that the loader has collected.
%: run_tests/0 run_tests/1
%
% An outcome is passed, blocked, skipped or failed(Format, Arguments).

run_tests :-
    findall(Unit, '$test_unit'(Unit, _, _), Found),
    list_to_set(Found, Units),
    run_tests(Units).

run_tests(Spec) :-
    (   is_list(Spec)
    ->  Specs = Spec
    ;   Specs = [Spec]
    ),
    Tally = tally(0, 0, 0),
    forall(member(Each, Specs), '$run_unit'(Each, Tally)),
    Tally = tally(Passed, Failed, Blocked),
    format(user_error, '% tests: ~d passed, ~d failed, ~d blocked~n', [Passed, Failed, Blocked]),
    Failed =:= 0.

'$test_unit'(Unit, Module, Options) :- clause('$plunit':'$unit'(Unit, Module, Options), true).

'$run_unit'(Spec, Tally) :-
    (   nonvar(Spec),
        Spec = Unit:Names
    ->  true
    ;   Unit = Spec
    ),
    must_be(atom, Unit),
    (   '$test_unit'(Unit, Module, Options)
    ->  forall(( member(Option, Options), ( Option = forall(_) ; \+ '$test_setting'(Option) ) ),
               '$tell_of_test'(unit(Unit), warning, 'the option ~q is not supported', [Option])),
        '$test_guarded'(Module, Options, '$run_unit_tests'(Unit, Names, Tally), Outcome),
        '$count_outcome'(Outcome, unit(Unit), Tally)
    ;   existence_error(unit_test, Unit)
    ).

% The tests count for themselves, so their unit does not.
'$run_unit_tests'(Unit, Names, Tally, skipped) :-
    forall(( clause('$plunit':'$test'(Unit, Name, Place, Module, Options, Body), true),
             ( is_list(Names) -> memberchk(Name, Names) ; Name = Names ),
             '$test_outcome'(Module, Options, Body, test(Place, Name), Outcome)
           ),
           '$count_outcome'(Outcome, test(Place, Name), Tally)).

% There is one outcome for each answer of a forall option.
'$test_outcome'(Module, Given, Body, Test, Outcome) :-
    (   is_list(Given)
    ->  Options = Given
    ;   Options = [Given]
    ),
    (   member(Option, Options),
        \+ ( nonvar(Option), ( '$test_expects'(Option, _) ; '$test_setting'(Option) ) )
    ->  Outcome = failed('the option ~q is not supported', [Option])
    ;   memberchk(blocked(_), Options)
    ->  Outcome = blocked
    ;   option(forall(Generator), Options, true),
        catch(Module:Generator, Ball, true),
        (   var(Ball)
        ->  '$test_guarded'(Module, Options, '$test_body'(Module, Options, Body, Test), Outcome)
        ;   Outcome = failed('its generator raised ~q', [Ball])
        )
    ).

'$test_setting'(nondet).
'$test_setting'(blocked(_)).
'$test_setting'(condition(_)).
'$test_setting'(setup(_)).
'$test_setting'(cleanup(_)).
'$test_setting'(forall(_)).

'$test_expects'(true, true(true)).
'$test_expects'(true(Check), true(Check)).
'$test_expects'(A = B, true(A = B)).
'$test_expects'(A == B, true(A == B)).
'$test_expects'(A =:= B, true(A =:= B)).
'$test_expects'(A =@= B, true(A =@= B)).
'$test_expects'(fail, fail).
'$test_expects'(false, fail).
'$test_expects'(throws(Ball), throws(Ball)).
'$test_expects'(error(Formal), throws(error(Formal, _))).
'$test_expects'(error(Formal, Context), throws(error(Formal, Context))).
'$test_expects'(all(Check), answers(=, Check)) :- '$is_comparison'(Check).
'$test_expects'(set(Check), answers(sort, Check)) :- '$is_comparison'(Check).

'$is_comparison'(Check) :- compound(Check), functor(Check, _, 2).

% Calls Run for the outcome, under the options that units and tests have in common.
'$test_guarded'(Module, Options, Run, Outcome) :-
    option(condition(Condition), Options, true),
    option(setup(Setup), Options, true),
    option(cleanup(Cleanup), Options, true),
    catch(( memberchk(blocked(_), Options)
          ->  Outcome = blocked
          ;   Module:Condition
          ->  (   setup_call_cleanup(Module:Setup, once(call(Run, Found)), Module:Cleanup)
              ->  Outcome = Found
              ;   Outcome = failed('its setup failed', [])
              )
          ;   Outcome = skipped
          ),
          Ball,
          Outcome = failed('it raised ~q', [Ball])).

'$test_body'(Module, Options, Body, Test, Outcome) :-
    convlist('$test_expects', Options, Expected),
    (   memberchk(throws(Wanted), Expected)
    ->  catch(( ignore(Module:Body), Outcome = failed('it did not raise ~q', [Wanted]) ),
              Ball,
              ( subsumes_term(Wanted, Ball) -> Outcome = passed ; throw(Ball) ))
    ;   memberchk(fail, Expected)
    ->  ( Module:Body -> Outcome = failed('it succeeded', []) ; Outcome = passed )
    ;   memberchk(answers(Order, Check), Expected)
    ->  Check =.. [Comparison, Template, Listed],
        findall(Template, Module:Body, Answers),
        maplist(Order, [Answers, Listed], [Got, Wanted]),
        Goal =.. [Comparison, Got, Wanted],
        '$test_checks'([true(Goal)], Module, Outcome)
    ;   call_cleanup(Module:Body, Done = true),
        (   ( Done == true ; memberchk(nondet, Options) )
        ->  true
        ;   '$tell_of_test'(Test, warning, 'it left a choice point', [])
        )
    ->  '$test_checks'(Expected, Module, Outcome)
    ;   Outcome = failed('it failed', [])
    ).

'$test_checks'([], _, passed).
'$test_checks'([true(Check)|Checks], Module, Outcome) :-
    (   Module:Check
    ->  '$test_checks'(Checks, Module, Outcome)
    ;   Outcome = failed('~q does not hold', [Check])
    ).

'$count_outcome'(skipped, _, _).
'$count_outcome'(passed, _, Tally) :- '$count_test'(1, Tally).
'$count_outcome'(blocked, _, Tally) :- '$count_test'(3, Tally).
'$count_outcome'(failed(Format, Arguments), Test, Tally) :-
    '$count_test'(2, Tally),
    '$tell_of_test'(Test, error, Format, Arguments).

'$count_test'(Column, Tally) :-
    arg(Column, Tally, Before),
    Count is Before+1,
    '$nb_setarg'(Column, Tally, Count).

'$tell_of_test'(Test, Severity, Format, Arguments) :-
    flush_output,
    (   Test = test(File:Line, Name)
    ->  format(user_error, '~w:~d: ~w: test ~q: ', [File, Line, Severity, Name])
    ;   Test = unit(Unit),
        format(user_error, '~w: unit ~q: ', [Severity, Unit])
    ),
    format(user_error, Format, Arguments),
    nl(user_error).
