% Recursions on integers as students write them, and near misses.

sum_to(N, Sum) :- N =< 0, !, Sum = 0.
sum_to(N, Sum) :- succ(Prev, N), sum_to(Prev, Rest), plus(Rest, N, Sum).
%= sum_to(40,R) ==> [820]
%= sum_to(40,-1), R=y ==> []
%= sum_to(40,foo), R=y ==> type_error(integer,foo)
%! N is 10^30, once(sum_to(N,X)), t_digest(X,R) ==> [824328094]

fact(N, _) :- N < 0, write('negative!'), nl, fail.
fact(0, 1).
fact(N, F) :- N > 0, N1 is N - 1, fact(N1, F1), F is N * F1, !.
%= fact(25,R) ==> [15511210043330985984000000]
%= fact(25,7), R=y ==> []
%! once(fact(100000,X)), t_digest(X,R) ==> [457992974]

hanoi(1, _, _, _, 1) :- !.
hanoi(N, From, To, Via, Moves) :- M is N-1, hanoi(M, From, Via, To, A), hanoi(M, Via, To, From, B), Moves is A+B+1.
%= hanoi(10,a,b,c,R) ==> [1023]
%= hanoi(10,_,_,_,R) ==> [1023]
%! once(hanoi(100000,a,b,c,X)), t_digest(X,R) ==> [607723519]

fibp(0, 0-1) :- !.
fibp(N, B-C) :- M is N-1, fibp(M, A-B), C is A+B.
%= fibp(30,R) ==> [832040-1346269]
%= fibp(30,832040-R) ==> [1346269]
%= fibp(30,1-R) ==> []
%= fibp(30,R-R) ==> []
%! once(fibp(2000000,X-_)), t_digest(X,R) ==> [815776844]

is_even(0).
is_even(N) :- N > 0, M is N-1, is_odd(M).
is_odd(N) :- N > 0, M is N-1, is_even(M).
%= is_even(40), R=y ==> [y]
%= is_odd(40), R=y ==> []
%! N is 10^30, once((is_even(N), X=1)), t_digest(X,R) ==> [1]

alt(0, 0).
alt(N, S) :- N > 0, M is N-1, alt(M, T), S is T + (-1)^N * N.
%= alt(41,R) ==> [-21]
%! N is 10^30, once(alt(N,X)), t_digest(X,R) ==> [999828507]

geo(N, S) :- geo(N, 0, S).
geo(N, A, S) :- N < 0, !, S = A.
geo(N, A, S) :- B is A + 2**N, M is N-1, geo(M, B, S).
%= geo(70,R) ==> [2361183241434822606847]
%! once(geo(3000000,X)), t_digest(X,R) ==> [607915814]

odd(X) :- 1 is X mod 2.
sum_odd(A, B, 0) :- A > B.
sum_odd(A, B, S) :- A =< B, odd(A), A1 is A+1, sum_odd(A1, B, S1), S is S1+A.
sum_odd(A, B, S) :- A =< B, \+ odd(A), A1 is A+1, sum_odd(A1, B, S).
%= sum_odd(-7,40,R) ==> [384]
%= sum_odd(2,41,R) ==> [440]
%! N is 10^30, once(sum_odd(1,N,X)), t_digest(X,R) ==> [412249797]

mult(_, 0, 0).
mult(X, Y, P) :- Y > 0, Y1 is Y-1, mult(X, Y1, P1), P is P1+X.
pow(_, 0, 1).
pow(X, N, P) :- N > 0, M is N-1, pow(X, M, Q), mult(Q, X, P).
%= pow(3,20,R) ==> [3486784401]
%= pow(3,9,19683), R=y ==> [y]
%= pow(0,9,R) ==> [0]
%= pow(-2,5,R) ==> []
%! once(pow(3,2000000,X)), t_digest(X,R) ==> [961835147]

count(N, N, C, C).
count(I, N, C0, C) :- I \= N, J is I+1, C1 is C0+2, count(J, N, C1, C).
%= count(0,40,0,R) ==> [80]
%= limit(2,count(0,R,0,_)) ==> [0]
%! N is 10^30, once(count(0,N,0,X)), t_digest(X,R) ==> [999314007]

catalan(0, 1) :- !.
catalan(N, C) :- M is N-1, catalan(M, D), C is D*2*(2*N-1)//(N+1).
%= catalan(20,R) ==> [6564120420]

harmonic(0, 0).
harmonic(N, H) :- N > 0, M is N-1, harmonic(M, G), H is G + 1/N.
%= harmonic(20,R) ==> [3.597739657143682]

