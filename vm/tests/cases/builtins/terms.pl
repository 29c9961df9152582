% Building, inspecting, comparing and changing terms.

nest(0, T, T) :- !.
nest(N, T, f(D)) :- M is N-1, nest(M, T, D).

% A term of 2^N leaves in N cells.
doubled(0, T, T) :- !.
doubled(N, T, f(D, D)) :- M is N-1, doubled(M, T, D).

%= functor(f(a,b),N,A), R = N/A ==> [f/2]
%= functor(1.5,N,A), R = N/A ==> [1.5/0]
%= functor(R,f,3) ==> [f(A,B,C)]
%= functor(R,"s",0) ==> ["s"]
%= functor(R,f,-1) ==> domain_error(not_less_than_zero,-1)
%= functor(R,f(a),1) ==> type_error(atomic,f(a))
%= functor(R,1.5,1) ==> type_error(atom,1.5)
%= functor(R,_,1) ==> instantiation_error
%= N is 10^12, functor(R,f,N) ==> resource_error
%= arg(2,f(a,b),R) ==> [b]
%= arg(0,f(a),R) ; arg(2,f(a),R) ==> []
%= arg(N,f(a,b),X), R = N-X ==> [1-a,2-b]
%= arg(R,f(a,b,a),a) ==> [1,3]
%= arg(-1,f(a),R) ==> domain_error(not_less_than_zero,-1)
%= arg(1,a,R) ==> type_error(compound,a)
%= f(a,_) =.. R ==> [[f,a,A]]
%= R =.. [f,1,2] ==> [f(1,2)]
%= R =.. [1] ==> [1]
%= R =.. [] ==> domain_error(non_empty_list,[])
%= R =.. [f|_] ==> instantiation_error
%= R =.. [f(a),1] ==> type_error(atom,f(a))
%= f(a) =.. foo ==> type_error(list,foo)
%= compound_name_arity(R,f,2) ==> [f(A,B)]
%= compound_name_arity(a,R,_) ==> type_error(compound,a)
%= compound_name_arguments(f(1,2),N,As), R = N-As ==> [f-[1,2]]
%= compound_name_arguments(R,g,[x]) ==> [g(x)]
%= T = f(X,_,X), copy_term(T,C), R = T-C ==> [f(A,B,A)-f(C,D,C)]
%= T = f(a), duplicate_term(T,C), setarg(1,C,b), R = T-C ==> [f(a)-f(b)]
%= R = f(a), ( setarg(1,R,b) ; true ) ==> [f(b),f(a)]
%= T = f(a), T =.. L, arg(1,T,X), setarg(1,T,b), R = L-X ==> [[f,a]-a]
%= R = f(a), ( nb_setarg(1,R,g(_,"s",1.5)), fail ; numlist(1,50,_) ) ==> [f(g(A,"s",1.5))]
%= R = f(0), forall(between(1,20,X), ( arg(1,R,A), B is A+X*10^20, nb_setarg(1,R,B) )) ==> [f(21000000000000000000000)]
%= setarg(2,f(a),R) ==> []
%= term_variables(f(X,g(Y,X),_),Vs), R = Y-Vs ==> [A-[B,A,C]]
%= term_variables(f(_),R,[end]) ==> [[A,end]]
%= R = f(X,_,X), numbervars(R,25,27) ==> [f(Z,A1,Z)]
%= R = f(_,_), numbervars(R) ==> [f(A,B)]
%= member(R,[a,f(_),"s",[a],[a|_]]), ground(R) ==> [a,"s",[a]]
%= member(R,[a,[],"s",[a],[a|_],[a|b]]), ( is_list(R) ; string(R) ) ==> [[],"s",[a]]
%= unify_with_occurs_check(f(X,Y),f(Y,g(X))) ==> []
%= unify_with_occurs_check(f(X,Y,1.5),f(g(Y),a,1.5)), R = X ==> [g(a)]
%= X = f(X), Y = f(f(Y)), unify_with_occurs_check(X,Y), unify_with_occurs_check(_,X), R = yes ==> [yes]
%= member(R,[f(_)-f(a),f(a)-f(_),f(X,X)-f(_,_),f(_,_)-f(X,X),X-f(X)]), R = G-S, subsumes_term(G,S) ==> [f(A)-f(a),f(B,C)-f(D,D)]
%= member(R,[f(X,Y)-f(Y,X),f(X,X)-f(X,Y),f(X,Y)-f(X,X),1-1.0,f(X,g(X))-f(Y,g(X))]), R = A-B, A =@= B ==> [f(A,B)-f(B,A)]
%= f(X,_) \=@= f(X,X), R = yes ==> [yes]
%= member(R,[a-a,a-b,X-X,X-a,f(X,a)-f(_,b)]), R = A-B, ?=(A,B) ==> [a-a,a-b,A-A,f(B,a)-f(C,b)]
%= X = f(X,_), copy_term(X,Y), X =@= Y, cyclic_term(Y), \+ acyclic_term(X), \+ ground(X), R = yes ==> [yes]
%= term_hash(f(_),R) ==> [A]
%= X = g(1.5,"s"), term_hash(f(X,X),H), term_hash(f(g(1.5,"s"),g(1.5,"s")),H), \+ term_hash(f(X),H), R = yes ==> [yes]
%= X = f(X), term_hash(X,H), integer(H), R = yes ==> [yes]
%@ large
%= nest(1000000,X,A), copy_term(A,B), A =@= B, subsumes_term(B,A), unify_with_occurs_check(A,B), X = 1, term_hash(A,H), term_hash(B,H), R = yes ==> [yes]
%= doubled(80,X,A), doubled(80,_,B), A =@= B, unify_with_occurs_check(A,B), X = 1, term_hash(A,H), term_hash(B,H), R = yes ==> [yes]
%@ iso
%= arg(R,f(a),a) ==> instantiation_error
%= current_prolog_flag(max_arity,A), N is A+1, functor(R,f,N) ==> representation_error(max_arity)
%= term_variables(f(_),foo) ==> type_error(list,foo)
