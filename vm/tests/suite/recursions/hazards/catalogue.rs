//! The hazards: ways to hold an assumption of the analysis for long, and then break it.
//!
//! None may show what the promise leaves open. So none prints a variable, compares two of them in the standard
//! order, catches a resource error or has a cleanup handler. A query reads no state that an earlier one has left,
//! but for clauses.

use super::edit::Edit::*;
use super::edit::Fit::*;
use super::edit::QueryEdit::*;
use super::edit::{Edit, Hazard, Topic};

/// Choices that several hazards share. One may use those below it.
#[rustfmt::skip]
const POOLS: [(&str, &str); 16] = [
    ("$window", "{$clock >= $at, $clock =< $to~$clock =:= $at~$clock == $at~$clock = $at~($clock =:= $at ; $clock =:= $to)\
        ~0 >= ($clock - $at) * ($clock - $to)~$clock < $to, $clock mod {2~3~7} =:= 1~between($at, $to, $clock)\
        ~\\+ ($clock < $at ; $clock > $to)~abs($clock - $at) < #~$clock @=< $at~$clock // # =:= $at // #}"),
    ("$side", "$clock {=<~=<~<~>~>=} $at"),
    ("$drift", "{{2~2~3} * Z% {+ $at - $clock~+ $at - $clock~+ $clock - $at~- #~+ #}~{2~-2~-1} * Z% + $clock - $to\
        ~Z% + $clock - $at~Z% + ($clock - $at) * ($clock - $to)~(Z% * # + $clock) mod {7~101~-5}~Z% - Z% // 2 - 1}"),
    ("$sign", "Z% {<~<~=<~>~>=~=:=} {0~0~0~#~-#}"),
    ("$datum", "{#~#~$float~$float~$expression~$expression~$junk}"),
    ("$float", "{0.5~#.0~-0.0~0.1~1.0e308~9007199254740992.0~inf~nan}"),
    ("$expression", "{# + #~# - 7~random(#)~random(9) + 1~random(9)~# / 2~1 / 0~[#]~\"a\"~pi~max(1, 1.0)~2 ** -1}"),
    ("$junk", "{a~_~[]~f(_)~-#~100000000000000000000}"),
    ("$chain", "{[]~[#]~[1, 2, 3]~[3, 1, 2]~[2, 2.0]~[1, two]~[#|b]~[#|_]~_~none~[0.5, 1 + 1]~[random(9), 4]}"),
    ("$joining", "{append(Z%, [$item], _)~join(Z%, [$item], _)~snoc(Z%, $item, _)~insert($item, Z%, _)~insert($item, Z%, Lost%)\
        ~append([$item], Z%, _)~append(Z%, Z%, _)~append(Z%, [$item], Lost%), append(Lost%, [x], _)}"),
    ("$probe", "{var(Z%)~nonvar(Z%)~Z% \\== #~Z% == 1~Z% @< #~Z% @> 0~Z% \\= #~\\+ Z% = a~ground(Z%)~atomic(Z%)~\\+ integer(Z%)~Z% \\== $out}"),
    // It opens a call.
    ("$set ", "{setarg(~setarg(~nb_setarg(~nb_setarg(~call(setarg, ~(_Set% = {setarg~nb_setarg}), call(_Set%, }"),
    ("$keep ", "{nb_setarg(~nb_setarg(~(_Set% = nb_setarg), call(_Set%, }"),
    ("$effect", "{write(base)~write(base), nl~nb_setval(seen, yes)~b_setval(seen, yes)}"),
    ("$redefine", "{redefine%~redefine%~(redefine% ; true)~(true ; redefine%)}"),
    ("$bump", "{New is Old + #~New is Old * 2~New = Old~New is Old + 0.5~(New = Old ; New is Old + 1)~fail~write(b), New = Old}"),
];

pub fn with_pools(text: &str) -> String {
    POOLS.iter().fold(text.into(), |text, (name, pool)| text.replace(name, pool))
}

