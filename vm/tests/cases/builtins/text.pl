% Atoms, strings, characters, and conversions between them.

repeated(Text, Count, Atom) :- findall(Text, between(1, Count, _), Parts), atomic_list_concat(Parts, Atom).

%= atom_codes(abc,R) ; atom_chars(1.5,R) ; atom_chars(R,['1',é]) ; atom_codes(R,"abc") ==> [[97,98,99],['1','.','5'],'1é',abc]
%= atom_chars(abc,[a|R]) ==> [[b,c]]
%= atom_codes(abc,[a,b,c]), R = yes ==> [yes]
%= atom_chars(R,[a|_]) ==> instantiation_error
%= atom_chars(R,[a,f(b)]) ==> type_error(character,f(b))
%= atom_codes(R,[-1]) ==> type_error(character_code,-1)
%= atom_codes(f(x),R) ==> type_error(atom,f(x))
%= char_code(a,R) ; char_code(R,955) ==> [97,λ]
%= char_code(R,_) ==> instantiation_error
%= char_code(ab,R) ==> type_error(character,ab)
%= char_code(R,-1) ==> type_error(character_code,-1)
%= member(X,['',héllo,123,"abc"]), atom_length(X,R) ==> [0,5,3,3]
%= atom_length(f(x),R) ==> type_error(text,f(x))
%= atom_length(a,b) ==> type_error(integer,b)
%= member(T,["12"," 0x1F","-1.5e3","0'a"]), number_codes(R,T) ==> [12,31,-1500.0,97]
%= number_chars(R,['1',' ']) ==> syntax_error(illegal_number)
%= number_chars(1,['0','1']), number_chars(12,['1'|R]) ==> [['2']]
%= number_codes(a,R) ==> type_error(number,a)
%= member(A,['12','-3.5',abc,' 1','1 ','','+7',"8"]), atom_number(A,R) ==> [12,-3.5,7,8]
%= atom_number(R,12) ==> ['12']
%= atom_number(1,R) ==> type_error(atom,1)
%= number_string(R,"42") ; number_string(R,"x") ; number_string(1.5,R) ==> [42,"1.5"]
%= atom_string(12,R) ; atom_string(R,"12") ; string_to_atom("a b",R) ; string_to_atom(R,ab) ==> ["12",'12','a b',"ab"]
%= string_chars(R,[a,b]) ; string_codes(R,[97]) ; string_chars(12,R) ; string_codes("é",R) ==> ["ab","a",['1','2'],[233]]
%= member(T,[abc,[a,b],[97],"s",[]]), text_to_string(T,R) ==> ["abc","ab","a","s",""]
%= name(R,`12`) ; name(R,`1a`) ; name(ab,R) ==> [12,'1a',[97,98]]
%= term_to_atom(f('A b',"s",1+2,[x]),R) ; term_string(a:'B',R) ==> ['f(\'A b\',"s",1+2,[x])',"a:'B'"]
%= term_to_atom(R,'f(X, Y, X)') ; term_string(R,"a + b.") ==> [f(A,B,A),a+b]
%= atom_to_term('p(X, Y, X)',T,Bs), R = T-Bs ==> [p(A,B,A)-['X'=A,'Y'=B]]
%= catch(term_to_atom(_,'f(a b)'),error(R,_),true) ==> [syntax_error(operator_expected)]
%= atom_to_term(_,R,_) ==> instantiation_error
%= upcase_atom('aéß1',R) ; downcase_atom('AÉ',R) ; string_upper(ab,R) ; string_lower("AB",R) ==> ['AÉß1',aé,"AB","ab"]
%= atom_concat(a,1,R) ; atom_concat(R,b,ab) ; atom_concat(a,R,ab) ; atom_concat(b,R,ab) ==> [a1,a,b]
%= atom_concat(X,Y,aé), R = X+Y ==> [''+aé,a+é,aé+'']
%= atom_concat(R,R,abab) ==> [ab]
%= atom_concat(1,2,12), \+ atom_concat(a,b,abc), R = yes ==> [yes]
%= atom_concat(a,_,R) ==> instantiation_error
%= atom_concat(f(x),a,R) ==> type_error(atomic,f(x))
%= string_concat(a,1,R) ; string_concat(X,Y,ab), R = X+Y ==> ["a1",""+"ab","a"+"b","ab"+""]
%= text_concat(a,b,R) ; text_concat(a,"b",R) ; text_concat([a],b,R) ; text_concat(R,b,`ab`) ==> [ab,"ab",[a,b],[97]]
%= sub_atom(aé,B,L,A,S), R = t(B,L,A,S) ==> [t(0,0,2,''),t(0,1,1,a),t(0,2,0,aé),t(1,0,1,''),t(1,1,0,é),t(2,0,0,'')]
%= sub_atom(abc,1,_,_,R) ==> ['',b,bc]
%= sub_atom(abc,_,2,_,R) ==> [ab,bc]
%= sub_atom(abc,_,_,1,R) ==> [ab,b,'']
%= sub_atom(abc,1,1,_,R) ; sub_atom(abc,1,_,0,R) ; sub_atom(abc,_,2,0,R) ==> [b,bc,bc]
%= sub_atom(abc,2,2,_,R) ; sub_atom(abc,4,_,_,R) ; sub_atom(abc,1,1,0,R) ; sub_atom(abc,_,4,_,R) ==> []
%= sub_atom(éaaéaaa,B,_,A,aa), R = B-A ==> [1-4,4-1,5-0]
%= sub_atom(ab,R,_,_,'') ==> [0,1,2]
%= sub_atom(abc,0,_,R,ab) ; sub_atom(abc,R,_,0,bc) ; sub_atom(abc,0,_,R,bc) ; sub_atom(abc,R,1,_,bc) ==> [1,1]
%= sub_atom(abcd,X,_,X,R) ==> [abcd,bc,'']
%= sub_atom(abc,-1,_,_,R) ==> domain_error(not_less_than_zero,-1)
%= sub_atom(f(x),_,_,_,R) ==> type_error(atom,f(x))
%= sub_string("hello",1,3,_,R) ; sub_string(hello,R,_,_,"l") ==> ["ell",2,3]
%= member(I,[0,1,2,3]), string_code(I,"aé",R) ==> [97,233]
%= string_length("aé",R) ; string_length(123,R) ==> [2,3]
%= repeated(aé,64,A), ( sub_atom(A,63,3,_,R) ; sub_atom(A,126,_,_,R) ; sub_atom(A,128,_,_,R) ) ==> [éaé,'',a,aé,'']
%= atomic_list_concat([a,1,"s",2.5],R) ; atomic_list_concat([a,b],', ',R) ; atomic_list_concat([],x,R) ==> ['a1s2.5','a, b','']
%= atomic_list_concat(R,', ','a, 1, , b') ; atomic_list_concat(R,x,'') ==> [[a,'1','',b],['']]
%= atomic_list_concat([a,R],-,'a-b') ==> [b]
%= atomic_list_concat(R,'',abc) ==> domain_error(non_empty_atom,'')
%= atomic_list_concat([a,_],R) ==> instantiation_error
%= atomic_list_concat([f(x)],R) ==> type_error(text,f(x))
%= concat_atom([a,b],R) ; concat_atom([a,b],-,R) ==> [ab,'a-b']
%= split_string("a,b,,c",",","",R) ; split_string(" a , b ",","," ",R) ; split_string(" a b ",""," ",R) ==> [["a","b","","c"],["a","b"],["a b"]]
%= split_string("//a//b//","/","/",R) ; split_string("",",","",R) ; split_string("a;b,",",;","",R) ==> [["a","b"],[""],["a","b",""]]
%= normalize_space(atom(R),"  a \n b ") ; normalize_space(codes(R),' a') ==> ['a b',[97]]
%= char_type(a,alpha), char_type('_',csym), code_type(0' ,space), \+ char_type(a,digit(_)), R = yes ==> [yes]
%= char_type('7',digit(R)) ; char_type(R,digit(7)) ; code_type(0'F,xdigit(R)) ==> [7,'7',15]
%= char_type('A',upper(R)) ; char_type(R,upper(a)) ; char_type(a,lower(R)) ; code_type(R,lower(0'A)) ==> [a,'A','A',97]
%= member(C,[a,'A']), ( char_type(C,to_lower(R)) ; char_type(R,to_lower(C)) ; char_type(C,to_upper(R)) ; char_type(R,to_upper(C)) ) ==> ['A',a,a,'A','A',a,a,'A']
%= member(C,[a,'A']), member(D,[a,'A']), member(R,[to_lower(D)-C,to_upper(D)-C]), R = T-_, char_type(C,T) ==> [to_lower(a)-a,to_upper(a)-a,to_lower('A')-a,to_upper(a)-'A',to_lower('A')-'A',to_upper('A')-'A']
%= char_type(R,digit(_)) ==> ['0','1','2','3','4','5','6','7','8','9']
%= limit(3,char_type(R,upper)) ==> ['A','B','C']
%= char_type('(',R) ==> [ascii,print,graph,punct,to_lower('('),to_upper('('),paren(')')]
%= char_type(a,colour) ==> type_error(char_type,colour)
%@ large
%= repeated(aé,100000,A), findall(x,( between(0,199999,I), sub_atom(A,I,1,_,é) ),L), length(L,R) ==> [100000]
%= repeated(aé,100000,A), findall(B,sub_atom(A,B,_,_,éa),L), length(L,R) ==> [99999]
%= repeated(a,1000000,A), repeated(A,100000,R) ==> resource_error
%@ iso
%= atom_length(1,R) ==> type_error(atom,1)
%= atom_length([],R) ==> [2]
%= atom_length(a,-1) ==> domain_error(not_less_than_zero,-1)
%= atom_concat(a,1,R) ==> type_error(atom,1)
%= atom_chars(R,[97]) ==> type_error(character,97)
%= atom_codes(R,[-1]) ==> representation_error(character_code)
%= number_chars(1,[a|b]) ==> type_error(list,[a|b])
%= sub_atom(abc,_,_,_,1) ==> type_error(atom,1)
