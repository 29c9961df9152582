cubes(N, S) :- cubes(1, N, 0, S).
cubes(I, N, S0, S) :- ( I > N -> S = S0 ; S1 is S0+I^3, J is I+1, cubes(J, N, S1, S) ).

%= cubes(0,R) ==> [0]
%= cubes(1,100,0.5,R) ==> [25502500.5]
%= cubes(-50,40,0,R) ==> [-953225]
%= cubes(1,99.5,0,R) ==> [24502500]
%= N is 17, once((cubes(N,X))), t_digest(X,R) ==> [23409]
