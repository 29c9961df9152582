% Spellings of declarations, heads and goals that are SWI-Prolog's own.

:- dynamic one/1 as incremental, (two/1, three/1) as incremental.

bare() :- inner(), \+ one(_), once(inner()).
inner().

%= ( one(R) ; two(R) ; three(R) ) ==> []
%= clause(bare,R) ==> [(inner,\+one(A),once(inner))]
%= term_to_atom(R,'X = f()') ==> syntax_error(empty_arguments_not_supported)
%= term_to_atom(R,'f() = X') ==> syntax_error(empty_arguments_not_supported)
