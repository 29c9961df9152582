% Streams that need no file: strings, captured output and the standard three.

from(Text, Stream, Goal) :- open_string(Text, Stream), Goal.
portray(secret(_)) :- write(hidden).

%= from("aé", S, (peek_char(S,A), get_char(S,B), get_code(S,C), peek_code(S,D), get_char(S,E))), R = [A,B,C,D,E] ==> [[a,a,233,-1,end_of_file]]
%= from("a. b.\nc", S, (read(S,A), get_char(S,B), read(S,C), get_char(S,D))), R = [A,B,C,D] ==> [[a,' ',b,'\n']]
%= from("'a. b'. /* c. */ 0'. . % d.\n1.5.%\n", S, (read(S,A), read(S,B), read(S,C), read(S,D))), R = [A,B,C,D] ==> [['a. b',46,1.5,end_of_file]]
%= from("f(X,_Y,_,Z,Z).", S, read_term(S,T,[variables(V),variable_names(N),singletons(O)])), R = t(T,V,N,O) ==> [t(f(A,B,C,D,D),[A,B,C,D],['X'=A,'_Y'=B,'Z'=D],['X'=A,'_Y'=B])]
%= from("\na b. c.", S, (catch(read(S,_), error(E,stream(S,L,C,_)), true), read(S,T))), R = [E,L,C,T] ==> [[syntax_error(operator_expected),2,2,c]]
%= from("a b. c.", S, (\+ read_term(S,_,[syntax_errors(quiet)]), read(S,R))) ==> [c]
%= from("a b. c.", S, read_term(S,R,[syntax_errors(dec10)])) ==> [c]
%= from("a", S, read(S,R)) ==> syntax_error(end_of_file)
%= from("\n\n \"a\".", S, read_term(S,T,[term_position(P),double_quotes(atom)])), stream_position_data(line_count,P,L), R = T-L ==> [a-3]
%= from("  a b , c\nrest", S, (read_string(S,","," ",E,A), read_string(S,3,B), read_string(S,N,C))), R = [E,A,B,N,C] ==> [[44,"a b"," c\n",4,"rest"]]
%= from("a\r\n\nb", S, findall(L, (between(1,4,_), read_line_to_string(S,L)), R)) ==> [["a","","b",end_of_file]]
%= from("a\nb", S, (read_line_to_codes(S,R,T), read_line_to_codes(S,T,_))) ==> [[97,10,98]]
%= from("ab\nc", S, (skip(S,'\n'), line_count(S,L), character_count(S,C), line_position(S,P))), R = [L,C,P] ==> [[2,3,0]]
%= from(" \n ab", S, (see(S), get(A), get0(B), get(C), seen, seeing(D))), R = [A,B,C,D] ==> [[97,98,-1,user]]
%= from("ab", S, (stream_property(S,position(P)), get_char(S,_), set_stream_position(S,P), get_char(S,R))) ==> [a]
%= from("a", S, findall(E, (between(1,3,_), stream_property(S,end_of_stream(E)), get_char(S,_)), R)) ==> [[not,at,past]]
%= from("a", S, (set_stream(S,alias(in)), get_char(in,R), at_end_of_stream(in), close(in), \+ is_stream(in))) ==> [a]
%= from("a", S, (set_input(S), close(S), current_input(I), stream_property(I,alias(R)))) ==> [user_input]
%= close(user_output), write(user_output,a) ==> a[A]
%= get_char(user_output,R) ==> permission_error(input,stream,user_output)
%= put_byte(user_output,65) ==> permission_error(output,text_stream,user_output)
%= write(nowhere,a) ==> existence_error(stream,nowhere)
%= close(f(x)) ==> domain_error(stream_or_alias,f(x))
%= set_stream_position(user_input,foo) ==> domain_error(stream_position,foo)
%= with_output_to(string(R), (write(a), with_output_to(atom(X), write(b)), tab(1), write(X))) ==> ["a b"]
%= with_output_to(codes(R,_), (member(X,[a,b]), write(X))) ==> [[97|A]]
%= \+ with_output_to(string(_), (write(lost), fail)), write(kept) ==> kept[A]
%= catch(with_output_to(string(_), (write(lost), throw(up))), R, write(kept)) ==> kept[up]
%= with_output_to(string(R), (write(user_output,a), write(b), told, write(c))) ==> a["bc"]
%= write(ab), format(user_output, "~t~w~5|", [c]) ==> ab  c[A]
%= format(atom(R), "~t~@~4||~p", [write(x), f(secret(1))]) ==> ['   x|f(hidden)']
%= format("~@", [fail]) ==> []
%= print(['A',secret(1),'$VAR'(1)|secret(2)]) ==> ['A',hidden,B|hidden][A]
%= term_string(T, "f(X)", [variable_names(N)]), R = T-N ==> [f(A)-['X'=A]]
%= member(F,['/a/b.c/',/,a,'/a']), file_directory_name(F,D), file_base_name(F,B), R = [D,B] ==> [['/a','b.c'],[/,/],['.',a],[/,a]]
%= file_name_extension(B,E,'a.b.c'), file_name_extension(a,'.pl',F), file_name_extension(F,pl,G), R = [B,E,G] ==> [['a.b',c,'a.pl']]
%= directory_file_path(a,b,R) ; directory_file_path('a/',b,R) ; directory_file_path(a,'/b',R) ==> ['a/b','a/b','/b']
%= with_output_to(string(_), (repeat, tab(100000), fail)) ==> resource_error
%= repeat, open_string(abc,_), fail ==> resource_error
%@ iso
%= char_conversion(x,y), from('f(x,\'x\',0\'x).', S, read(S,R)) ==> [f(y,x,120)]
%= char_conversion(x,y), current_char_conversion(R,y) ==> [x,y]
%= char_conversion(1,a) ==> representation_error(character)
%= get_char(user_input,1) ==> type_error(in_character,1)
%= get_code(user_input,-2) ==> representation_error(in_character_code)
%= peek_byte(user_input,256) ==> type_error(in_byte,256)
%= put_code(-1) ==> representation_error(character_code)
%= current_output(user_output) ==> domain_error(stream,user_output)
%= stream_property(_,foo) ==> domain_error(stream_property,foo)
%= read_term(user_input,_,[foo]) ==> domain_error(read_option,foo)
%= close(user_input,[force(maybe)]) ==> domain_error(close_option,force(maybe))
%= open(f(x),read,_) ==> domain_error(source_sink,f(x))
%= open(f,red,_) ==> domain_error(io_mode,red)
%= open(f,read,s) ==> uninstantiation_error(s)
%= open(f,read,_,[bar]) ==> domain_error(stream_option,bar)
%= open(f,read,_,[alias(user_input)]) ==> permission_error(open,source_sink,alias(user_input))
