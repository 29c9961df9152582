% Writing terms, and format/2.

f(Template, Args, R) :- format(string(R), Template, Args).

%= write('a b'+"s"), writeq('a b'+"s"), print('$VAR'(1)) ==> a b+s'a b'+"s"B[A]
%= write_canonical(f(X,_,X,'$VAR'(1),[a,"s"],1+2)) ==> f(A,_,A,'$VAR'(1),[a,"s"],+(1,2))[A]
%= put_char(a), tab(1+1), put_char(é), tab(-1), flush_output ==> a  é[A]
%= put_char(ab) ==> type_error(character,ab)
%= write_term(f('A',X,'$VAR'(1),1+2),[quoted(true),numbervars(true),ignore_ops(true),variable_names(['X'=X])]) ==> f('A',X,B,+(1,2))[A]
%= write_term(f(a,b),[spacing(next_argument),fullstop(true)]), write_term((a:-b),[priority(999)]) ==> f(a, b). (a:-b)[A]
%= write_term(a,[quoted(maybe)]) ==> type_error(bool,maybe)
%= write_term(a,[_]) ==> instantiation_error
%= write_term(a,[colour(red)]) ==> a[A]
%= format("~w and ~a",[f(x),b]), format(" ~w",single), format('~~') ==> f(x) and b single~[A]
%= f("~q ~p ~k ~i~W",['A','B'+1,1+2,skipped,'C',[quoted(true)]],R) ==> ["'A' 'B'+1 +(1,2) 'C'"]
%= f("~s~s~c~3c~*c",["ab",[99],100,0'x,2,0'y],R) ==> ["abcdxxxyy"]
%= f("a~nb~2nc~N~Nd",[],R) ==> ["a\nb\n\nc\nd"]
%= f("~d ~2d ~2d ~D ~2D ~I",[-12,5,-1234,1234567,1234567,1000000],R) ==> ["-12 0.05 -12.34 1,234,567 12,345.67 1_000_000"]
%= X is -(10^25), f("~d ~D ~3d ~2f ~e ~g ~16r",[X,X,X,X,X,X,X],R) ==> ["-10000000000000000000000000 -10,000,000,000,000,000,000,000,000 -10000000000000000000000.000 -10000000000000000000000000.00 -1.000000e+25 -1e+25 -84595161401484a000000"]
%= X is 10^30+1, f("~0f ~30e",[X,X],R) ==> ["1000000000000000000000000000001 1.000000000000000000000000000001e+30"]
%= f("~8r ~16r ~16R ~36r",[8,255,-255,35],R) ==> ["10 ff -FF z"]
%= f("~f ~2f ~0f ~0f ~20f ~1f",[1.5,3,0.5,1.5,0.1,1/4.0],R) ==> ["1.500000 3.00 0 2 0.10000000000000000555 0.2"]
%= f("~e ~0e ~2e ~3e ~e ~2E",[1.5,25,0.000999999,99999,0,1.0e100],R) ==> ["1.500000e+00 2e+01 1.00e-03 1.000e+05 0.000000e+00 1.00E+100"]
%= f("~g ~g ~g ~g ~g ~3g ~g",[0.1,100000.0,1.0e6,0.0001,0.00001,1234.5,0.0],R) ==> ["0.1 100000 1e+06 0.0001 1e-05 1.23e+03 0"]
%= f("~f ~e",[inf,nan],R) ==> ["inf nan"]
%= f("~w~t~6|~w~n~t~w~6|",[a,b,c],R) ==> ["a     b\n     c"]
%= f("~t~w~t~7|~`-t~w~5+~w~+|",[mid,r,l],R) ==> ["  mid  ----rl       |"]
%= f("~`.t~`*t~`-t~8|",[],R) ==> ["..***---"]
%= f("overrun~3|~w~t~4+|",[a],R) ==> ["overruna   |"]
%= f("é~t~*|é",[3],R) ==> ["é  é"]
%= f("a\tb~20|c~n12345678\td~20|e~n1234567\td~20|e",[],R) ==> ["a\tb            c\n12345678\td    e\n1234567\td    e"]
%= write(abc), format("~tx~8|") ==> abc    x[A]
%= format(atom(R),"~w",[1]) ; format(codes(R),"a",[]) ; format(chars(R,_),"ab",[]) ==> ['1',[97],[a,b|A]]
%= f("~w",[],R) ==> format('not enough arguments')
%= f("~w",[a,b],R) ==> format('too many arguments')
%= f("~z",[a],R) ==> existence_error(format_character,z)
%= f("~d",[1.0],R) ==> format_argument_type(d,1.0)
%= f("~a",[f(x)],R) ==> format_argument_type(a,f(x))
%= f("~37r",[1],R) ==> domain_error(radix,37)
%= f("~*c",[-1,97],R) ==> format('no or negative integer for `*\' argument')
%= N is 10^12, format("~*c",[N,0'x]) ==> resource_error
%= N is 10^12, format("~t~*|",[N]) ==> resource_error
%= format("~99999999999999999999999f",[1.0]) ==> resource_error
%= N is 10^12, tab(N) ==> resource_error
%= f("~70000f",[0.5],S), string_length(S,R) ==> [70002]
%= X = f(X), write(X) ==> representation_error(acyclic_term)
%@ iso
%= write_term(a,[colour(red)]) ==> domain_error(write_option,colour(red))
%= write_term(a,[quoted(maybe)]) ==> domain_error(write_option,quoted(maybe))
%= put_char(97) ==> type_error(character,97)
