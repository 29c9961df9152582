% Reading a line as a list of tokens.
%: readln/1

% A token is a number, a word, or any other character that is no layout.
readln(Tokens) :-
    current_input(Stream),
    read_line_to_codes(Stream, Codes),
    (   Codes == end_of_file
    ->  Tokens = []
    ;   '$line_tokens'(Codes, Found),
        Tokens = Found
    ).

'$line_tokens'([], []).
'$line_tokens'([Code|Codes], Tokens) :-
    (   code_type(Code, space)
    ->  Tokens = Later, Rest = Codes
    ;   '$code_span'([Code|Codes], digit, [D|Ds], After)
    ->  (   After = [0'.|More], '$code_span'(More, digit, [F|Fs], Rest)
        ->  append([D|Ds], [0'., F|Fs], Digits)
        ;   Digits = [D|Ds], Rest = After
        ),
        number_codes(Number, Digits), Tokens = [Number|Later]
    ;   '$code_span'([Code|Codes], csym, [W|Ws], Rest)
    ->  atom_codes(Word, [W|Ws]), Tokens = [Word|Later]
    ;   char_code(Char, Code), Tokens = [Char|Later], Rest = Codes
    ),
    '$line_tokens'(Rest, Later).

'$code_span'(Codes, Type, Taken, Rest) :-
    (   Codes = [Code|Later], code_type(Code, Type)
    ->  Taken = [Code|More],
        '$code_span'(Later, Type, More, Rest)
    ;   Taken = [], Rest = Codes
    ).
