% A float's bits are never taken for a cell. The tiny float N*5.0e-324 has the bits of the integer N, so a
% run of them has every tag, and points all over a small heap.
tiny(Bits, F) :- F is Bits*5.0e-324.

bigs(0, []) :- !.
bigs(N, [B|Bs]) :- B is 2^100+N, M is N-1, bigs(M, Bs).

copies(0, _, []) :- !.
copies(N, F, [G|Gs]) :- G is F*1.0, M is N-1, copies(M, F, Gs).

% The floats come to lie where backtracking has freed big integers.
survives(Count, Padding) :-
    Bits is 32*Count-18, tiny(Bits, F),
    \+ \+ bigs(Count, _),
    functor(Pad, pad, Padding), copies(40, F, Fs),
    garbage_collect,
    forall(member(G, Fs), G == F), length(Fs, 40), functor(Pad, pad, Padding).

%= aggregate_all(count,(between(1,6,C),between(1,12,P),survives(C,P)),R) ==> [72]

mixed(0, []) :- !.
mixed(N, [f(F,B,"s",_)|Ts]) :- tiny(N, F), B is 2^100+N, M is N-1, mixed(M, Ts).

intact([], 0).
intact([f(F,B,S,V)|Ts], N) :- intact(Ts, M), N is M+1, N =:= F/5.0e-324, B =:= 2^100+N, S == "s", var(V).

:- dynamic kept/1.
moved(collected, T, T) :- garbage_collect.
moved(copied, T, U) :- copy_term(T, U).
moved(found, T, U) :- findall(T, true, [U]).
moved(thrown, T, U) :- catch(throw(T), U, true).
moved(asserted, T, U) :- assertz(kept(T)), retract(kept(U)).
moved(global, T, U) :- nb_setval(key, T), nb_getval(key, U).
moved(cyclic, T, U) :- C = c(T, C), copy_term(C, c(U, _)).

%= mixed(70,T), moved(R,T,U), garbage_collect, intact(U,70), T =@= U ==> [collected,copied,found,thrown,asserted,global,cyclic]

% An index tells a float from the integer, and from the atom, that has its bits.
:- dynamic key/2.
keys :- forall(between(0, 300, N), (tiny(N, F), assertz(key(F, float(N))), assertz(key(N, integer(N))))).

%= keys, tiny(16,F), member(K,[F,2]), key(K,R) ==> [float(16),integer(2)]
%= tiny(16,F), term_hash(F,A), term_hash(2,B), (A == B -> R = same ; F =@= 2 -> R = variant ; R = apart) ==> [apart]
