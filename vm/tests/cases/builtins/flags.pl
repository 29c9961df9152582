% Operators, flags and statistics.

%= op(700,xfx,[is_in,has]), term_to_atom(T,'a is_in b'), T =.. R ==> [[is_in,a,b]]
%= op(200,xfy,user:up), current_op(P,T,up), R = P-T ==> [200-xfy]
%= op(0,yfx,mod), current_op(R,_,mod) ==> []
%= current_op(P,T,-), R = P-T ==> [200-fy,500-yfx]
%= setof(N,current_op(200,xfy,N),R) ==> [[^]]
%= op(1201,xfx,a) ==> domain_error(operator_priority,1201)
%= op(200,xxx,a) ==> domain_error(operator_specifier,xxx)
%= op(200,xfx,[a,1]) ==> type_error(atom,1)
%= op(200,xfx,_) ==> instantiation_error
%= op(200,xfx,',') ==> permission_error(modify,operator,',')
%= op(200,xfx,'|') ==> permission_error(create,operator,'|')
%= current_op(1201,_,R) ==> domain_error(operator_priority,1201)
%= current_op(_,_,1) ==> type_error(atom,1)
%= member(F,[bounded,unknown,double_quotes,max_arity,no_such_flag]), current_prolog_flag(F,R) ==> [false,error,string,unbounded]
%= current_prolog_flag(R,toward_zero) ==> [integer_rounding_function]
%= member(Q,[codes,chars,atom,string]), set_prolog_flag(double_quotes,Q), term_to_atom(R,'"ab"') ==> [[97,98],[a,b],ab,"ab"]
%= set_prolog_flag(unknown,fail), ( no_such_predicate ; R = failed ) ==> [failed]
%= set_prolog_flag(colour,red), set_prolog_flag(colour,blue), current_prolog_flag(colour,R) ==> [blue]
%= set_prolog_flag(argv,[a,b]), current_prolog_flag(argv,R) ==> [[a,b]]
%= current_prolog_flag(stack_limit,L), N is 8*L, set_prolog_flag(stack_limit,N), set_prolog_stack(global,limit(N)), current_prolog_flag(stack_limit,L), R = same ==> [same]
%= set_prolog_flag(stack_limit,50000000), current_prolog_flag(stack_limit,R) ==> [50000000]
%= create_prolog_flag(size,1,[access(read_only)]), set_prolog_flag(size,2) ==> permission_error(modify,flag,size)
%= create_prolog_flag(size,1,[access(read_only)]), create_prolog_flag(size,2,[]), create_prolog_flag(size,3,[keep(true)]), current_prolog_flag(size,R) ==> [2]
%= create_prolog_flag(size,1,[type(integer)]), set_prolog_flag(size,big) ==> type_error(integer,big)
%= member(T-V,[boolean-on,float-1,term-f(x)]), create_prolog_flag(f,V,[type(T)]), current_prolog_flag(f,R) ==> [true,1.0,f(x)]
%= dynamic(p/1 as (multifile,incremental)), member(R,[(dynamic),(multifile),(discontiguous)]), predicate_property(p(_),R) ==> [dynamic,multifile]
%= set_prolog_flag(stack_limit,much) ==> type_error(integer,much)
%= member(F,[version,encoding,prefer_rationals]), current_prolog_flag(F,R) ==> [90004,utf8,false]
%= set_prolog_flag(bounded,true) ==> permission_error(modify,flag,bounded)
%= set_prolog_flag(double_quotes,foo) ==> domain_error(double_quotes,foo)
%= current_prolog_flag(1,R) ==> type_error(atom,1)
%= member(R,[runtime,walltime,real_time]), statistics(R,[T,D]), integer(T), integer(D) ==> [runtime,walltime,real_time]
%= statistics(cputime,T), get_time(N), float(T), float(N), R = yes ==> [yes]
%= statistics(colour,R) ==> domain_error(statistics_key,colour)
%@ iso
%= op(200,xf,+) ==> permission_error(create,operator,+)
%= op(200,xfx,{}) ==> permission_error(create,operator,{})
%= current_op(a,_,_) ==> domain_error(operator_priority,a)
%= current_prolog_flag(debug,R) ==> [off]
%= current_prolog_flag(colour,R) ==> domain_error(prolog_flag,colour)
%= set_prolog_flag(debug,no) ==> domain_error(flag_value,debug+no)
