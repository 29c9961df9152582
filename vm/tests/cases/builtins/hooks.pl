% The hooks for types, for unknown procedures and for writing.
error:has_type(even, X) :- integer(X), X mod 2 =:= 0.

exception(undefined_predicate, made/1, retry) :- assertz(made(now)).
exception(undefined_predicate, absent/0, fail).
exception(undefined_predicate, promised/0, retry).
uses(R) :- made(R).

portray(secret(_)) :- write('***').

%= member(R, [1,2,a]), is_of_type(even, R) ==> [2]
%= must_be(list(even), [2,3]) ==> type_error(even,3)
%= must_be(odd, 3) ==> existence_error(type,odd)
%= uses(R) ==> [now]
%= absent ; R = failed ==> [failed]
%= promised ==> existence_error(procedure,promised/0)
%= other ==> existence_error(procedure,other/0)
%= write_term(['A',secret(1),X], [portray(true), quoted(true), variable_names(['X'=X])]), R = ok ==> ['A',***,X][ok]
%= write_term(secret(1), [portray(false)]), R = ok ==> secret(1)[ok]
%= format("~W", [f(secret(1), b), [portray(true), spacing(next_argument)]]), R = ok ==> f(***, b)[ok]
%= write_term([a,b], [dotlists(true), quoted(true)]), R = ok ==> .(a,.(b,[]))[ok]
%= write_term([a], [no_lists(true), quoted(true)]), R = ok ==> '.'(a,[])[ok]
