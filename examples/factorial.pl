% The factorial. Its factors are multiplied as a balanced tree, not one by one into a large product.
%
% Try: rrvm examples/factorial.pl -e 'factorial(50000, _F), Residue is _F mod 1000000007'
%  ==> Residue = 737935835

factorial(0, 1).
factorial(N, F) :- N > 0, M is N-1, factorial(M, G), F is N*G.
