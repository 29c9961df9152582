% Even and odd, by two predicates that call each other.
%
% Try: rrvm examples/parity.pl -e '_N is 7^100, ( even(_N) -> Parity = even ; Parity = odd )'
%  ==> Parity = odd

even(0).
even(N) :- N > 0, M is N-1, odd(M).

odd(N) :- N > 0, M is N-1, even(M).
