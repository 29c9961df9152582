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
%= write_term('$VAR'(1), [portray(true)]), R = ok ==> B[ok]
%= write_term('$VAR'(1), [portray_goal([_,_]>>fail)]), R = ok ==> B[ok]
%= write_term('$VAR'(1), [numbervars(false), portray(true), quoted(true)]), R = ok ==> '$VAR'(1)[ok]

exception(undefined_predicate, indirect/0, _) :- lacking.
exception(undefined_predicate, lacking/0, _) :- throw(asked_again).
exception(undefined_predicate, faulty/0, Action) :- Action is faulty+1.
exception(undefined_predicate, inner/1, retry) :- catch(absent, error(E, _), assertz(inner(E))).

%= indirect ==> existence_error(procedure,indirect/0)
%= faulty ==> existence_error(procedure,faulty/0)
%= inner(R) ==> [existence_error(procedure,absent/0)]
%= catch(indirect, error(_, _), true), inner(_), uses(R) ==> [now]
%= catch(lacking, R, true) ==> [asked_again]
