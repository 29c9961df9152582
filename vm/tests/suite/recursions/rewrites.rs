//! Random programs that append to their own results, loop over a known closure or fold over a range, and that do what
//! a rewritten clause could get wrong.

use rrvm::Stats;

/// The name of a variable tells where it is on the heap, so the programs print none.
fn search(template: &str, queries: &str, count: fn(Stats) -> u64) {
    let show = "show(X) :- \\+ \\+ ( numbervars(X, 0, _), write(X) ).\n";
    super::reuse::search(&[template, show].concat(), queries, count);
}

/// `w(Tree, List)` joins the lists of its subtrees. Some are no lists, and some joins are no appends.
const APPENDS: &str = "
    w(nil, {[]~[]~[]~[]~[e]~[_]}){. ~. ~ :- !. ~ :- write(n). }
    w(leaf(X), L) :- {
        L = [X]~L = X~L = [X|X]~L = [X|_]~( L = [X] ; L = [] )~( var(L) -> L = [v] ; true )~true~findall(X, member(_, [1, 2]), L)~
        change, L = [X]~( L = [X] ; change, L = [again] )~Y is X+1, L = [Y]~L = [X|T], w(nil, T)~L = [a|T], ( T = [] ; T = X )~
        ( X == 1 -> L = [] ; L = [X, X] )~\\+ L = [], L = [X]~L = [X], show(L)
    }.
    {~~~w(leaf(X), [X, X]).~w(leaf(L), L).~w(leaf(_), _) :- write(passed), fail.~w(leaf(2), [two|T]) :- !, w(nil, T).}
    w(t(A, X, B), {L~L~L~L~L~[X|L]}) :- {~~!, ~show(X), }{
        w(A, As), w(B, Bs)~w(A, As), w(B, Bs)~w(B, Bs), w(A, As)~v(A, As), w(B, Bs)~w(A, As), !, w(B, Bs)~
        once(w(A, As)), w(B, Bs)~( w(A, As) -> w(B, Bs) ; As = [], Bs = [] )~( w(A, As) ; As = [or] ), w(B, Bs)~
        ( X == 1 -> As = [] ; w(A, As) ), w(B, Bs)~w(A, Cs), As = [X|Cs], w(B, Bs)~w(A, As), Bs = B~w(A, As), w(B, As)~
        w(A, As), catch(w(B, Bs), _, Bs = [caught])~w(A, As), \\+ As = [], w(B, Bs)~w(A, As), w(B, Bs), change~w(A, As)~
        ( w(A, As) *-> true ; As = [] ), w(B, Bs)~w(A, As), ( X == 2 -> w(B, Bs) ; Bs = [] )
    }, {
        append(As, [X|Bs], L)~append(As, Bs, L)~app(As, [X|Bs], L)~app(As, Bs, L)~join(As, X, Bs, L)~append([As, [X], Bs], L)~
        append(As, [X], Cs1), append(Cs1, Bs, L)~app(Bs, [X], Cs1), append(As, Cs1, L)~snoc(As, X, Cs1), app(Cs1, Bs, L)~snoc(As, X, L)~
        ( X == 1 -> append(As, Bs, L) ; app(Bs, As, L) )~( append(As, Bs, L) ; L = As )~append(As, As, L)~append(As, X, L)~
        append(As, T, L), w(B, T)~append(As, Bs, Cs1), L = [X|Cs1]~append(As, L, Bs)~append(As, Bs, L), show(As)~
        append(As, Bs, L), !~append(As, Bs, L), ( L = [] -> write(empty) ; true )~append(As, Bs, [_|L])~append(As, L, L1), L1 = Bs~
        findall(Cs1, append(As, [X], Cs1), [L|_])~append(As, Bs, Cs1), append(Cs1, [], Ds), Ds = L
    }.
    v(T, L) :- {w(T, L)~w(T, M), append(M, [v], L)~w(T, M), L = [v|M]~w(T, L), !}.
    {
        app([], L, L). app([H|T], L, [H|R]) :- app(T, L, R).~app([], L, L) :- !. app([H|T], L, [H|R]) :- app(T, L, R).~
        app([H|T], L, [H|R]) :- {~!, }app(T, L, R). app([], L, L).~
        app(A, B, C) :- ( A {=~==} [] -> C = B ; A = [H|T], C = [H|R], app(T, B, R) ).~
        app(A, B, C) :- ( A = [H|T] -> C = [H|R], app(T, B, R) ; {A = [], ~}C = B ).~
        app([], L, L). app([], L, {L~[]}). app([H|T], L, [H|R]) :- app(T, L, R).~
        app([], L, [end|L]). app([H|T], L, [H|R]) :- app(T, L, R).~app([], L, L). app([H|T], L, [H|R]) :- app(L, T, R).~
        app(A, B, C) :- append(A, B, C).~app([], [], []). app([H|T], L, [H|R]) :- app(T, L, R).
    }
    snoc([], X, [X]). snoc([H|T], X, [H|R]) :- snoc(T, X, R).
    join(A, X, B, L) :- {append(A, [X|B], L)~app(A, [X], C), app(C, B, L)~M = [X|B], app(A, M, L)~append(B, A, C), L = [X|C]}.
    change :- {
        true~garbage_collect~abolish(app/3), assertz(app(A, B, [A, B]))~abolish(snoc/3), assertz(snoc(A, _, A))~
        abolish(v/2), assertz(v(_, [new]))~abolish(w/2), assertz(w(_, [new|_]))~abolish(join/4), assertz(join(_, _, B, B))~
        ( predicate_property(append(_, _, _), dynamic) -> true ; assertz(append(A, B, A+B)) )~atom_concat(set, arg, S), G =.. [S, 1, f(a), b], G
    }.
