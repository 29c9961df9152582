% Lines, words and simple templates.
%: string_lines/2 atomics_to_string/2 atomics_to_string/3 string_to_list/2 atom_prefix/2 concat/3
%: tokenize_atom/2 writef/1 writef/2 swritef/2 swritef/3 write_ln/1
%: sformat/2 sformat/3 is_alpha/1 is_alnum/1 is_digit/1 is_lower/1 is_upper/1 is_space/1 is_punct/1

string_lines(String, Lines) :-
    (   var(String)
    ->  append(Lines, [''], Parts),
        atomics_to_string(Parts, '\n', String)
    ;   split_string(String, '\n', '', Parts),
        ( append(Whole, [Last], Parts), string_length(Last, 0) -> Lines = Whole ; Lines = Parts )
    ).

atomics_to_string(Parts, String) :- atomics_to_string(Parts, '', String).

atomics_to_string(Parts, Separator, String) :-
    atomic_list_concat(Parts, Separator, Atom),
    atom_string(Atom, String).

string_to_list(String, Codes) :- string_codes(String, Codes).

atom_prefix(Atom, Prefix) :- sub_atom(Atom, 0, _, _, Prefix).

concat(A, B, Both) :- atom_concat(A, B, Both).

% A token is a number, a run of letters and digits, or any other character that is no layout.
tokenize_atom(Text, Tokens) :-
    text_to_string(Text, String),
    string_chars(String, Chars),
    '$tokens'(Chars, Tokens).

'$tokens'([], []).
'$tokens'([Char|Chars], Tokens) :-
    (   char_type(Char, space)
    ->  Tokens = Later, Rest = Chars
    ;   '$number_token'([Char|Chars], Token, Rest)
    ->  Tokens = [Token|Later]
    ;   '$span'([Char|Chars], alnum, Word, Rest), Word \== []
    ->  atom_chars(Token, Word), Tokens = [Token|Later]
    ;   Tokens = [Char|Later], Rest = Chars
    ),
    '$tokens'(Rest, Later).

'$number_token'(Chars, Number, Rest) :-
    ( Chars = [-|Unsigned] -> Sign = [-] ; Sign = [], Unsigned = Chars ),
    '$span'(Unsigned, digit(_), [D|Ds], After),
    (   After = ['.'|More], '$span'(More, digit(_), [F|Fs], Rest)
    ->  Fraction = ['.', F|Fs]
    ;   Fraction = [], Rest = After
    ),
    '$span'(Rest, alnum, [], _),
    append([Sign, [D|Ds], Fraction], Digits),
    number_chars(Number, Digits).

'$span'(Chars, Type, Taken, Rest) :-
    (   Chars = [Char|Later], \+ \+ char_type(Char, Type)
    ->  Taken = [Char|More],
        '$span'(Later, Type, More, Rest)
    ;   Taken = [], Rest = Chars
    ).

write_ln(Term) :- writeln(Term).

swritef(String, Template) :- swritef(String, Template, []).

swritef(String, Template, Arguments) :- with_output_to(string(String), writef(Template, Arguments)).

writef(Template) :- writef(Template, []).

writef(Template, Arguments) :-
    text_to_string(Template, String),
    string_chars(String, Chars),
    '$writef'(Chars, Arguments).

'$writef'([], _).
'$writef'([Char|Chars], Arguments) :-
    (   Char == '%', '$writef_field'(Chars, Rest, Arguments, Left)
    ->  true
    ;   Char == (\), Chars = [Next|Rest], memberchk(Next-Meant, [n-'\n', l-'\n', t-'\t', '%'-'%', (\)-(\)])
    ->  put_char(Meant), Left = Arguments
    ;   put_char(Char), Rest = Chars, Left = Arguments
    ),
    '$writef'(Rest, Left).

'$writef_field'([w|Rest], Rest, [X|Left], Left) :- write(X).
'$writef_field'([d|Rest], Rest, [X|Left], Left) :- write(X).
'$writef_field'([p|Rest], Rest, [X|Left], Left) :- print(X).
'$writef_field'([q|Rest], Rest, [X|Left], Left) :- writeq(X).
'$writef_field'([s|Rest], Rest, [X|Left], Left) :- format('~s', [X]).
'$writef_field'([n|Rest], Rest, [X|Left], Left) :- format('~c', [X]).
'$writef_field'([r|Rest], Rest, [X, Times|Left], Left) :- forall(between(1, Times, _), write(X)).
'$writef_field'(Chars, Rest, [X|Left], Left) :-
    '$span'(Chars, digit(_), [D|Ds], [Letter|Rest]),
    downcase_atom(Letter, Side),
    memberchk(Side-Format, [l-'~|~w~t~*+', r-'~|~t~w~*+', c-'~|~t~w~t~*+']),
    number_chars(Width, [D|Ds]),
    format(Format, [X, Width]).

sformat(String, Format) :- format(string(String), Format, []).

sformat(String, Format, Arguments) :- format(string(String), Format, Arguments).

is_alpha(Code) :- code_type(Code, alpha).

is_alnum(Code) :- code_type(Code, alnum).

is_digit(Code) :- code_type(Code, digit).

is_lower(Code) :- code_type(Code, lower).

is_upper(Code) :- code_type(Code, upper).

is_space(Code) :- code_type(Code, space).

is_punct(Code) :- code_type(Code, punct).