collatz(1, 0) :- !.
collatz(N, S) :- ( N mod 2 =:= 0 -> M is N // 2 ; M is 3*N+1 ), collatz(M, T), S is T+1.
%= collatz(27,R) ==> [111]

lucas(N, L) :- ( N == 0 -> L = 2 ; N == 1 -> L = 1 ; A is N-1, lucas(A, X), B is A-1, lucas(B, Y), L is (X+Y) mod 1000000007 ).
%= lucas(15,R) ==> [1364]
%! N is 10^30, once(lucas(N,X)), t_digest(X,R) ==> [783148984]

my_mod(A, B, R) :- A < B, !, R = A.
my_mod(A, B, R) :- C is A-B, my_mod(C, B, R).
euclid(A, 0, A) :- !.
euclid(A, B, G) :- my_mod(A, B, R), euclid(B, R, G).
%= euclid(1071,462,R) ==> [21]
%! N is 10^30, once(euclid(N,96,X)), t_digest(X,R) ==> [32]

parity(0, P, P).
parity(N, even, P) :- N > 0, M is N-1, parity(M, odd, P).
parity(N, odd, P) :- N > 0, M is N-1, parity(M, even, P).
%= parity(41,even,R) ==> [odd]
%= parity(4,_,R) ==> [even,odd]
%! N is 10^30, once((parity(N,odd,odd), X=1)), t_digest(X,R) ==> [1]

sq(X, Y) :- Y is X*X.
sumsq(N, S) :- must_be(nonneg, N), N =:= 0, !, S = 0.
sumsq(N, S) :- sq(N, Q), M is N-1, sumsq(M, T), S is T+Q.
%= sumsq(40,R) ==> [22140]
%= sumsq(-1,R) ==> type_error(nonneg,-1)
%! N is 10^30, once(sumsq(N,X)), t_digest(X,R) ==> [585267508]

sum_expr(0, 0).
sum_expr(N, S) :- N > 0, sum_expr(N-1, T), S is T+N.
%= sum_expr(9,R) ==> []

gcd(A, B, G) :- ( A =:= B -> G = A ; A > B -> D is A-B, gcd(D, B, G) ; gcd(B, A, G) ).
%= gcd(12,1800,R) ==> [12]
%! N is 10^30, once(gcd(96,N,X)), t_digest(X,R) ==> [32]

dist(A, B, D) :- abs(A-B) > 0, A < B, !, A1 is A+1, dist(A1, B, E), D is E+1.
dist(_, _, 0).
%= dist(3,40,R) ==> [37]
%! N is 10^30, once(dist(0,N,X)), t_digest(X,R) ==> [999657007]

flip(true, false).
flip(false, true).
evenp(0, true).
evenp(N, B) :- N > 0, M is N-1, evenp(M, C), flip(C, B).
%= evenp(21,R) ==> [false]

fib2(N, F) :- N < 2, !, F is N.
fib2(N, F) :- fib2(N-1, A), fib2(N-2, B), F is A+B.
%= fib2(15,R) ==> [610]
%! once(fib2(1000000,X)), t_digest(X,R) ==> [918091266]

divide(A, B, 0) :- A < B.
divide(A, B, Q) :- A >= B, B \== 0, A1 is A-B, divide(A1, B, Q1), succ(Q1, Q).
%= divide(100,7,R) ==> [14]
%= divide(100,7,x), R=y ==> type_error(integer,x)
%! N is 10^30, once(divide(N,7,X)), t_digest(X,R) ==> [857093863]

tri(N, T) :- tri(1, N, 0, T).
tri(I, N, A, T) :- I =< N, !, inner(I, 0, S), B is A+S, J is I+1, tri(J, N, B, T).
tri(_, _, T, T).
inner(0, S, S) :- !.
inner(K, A, S) :- B is A+K*K, L is K-1, inner(L, B, S).
%= tri(20,R) ==> [16170]
%! N is 10^30, once(tri(N,X)), t_digest(X,R) ==> [30373508]

fibs(1, [1,0]) :- !.
fibs(N, [C,B]) :- M is N-1, fibs(M, [B,A]), C is A+B.
%= fibs(30,R) ==> [[832040,514229]]
%! once(fibs(2000000,[X,_])), t_digest(X,R) ==> [815776844]

powmod(_, 0, _, 1) :- !.
powmod(B, E, M, R) :- E1 is E-1, powmod(B, E1, M, R1), R is R1*B rem M.
%= powmod(3,50,1001,R) ==> [100]
%= powmod(-3,51,1001,R) ==> [-300]
%= powmod(3,51,-1001,R) ==> [300]
%= powmod(3,5,0,R) ==> evaluation_error(zero_divisor)
%! N is 10^30, once(powmod(3,N,1000003,X)), t_digest(X,R) ==> [143896]

f3(0, 1, 0) :- !.
f3(N, A, B) :- M is N-1, f3(M, B, C), A is B+C.
%= f3(30,A,B), R=A-B ==> [1346269-832040]
%= f3(30,R,832040) ==> [1346269]
%= f3(30,R,1) ==> []
%! once(f3(2000000,_,X)), t_digest(X,R) ==> [815776844]

lcg(0, S, S).
lcg(N, S, R) :- N > 0, T is (S*75+74) rem 65537, M is N-1, lcg(M, T, R).
%= lcg(50,7,R) ==> [61093]
%= lcg(50,-7,R) ==> [-13053]
%! N is 10^30, once(lcg(N,7,X)), t_digest(X,R) ==> [7]

rest_first(N, 0, N, B) :- N < B.
rest_first(R, Q, N, B) :- N >= B, !, M is N-B, rest_first(R, P, M, B), Q is P+1.
%= rest_first(M,Q,67,5), R=Q-M ==> [13-2]
%! N is 10^30, rest_first(_,X,N,7), t_digest(X,R) ==> [857093863]

zigzag(N, H, A, A) :- N > H, !.
zigzag(N, H, A, R) :- N =< H, N mod 2 =:= 0, !, B is A+N, M is N+1, zigzag(M, H, B, R).
zigzag(N, H, A, R) :- B is A-N, M is N+1, zigzag(M, H, B, R).
%= zigzag(0,400,0,R) ==> [200]
%! N is 10^30, zigzag(0,N,0,X), t_digest(X,R) ==> [999828507]

checked_sum(N, S) :- must_be(nonneg, N), ( N =:= 0 -> S = 0 ; M is N-1, checked_sum(M, T), S is T+N ).
checked_fib(N, F) :-
    must_be(nonneg, N),
    ( N < 2 -> F = N ; A is N-1, B is N-2, checked_fib(A, X), checked_fib(B, Y), F is X+Y ).

%= checked_sum(-1,R) ==> type_error(nonneg,-1)
%! N is 10^12, checked_sum(N,R) ==> [500000000000500000000000]
%! checked_fib(100,R) ==> [354224848179261915075]
