% Anonymous predicates: Parameters>>Body, Free/Body and \X^Body.
%: >>/2 >>/3 >>/4 >>/5 >>/6 >>/7 >>/8 >>/9
%: //2 //3 //4 //5 //6 //7 //8 //9
%: \/2 \/3 \/4 \/5
%: apply/2
%
% Each call works on a copy of the lambda, which shares only the variables of Free with the original.

'>>'(Parameters, Body) :- '$lambda'(Parameters, Body, []).
'>>'(Parameters, Body, A) :- '$lambda'(Parameters, Body, [A]).
'>>'(Parameters, Body, A, B) :- '$lambda'(Parameters, Body, [A, B]).
'>>'(Parameters, Body, A, B, C) :- '$lambda'(Parameters, Body, [A, B, C]).
'>>'(Parameters, Body, A, B, C, D) :- '$lambda'(Parameters, Body, [A, B, C, D]).
'>>'(Parameters, Body, A, B, C, D, E) :- '$lambda'(Parameters, Body, [A, B, C, D, E]).
'>>'(Parameters, Body, A, B, C, D, E, F) :- '$lambda'(Parameters, Body, [A, B, C, D, E, F]).
'>>'(Parameters, Body, A, B, C, D, E, F, G) :- '$lambda'(Parameters, Body, [A, B, C, D, E, F, G]).

'/'(Free, Body) :- '$lambda'(Free/[], Body, []).
'/'(Free, Body, A) :- '$lambda'(Free/[], Body, [A]).
'/'(Free, Body, A, B) :- '$lambda'(Free/[], Body, [A, B]).
'/'(Free, Body, A, B, C) :- '$lambda'(Free/[], Body, [A, B, C]).
'/'(Free, Body, A, B, C, D) :- '$lambda'(Free/[], Body, [A, B, C, D]).
'/'(Free, Body, A, B, C, D, E) :- '$lambda'(Free/[], Body, [A, B, C, D, E]).
'/'(Free, Body, A, B, C, D, E, F) :- '$lambda'(Free/[], Body, [A, B, C, D, E, F]).
'/'(Free, Body, A, B, C, D, E, F, G) :- '$lambda'(Free/[], Body, [A, B, C, D, E, F, G]).

'\\'(Body, A) :- '$hat_lambda'(Body, [A]).
'\\'(Body, A, B) :- '$hat_lambda'(Body, [A, B]).
'\\'(Body, A, B, C) :- '$hat_lambda'(Body, [A, B, C]).
'\\'(Body, A, B, C, D) :- '$hat_lambda'(Body, [A, B, C, D]).

'$lambda'(Parameters, Body, Arguments) :-
    (   nonvar(Parameters), Parameters = Free/List
    ->  must_be(nonvar, Free),
        copy_term(Free/List>>Body, Free/Own>>Goal)
    ;   copy_term(Parameters>>Body, Own>>Goal)
    ),
    ( is_list(Own) -> true ; must_be(list, Own) ),
    '$lambda_bind'(Own, Arguments, Extra, Parameters>>Body),
    '$apply'(Extra, Goal).

'$lambda_bind'([], Extra, Extra, _).
'$lambda_bind'([Parameter|Parameters], Arguments, Extra, Lambda) :-
    (   Arguments = [Argument|Rest]
    ->  Parameter = Argument,
        '$lambda_bind'(Parameters, Rest, Extra, Lambda)
    ;   domain_error(lambda_parameters, Lambda)
    ).

'$hat_lambda'(Body, Arguments) :-
    copy_term(Body, Copy),
    '$hat_bind'(Arguments, Copy, Goal, Extra),
    '$apply'(Extra, Goal).

'$hat_bind'(Arguments, Body, Goal, Extra) :-
    (   var(Body)
    ->  instantiation_error(Body)
    ;   Body = Module:Inner
    ->  Goal = Module:Plain,
        '$hat_bind'(Arguments, Inner, Plain, Extra)
    ;   Arguments = [_|_], Body = \Inner
    ->  '$hat_bind'(Arguments, Inner, Goal, Extra)
    ;   Arguments = [Argument|Rest], Body = Parameter^Inner
    ->  Parameter = Argument,
        '$hat_bind'(Rest, Inner, Goal, Extra)
    ;   Goal = Body,
        Extra = Arguments
    ).

apply(Goal, Arguments) :-
    must_be(list, Arguments),
    '$apply'(Arguments, Goal).

'$apply'([], Goal) :- call(Goal).
'$apply'([Argument|Arguments], Goal) :-
    Call =.. [call, Goal, Argument|Arguments],
    call(Call).
