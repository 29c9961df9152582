gcd(A, A, A).
gcd(A, B, G) :- A > B, C is A-B, gcd(C, B, G).
gcd(A, B, G) :- A < B, C is B-A, gcd(A, C, G).

%= gcd(18,12,R) ==> [6]
%= gcd(1024,37,R) ==> [1]
%= gcd(832040,514229,R) ==> [1]
%= gcd(1000,1,2), R=yes ==> []
%= gcd(50.0,2,R) ==> []
%= N is 9, once((A is 6^N, B is 10^(N//2), gcd(A,B,X))), t_digest(X,R) ==> [16]
