% A ball from a cleanup handler goes to the nearest catch/3, unless another ball is already on its way.
:- dynamic seen/1.
note(X) :- assertz(seen(X)).
notes(L) :- findall(X, seen(X), L).

open_handler :- setup_call_cleanup(true, member(_, [1,2]), throw(inner)).
second_throws(1).
second_throws(_) :- throw(outer).

on_retry(R) :- catch(setup_call_cleanup(true, second_throws(R), open_handler), B, R = caught(B)).
on_throw(R) :- catch(call_cleanup(throw(outer), open_handler), B, R = caught(B)).
on_exit(R) :- catch((call_cleanup(true, open_handler), R = done), B, R = caught(B)).
on_fail(R) :- catch((call_cleanup(fail, open_handler) ; R = failed), B, R = caught(B)).
on_cut(R) :- catch((call_cleanup(member(R, [a,b]), open_handler), !), B, R = caught(B)).
from_outside(R) :- catch((call_cleanup(member(_, [a,b]), open_handler), throw(late)), B, R = caught(B)).
outer_still_runs(R) :-
    catch(call_cleanup(call_cleanup(throw(outer), open_handler), note(closed)), B, note(B)), notes(R).
plain(R) :- catch(call_cleanup(throw(outer), throw(inner)), R, true).

%= on_retry(R) ==> [1,caught(outer)]
%= on_throw(R) ==> [caught(outer)]
%= on_exit(R) ==> [caught(inner)]
%= on_fail(R) ==> [caught(inner)]
%= from_outside(R) ==> [caught(late)]
%= outer_still_runs(R) ==> [[closed,outer]]
%= on_cut(R) ==> [caught(inner)]
%= plain(R) ==> [outer]

open(Handler) :- call_cleanup(member(_, [1,2]), Handler).
spin :- spin.

%= catch((catch(open(throw(h)), h, R = exited), !), h, R = active) ==> [active]
%= catch((catch(open(note(ran)), _, note(exited)), throw(x)), x, true), notes(R) ==> [[ran]]
%= catch((open(throw(old)), open(throw(new)), !), R, true) ==> [new]
%= catch((open(note(old)), open(throw(new)), !, note(after)), B, note(B)), notes(R) ==> [[old,new]]
%= catch(catch(call_cleanup(throw(x), note(ran)), y, true), x, note(caught)), notes(R) ==> [[ran,caught]]
%= catch(call_with_time_limit(0.05, (catch(call_cleanup(throw(x), spin), x, true), spin)), R, true) ==> [time_limit_exceeded]
%= catch(call_cleanup(throw(first), call_with_time_limit(0.01, spin)), R, true) ==> [first]
