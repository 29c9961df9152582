% The first call is not one for a rule, but those that it makes are.
fib(0, 0).
fib(1, 1).
fib(N, F) :- N > 1, A is N-1, B is N-2, fib(A, FA), fib(B, FB), F is FA+FB.

phases(N, N) :- between(0, 1, N), !.
phases(N, F) :- N =< 100, !, A is N-1, B is N-2, phases(A, FA), phases(B, FB), F is FA+FB.
phases(N, F) :- between(101, inf, N), A is N-1, B is N-2, phases(A, FA), phases(B, FB), F is FA-FB.

holed(100, 0) :- !.
holed(N, N) :- N < 2, !.
holed(N, F) :- A is N-1, B is N-2, holed(A, FA), holed(B, FB), F is FA+FB.

%! fib(10^2,R) ==> [354224848179261915075]
%! fib(5*5*4,R) ==> [354224848179261915075]
%! phases(101,R) ==> [135301852344706746049]
%! N is 101+6*10^17, phases(N,R) ==> [135301852344706746049]
%! holed(101,R) ==> [218922995834555169026]
