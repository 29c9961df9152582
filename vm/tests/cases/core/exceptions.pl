% catch/3 and throw/1.

n(1). n(2). n(3).
fussy(X) :- n(X), ( X =:= 3 -> throw(at(X)) ; true ).
dive(0) :- throw(bottom).
dive(N) :- M is N-1, dive(M), n(_).
% The catch is over once its goal has exited, though that has left a choice point.
exited(R) :- catch(n(X), _, R = inner), throw(after(X)).
retry(0) :- !.
retry(N) :- catch(throw(again), again, true), M is N-1, retry(M).

%= catch(n(R),_,true) ==> [1,2,3]
%= catch(fail,_,true) ==> []
%= catch(throw(ball),R,true) ==> [ball]
%= catch(throw(ball),ball,n(R)) ==> [1,2,3]
%= catch(throw(ball),ball,fail) ==> []
%= catch(fussy(R),at(X),R = caught(X)) ==> [1,2,caught(3)]
%= catch((R = bound,throw(ball)),ball,true) ==> [A]
%= catch((X = 1,throw(f(X,Y,Y))),B,true), R = X-Y-B ==> [A-B-f(1,C,C)]
%= catch(catch(throw(b),a,R = inner),b,R = outer) ==> [outer]
%= catch(catch(throw(f(1,b)),f(R,a),true),_,true) ==> [A]
%= catch(catch(throw(a),a,throw(b)),R,true) ==> [b]
%= catch(exited(R),after(X),R = outer(X)) ==> [outer(1)]
%= catch(dive(200),R,true) ==> [bottom]
%= n(X), catch((n(Y),Y > X,throw(Y)),Z,true), R = X-Z ==> [1-2,2-3]
%= catch(\+ throw(a),R,true) ==> [a]
%= catch((throw(a) -> true ; true),R,true) ==> [a]
%= X is 2^100, catch(throw(f(X,1.5,"text")),R,true) ==> [f(1267650600228229401496703205376,1.5,"text")]
%= catch(_ is 1//0,error(R,_),true) ==> [evaluation_error(zero_divisor)]
%= catch(_,error(R,_),true) ==> [instantiation_error]
%= throw(_) ==> instantiation_error
%= retry(100), R = done ==> [done]
