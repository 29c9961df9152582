% Reading whole lines, streams and files, and small helpers for streams and file names.
%: read_line_to_string/2 read_line_to_codes/2 read_line_to_codes/3 read_stream_to_codes/2
%: read_stream_to_codes/3 read_file_to_string/3 read_file_to_codes/3 read_file_to_terms/3
%: stream_position_data/3 directory_file_path/3 term_string/3
%: phrase_from_file/2 phrase_from_file/3 phrase_from_stream/2

read_line_to_string(Stream, String) :-
    read_string(Stream, '\n', '\r', End, Line),
    (   End == -1,
        Line == ""
    ->  String = end_of_file
    ;   String = Line
    ).

read_line_to_codes(Stream, Codes) :-
    read_line_to_string(Stream, Line),
    (   Line == end_of_file
    ->  Codes = end_of_file
    ;   '$string_to_list'(Line, Codes, [])
    ).

% This one keeps the newline, and closes the list at the end of the stream.
read_line_to_codes(Stream, Codes, Tail) :-
    read_string(Stream, '\n', '', End, Line),
    (   End == -1
    ->  Tail = [],
        '$string_to_list'(Line, Codes, [])
    ;   '$string_to_list'(Line, Codes, [End|Tail])
    ).

read_stream_to_codes(Stream, Codes) :- read_stream_to_codes(Stream, Codes, []).

read_stream_to_codes(Stream, Codes, Tail) :-
    read_string(Stream, _, String),
    '$string_to_list'(String, Codes, Tail).

'$string_to_list'(String, Codes, Tail) :- format(codes(Codes, Tail), '~s', [String]).

read_file_to_string(File, String, Options) :-
    '$with_file'(File, Options, Stream, read_string(Stream, _, Text)),
    String = Text.

read_file_to_codes(File, Codes, Options) :-
    read_file_to_string(File, String, Options),
    '$tail_option'(Options, Tail),
    '$string_to_list'(String, Codes, Tail).

read_file_to_terms(File, Terms, Options) :-
    '$tail_option'(Options, Tail),
    '$options_among'(Options, [double_quotes(_), back_quotes(_), backquoted_string(_), var_prefix(_),
                               character_escapes(_), cycles(_), module(_), syntax_errors(_)], Reading),
    '$with_file'(File, Options, Stream, '$read_terms'(Stream, Reading, All, Tail)),
    Terms = All.

'$read_terms'(Stream, Options, Terms, Tail) :-
    read_term(Stream, Term, Options),
    (   Term == end_of_file
    ->  Terms = Tail
    ;   Terms = [Term|Rest],
        '$read_terms'(Stream, Options, Rest, Tail)
    ).

'$tail_option'(Options, Tail) :-
    (   '$options_among'(Options, [tail(_)], [tail(Given)|_])
    ->  Tail = Given
    ;   Tail = []
    ).

'$options_among'(Options, Patterns, Chosen) :-
    must_be(list, Options),
    include(system:'$matches_any'(Patterns), Options, Chosen).

'$matches_any'(Patterns, Option) :- \+ \+ memberchk(Option, Patterns).

'$with_file'(File, Options, Stream, Goal) :-
    (   '$options_among'(Options, [extensions(_), file_type(_), relative_to(_), expand(true), file_errors(fail)], [_|_])
    ->  '$ignored'('an option of absolute_file_name/3 for a file to read')
    ;   true
    ),
    '$options_among'(Options, [encoding(_), type(_), bom(_), newline(_), lock(_)], Opening),
    setup_call_cleanup(open(File, read, Stream, Opening), once(system:Goal), close(Stream)).

stream_position_data(Field, '$stream_position'(Chars, Line, Column, Bytes), Value) :-
    Fields = [char_count-Chars, line_count-Line, line_position-Column, byte_count-Bytes],
    (   var(Field)
    ->  member(Field-Value, Fields)
    ;   memberchk(Field-Value, Fields)
    ).

directory_file_path(Directory, File, Path) :-
    (   ( var(Directory) ; var(File) )
    ->  file_directory_name(Path, Directory),
        file_base_name(Path, File)
    ;   ( is_absolute_file_name(File) ; Directory == '.' )
    ->  Path = File
    ;   atomic_list_concat([Directory], Prefix),
        (   sub_atom(Prefix, _, 1, 0, /)
        ->  atomic_list_concat([Prefix, File], Path)
        ;   atomic_list_concat([Prefix, /, File], Path)
        )
    ).

term_string(Term, String, Qualified) :-
    strip_module(Qualified, Module, Options),
    (   var(String)
    ->  format(string(String), Module:'~W', [Term, [quoted(true)|Options]])
    ;   read_term_from_atom(String, Term, Options)
    ).

% The text is read whole, so the grammar sees an ordinary list.
phrase_from_file(Grammar, File) :- phrase_from_file(Grammar, File, []).

phrase_from_file(Grammar, File, Options) :-
    read_file_to_codes(File, Codes, Options),
    phrase(Grammar, Codes).

phrase_from_stream(Grammar, Stream) :-
    read_stream_to_codes(Stream, Codes),
    phrase(Grammar, Codes).
