% Small predicates on numbers, terms and lists that have no larger topic.
%: divmod/4 succ_or_zero/2 truncate/2 dif/2 variant/2 subsumes_chk/2 copy_term_nat/2 var_number/2
%: checklist/2 sublist/3 merge/3 merge_set/3
%: copy_term/3

divmod(Dividend, Divisor, Quotient, Remainder) :-
    Quotient is Dividend div Divisor,
    Remainder is Dividend mod Divisor.

succ_or_zero(N, Before) :- ( N == 0 -> Before = 0 ; succ(Before, N) ).

truncate(Number, Integer) :- Integer is truncate(Number).

% No goal can wait for a binding, so an open case is an error: a guess could give wrong answers.
dif(A, B) :-
    (   ?=(A, B)
    ->  A \== B
    ;   Note = 'constraints are not supported; call dif/2 after its arguments are bound',
        throw(error(instantiation_error, context(dif/2, Note)))
    ).

variant(A, B) :- A =@= B.

subsumes_chk(General, Specific) :- subsumes_term(General, Specific).

copy_term_nat(Term, Copy) :- copy_term(Term, Copy).

var_number(Term, Number) :- nonvar(Term), Term = '$VAR'(Number).

checklist(Goal, List) :- maplist(Goal, List).

sublist(Goal, List, Kept) :- include(Goal, List, Kept).

merge(A, B, Merged) :- append(A, B, Both), msort(Both, Merged).

merge_set(A, B, Merged) :- ord_union(A, B, Merged).

% No variable has attributes, so no goals are needed to restore them.
copy_term(Term, Copy, []) :- copy_term(Term, Copy).
