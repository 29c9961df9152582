% Small predicates that course files and puzzle solvers call.

:- use_module([library(pio), library(pure_input), library(readln), library(ansi_term)]).
:- use_module([library(porter_stem), library(filesex)]).
:- mode(up(+, -)).
:- public up/2.
:- det(up/2).

ds([D|Ds]) --> [D], ds(Ds).
ds([]) --> [].

up(a, b).

line(Text, Tokens) :-
    open_string(Text, S), current_input(Old),
    setup_call_cleanup(set_input(S), readln(Tokens), set_input(Old)).

%= phrase_from_file(ds(R), no_such_file) ==> existence_error(source_sink,no_such_file)
%= open_string("ab", S), phrase_from_stream(ds(R), S) ==> [[97,98]]
%= line("Take the red_key, 12 times!\nnext", R) ==> [['Take',the,red_key,',',12,times,!]]
%= line("pay 3.5 or -2.\n", R) ==> [[pay,3.5,or,-,2,'.']]
%= line("\n", R) ==> [[]]
%= line("", R) ==> [[]]
%= display(1+'A'), R = x ==> +(1,'A')[x]
%= sformat(R, "~w-~w", [a,b]) ==> ["a-b"]
%= sformat(R, "a") ==> ["a"]
%= flush, R = x ==> [x]
%= member(R, `a1 _A.`), is_alpha(R) ==> [97,65]
%= member(R, `a1 _A.`), is_alnum(R) ==> [97,49,65]
%= member(R, `a1 _A.`), is_digit(R) ==> [49]
%= member(R, `a1 _A.`), is_lower(R) ==> [97]
%= member(R, `a1 _A.`), is_upper(R) ==> [65]
%= member(R, `a1 _A.`), is_space(R) ==> [32]
%= member(R, `a1 _A.`), is_punct(R) ==> [95,46]
%= same_functor(f(1,2), R) ==> [f(A,B)]
%= same_functor(R, a) ==> [a]
%= mapsubterms(up, f(a,[a,c],_), R) ==> [f(b,[b,c],A)]
%= list_to_heap([2-a,1-b,3-c], H), delete_from_heap(H, P, a, G), heap_to_list(G, L), R = P-L ==> [2-[1-b,3-c]]
%= list_to_heap([2-a], H), delete_from_heap(H, _, z, R) ==> []
%= copy_term(f(X,X), C, G), R = C-G ==> [f(A,A)-[]]
%= create_prolog_flag(f, 1, []), create_prolog_flag(f, 2, [keep(true)]), current_prolog_flag(f, R) ==> [1]
%= prompt(A, '> '), prompt(B, B), prompt(C, ''), R = [A,B,C] ==> [['','> ','> ']]
