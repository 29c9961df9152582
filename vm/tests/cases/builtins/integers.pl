% Counting: between/3, succ/2, plus/3, numlist/3 and length/2.

%= between(1,3,R) ==> [1,2,3]
%= between(3,1,R) ==> []
%= between(1,inf,5), \+ between(1,3,4), \+ between(1,3,0), R = yes ==> [yes]
%= limit(2,between(7,infinite,R)) ==> [7,8]
%= L is 2^60-2, H is L+3, between(L,H,R) ==> [1152921504606846974,1152921504606846975,1152921504606846976,1152921504606846977]
%= L is -(2^60)-2, H is L+3, between(L,H,R) ==> [-1152921504606846978,-1152921504606846977,-1152921504606846976,-1152921504606846975]
%= L is 10^30, between(L,L,R) ==> [1000000000000000000000000000000]
%= between(1,a,R) ==> type_error(integer,a)
%= between(_,1,R) ==> instantiation_error
%= between(1,3,a) ==> type_error(integer,a)
%= succ(3,R) ; succ(R,3) ; succ(R,0) ==> [4,2]
%= X is 2^60-1, succ(X,Y), succ(Z,Y), R = Y-Z ==> [1152921504606846976-1152921504606846975]
%= succ(R,_) ==> instantiation_error
%= succ(-1,R) ==> domain_error(not_less_than_zero,-1)
%= succ(a,R) ==> type_error(integer,a)
%= plus(1,2,R) ; plus(1,R,5) ; plus(R,1,100000000000000000000) ==> [3,4,99999999999999999999]
%= plus(R,1,_) ==> instantiation_error
%= plus(1.5,1,R) ==> type_error(integer,1.5)
%= numlist(-1,2,R) ==> [[-1,0,1,2]]
%= numlist(2,1,R) ==> []
%= L is 2^60-1, H is L+1, numlist(L,H,R) ==> [[1152921504606846975,1152921504606846976]]
%= numlist(a,1,R) ==> type_error(integer,a)
%= N is 10^12, numlist(1,N,R) ==> resource_error
%= L is 10^30, H is L+10^12, numlist(L,H,R) ==> resource_error
%= length([a,b],R) ==> [2]
%= length(R,2) ==> [[A,B]]
%= R = [a|_], length(R,3) ==> [[a,A,B]]
%= length([a,b|_],1) ==> []
%= L = [a|_], limit(3,length(L,N)), R = N-L ==> [1-[a],2-[a,A],3-[a,B,C]]
%= length(R,R) ==> []
%= length(R,-1) ==> domain_error(not_less_than_zero,-1)
%= length([a|b],R) ==> type_error(list,[a|b])
%= length(R,a) ==> type_error(integer,a)
%= L = [a|L], catch(length(L,_),error(type_error(R,_),_),true) ==> [list]
%= N is 10^12, length(R,N) ==> resource_error
%= N is 10^30, length(R,N) ==> resource_error
%@ large
%= length(_,R), R >= 300000, ! ==> [300000]
