% Loading with options, and the start of a script.
%: load_files/2 main/0
%! $run_main/1

load_files(Files, Given) :-
    must_be(list, Given),
    merge_options(Given, [], Options),
    forall(( member(Option, Options), '$cannot_load_with'(Option) ),
           ( functor(Option, Name, _),
             format(string(What), 'the option ~w of load_files/2', [Name]),
             '$ignored'(What)
           )),
    option(imports(Wanted), Options, all),
    option(reexport(Reexport), Options, false),
    ( Wanted == all -> Imports = true, Usual = true ; Imports = Wanted, Usual = not_loaded ),
    option(if(Condition), Options, Usual),
    (   option(stream(Stream), Options)
    ->  read_string(Stream, _, Text),
        '$load_text'(Files, Text, Imports, Reexport)
    ;   '$load_files'(Files, Condition, Imports, Reexport)
    ).

'$cannot_load_with'(encoding(Name)) :- \+ memberchk(Name, [utf8, text, default]).
'$cannot_load_with'(dialect(Name)) :- Name \== swi.
'$cannot_load_with'(format(Name)) :- Name \== source.
'$cannot_load_with'(module(_)).
'$cannot_load_with'(derived_from(_)).
'$cannot_load_with'(modified(_)).
'$cannot_load_with'(expand(true)).
'$cannot_load_with'(must_be_module(true)).
'$cannot_load_with'(redefine_module(Choice)) :- Choice \== false.
'$cannot_load_with'(register(false)).
'$cannot_load_with'(sandboxed(true)).
'$cannot_load_with'(scope_settings(false)).
'$cannot_load_with'(check_script(false)).

main :-
    current_prolog_flag(argv, Arguments),
    (   prolog_load_context(module, Module)
    ->  true
    ;   Module = user
    ),
    Module:main(Arguments).

'$run_main'(Goal) :-
    (   catch(Goal, Ball, ( '$report_uncaught'(Ball), halt(2) ))
    ->  halt(0)
    ;   '$report_failure'(Goal),
        halt(1)
    ).
