//! Steps that take some normalising before they fall into a class, with calls that break what that assumes.

use std::time::Duration;

use super::comparison::{Comparison, Patience};
use super::random::Random;
use super::slips::slip;
use super::{assert_share, setting};
use crate::common::Tier;

const PROGRAMS: usize = 1200;

struct Form {
    name: &'static str,
    clauses: &'static str,
    /// `$n` is a count of steps, and `$i` another integer.
    call: &'static str,
}

/// A base case with the result `S`. Some have several answers, none, an effect, or a result that is no integer.
const BASE: &str =
    "{S = #~S = #~S = 0~S = 0~S = -#~member(S, [#, 0.5, #])~S = 0.5~write(base), S = #~fail~S = a~true}";

const FORMS: &[Form] = &[
    Form {
        name: "commits",
        clauses: "{p(0, S) :- {!, ~}$base.~p(N, S) :- N < 1, $base.}
            p(N, S) :- {N > 0, ~N > 0, ~}M is N-1, {once(p(M, T)), S is T+N~once(( p(M, T), S is T+# ))~\
                ( p(M, T){~, T > #~, integer(T)} -> S is T+N{~ ; S = none~ ; write(N), fail} )~\
                ( N > #, p(M, T) -> S is T+1 ; S = 0 )~p(M, T), !, S is T+N~p(M, S), !~( p(M, S), ! ; S = N )}.
            {~~p({_~#}, last).}",
        call: "p($n, S)",
    },
    Form {
        name: "cases",
        clauses: "{p(I, N, A, S) :- compare(O, I, N), ( O {=~==} (<) -> J is I+#, B is A+$choice, p(J, N, B, S) ; S = A-O ).~\
            p(I, N, A, S) :- compare({>~=}, I, N), {!, ~}S = A.
            p(I, N, A, S) :- compare(O, {I, N~N, I}), O \\== ({<~>}), J is I+1, B is A+$choice, p(J, N, B, S).~\
            p(I, N, A, S) :- {I =:= N~abs(I-N) < #~min(I, N) > 2#}, !, S = A.
            p(I, N, A, S) :- J is I+{sign(N-I)~1~max(1, I-2#)}, B is A+$choice, p(J, N, B, S).}",
        call: "p($i, $n, $i, S)",
    },
    Form {
        name: "differences",
        clauses: "{p(A, A, S) :- {!, ~}S = A.~p(A, B, S) :- min(A, B) < 1, !, S = A-B.}
            p(A, B, S) :- {A =\\= B, ~A > 0, B > 0, ~}D is {abs(A-B)~max(A, B)-min(A, B)}, M is min({A, B~B, A}), p({D, M~M, D}, S).",
        call: "p($n, {#~#~$i}, S)",
    },
    Form {
        name: "rounding",
        clauses: "p(I, N, A, S) :- I >= N, !, S = A.
            p(I, N, A, S) :- {B is A+{I rem 3~I // 2~(I+#) rem 2~(#-I) // 3~I rem 2+(I+9) // 2}~\
                ( I rem {2~3} =:= {0~1~-1} -> B is A+I ; B = A )}, J is I+{1~1~2}, p(J, N, B, S).",
        call: "p(-4#, {$n~$i}, $i, S)",
    },
    Form {
        name: "bases from a list",
        clauses: "{p(N, S) :- {member~memberchk~in}(N, [{0, 1~1, 0~0, 1, 1~0, 1, 7~0, 1.0, 1~0, 1, _~0, a, 1}]), {!, ~}$base.~\
            p(N, S) :- {member~memberchk~in}(N-S, [0-#, 1-#{~, 1-#~, 6-0}]){, !~}.}
            p(N, S) :- {N > 1, ~\\+ member(N, [0, 1]), ~}A is N-1, p(A, X), {S is X+N~B is N-2, p(B, Y), S is X+Y}.
            in(X, [X|_]).
            in(X, [_|T]) :- in(X, T).",
        call: "p({$n~1#}, S)",
    },
    Form {
        name: "complaints",
        clauses: "{p(N, _) :- N < 0, $complaint.~p(N, _) :- \\+ integer(N), !, $complaint.~p(N, _) :- N =:= #, $complaint.~}
            p(0, S) :- {!, ~}$base.
            p(1, 1){~ :- !}.
            p(N, S) :- N > 1, A is N-1, B is N-2, {p(A, X), p(B, Y)~p(B, Y), p(A, X)}, S is X+Y{~, !}.
            {~p(N, _) :- {~N < 2, ~N > 8, }$complaint.}
            complain(N) :- write(bad(N)), nl.",
        call: "p({#~1#}, S)",
    },
    Form {
        name: "expressions",
        clauses: "p(I, N, A, S) :- {I >= N~I >= N~I == N~integer(N), I >= N~\\+ I < N}, !, {S = A~S = A-N~S is A+N~write(N), S = A}.
            {~~~p(_, N, _, S) :- {compound(N)~N = _+_~N = 2#}, {!, ~}S = N.}
            p(I, N, A, S) :- J is I+1, {B is A+{I~N}~B is (A+N) mod 7~B = N~K is N, N = K, B = A~plus(A, N, B)}, \
                {p(J, N, B, S)~p(J, N, B, S)~L is N, p(J, L, B, S)~p(J, N, B, T), S {is~is~=} T+N}.",
        call: "p(0, {$n~#*#+9~2^#~2**#~6#/2~max(#, 2#)~- -2#~2#+0.0~2#+1//0~2#+V~[2#]~2#+random(1)~2#+2**(-1)~2#+0*10^6000}, $i, S)",
    },
    Form {
        name: "arguments that change places",
        clauses: "p(A, B, C, N, S) :- {A >= N~B > N~A+B > 2*N~A =:= N}, !, S = f(A, B, C).
            p(A, B, C, N, S) :- D is {A+#~B+#~2*B-A~C+#~A+B}, p({B, D, C~B, C, D~D, C, B~B, D, A~C, D, B}, N, S).",
        call: "p($i, $i, {$i~$i~a}, {$n~9#}, S)",
    },
    Form {
        name: "helpers with special cases",
        clauses: "{p(0, _, S) :- !, $base.
            p(N, K, S) :- M is N-1, p(M, K, T), add({T, N~N, T~T, K~K, T}, S).~\
            p(0, A, S) :- !, S = A.
            p(N, A, S) :- add({A, N~N, A~A, A}, B), {M is N-1~add(N, -1, M)}, p(M, B, S).}
            {add(0, Y, Y){ :- !~ :- !~}.~add(X, Y, Z) :- X =:= 0, !, Z = {Y~Y~1}.~add(7, Y, Z) :- !, {~write(seven), }Z is Y+{7~7~8}.}
            {~add(X, 0, X) :- !.~add(X, _, _) :- \\+ number(X), throw(bad(X)).}
            add(X, Y, Z) :- {~~X =\\= 0, }Z is X+Y.",
        call: "p($n, $i, S)",
    },
];
const CHOICE: &str = "{I~min(I, #)~max(I, #)~abs(I-#)~sign(I)~min(I, N-I)~max(A, 0)-A}";
const COMPLAINT: &str =
    "{write(N), fail~complain(N){~, fail}~throw(bad(N))~!, complain(N), fail~assertz(seen(N)), fail}";

fn query(form: &Form, is_odd: bool, random: &mut Random) -> String {
    let (count, integer, output) = match is_odd {
        false => ("{2#~3#}", "{0~1~#~-#~-1#}", "S)"),
        true => (
            "{2#~2#~2#~0~1~-#~2#.0~2#+1~a~V}",
            "{0~0~#~#~-#~-#~0.0~#.5~1+#~a~V~100000000000000000000}",
            "{S~S~S~#~0~none~last~V~S-_})",
        ),
    };
    let call = random.fill(&form.call.replace("$n", count).replace("$i", integer).replace("S)", output));
    format!("{call}, findall(_N, retract(seen(_N)), Seen)")
}

/// Compares the queries of one seed, and tells whether any of them had a rule applied.
fn run(form: &Form, seed: usize) -> Result<bool, String> {
    let random = &mut Random::new(seed as u64 ^ 0xf0e3);
    let clauses =
        form.clauses.replace("$base", BASE).replace("$choice", CHOICE).replace("$complaint", COMPLAINT);
    let mut program = random.fill(&clauses).replace("            ", "") + "\n";
    if random.one_in(3) {
        program = slip(&program, random);
    }
    program += ":- dynamic(seen/1).\n";
    let mut tiers = vec![Tier::ALL[1]];
    tiers.extend(random.one_in(20).then_some(Tier::EAGER));
    let patience = Patience { time: Duration::from_millis(10), memory: 1 << 20 };
    let (mut engines, mut is_unfolded) = (Comparison::new(&program, &tiers, patience), false);
    for round in 0..10 {
        let query = format!("retractall(seen(_)), {}", query(form, round >= 4, random));
        let agreement = engines.check(&query).map_err(|fault| format!("seed {seed}:\n{program}{fault}\n"))?;
        is_unfolded |= agreement.is_unfolded;
        // Such queries take most of the time, and show the least.
        if agreement.has_run_away && round > 0 {
            break;
        }
    }
    Ok(is_unfolded)
}

#[test]
fn normalised_steps_keep_their_answers() {
    let (first, count) = (setting("FIRST_SEED", 0), setting("RECURSIONS", PROGRAMS));
    let (mut unfolded, mut faults) = (vec![Vec::new(); FORMS.len()], Vec::new());
    for seed in first..first + count {
        match run(&FORMS[seed % FORMS.len()], seed) {
            Ok(is_unfolded) => unfolded[seed % FORMS.len()].push(is_unfolded),
            Err(fault) => faults.push(fault),
        }
    }
    assert!(faults.is_empty(), "{} of {count} programs differ:\n\n{}", faults.len(), faults.join("\n"));
    // A shorter run is for repeating a failure.
    if count >= PROGRAMS {
        FORMS.iter().zip(unfolded).for_each(|(form, unfolded)| assert_share(form.name, &unfolded, 20));
    }
}
