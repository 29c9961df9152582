% All answers of a goal, grouped by the bindings of its free variables.
%! bagof/3 setof/3

bagof(Template, Goal, Bag) :-
    '$check_list_output'(Bag),
    '$free_variables'(Template, Goal, Inner, Free),
    (   Free == []
    ->  findall(Template, Inner, Items),
        Items \== [],
        Bag = Items
    ;   findall(Free-Template, Inner, Answers),
        '$group_variants'(Answers, Groups),
        member(Free-Bag, Groups)
    ).

setof(Template, Goal, Set) :-
    '$check_list_output'(Set),
    bagof(Template, Goal, Bag),
    sort(Bag, Set).