";

const APPENDING_QUERIES: &str = "
    P = {nil~leaf(1)~leaf([a, b])~leaf([a|V])~leaf(V)~t(nil, 1, nil)~t(leaf(2), V, leaf([c]))~t(leaf([]), 2, nil)~t(nil, [], leaf(3))},
    Q = {nil~nil~leaf([d])~leaf(2)~leaf(V)~P~t(P, 3, nil)~_~stump},
    T = {t(P, 1, Q)~t(t(P, 2, Q), 1, nil)~t(t(t(Q, 1, nil), [x], P), 2, t(nil, 3, Q))~t(nil, 2, t(P, [y], t(Q, 1, nil)))},
    {
        w(T, R)~w(T, R)~w(T, R)~R = {[]~[_]~[_, _|_]~[1|_]~[V, V|_]~[_|V]~[_, _, _, _]~V~[_, _|end]}, w(T, R)~w(T, R), change~
        once(w(T, R)), w(T, R)~once(w(T, A)), change, w(T, R)~once(w(T, [A|_])), w(T, [A|R])
    }";

/// `q(Queue, Steps, R)` takes items off its queue and appends others. Some of those are no lists.
const QUEUES: &str = "
    {q([], _, []).~q([], _, []) :- !.~q([X], _, [last(X)]){. ~ :- !. }~q([X, X|_], _, [twice]).~q([3|Q], _, Q).~q([1|Q], Q, same).~}
    q({_, 0, []~Q, 0, Q~Q, 0, R) :- length(Q, R), !. q(_, -1, no~[_|Q], 0, [Q]}){. ~ :- !. }
    {~~q([2|Q], N, R) :- N > 0, M is N-1, q({Q~[0|Q]}, M, R).~q([X, Y|Q], N, R) :- N =:= 3, app(Q, [Y, X], P), q(P, 2, R).}
    q({[X|Q]~[X|Q]~[X|Q]~[X, _|Q]}, N, [X|R]) :- N > 0, {~~!, ~show(X), }M is N-1, more(X, N, New), {
        append(Q, New, P)~append(Q, [N, X], P)~app(Q, New, P)~app(Q, New, P)~snoc(Q, N, P)~put(X, Q, P)~turn([X|Q], P)~turn(Q, P)~
        ( X == 1 -> P = Q ; append(Q, New, P) )~( app(Q, New, P) ; P = [0|Q] )~append([N|Q], New, P)~snoc(Q, N, O), app(O, New, P)~
        append(Q, New, P), change~change, app(Q, New, P)~append(Q, Q, P)~append(Q, New, P), show(P)~\\+ Q = [], append(Q, New, P)~
        append(Q, New, P), !~member(Y, [1, 2]), append(Q, [Y], P)~append(Q, T, P), T = New~append(Q, New, O), P = [X|O]
    }, {q(P, M, R)~q(P, M, R)~q(P, M, R)~q([N|P], M, R)~once(q(P, M, R))~( M mod 2 =:= 0 -> q(P, M, R) ; q(P, M, R), true )~q(P, M, R), q(P, 0, _)}.
    more(X, N, New) :- {
        New = [N, 1]~New = [X]~( N mod 3 =:= 0 -> New = [] ; New = [2, N] )~( N =:= 4 -> New = {[5|_]~end~_~[5|end]} ; New = [1, 2] )~
        ( New = [3] ; New = [] )~( N =:= 4 -> change ; true ), New = [_, N]
    }.
    {
        app([], L, L). app([H|T], L, [H|R]) :- app(T, L, R).~app([H|T], L, [H|R]) :- {~!, }app(T, L, R). app([], L, L).~
        app([], L, L). app([], _, []). app([H|T], L, [H|R]) :- app(T, L, R).~app(A, B, C) :- append(A, B, C).~
        app([], [], []). app([H|T], L, [H|R]) :- app(T, L, R).
    }
    snoc([], X, [X]). snoc([H|T], X, [H|R]) :- snoc(T, X, R).
    put(X, Q, P) :- {append~app}(Q, [X], P).
    turn([X|Q], P) :- {append(Q, [X], P)~snoc(Q, X, P)~append(Q, [X|Q], P)}.
    change :- {
        garbage_collect~abolish(app/3), assertz(app(A, _, A))~abolish(snoc/3), assertz(snoc(A, X, [X|A]))~
        abolish(turn/2), assertz(turn(A, A))~abolish(q/3), assertz(q(Q, _, Q))
    }.
    counted(Q, N, R) :- findall({x~Y~Y-Z}, {q(Q, N, Y)~(q(Q, N, Y), !)~(member(Y, [1, 2]), q(Q, Y, Z))~(q(Q, N, Y), Y is N/2)}, L), length(L, R){~~, var(Y)~, show(L)}.
