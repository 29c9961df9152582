% The input and output of Edinburgh Prolog.
%: get0/1 get0/2 get/1 get/2 skip/1 skip/2 put/1 put/2
%: display/1 display/2 reconsult/1 flush/0 get_single_char/1

get0(Code) :- get_code(Code).

get0(Stream, Code) :- get_code(Stream, Code).

get(Code) :-
    current_input(Stream),
    get(Stream, Code).

get(Stream, Code) :-
    get_code(Stream, Next),
    (   Next >= 0,
        code_type(Next, space)
    ->  get(Stream, Code)
    ;   Code = Next
    ).

skip(Char) :-
    current_input(Stream),
    skip(Stream, Char).

skip(Stream, Char) :-
    '$edinburgh_code'(Char, Code),
    repeat,
    get_code(Stream, Next),
    (   Next =:= Code
    ;   Next < 0
    ),
    !.

put(Char) :-
    current_output(Stream),
    put(Stream, Char).

put(Stream, Char) :-
    '$edinburgh_code'(Char, Code),
    put_code(Stream, Code).

'$edinburgh_code'(Char, Code) :-
    (   atom(Char)
    ->  char_code(Char, Code)
    ;   Code is Char
    ).

display(Term) :- write_term(Term, [quoted(true), ignore_ops(true)]).

display(Stream, Term) :- write_term(Stream, Term, [quoted(true), ignore_ops(true)]).

reconsult(File) :- consult(File).

flush :- flush_output.

% Input comes by lines, so the rest of the line is dropped.
get_single_char(Code) :-
    get_code(user_input, Next),
    (   memberchk(Next, [0'\s, 0'\t])
    ->  get_single_char(Code)
    ;   (   memberchk(Next, [-1, 0'\n])
        ->  true
        ;   skip(user_input, 0'\n)
        ),
        Code = Next
    ).
