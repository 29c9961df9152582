% The standard order of small integers is decided in place, and all else by the machine.

tests(A, B, [Lt, Gt, Le, Ge]) :-
    ( A @< B -> Lt = t ; Lt = f ), ( A @> B -> Gt = t ; Gt = f ), ( A @=< B -> Le = t ; Le = f ), ( A @>= B -> Ge = t ; Ge = f ).
order(O, A, B) :- compare(O, A, B).

%= member(A-B,[-1-1,1-1,2-1,1-1.0,1-a]), tests(A,B,R) ==> [[t,f,t,f],[f,f,t,t],[f,t,f,t],[f,t,f,t],[t,f,t,f]]
%= member(A-B,[-1-1,1-1,2-1,1-1.0,1-a]), order(R,A,B) ==> [<,=,>,>,<]
%= member(R,[<,=,>]), order(R,1,2) ==> [<]
%= order(less,1,2) ==> domain_error(order,less)
%= order(R,R,1) ==> [<]
%= member(A-B,[abcdefgh1-abcdefgh2,ab-'ab\0\',b-ab,é-z]), order(R,A,B) ==> [<,<,>,>]
