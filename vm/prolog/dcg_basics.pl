% Common non-terminals over lists of codes: library(dcg/basics).
%: string/3 string_without/4 eos/2 eol/2 remainder/3 blank/2 blanks/2 nonblank/3 nonblanks/3 blanks_to_nl/2
%: white/2 whites/2 alpha_to_lower/3 digit/3 digits/3 integer/3 float/3 number/3 xdigit/3 xdigits/3 xinteger/3
%: atom/3 csym/3 csymf/3 prolog_symbol/3 prolog_var_name/3

string([]) --> [].
string([Code|Codes]) --> [Code], string(Codes).

string_without(End, Codes) -->
    { string(End) -> string_codes(End, Stops) ; Stops = End },
    '$codes_without'(Stops, Codes).

'$codes_without'(Stops, [Code|Codes]) --> [Code], { \+ memberchk(Code, Stops) }, !, '$codes_without'(Stops, Codes).
'$codes_without'(_, []) --> [].

eos([], []).

eol --> ( "\n" -> [] ; "\r\n" -> [] ; eos ).

remainder(Rest, Rest, []).

'$code_of'(Type, Code) --> [Code], { nonvar(Code), code_type(Code, Type) }.

% The longest run.
'$codes_of'(Type, [Code|Codes]) --> '$code_of'(Type, Code), !, '$codes_of'(Type, Codes).
'$codes_of'(_, []) --> [].

blank --> '$code_of'(space, _).

blanks --> '$codes_of'(space, _).

nonblank(Code) --> '$code_of'(graph, Code).

nonblanks(Codes) --> '$codes_of'(graph, Codes).

blanks_to_nl --> ( "\n" -> [] ; blank -> blanks_to_nl ; eos ).

white --> '$code_of'(white, _).

whites --> '$codes_of'(white, _).

alpha_to_lower(Lower) -->
    [Code],
    {   nonvar(Code)
    ->  code_type(Code, alpha),
        char_code(Char, Code),
        downcase_atom(Char, Small),
        atom_codes(Small, [Lower|_])
    ;   Code = Lower
    }.

digit(Code) --> [Code], { code_type(Code, digit) }.

digits(Codes) --> '$codes_of'(digit, Codes).

csym(Code) --> '$code_of'(csym, Code).

csymf(Code) --> '$code_of'(csymf, Code).

prolog_symbol(Symbol) -->
    '$symbol_codes'([Code|Codes]),
    { atom_codes(Symbol, [Code|Codes]) }.

'$symbol_codes'([Code|Codes]) --> [Code], { memberchk(Code, `#$&*+-./:<=>?@\\^~`) }, !, '$symbol_codes'(Codes).
'$symbol_codes'([]) --> [].

prolog_var_name(Name) -->
    [First],
    { First == 0'_ -> true ; code_type(First, upper) },
    '$codes_of'(csym, Rest),
    { atom_codes(Name, [First|Rest]) }.

% Given their value, the non-terminals below generate its text.
atom(Atom) --> { nonvar(Atom), format(codes(Codes), '~w', [Atom]) }, string(Codes), !.

integer(Value) --> { integer(Value) }, !, atom(Value).
integer(Value) --> '$signed_digits'(Codes, []), { number_codes(Value, Codes) }.

float(Value) --> { float(Value) }, !, atom(Value).
float(Value) --> number(Number), { float(Number), Value = Number }.

number(Value) --> { nonvar(Value) }, !, atom(Value).
number(Value) -->
    '$signed_digits'(Codes, Rest),
    (   ".", '$digits'(Fraction, Exponent)
    ->  { Rest = [0'.|Fraction] }
    ;   { Rest = Exponent }
    ),
    (   ( "e" ; "E" ), '$signed_digits'(Power, [])
    ->  { Exponent = [0'e|Power] }
    ;   { Exponent = [] }
    ),
    { number_codes(Value, Codes) }.

'$signed_digits'(Codes, Tail) -->
    (   "-"
    ->  { Codes = [0'-|Digits] }
    ;   ( "+" -> [] ; [] ),
        { Codes = Digits }
    ),
    '$digits'(Digits, Tail).

'$digits'(Codes, Tail) --> digits([First|Rest]), { append([First|Rest], Tail, Codes) }.

xdigit(Weight) --> [Code], { code_type(Code, xdigit(Weight)) }.

xdigits([Weight|Weights]) --> xdigit(Weight), !, xdigits(Weights).
xdigits([]) --> [].

xinteger(Value) --> { integer(Value) }, !, { format(codes(Codes), '~16r', [Value]) }, string(Codes), !.
xinteger(Value) --> xdigit(First), xdigits(Rest), { foldl('$add_xdigit', Rest, First, Value) }.

'$add_xdigit'(Weight, Before, After) :- After is Before * 16 + Weight.
