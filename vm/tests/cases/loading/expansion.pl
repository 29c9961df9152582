% Conditional compilation, single-sided rules, and the expansion hooks.

:- if(fail).
branch(first).
this is not even Prolog.
:- if(true).
branch(nested).
:- else.
branch(nested_else).
:- endif.
:- elif(true).
branch(second).
:- elif(true).
branch(third).
:- else.
branch(last).
:- endif.

%= branch(R) ==> [second]

size([], N) => N = 0.
size([_|T], N) => size(T, M), N is M + 1.

order(X, X, R) => R = same.
order(X, Y, R), X < Y => R = less.
order(_, _, R) => R = more.

%= size([a,b], R) ==> [2]
%= size(_, _) ==> existence_error(matching_rule,size(A,B))
%= member(X, [1,2,3]), order(X, 2, R) ==> [less,same,more]

:- set_prolog_flag(double_quotes, chars).
letters("ab").

%= letters(R) ==> [[a,b]]
%= current_prolog_flag(double_quotes, R) ==> [string]

term_expansion(both(X), [left(X), (:- dynamic(seen/1)), (right --> [X])]).
term_expansion(dropped, []).
term_expansion(end_of_file, [at_end(yes), end_of_file]).

goal_expansion(double(X, Y), Y is 2 * X).
goal_expansion(noted(X), (write(note), noted(X))).

both(1).
dropped.
noted(_).
doubles(L) :- findall(Y, ( member(X, [1,2]), \+ \+ double(X, _), double(X, Y) ), L).
note :- noted(1).

%= left(X), phrase(right, L), \+ seen(_), R = X-L ==> [1-[1]]
%= dropped ==> existence_error(procedure,dropped/0)
%= at_end(R) ==> [yes]
%= doubles(R) ==> [[2,4]]
%= note, R = once ==> note[once]
%= expand_goal((a, double(1, y)), R) ==> [(a,y is 2*1)]
