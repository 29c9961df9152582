% Asking about predicates, listing and abolishing them, flags and records.

:- dynamic(fact/2).
:- dynamic(empty/1).
fact(X, Y) :- rule(X), \+ X = Y.
fact(_, [1,2]).
rule(1).
rule(1, 2).
last(_, mine).
final(X) :- last([a], X).

%= current_predicate(rule/R) ==> [1,2]
%= current_predicate(M:(empty/A)), R = M-A ==> [user-1]
%= current_predicate(rule, R) ==> [rule(A),rule(B,C)]
%= current_predicate(append/3) ; current_predicate(missing/_) ==> []
%= current_predicate(a/a) ==> type_error(predicate_indicator,a/a)
%= member(R,[dynamic,static,defined,built_in,number_of_clauses(_)]), predicate_property(fact(_,_),R) ==> [dynamic,defined,number_of_clauses(2)]
%= member(R,[atom(_),findall(_,_,_),append(_,_,_),missing]), predicate_property(R,built_in) ==> [atom(A),findall(B,C,D)]
%= predicate_property(R,dynamic) ==> [fact(A,B),empty(C)]
%= with_output_to(string(R), listing([fact,empty/1])) ==> [":- dynamic fact/2.\n\nfact(A, B) :-\n    rule(A),\n    \\+ A=B.\nfact(_, [1, 2]).\n\n:- dynamic empty/1.\n\n\n"]
%= with_output_to(string(R), listing(rule)) ==> ["rule(1).\n\nrule(1, 2).\n\n"]
%= listing(missing) ==> existence_error(procedure,missing)
%= abolish(rule/1), rule(R) ==> existence_error(procedure,rule/1)
%= final(A), abolish(last,2), final(B), R = A-B ==> [mine-a]
%= assertz(n(1)), assertz(n(2)), n(R), abolish(n/1) ==> [1,2]
%= abolish(atom/1) ==> permission_error(modify,static_procedure,atom/1)
%= flag(k,A,A+2), flag(k,B,done), flag(k,C,C), R = [A,B,C] ==> [[0,2,done]]
%= recordz(k,1), recorda(k,2), recordz(j(x),3), recorded(K,V), R = K-V ==> [k-2,k-1,j(A)-3]
%= recordz(k,1,Ref), recordz(k,2), instance(Ref,1), erase(Ref), recorded(k,R) ==> [2]
%= recorded(k,R) ==> []
%= R is msb(0) ==> domain_error(not_less_than_one,0)
%= R is erf(0) + erfc(0) + lgamma(1) ==> [1.0]
%= _^rule(R) ==> [1]
%@ iso
%= bagof(X,(_^rule(X) ; X = 3),R) ==> existence_error(procedure,(^)/2)
%= abolish(rule/1) ==> permission_error(modify,static_procedure,rule/1)
%= dynamic(rule/1) ==> permission_error(modify,static_procedure,rule/1)
%= current_predicate(atom/1) ==> []