";

const QUEUE_QUERIES: &str = "
    Q = {[1]~[1, 2]~[4, 1, 2, 3]~[4, 5, 6, 7, 8]~[V, 2, V]~[1, 2, 4|_]~[4, 5|end]~[]},
    {q(Q, 7, R)~q(Q, 7, R)~q(Q, #, R)~q(Q, 9, [_, _, R|_])~q(Q, 5, R), change~counted(Q, 2, {R~R~1~-1~a})}";

/// `p(Lists, Other, R)` hands a closure to a loop of the library.
const CLOSURES: &str = "
    p(L, V, R) :- {~~W = V, ~W = 2, }{
        maplist({
            f~f~g(V)~g(W)~succ~=~is~arg(1)~user:f~missing~[X, Y]>>(Y is X*{2~V~W})~[X, Y]>>(Y = X-{V~W~Z~R})~{V~W~[V, W]~Z}/[X, Y]>>(Y = X-V, W = X)~
            [X]>>g(X, V)~[X, Y]>>(member(Y, [X, 0]){~, !})~[X, X]>>true~[X-_, Y]>>f(X, Y)~[X, Y, _]>>f(X, Y)~[X, Y]>>(V, X = Y)~
            [X, Y]>>(X > 1 -> Y = X ; Y is X/0)~[X, Y]>>(change, f(X, Y))~[X, Y]>>maplist([A, B]>>(B = A-X), [1, 2], Y)~[X, Y]>>(X = Y, 1)~
            [V, Y]>>f(V, Y)~[X, Y]>>last([0, X], Y)~[X, Y]>>findall(A, between(1, X, A), Y)
        }, L, R)~
        foldl({g~g~plus~[X, A, B]>>(B is A+X*{1~V})~[X, A, [X|A]]>>true~[X, A, B]>>(show(X), B = A)~V/[X, A, B]>>(V = X, B = A)}, L, {0~V}, R)~
        foldl([X, Y, A, B]>>(B = A+X*Y), L, {L~V}, 0, R)~maplist({t~=(V)~<(1)~show~[X]>>(X = {V~Z~R})~call~integer}, L), R = Z~
        {include~exclude}({t~t~=(V)~<(1)~[X]>>(X {=~==~>} V)~[X]>>(\\+ t(X))}, L, R)~partition({t~=(V)~[X]>>(X > 1)}, L, R, {_~V~R})
    }{~~, show(Z)~, maplist([X]>>(X = Z), [1, 2])}.
    f(X, Y) :- {Y = X~Y is X+1~( Y = X ; Y = other )~show(X), Y = X~change, Y = X~last([X], Y)~X \\== 3, Y = X}.
    g(A, X, Y) :- {Y is A+X~Y = A-X~A = X, Y = X~( Y = A ; Y = X )~change, Y = X}.
    t(X) :- {X > 1~X = 1~member(X, [2, 3, 2])~change~var(X)}.
    change :- {
        garbage_collect~abolish(f/2), assertz(f(_, new))~abolish(g/3), assertz(g(_, _, new))~abolish(t/1), assertz(t(3))~
        ( predicate_property(last(_, _), dynamic) -> true ; assertz(last(_, own)) )~
        ( predicate_property(maplist(_, _, _), dynamic) -> true ; assertz(maplist(_, _, own)) )
    }.
";

const CLOSURE_QUERIES: &str = "
    L = {[]~[1, 2, 3]~[1, 2, 3]~[2, 2]~[1, a, 3]~[1, _, V]~[1, 2|_]~[1|end]~[1.5, 1+1]~[f(1), 2-3]~[true, fail]~_},
    {V = 2~V = 2~true~V = f(_)~V = true~V = !~V = 1.0~V = [1, 2, 3]}, {~~~R = [_, _|_], ~R = V, ~R = [2|_], ~R = 6, }
    p(L, V, R){~~~, change}";

/// `p(Low, High, Other, R)` folds over a range. Most steps are fit to skip, and one in the middle may not be.
const RANGES: &str = "
    p(L, H, V, R) :- {
        aggregate_all({count~count~sum(X)~sum(X*X+V)~sum(X/2)~sum(6//(X-9))~max(X)~min(X)~max(V*X)~min((X-9)*(X-9))~max(9-X)}, (between(L, H, X){~~
            ~~, t(X)~, t(X)~, X > V~, \\+ t(X)~, X mod 3 =:= V~, between(1, {X~3~V}, _)~, t(X), !~, V = X~, ( X < 5 ; X > 3 )
        }), R)~
        aggregate_all({sum~max~min}(Y), (between(L, H, X), {Y is X*V~t(X), Y is 20-X~f(X, Y)~between(X, H, Y)~Y = X+1}), R)~
        {
            numlist(L, H, Xs)~numlist(L, H, Xs)~findall({X~X~X*X~V~X-V}, (between(L, H, X){~, t(X)~, t(X)~, X =\\= V}), Xs)~
            findall(Y, (between(L, H, X), {f(X, Y)~Y is X*X~t(X), Y is V-X~between(1, X, Y)}), Xs)
        }, {~~~~~~~~change, ~write(made), ~member(_, [1, 2]), ~!, }{
            Ys = Xs, sum_list(Ys, R)~sum_list(Xs, R)~length(Xs, R)~max_list(Xs, R)~min_list(Xs, R)~foldl(g, Xs, {0~1~V}, R)~
            foldl([I, A, B]>>(B is A{+~+~*~-}I*{1~I~V}), Xs, {1~V}, R)~own(Xs, V, R)~own(Xs, V, R)~own(Xs, V, R)~own(Xs, 0, R)~
            sum_list(Xs, S), length(Xs, N), R = S/N~own(Xs, V, S), {~change, }own(Xs, V, N), R = S/N~member(R, Xs)~last(Xs, R)~
            {maplist(f, Xs, Ys)~{include~exclude}(t, Xs, Ys)~maplist([I, J]>>(J is I*V), Xs, Ys)}, {~~~change, }{
                sum_list(Ys, R)~length(Ys, R)~max_list(Ys, R)~own(Ys, V, R)~foldl(g, Ys, 0, R)~sum_list(Ys, S), max_list(Xs, N), R = S/N
            }~( V == 1 -> sum_list(Xs, R) ; R = Xs )~\\+ own(Xs, V, 0), R = no
        }
    }.
    t(X) :- {
        X mod # =:= 0~X mod # =:= 0~X mod 2 =:= 1~( X mod 3 =:= 0 -> true ; X mod 5 =:= 0 )~( X mod 2 =:= 0 ; X mod 3 =:= 0 )~X > 7~X < 7~X =\\= 9~
        ( X =:= 9 -> write(nine) ; true )~( X =:= 9 -> change ; true )~( X =:= 9 -> throw(nine) ; true )~( X =:= 9 ; true )~fail~1//(X-9) < 5
    }.
    f(X, Y) :- {Y is X*X~Y is 3-X~Y = X~( X =:= 9 -> Y = 0.1 ; Y = X )~X =\\= 9, Y = X~( Y = X ; X =:= 9, Y = 0 )~Y is abs(X-9)~( X > 9 -> Y = a ; Y = 1 )}.
    g(X, A, B) :- {B is A+X~B is A+X*X~B is 2*A+X~B is A*X~B is max(A, X)~B = X~X < 12, B is A+1~( t(X) -> B is A+X ; B = A )~B is A+X/4~B = [X|A]}.
    {
        own([], {_, 0~_, 0~V, V~_, 0.1~_, _}). own([X|Xs], V, S) :- own(Xs, V, T), S is {T+X~X*X+T~T-X~X-T~T+1~T*X~T+X+V}.~
        own([], A, A){. ~ :- !. }own([X|Xs], A, S) :- {B is A+X~g(X, A, B)~B is A+1}, own(Xs, B, S).~
        own([], {_, 0~V, V}). own([X|Xs], V, S) :- t(X), {!, ~!, ~}own(Xs, V, T), S is T+X. own([_|Xs], V, S) :- own(Xs, V, S).~
        own([], _, 0). own([X|Xs], V, S) :- own(Xs, V, T), ( t(X) -> S is T+1 ; S = T ).~
        own([], V, S) :- {S is V+1~var(S), S = 0~( S = 0 ; S = 1 )~write(end), S = V}. own([X|Xs], V, S) :- own(Xs, V, T), S is T+X.~
        own([X], _, X). own([X, Y|Xs], V, S) :- own({[Y|Xs]~Xs}, V, T), S is T+X*Y.~
        own([V|_], V, found){. ~ :- !. }own([_|Xs], V, S) :- own(Xs, V, S).~own(_, V, V). own([9|Xs], V, S) :- own(Xs, V, S). own([], _, end).~
        own([], _, []). own([X|Xs], V, [Y|Ys]) :- f(X, Y), own(Xs, V, Ys).~own([], _, 0). own([X|Xs], V, S) :- ( X =:= 9 -> change ; true ), own(Xs, V, T), S is T+X.
    }
    change :- {
        garbage_collect~abolish(own/3), assertz(own(L, _, L))~abolish(t/1), assertz(t(_))~abolish(f/2), assertz(f(_, 1))~
        abolish(g/3), assertz(g(X, _, X))~( predicate_property(sum_list(_, _), dynamic) -> true ; assertz(sum_list(_, own)) )
    }.
";

const RANGE_QUERIES: &str = "
    {L = 1, H = {8~10~20~33~64}~L = {1~0~-7~10}, H = {9~21~40}~L = {1~-7~10}, H = {12~31}~L = 5, H = {3~4~5~6~7}~L = {1~1.0~a~_}, H = {20.0~10+10~_~a}},
    {V = 1~V = 1~V = 2~V = 3~V = 0~V = -3~V = 9~V = 0.1~V = 1+1~V = a~true~V is 2^70}, {
        p(L, H, V, R)~p(L, H, V, R)~p(L, H, V, R)~once(p(L, H, V, R)), p(L, H, V, R)~p(L, H, V, {V~0~20~-1~a~20.0})~
        once(p(L, H, V, A)), number(A), R is float(A), p(L, H, V, R)~p(L, H, V, R), change
    }";

#[test]
fn appends_become_difference_lists_and_keep_their_answers() {
    search(APPENDS, APPENDING_QUERIES, |stats| stats.predicates_rewritten);
}

#[test]
fn known_closures_are_called_by_name_and_keep_their_answers() {
    search(CLOSURES, CLOSURE_QUERIES, |stats| stats.predicates_rewritten);
}

#[test]
fn folds_over_ranges_are_skipped_and_keep_their_answers() {
    search(RANGES, RANGE_QUERIES, |stats| stats.rules_applied);
}

#[test]
fn queues_stay_open_and_keep_their_answers() {
    search(QUEUES, QUEUE_QUERIES, |stats| stats.predicates_rewritten);
}
