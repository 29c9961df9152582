% Grammar rules, phrase/2,3 and the libraries of non-terminals.

greeting --> [hello], name.
name --> [world].
name --> "you".

as(0) --> [].
as(N) --> [a], as(M), { N is M + 1 }.

first(X) --> [X], !.
first(none) --> [].

peek(X), [X] --> [X].
not_a --> \+ [a], [_].
either(R) --> ( [a] -> { R = a } ; [b], { R = b } | { R = none } ).
twice(Body) --> Body, Body.
item(X, [X|Rest], Rest).
called(X) --> call(item, X).
nothing --> {}.
flat --> [a], { b, c }, !, ( ( x, y ), z ; [] ).

nest(0, Body, Body) :- !.
nest(N, Body, Deep) :- M is N - 1, nest(M, (Body, []), Deep).

%= phrase(greeting, [hello|R]) ==> [[world],[121,111,117]]
%= phrase(as(R), [a,a,a]) ==> [3]
%= phrase(as(_), [a,b], R) ==> [[a,b],[b]]
%= phrase(first(R), [a], [a]) ==> []
%= phrase(peek(X), [a,b], L), R = X-L ==> [a-[a,b]]
%= member(R, [a,b]), phrase(not_a, [R]) ==> [b]
%= phrase(either(R), [b], _) ==> [b,none]
%= phrase(twice([a,b]), R) ==> [[a,b,a,b]]
%= phrase((called(R), nothing), [x]) ==> [x]
%= phrase((([a] ; [b]), !), R) ==> [[a]]
%= phrase(_, []) ==> instantiation_error
%= phrase(1, []) ==> type_error(callable,1)
%= phrase(greeting, word) ==> type_error(list,word)
%= B = (B, []), phrase(B, []) ==> representation_error(acyclic_term)
%= dcg_translate_rule((a --> [x], b), R) ==> [(a(A,B):-A=[x|C],b(C,B))]
%= expand_term((a, [p] --> b), R) ==> [(a(A,B):-b(A,C),B=[p|C])]
%= clause(flat([a|s], e), R) ==> [(b,c,A=s,!,B=A,(x(B,C),y(C,D),z(D,e);B=e))]
%= dcg_translate_rule((_ --> a), R) ==> instantiation_error

%= phrase((blanks, integer(A), ",", number(B), whites, eos), ` -12,1.5e2 `), R = A/B ==> [-12/150.0]
%= phrase((string_without("=", K), "=", remainder(V)), `a=b`), R = K-V ==> [[97]-[98]]
%= phrase((integer(12), atom(ab), xinteger(255)), Cs), atom_codes(R, Cs) ==> ['12abff']
%= phrase(xinteger(R), `fF`) ==> [255]
%= phrase(sequence(`[`, integer, `,`, `]`, R), `[1,2,3]`) ==> [[1,2,3]]
%= phrase(sequence(digit, `,`, R), `1,2`, _) ==> [[49,50]]
%= phrase(sequence(digit, R), `12`, _) ==> [[49,50],[49],[]]
%= phrase(optional(integer(R), {R = 0}), []) ==> [0]
%= phrase(foreach(member(X, [1,2]), integer(X), `+`), Cs), atom_codes(R, Cs) ==> ['1+2']

%@ large
%= nest(100000, [a], Body), phrase(Body, R) ==> [[a]]
