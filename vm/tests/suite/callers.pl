% Calls a predicate from the module `caller`, with the name `probe` in each place and plain values in the others.
% Both `caller` and `user` define probe/0-12, and note which of them ran.

:- dynamic ran/1.
:- forall(( member(Module, [user, caller]), between(0, 12, Arity), functor(Head, probe, Arity) ),
          assertz(Module:(Head :- user:assertz(ran(Module))))).

% The ways in which an argument holds a goal.
holder(probe).
holder([probe]).
holder(_^probe).
holder([portray_goal(probe)]).

plain(_).
plain(true).
plain(1).
plain([]).
plain([a,b]).
plain("~@").

% Beyond four arguments, all the others are alike but for the last.
values(Count, Values) :-
    length(Values, Count),
    (   Count =< 3
    ->  maplist(plain, Values)
    ;   append(Alike, [Last], Values),
        plain(Value),
        maplist(copy_term(Value), Alike),
        plain(Last)
    ).

probing_call(Name, Arity, Goal) :-
    Others is Arity-1,
    values(Others, Values),
    holder(Holder),
    nth1(_, Arguments, Holder, Values),
    Goal =.. [Name|Arguments].

% reached(+Name, +Arity, -Module, -Goal): the first call, if any, that ran the probe of each module.
reached(Name, Arity, Module, Goal) :-
    distinct(Module, ( probing_call(Name, Arity, Goal),
                       retractall(ran(_)),
                       \+ \+ ignore(catch(call_with_time_limit(0.005, caller:Goal), _, true)),
                       ran(Module) )).
