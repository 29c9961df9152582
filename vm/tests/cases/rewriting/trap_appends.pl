% Recursions that append to their own results, where a result is no plain list or is not only appended.
walk(nil, []).
walk(given(List), List).
walk(either(A, B), List) :- ( walk(A, List) ; walk(B, List) ).
walk(run(Goal), [ran]) :- call(Goal).
walk(t(L, X, R), List) :- walk(L, Ls), walk(R, Rs), append(Ls, [X|Rs], List).

own(nil, []).
own(given(List), List).
own(either(A, B), List) :- ( own(A, List) ; own(B, List) ).
own(run(Goal), [ran]) :- call(Goal).
own(t(L, X, R), List) :- own(L, Ls), own(R, Rs), join(Ls, [X|Rs], List).

join([], Back, Back).
join([X|Xs], Back, [X|Ys]) :- join(Xs, Back, Ys).

both(Tree, List) :- member(Walk, [walk, own]), call(Walk, Tree, List).

% A tree with this at its far left.
deep(Leaf, t(t(t(Leaf, 1, nil), 2, t(nil, 3, nil)), 4, nil)).

% Outputs that are bound, in part or to the input
%= deep(nil,T), member(R,[[1,2,3,4],[1,2,3],[1,2,3,4,5],[1,2,3,4|a],[]]), both(T,R) ==> [[1,2,3,4],[1,2,3,4]]
%= deep(nil,T), R=[_,_|_], both(T,R) ==> [[1,2,3,4],[1,2,3,4]]
%= deep(given([X,Y]),T), R=X-Y, both(T,[a,X|_]) ==> [a-a,a-a]
%= deep(given(R),T), once(walk(T,[a,b,1,2,3,4])) ==> [[a,b]]
%= deep(given([R|R]),T), once(own(T,[[x],x,1|_])) ==> [[x]]

% Results that are partial, or no lists
%= deep(given([a|_]),T), limit(3,walk(T,R)) ==> [[a,1,2,3,4],[a,A,1,2,3,4],[a,B,C,1,2,3,4]]
%= deep(given(_),T), limit(2,own(T,R)) ==> [[1,2,3,4],[A,1,2,3,4]]
%= deep(given([a|b]),T), both(T,R) ==> []
%= both(t(t(nil,1,nil),2,t(nil,3,given(end))),R) ==> [[1,2,3|end],[1,2,3|end]]
%= both(t(t(nil,1,given(end)),2,nil),R) ==> []
%= both(t(nil,1,t(nil,2,given(V))),L), R=L-V ==> [[1,2|A]-A,[1,2|B]-B]

% Several answers, effects and errors keep their order
%= deep(either(nil,t(either(given([a]),nil),b,nil)),T), both(T,R) ==> [[1,2,3,4],[a,b,1,2,3,4],[b,1,2,3,4],[1,2,3,4],[a,b,1,2,3,4],[b,1,2,3,4]]
%= both(t(t(run(write(a)),1,run(write(b))),2,run(write(c))),[no|R]) ==> abcabc[]
%= both(t(t(given(no_list),1,run(write(b))),2,run(write(c))),R) ==> bb[]
%= deep(run(atom_length(_,_)),T), both(T,R) ==> instantiation_error

% The program changes while the recursion runs, or between its answers
%= deep(run((abolish(join/3),assertz(join(A,B,A+B)))),T), own(T,R) ==> [[ran]+[1]+[2|[]+[3]]+[4]]
%= deep(either(nil,given([a])),T), own(T,R), abolish(join/3), assertz(join(A,B,A+B)) ==> [[1,2,3,4],[a]+[1]+[2|[]+[3]]+[4]]
%= deep(run(abolish(join/3)),T), own(T,R) ==> existence_error(procedure,join/3)
%= deep(run((abolish(walk/2),assertz(walk(_,[new])))),T), walk(T,R) ==> [[ran,1,new,2,new,4,new]]
%= deep(nil,T), walk(T,A), assertz(append(_,_,mine)), walk(T,B), R=A-B ==> [[1,2,3,4]-mine]

% The front is copied and the back is shared, also for a name that is made at run time
%= F=[a], B=[b], both(t(t(given(F),1,nil),2,given(B)),L), atom_concat(set,arg,S), call(S,1,F,x), call(S,1,B,y), R=L ==> [[a,1,2,y],[a,1,2,y]]
%= atom_concat(set,arg,S), F=[a], both(t(t(given(F),1,run(call(S,1,F,x))),2,nil),R) ==> [[x,1,ran,2],[x,1,ran,2]]

% A front that something else sees is made in full
shown(nil, []).
shown(t(L, X, R), List) :- shown(L, Ls), shown(R, Rs), append(Ls, [X|Rs], List), write(Ls).

twice(0, [a]).
twice(s(N), List) :- twice(N, Half), append(Half, Half, List).

%= deep(nil,T), shown(T,R) ==> [][][1][1,2,3][[1,2,3,4]]
%= twice(s(s(0)),R) ==> [[a,a,a,a]]

% An error in a clause names the predicate as it is written, which is also what the program sees of itself
halves([], []).
halves([X|Xs], List) :- halves(Xs, Ys), Y is X/2, append(Ys, [Y], List).

%= catch(halves([2,4,a,6],_),error(E,context(P,_)),true), R=E-P ==> [type_error(evaluable,a/0)-halves/2]
%= halves([2,4],_), clause(halves([_|_],_),R) ==> [(halves(A,B),C is D/2,append(B,[C],E))]
%= halves([2,4],_), with_output_to(string(S),listing(halves/2)), split_string(S,"\n"," ",R) ==> [["halves([], []).","halves([A|B], C) :-","halves(B, D),","E is A/2,","append(D, [E], C).","",""]]
%= findall(P,current_predicate(P),Before), deep(nil,T), walk(T,_), current_predicate(R), \+ memberchk(R,Before) ==> []