#[rustfmt::skip]
pub const TOPICS: &[Topic] = &[
    Topic { name: "guards", share: 25, hazards: &[
        Hazard("rival in a window", Any, &[Rival("$window")]),
        Hazard("later rival in a window", Any, &[LastRival("$window")]),
        Hazard("gap in a guard", Any, &[
            Guard("{($clock > $to ; $clock < $at)~($clock >= $at ; $clock =< $to)~\\+ ($window)~($window -> fail ; true)}")]),
        Hazard("window by parameter", Any, &[
            Carry("Z%", "{$at~$to~-1~$at.0~$at.5~$at + 1~_~a}", "Z%"),
            Rival("{$clock {=:=~==~=~<~@<} Z%~$clock =< $to, $clock {>~=:=} Z%~(integer(Z%) -> $clock < Z% ; $clock =:= 2)}")]),
        Hazard("sign in a rival", Any, &[Carry("Z%", "{0~0~#~-#}", "W%"), Down("W% is $drift"), Rival("{$side, $sign~$side, Z% < 0~$sign, $side~$sign}")]),
        Hazard("growth that turns round", Any, &[
            Carry("Z%", "{0~0~#}", "W%"), Down("W% is {2~3} * Z% {+ $at - $clock~+ $at - $clock~+ $clock - $at~+ ($at - $clock) * $clock}"),
            Rival("{$side, Z% < {0~-#}~Z% < 0, $side~$side, 0 - Z% > $clock}")]),
        Hazard("sign in a guard", Any, &[
            Carry("Z%", "{0~0~#~-#}", "W%"), Down("W% is $drift"), Guard("{($side ; $sign)~($side -> $sign ; true)~($side -> Z% >= 0 ; true)~\\+ ($side, $sign)}")]),
        Hazard("sign that raises an error", Any, &[
            Carry("Z%", "{0~#~$to}", "W%"), Down("W% is $drift"), Somewhere("{succ(Z%, _)~succ(_, Z%)~must_be(nonneg, Z%)~($side -> succ(Z%, _) ; true)~_ is 1 // Z%}")]),
        Hazard("coupled signs", Any, &[
            Carry("Z%", "{0~#}", "U%"), Carry("U%", "{#~-#~$to}", "W%"), Down("W% is {Z% + U%~Z% - U%~# * U% - Z%} + {0~$at - $clock}"), Rival("{$side, ~}$sign")]),
        Hazard("sign of a result", Integers, &[
            Carry("Z%", "Z%", "W%"), Base("Z% = {0~#~-#}"), Up("Z% is {2 * W%~W%~0 - W%} + {$at - $clock~$clock - $at~-1}"),
            Up("{Z% >= 0~($side ; W% >= 0)~($side -> W% >= 0 ; true)~succ(W%, _)~($side -> succ(W%, _) ; true)}")]),
        Hazard("expression out of reach", Any, &[
            Carry("Z%", "{#~0~-#~70~1000000000000~1000000000000}", "Z%"),
            Rival("{Z% > 0, Z% < 64~Z% < 64~Z% =\\= 0~$clock < -5~$side}, $clock {=<~=:=} {2 ^ Z%~1 << Z%~$at // Z%~$at mod Z%~Z% ^ Z%~Z% ^ (0 - Z%)~msb(Z%)}")]),
        Hazard("branch out of reach", Any, &[
            Carry("Z%", "{#~0~-#~1000000000000~1000000000000~a~0.5}", "Z%"),
            Operand("$ + W%"), Down("({$clock < 0~$clock =:= $at~integer(Z%), abs(Z%) < 9} -> W% is {2 ^ Z%~7 // Z%~1 << Z%~Z%} ; W% = 1)")]),
        Hazard("operation with cases", Integers, &[
            Operand("{$ + {abs~sign}($clock - $at)~$ + {min~max}($clock, $at)~$ + ($clock - $at) {rem~mod~//~div} {2~3~-3}~($ + $clock - $at) rem {7~1009}~max($, $at)}")]),
        Hazard("flag that takes turns", Any, &[
            Carry("Z%", "{a~a~b~c~_~1}", "W%"), Down("flip%(Z%, W%)"), Rival("Z% {=~==~\\==} {a~b~c}, {$window~$side}"),
            Clauses("flip%(a, b). flip%(b, {a~a~b~c}).{~ flip%(c, a).~ flip%(_, a).}")]),
        Hazard("error in a window", Any, &[
            Somewhere("{_ is 1 // ($clock - $at)~_ is 1 mod ($clock - $at)~_ is 1 ^ ($clock - $at)~_ is $clock / ($clock - $at)~($window -> throw(late) ; true)~($window -> write(w) ; true)}")]),
    ] },
    Topic { name: "data", share: 25, hazards: &[
        Hazard("parameter", Integers, &[Carry("Z%", "$datum", "Z%"), Operand("{$ + Z%~$ * Z%~$ + Z% - Z%~$ + 0 * Z%~$ + Z% // 2}")]),
        Hazard("parameter in the last steps", Integers, &[Split, Carry("Z%", "$datum", "Z%"), Operand("{$ + Z%~$}")]),
        Hazard("parameter in the last steps before an effect", Integers, &[Split, Carry("Z%", "{$float~$datum}", "Z%"), Operand("{$ + Z%~$}"), Base("$effect")]),
        Hazard("summand in the last steps", Integers, &[
            Carry("Z%", "{$float~$datum}", "Z%"), Down("($clock > $at -> W% = # ; W% = Z%)"), Operand("$ + W%"), Base("{true~$effect~$effect}")]),
        Hazard("modulus", Integers, &[Carry("Z%", "{7~-7~0~1~$datum}", "Z%"), Operand("{$ mod Z%~$ rem Z%~$ + $clock mod Z%~$ mod (Z% * Z%)}")]),
        Hazard("counter left unevaluated", Integers, &[Rewrite("M is N", "M = N"), Rival("N < -9"), Query(Input("{$~$datum}"))]),
        Hazard("cyclic parameter", Any, &[Query(First("_Z% = {f(_Z%)~[1|_Z%]~1 + _Z%}")), Carry("Z%", "_Z%", "Z%"), Somewhere("{$probe~Z% = f(_)~Z% = [_|_]~\\+ is_list(Z%)}")]),
        Hazard("constant in the last steps", Integers, &[Split, Operand("{$~$~$ + $float~$ / 2~$ + random(3)}"), Base("{true~$effect}")]),
        Hazard("parameter as the base result", Any, &[Carry("Z%", "$datum", "Z%"), BaseResult("$out {=~is~is} Z%")]),
        Hazard("parameter in a test of the base case", Any, &[Carry("Z%", "{$expression~$datum}", "Z%"), BaseResult("(Z% > 2 -> $out = Old% ; $out = 1)")]),
        Hazard("parameter in a guard", Any, &[Carry("Z%", "$datum", "Z%"), Guard("{Z% < 9~Z% =:= Z%~$clock + Z% > 0~Z% * 0 =:= 0}")]),
        Hazard("evaluated and dropped", Any, &[Carry("Z%", "$datum", "Z%"), Somewhere("{_ is Z%~Lost% is Z% + 1~Lost% is Z% * $clock}")]),
        Hazard("growing expression", Any, &[Carry("Z%", "$datum", "Z% {+~-} {1~$clock}"), BaseResult("{$out is Z%~$out = Old%~(Z% > 0 -> $out = Old% ; $out = 0)}")]),
        Hazard("accumulator", Any, &[Carry("Z%", "$datum", "W%"), Down("W% is Z%{~ + 1~ * 1~ + $clock}"), BaseResult("$out {=~is} Z%")]),
        Hazard("input", Any, &[Query(Input("{$ * 1.0~$ + 0~$datum~$datum}"))]),
        Hazard("base result", Any, &[BaseResult("$out = $datum")]),
        Hazard("later base result", Any, &[BaseResult("{($out = Old% ; $out = $datum ; $out = #)~member($out, [Old%, #, $datum, Old%])}")]),
        Hazard("later base result by parameter", Any, &[Carry("Z%", "[#, $datum, $datum]", "Z%"), BaseResult("{member($out, [Old%|Z%])~member(W%, Z%), $out is W%}")]),
        Hazard("second base case", Any, &[SecondBase("$out = {$datum~$chain}")]),
        Hazard("item", Lists, &[Query(Item("{$datum~$expression~random(9)}")), Query(Item("{$~$float}"))]),
        Hazard("items", Lists, &[Query(Items("{$~$~$~$~$~$~$~$~$ + 0~random(9)~nan~9007199254740993~9007199254740992.0}"))]),
    ] },
    Topic { name: "aliases", share: 25, hazards: &[
        Hazard("one variable in two outputs", Any, &[Twin("{X~X~Z%~[_|X]~#}"), BaseResult("{$out = Old%~($out = {7~[7]} ; $out = Old%)~($out == Twin% -> $out = Old% ; $out = {7~[7]})}")]),
        Hazard("one variable twice in the call", Any, &[AliasedTwin("{Z%~Z%~X}"), BaseResult("{$out = Old%~($out = {7~[7]} ; $out = Old%)~(var($out) -> $out = {7~[7]} ; true)}")]),
        Hazard("one variable for two lists", Lists, &[AliasedTwin("{Z%~Z%~X}"), BaseResult("{($out = [7] ; $out = Old%)~($out = Old% ; $out = [7])~(var($out) -> $out = [7] ; true)}")]),
        Hazard("count that some steps pass on", Any, &[
            Carry("Z%", "{Z%~Z%~X}", "W%"), Carry("U%", "{Z%~Z%~X~_}", "U%"),
            Down("({$clock > $at~$clock > -99999~$item > -9} -> W% = Z%, V% = same ; V% = more)"), Up("(V% == same -> true ; Z% is W% + 1)"),
            Base("{(U% == Z% -> Z% = 0 ; Z% = 100)~U% = 1, (var(Z%) -> Z% = 0 ; true)}")]),
        Hazard("outputs that move up a place", Any, &[
            Carry("Z%", "{Z%~Z%~Z%~Z%~X~#}", "U%"), Carry("U%", "{U%~U%~U%~U%~Z%~#~a}", "W%"), Up("{Z% is U% + W%~plus(U%, W%, Z%)~succ(W%, Z%)~Z% = W%}"),
            Base("{Z% = 1, U% = {1~$datum}~Z% = U%~(Z% = 0 ; Z% = 1), U% = 1}")]),
        Hazard("outputs inside a term", Any, &[
            Carry("Z%", "{Z%~Z%~f(X, _)~f(Z%, Z%)~f(_, #)~g}", "f(V%, {W%~W%~V%})"), Up("T% is V% + 1, U% {= W%~is W% + $clock~= T%}"), Somewhere("Z% = f(T%, U%)"),
            Base("{Z% = f(0, {0~1~$datum})~(Z% = f(0, 1) ; Z% = f(2, 2))~(var(Z%) -> Z% = f(5, 5) ; Z% = f(0, 0))}")]),
        Hazard("output as a parameter", Any, &[Carry("Z%", "{X~X~f(X)~[X]~_}", "Z%"), Base("{Z% = {#~0~[]~[_|_]}~(var(Z%) -> true ; throw(bound))~(Z% == $out -> true ; $out = {7~[7]})~(Z% == $out -> Z% = {7~[7]} ; true)}")]),
        Hazard("output passed on", Any, &[Carry("Z%", "{_~X~#}", "{$out~$sub}"), Base("{Z% = {#~0~[]}~Z% = $out~Z% {==~\\==} $out~var(Z%)~true}")]),
        Hazard("output as an input", Any, &[Query(Input("{X~[X]~[#|X]}")), Query(Item("{X~f(X)~$}"))]),
        Hazard("bound output", Any, &[Query(Output("{#~0~-1~$float~a~[]~[_|_]~[_, _|_]~[#|X]~[Z%, Z%|_]~In~X~Y}"))]),
        Hazard("second call on the answer", Any, &[Query(Around("{($, $)~(once($), $)~($, \\+ \\+ $)}"))]),
        Hazard("tested before the base case binds it", Any, &[Carry("Z%", "{Z%~Z%~X~1}", "Z%"), Base("{Z% = {1~#~a}~(Z% = 1 ; Z% = 2 ; true)}"), Somewhere("$probe")]),
        Hazard("tested after the base case binds it", Any, &[Carry("Z%", "{Z%~Z%~X~f(Z%)}", "Z%"), Base("{Z% = {1~#~f(1)}~(true ; Z% = 1 ; Z% = a)}"), Up("{$probe~($probe -> true ; throw(bound))}")]),
        Hazard("tested by a rival", Any, &[Carry("Z%", "{Z%~X~#}", "Z%"), Base("Z% = {1~#}"), Rival("{$side, ~Z% = $clock, ~}$probe")]),
        Hazard("used after the base case binds it", Integers, &[Carry("Z%", "{Z%~Z%~X~2}", "Z%"), Base("{Z% = {#~0.5}~(Z% = 2 ; Z% = 1 + 1)}"), StepResult("$out is Old% + Z%")]),
        Hazard("bound by a step", Any, &[Carry("Z%", "{Z%~Z%~X~$at~f(Z%)}", "Z%"), Somewhere("{Z% = {#~a~f(_)~$clock~f($clock)~$item}~($window -> Z% = $clock ; true)}")]),
        Hazard("new variable at each step", Any, &[Carry("Z%", "{Z%~X~#}", "{_~W%~f(W%, W%)~f(_, _)}"), Base("{true~Z% = 1~Z% = f(1, 2)~var(Z%)}"), Somewhere("{true~true~$probe~Z% = W%}")]),
        Hazard("two parameters", Any, &[
            Carry("Z%", "{Z%~X~#}", "{Z%~U%}"), Carry("U%", "{Z%~Z%~U%~#}", "{U%~Z%}"), Base("{Z% = 1, U% = 2~Z% = U%~Z% {==~\\==} U%~Z% = 1}"),
            Somewhere("{true~Z% {\\==~==~\\=~=} U%}")]),
        Hazard("variable as an item", Lists, &[Carry("Z%", "Z%", "Z%"), Query(Item("{Z%~Z%-a}")), Base("Z% = {#~#~a}")]),
        Hazard("new variables as items", Lists, &[Rewrite("[E]", "{[_]~[E-_]~[W%, W%]~[$out]~[$sub]}")]),
    ] },
    Topic { name: "helpers", share: 25, hazards: &[
        Hazard("helper with no answer in a window", Any, &[Somewhere("check%($clock)"), Clauses("{check%(K) :- K > $to. check%(K) :- K < $at.~check%($at) :- !, fail. check%(_).~check%(K) :- K =\\= $at.}")]),
        Hazard("helper with several answers in a window", Any, &[Somewhere("{check%($clock)~check%($clock)~(check%($clock) {*->~->} true ; fail)~once(check%($clock))}"), Clauses("{check%(K) :- K >= $at. check%(K) :- K =< $to.~check%(_). check%($at).~check%($at). check%(_).}")]),
        Hazard("helper on the result", Integers, &[StepResult("pick%($clock, Old%, $out)"),
            Clauses("pick%(K, Old, New) :- {K > $at~K =\\= $at~true}, {!, ~}New is Old + #. pick%({$at~_}, Old, New) :- $bump.")]),
        Hazard("helper on a parameter", Any, &[Carry("Z%", "{a~b~c~_~1}", "Z%"), Somewhere("known%(Z%)"), Clauses("known%(a). known%({a~b}). known%({1~_}).")]),
        Hazard("recursive helper", Integers, &[Carry("Z%", "{#~0~-#~2.0~$at}", "Z%"), Somewhere("sum%({Z%~Z%~$clock mod 4~#}, {_~_~W%~0})"),
            Clauses("sum%(0, {0~0~0.5~a}){~ :- !}. {~sum%({0~2}, 1). }sum%(K, S) :- K > 0, K < 40, J is K - 1, sum%(J, T), S is T + K.")]),
        Hazard("helper that is not defined", Any, &[Rival("{$window~$side~$clock < -99999}, missing%")]),
        Hazard("discarded join", Any, &[Carry("Z%", "$chain", "Z%"), Somewhere("$joining")]),
        Hazard("join in a rival", Any, &[Carry("Z%", "$chain", "Z%"), Rival("{$joining, $side~$side, $joining~\\+ ($joining)~$joining, fail}")]),
        Hazard("join in a condition", Any, &[Carry("Z%", "$chain", "Z%"), Somewhere("{($joining -> true ; throw(no))~\\+ \\+ ($joining)~once(($joining))~($joining -> true ; true)}")]),
        Hazard("join that nobody reads", Any, &[Carry("Z%", "$chain", "W%"), Down("{append(Z%, [$item], W%)~snoc(Z%, $item, W%)~insert($item, Z%, W%)}"), Rival("$clock < $at - 400")]),
        Hazard("join of the result discarded", Lists, &[Up("{append($sub, [x], _)~insert(#, $sub, _)~append($out, [x], _)}"), BaseResult("$out = {Old%~$chain}")]),
        Hazard("base list", Lists, &[BaseResult("{$out = $chain~($out = Old% ; $out = $chain ; $out = [#])}")]),
        Hazard("first list", Lists, &[Query(Input("$chain")), Query(Tail("{~~|_~|x~|X}"))]),
        Hazard("chunks", Lists, &[Rewrite("[E]", "E"), Query(Items("{[$]~[$]~[]~[$, x]}")), Query(Item("{$~$chain}"))]),
        Hazard("chunk by parameter", Lists, &[Carry("Z%", "$chain", "Z%"), Rewrite("[E]", "{Z%~[E|Z%]}"), Base("{true~true~Z% = [z]}")]),
    ] },
    Topic { name: "control", share: 25, hazards: &[
        Hazard("cut after the call", Any, &[BaseResult("($out = Old% ; $out = {#~$datum} ; $out = Old%)"), Up("{!~!~($side -> ! ; true)~($window, ! ; true)}")]),
        Hazard("cut in some steps", Any, &[Split, BaseResult("($out = Old% ; $out = {#~[#]})"), Up("{!~true}")]),
        Hazard("cut by the result", Any, &[BaseResult("($out = Old% ; $out = {#~-#~$datum} ; $out = {#~[#]})"),
            Up("{({$sub~$out} {>~<~=:=~==~\\==~@>} {0~#~$at} -> ! ; true)~({integer~var~is_list}($sub) -> {! ; true~true ; !})~($sub {>~\\==} #, ! ; true)}")]),
        Hazard("cut that hides a rival", Any, &[LastRival("{$window~$side~true}"), Up("!"), Base("{true~fail~$any = 1}"), Query(Output("{$~$~#~[_]}"))]),
        Hazard("cuts at two levels", Any, &[Relay, Up("{!~!~!~!~!~($side -> ! ; true)}"), LastRival("{$window~$clock {=:=~>=} $at}"), Base("{fail~fail~fail~(true ; true)}")]),
        Hazard("test before a cut", Any, &[
            Up("{$sub \\== {#~[]}~$sub \\= $at~$clock =\\= $at~nonvar($sub)}, !"), LastRival("{$window~$side~true}"), BaseResult("{$out = Old%~($out = Old% ; $out = #)~fail~true}")]),
        Hazard("call through another predicate", Any, &[Relay, Carry("Z%", "{Z%~X~#}", "Z%"), Somewhere("{true~!~$probe}"), Base("{true~Z% = 1~(true ; Z% = 2)}")]),
        Hazard("test on the result", Any, &[BaseResult("($out = Old% ; $out = {#~-#~$datum})"), Up("{$sub~$out} {>= 0~< $at~=\\= $at~\\== $at~\\= $at~\\== []~= [_|_]}")]),
        Hazard("effect in the base case", Any, &[Base("{$effect~(write(a) ; write(b))}"), Query(Output("{$~$~#~a}"))]),
        Hazard("effect between base results", Any, &[BaseResult("($out = Old% ; write(next), $out = {#~$datum} ; write(last), fail)")]),
        Hazard("counted base case", Any, &[Query(First("nb_setval(count%, 0)")), Base("count%"), Query(Then("nb_getval(count%, Z%)")),
            Clauses("count% :- nb_getval(count%, K), J is K + 1, nb_setval(count%, J).")]),
        Hazard("exception in the base case", Any, &[BaseResult("{throw(got(Old%))~($out = Old% ; throw(again))~($out = $datum ; $out is 1 / 0)}"), Query(Around("{$~catch($, {got(Z%)~again~error(evaluation_error(Z%), _)}, true)}"))]),
        Hazard("base case without an answer", Any, &[Base("{fail~$any == 1~$any \\== 1}"), Rival("$window")]),
        Hazard("enclosed call", Any, &[BaseResult("($out = Old% ; $out = $datum)"),
            Query(Around("{findall(X, limit(3, $), Z%)~once($)~\\+ \\+ $~($ -> true ; Z% = no)~($ *-> true ; Z% = no)~call_nth($, 2)~(member(Z%, [1, 2]), $)}"))]),
    ] },
    Topic { name: "mutation", share: 5, hazards: &[
        Hazard("state that the base case changes", Any, &[Query(First("Z% = state({1~#~_})")), Carry("Z%", "Z%", "{Z%~Z%~state(W%)}"), Guard("{Z% = state(W%)~Z% = state(W%)~nonvar(Z%)}"), Base("$set 1, Z%, {7~done})")]),
        Hazard("state that the steps read", Integers, &[Query(First("Z% = state(#)")), Carry("Z%", "Z%", "Z%"), Somewhere("Z% = state(W%)"), Up("Z% = state(W%)"), StepResult("$out is Old%{~ + W%}"), Base("$set 1, Z%, {7~0.5})")]),
        Hazard("state that the steps read on return", Integers, &[Query(First("Z% = state(#)")), Carry("Z%", "Z%", "Z%"), StepResult("Z% = state(W%), $out is Old% + W%"),
            Base("{$set 1, Z%, 7)~(true ; true)}"), Query(Then("{true~$keep 1, Z%, 9)}"))]),
        Hazard("state that the steps rebuild", Any, &[Query(First("Z% = state(0, f(a))")), Carry("Z%", "Z%", "state(W%, {U%~f(a)})"), Guard("Z% = state(V%, U%)"), Down("W% {is V% + 1~= V%}"),
            Base("{$set 1, Z%, 7)~arg(2, Z%, T%), $set 1, T%, b)}")]),
        Hazard("state as the answer", Any, &[Query(First("Z% = state(#)")), Carry("Z%", "Z%", "{Z%~Z%~state(W%)}"), Guard("Z% = state(W%)"), Carry("U%", "U%", "U%"), Base("U% = Z%"), Query(Then("$set 1, {U%~Z%}, new)"))]),
        Hazard("equal states", Any, &[Query(First("Z% = state(1), U% = {Z%~state(1)}")), Carry("Z%", "Z%", "{Z%~U%}"), Carry("U%", "U%", "{U%~Z%}"), Guard("{Z% = U%~Z% == U%~true}"), Base("$set 1, Z%, 7)")]),
        Hazard("base results changed between answers", Any, &[Query(First("Z% = box([{#~[]}, $datum, {#~[]}])")), Carry("Z%", "Z%", "Z%"), BaseResult("Z% = box(W%), member($out, {W%~[Old%|W%]})"),
            Query(Then("$keep 1, Z%, {[]~[7, 8, 9]})"))]),
        Hazard("bound changed between answers", Any, &[Query(First("Z% = box(-1)")), Carry("Z%", "Z%", "Z%"), LastRival("Z% = box(W%), $clock {=:=~<} W%"), Query(Then("$keep 1, Z%, $at)"))]),
        Hazard("base case that counts in its state", Any, &[Query(First("Z% = count(0)")), Carry("Z%", "Z%", "Z%"), Base("arg(1, Z%, V%), W% is V% + 1, $set 1, Z%, W%)")]),
        Hazard("items shared with the answer", Lists, &[Query(Items("{$-old~$-old~$-_}")), Guard("{E = _-_~E = V%-W%~nonvar(E)}"), Query(Then("{X = [Z%|_]~last(X, Z%)~In = [Z%|_]}, $set 2, Z%, new)"))]),
        Hazard("chunks shared with the answer", Lists, &[Rewrite("[E]", "E"), Query(Items("[$]")), Query(Then("{In = [Z%|_]~last(In, Z%)}, $set 1, Z%, new)"))]),
        Hazard("cells shared with the answer", Lists, &[Query(First("Z% = {[0]~[9]~[0, 9]}")), Carry("Z%", "Z%", "Z%"), BaseResult("$out = {Z%~Old%}"), Query(Input("{Z%~$}")),
            Query(Then("$set {1, Z%, 7~1, X, 7~2, Z%, []~2, X, []~1, In, 7})"))]),
        Hazard("one item in many places", Lists, &[Rewrite("[E]", "{[f(a)]~[W%, W%]~[f(E), f(E)]}"), Down("W% = f(E)"), Query(Then("once(member(f(_), X)), {X = [Z%|_]~last(X, Z%)}, $set 1, Z%, new)"))]),
        Hazard("items that the base case changes", Lists, &[Query(First("Z% = #-old")), Query(Item("Z%")), Carry("Z%", "Z%", "Z%"), Guard("{true~E = _-_~E \\== 0-old}"), Base("$set {1, Z%, 9~2, Z%, new})")]),
        Hazard("list changed between answers", Lists, &[BaseResult("($out = Old% ; $out = {[#]~$chain} ; $out = [])"), Query(Then("$keep {1, In, 7~2, In, []~1, X, 7})"))]),
    ] },
    Topic { name: "redefinition", share: 15, hazards: &[
        Hazard("helper after the call, in the base case", Integers, &[StepResult("bump%(Old%, $out)"), Base("$redefine"), BUMP]),
        Hazard("helper after the call, between answers", Integers, &[StepResult("bump%(Old%, $out)"), Base("(true ; true)"), Query(Then("$redefine")), BUMP]),
        Hazard("helper before the call, in the base case", Any, &[Carry("Z%", "#", "W%"), Down("bump%(Z%, W%)"), BaseResult("$out = {Z%~Old%}"), Base("$redefine"), BUMP]),
        Hazard("helper before the call, between calls", Any, &[Carry("Z%", "#", "W%"), Down("bump%(Z%, W%)"), BaseResult("$out = Z%"), Query(Around("(member(U%, [1, 2]), $)")), Query(Then("$redefine")), BUMP]),
        Hazard("helper of the base case", Any, &[BaseResult("start%($out)"), Query(Then("$redefine")),
            Clauses("start%({#~[]}). start%($datum). start%({#~[#]}). redefine% :- abolish(start%/1){~, assertz(start%(7))~, assertz(start%([7])), assertz(start%(8))}.")]),
        Hazard("test after the call", Any, &[Up("check%($clock)"), Base("{(true ; true)~$redefine}"), Query(Then("{true~$redefine}")),
            Clauses("check%(K) :- K > -99999. redefine% :- abolish(check%/1), assertz((check%(K) :- {K =\\= $at~K > $at~(K =:= $at ; true)})).")]),
        Hazard("test of a later clause, between answers", Any, &[LastRival("veto%($clock)"), Query(Then("$redefine")), VETO]),
        Hazard("test of a later clause, in the base case", Any, &[LastRival("veto%($clock)"), Base("{$redefine~redefine%, fail}"), VETO]),
        Hazard("helper made dynamic", Any, &[Up("check%($clock)"), Base("{(true ; true)~$redefine}"), Query(Then("{true~$redefine}")),
            Clauses("check%(_). redefine% :- dynamic(check%/1), {assertz(check%($at))~retract(check%(_)), assertz(check%($at))}.")]),
        Hazard("facts", Any, &[LastRival("fact%($clock)"), Base("{true~assertz(fact%($at))}"), Query(Then("{true~assertz(fact%($to))}")), Clauses(":- dynamic fact%/1.")]),
        Hazard("predicate of the library", Lists, &[Base("{(true ; true)~$redefine}"), Query(Then("{true~$redefine}")),
            Clauses("redefine% :- {~abolish(append/3), }assertz(append(_, _, [7])).")]),
        Hazard("any predicate, in the base case", Any, &[Base("$redefine"), USURP]),
        Hazard("any predicate, between answers", Any, &[BaseResult("($out = Old% ; $out = {Old%~$datum} ; $out = Old%)"), Query(Then("$redefine")), USURP]),
    ] },
];

const BUMP: Edit = Clauses(
    "bump%(Old, New) :- New is Old + #. redefine% :- abolish(bump%/2), assertz((bump%(Old, New) :- $bump)).",
);
const VETO: Edit = Clauses(
    "veto%(K) :- {fail~K < -99999}. redefine% :- abolish(veto%/1), assertz((veto%(K) :- K {=:=~<~>} $at)).",
);
const USURP: Edit = Clauses("redefine% :- abolish($victim){~, assertz($usurper)~, assertz($usurper)}.");
