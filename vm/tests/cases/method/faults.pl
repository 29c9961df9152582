% Malformed rules, and schemes that give up or go wrong.

rule(Name, K, (down(Name, N, C) :- N >= K, !, M is N-K, down(Name, M, D), C is D+K)).
rules(Name, [Step, (down(Name, 0, 0) :- true, !, true, true, true)]) :- rule(Name, 1, Step).

simp_unf(Rule, Doubled) :- rule(Name, K, Rule), K2 is 2*K, scheme(Name, K2, Doubled).

scheme(gives_up, K, Rule) :- K =< 4, rule(gives_up, K, Rule).
scheme(throws, _, _) :- throw(scheme_broke).
scheme(garbles, _, no_rule).
scheme(ambiguous, K, Rule) :- ( true ; true ), rule(ambiguous, K, Rule).
scheme(stalls, _, Rule) :- rule(stalls, 1, Rule).

solve(Name, N, C-Count) :-
    rules(Name, Given),
    unf(down(Name, N, C), Given, Rules),
    length(Rules, Count),
    mip(down(Name, N, C), Rules).

%= solve(never_starts,103,R) ==> [103-2]
%= solve(gives_up,103,R) ==> [103-4]
%= rules(gives_up,Rules), umr(down(gives_up,103,R),[Rules]) ==> [103]
%= solve(ambiguous,103,R) ==> [103-8]
%= catch(solve(throws,9,_),R,true) ==> [scheme_broke]
%= solve(garbles,9,R) ==> type_error(unfolding_rule,no_rule)
%= solve(stalls,9,R) ==> resource_error

%= unf(p,[p],R) ==> type_error(unfolding_rule,p)
%= mip(p,[(p :- true)]) ==> type_error(unfolding_rule,(p:-true))
%= mip(p,[(p :- a,b,c,d,e)]) ==> type_error(unfolding_rule,(p:-a,b,c,d,e))
%= mip(p,[(p :- 1,!,c,d,e)],R) ==> type_error(unfolding_rule,(p:-1,!,c,d,e))
%= mip(p,[(p :- true,!,true,true,true),oops]) ==> type_error(unfolding_rule,oops)
%= mip(p,[_]) ==> type_error(unfolding_rule,A)
%= umr(p,[[oops]]) ==> type_error(unfolding_rule,oops)
%= unf(p,rules,R) ==> type_error(rule_list,rules)
%= umr(p,[rules]) ==> type_error(rule_list,rules)
%= umr(p,lists) ==> type_error(rule_list,lists)
%= mip(p,_) ==> instantiation_error
%= mip(_,[]) ==> instantiation_error
%= unf(3,[],R) ==> type_error(callable,3)
%= mip(p,[(p :- missing,!,true,true,true)]) ==> existence_error(procedure,missing/0)
