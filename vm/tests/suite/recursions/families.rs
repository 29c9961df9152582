//! The recursions that rrvm should unfold, as templates of outlines.
//!
//! The first predicate is `p`, whose first case is a base case and whose last case recurses.

use crate::recursions::random::Random;

pub struct Family {
    pub name: &'static str,
    /// The percentage of its programs that must be unfolded.
    pub share: usize,
    /// The depth at which the default mode unfolds it, and plain execution is still quick.
    pub depth: usize,
    /// Each has its arguments: `$n` is the depth, `$l` a list that long, `$k` one of pairs, `X` and `Y` outputs.
    pub outlines: &'static [(&'static str, &'static str)],
}

#[rustfmt::skip]
pub const FAMILIES: &[Family] = &[
    Family { name: "polynomial", share: 80, depth: 5000, outlines: &[
        ("$n, X", "p(N, R) ? $zero => R = # ? N > 0 => M is N - 1, p(M, S), R is S {+~-} $term."),
        ("$n, X", "p(N, R) ? N =< 0 => R = {0~N} ? N > 0 => M is N - #, p(M, S), T is $term, R is T + S."),
        ("$n, X", "p(N, R) ? N =:= 0 => R = 0 ? N {=\\=~\\==~\\=} 0 => M is N - 1, p(M, S), R is S + 1."),
        ("$n, #, X", "p(N, A, R) ? $zero => R = A ? N > 0 => B is A + $term, M is N - 1, p(M, B, R)."),
        ("{0~-7~1}, $n, X", "p(N, H, R) ? N > H => R = 0 ? N =< H => M is N + #, p(M, H, S), R is S + H * $term."),
        ("0, $n * $n, X", "p(N, H, R) ? N * N > H => R = N ? N * N =< H => M is N + 1, p(M, H, R)."),
        ("$n, 0, X", "p(N, A, R) ? N =< A => R = N - A ? N > A => M is N + #, B is A + 6, p(M, B, R)."),
        ("$n * $n, 1, X", "p(N, A, R) ? N < A => R = A ? N >= A => M is N - A, B is A + 2, p(M, B, R)."),
        ("$n, X, Y", "p(N, R, Q) ? $zero => R = 0, Q = # ? N > 0 => M is N - 1, p(M, S, T), R is S + {1~N}, Q is T + {S~R~$term}."),
        ("$n", "p(N) ? $zero => true ? N > 0 => M is N - 1, p(M)."),
    ] },
    Family { name: "linear", share: 70, depth: 5000, outlines: &[
        ("$n, X", "p(N, R) ? $zero => R = # ? N > 0 => M is N - 1, p(M, S), R is {#~-1~-2} * S + {0~#~$term}."),
        ("$n, {#~-2~0}, X", "p(N, B, R) ? $zero => R = 1 ? N > 0 => M is N - 1, p(M, B, S), R is B * S{~ + 1}."),
        ("$n, 0, 1, X", "p(N, A, B, R) ? $zero => R = A ? N > 0 => M is N - 1, C is # * A {+~-} B{~ + N}, p(M, B, C, R)."),
        ("$n, X, Y", "p(N, R, Q) ? $zero => R = 0, Q = 1 ? N > 0 => M is N - 1, p(M, S, T), R = T, Q is S + # * T."),
    ] },
    Family { name: "modular", share: 80, depth: 40000, outlines: &[
        ("$n, X", "p(N, R) ? $zero => R = {1~-3~5000} ? N > 0 => M is N - 1, p(M, S), R is (# * S {+~-} $term) mod {7~1~1000003~-11}."),
        ("$n, {#~-4~999}, {97~1~-5~2305843009213693951}, X", "p(N, A, K, R) ? $zero => R = A ? N > 0 => M is N - 1, B is (A * # + {0~#~N}) mod K, p(M, B, K, R)."),
        ("$n, 20, {1~-30}, X", "p(N, A, B, R) ? $zero => R = A ? N > 0 => M is N - 1, C is (A + B) mod 13, p(M, B, C, R)."),
    ] },
    Family { name: "several calls", share: 70, depth: 22, outlines: &[
        ("$n, X", "p(N, R) ? N =:= 0 => R = 0 ? N =:= 1 => R = # ? N > 1 => A is N - 1, B is N - 2, p(A, S), p(B, T), R is S {+~-} # * T + {0~$term}."),
        ("$n, X", "p(N, R) ? N < 3 => R {=~is} {1~N} ? N >= 3 => A is N - {1~2~3}, p(A, S), B is N - {2~3~4}, p(B, T), R is (S + T){~ mod 11}."),
        ("$n, X", "p(N, R) ? N < 3 => R = # ? N > 2 => A is N - {1~3}, B is N - 2, C is N - {3~5}, p(A, S), p(B, T), p(C, U), R is S + T - U."),
        ("$n, X", "p(N, R) ? N < 1 => R = 0 ? N >= 1 => M is N - 2, p(M, S), p(M, T), R is S + T + 1."),
    ] },
    Family { name: "several rules", share: 70, depth: 5000, outlines: &[
        ("$n * 7, #, X", "p(N, B, R) ? N =:= B => R = N ? N < B => C is B - N, p(N, C, R) ? N > B => M is N - B, p(M, B, R)."),
        ("$n * 7, #, X", "p(N, B, R) ? N =:= B => R = 0 ? N < B => C is B - N, p(N, C, S), R is S + # ? N > B => M is N - B, p(M, B, S), R is S + 1."),
        ("#, $n * 7, X", "p(N, B, R) ? B =:= 0 => R = N ? B > 0, N >= B => M is N - B, p(M, B, R) ? B > 0, N < B => p(B, N, R)."),
        ("$n * 5, #, X, Y", "p(N, B, R, Q) ? N < B => R = 0, Q = N ? N >= B => M is N - B, p(M, B, S, Q), R is S + 1."),
        ("$n, X", "p(N, R) ? N =< 0 => R = 0 ? N > 0, N < 9 => M is N - 1, p(M, S), R is # * S + 1 ? N >= 9 => M is N - #, p(M, S), R is S + $term."),
    ] },
    Family { name: "append", share: 65, depth: 1200, outlines: &[
        ("$l, X", "p(L, R) ? L = [] => R = [] ? L = [E|Es] => p(Es, S), $append(S, {[E]~[E]~[E, E]~[f(E), x]}, R)."),
        ("$l, X", "p(L, R) ? L = [] => R = {[]~[z]} ? L = [E|Es] => p(Es, S), snoc(S, E, R)."),
        ("$n, X", "p(N, R) ? $zero => R = [] ? N > 0 => M is N - 1, p(M, S), T is $term, $append(S, [{N~T}], R)."),
        ("$l, {[]~[a]}, X", "p(L, A, R) ? L = [] => R = A ? L = [E|Es] => $append(A, [E], B), p(Es, B, R)."),
        ("$l, X, Y", "p(L, R, Q) ? L = [] => R = [], Q = 0 ? L = [E|Es] => p(Es, S, T), $append(S, [E], R), Q is T + {1~E}."),
        ("$l, X", "p(L, R) ? L = [] => R = [] ? L = [E|Es], E < 2 => p(Es, R) ? L = [E|Es], E >= 2 => p(Es, S), $append(S, [E], R)."),
    ] },
    Family { name: "insertion", share: 70, depth: 1200, outlines: &[
        ("$l, X", "p(L, R) ? L = [] => R = [] ? L = [E|Es] => p(Es, S), insert(E, S, R)."),
        ("$l, [], X", "p(L, A, R) ? L = [] => R = A ? L = [E|Es] => insert(E, A, B), p(Es, B, R)."),
        ("$k, X", "p(L, R) ? L = [] => R = [] ? L = [E|Es] => p(Es, S), keyed(E, S, R)."),
        ("$k, [], X", "p(L, A, R) ? L = [] => R = A ? L = [E|Es] => keyed(E, A, B), p(Es, B, R)."),
        ("$l, X, Y", "p(L, R, Q) ? L = [] => R = [], Q = [] ? L = [E|Es] => p(Es, S, T), $append(T, [E], Q), insert(E, S, R)."),
    ] },
    Family { name: "product", share: 80, depth: 2000, outlines: &[
        ("$n, X", "p(N, R) ? $zero => R = # ? N > 0 => M is N - 1, p(M, S), R is (S * ($term) + {0~1~N}){~~ mod 1009}."),
        ("$n, 1, X", "p(N, A, R) ? $zero => R = A ? N > 0 => B is A * ($term), M is N - 1, p(M, B, R)."),
        ("$n, 1, 0, X", "p(N, A, B, R) ? $zero => R = B ? N > 0 => C is N * (A + B), M is N - 1, p(M, B, C, R)."),
    ] },
    Family { name: "periodic", share: 70, depth: 5000, outlines: &[
        ("$n, X", "p(N, R) ? $zero => R = 0 ? N > 0, N mod 3 =:= 1 => M is N - 1, p(M, S), R is S + $term ? N > 0, N mod 3 =\\= 1 => M is N - 1, p(M, R)."),
        ("{-9~0}, $n, 0, X", "p(N, H, A, R) ? N > H => R = A ? N =< H, N mod 2 =:= 0 => B is A + N {//~div~/} 2, M is N + 1, p(M, H, B, R) ? N =< H, N mod 2 =\\= 0 => B is {A - N~2 * A}, M is N + {1~3}, p(M, H, B, R)."),
        ("$n, X", "p(N, R) ? N < -9 => R = 0 ? N >= -9 => M is N - 1, p(M, S), R is S + {N mod 4~N rem 3~N // 2~N div 3~(N /\\ 1)~(N >> 1)}."),
    ] },
    Family { name: "mutual", share: 75, depth: 5000, outlines: &[
        ("$n, X", "p(N, R) ? $zero => R = even ? N > 0 => M is N - 1, q(M, R).
                   q(N, R) ? $zero => R = odd ? N > 0 => M is N - 1, p(M, R)."),
        ("$n, X", "p(N, R) ? $zero => R = 0 ? N > 0 => M is N - 1, q(M, S), R is S + $term.
                   q(N, R) ? $zero => R = # ? N > 0 => M is N - 1, r(M, S), R is {S~2 * S~0 - S} + 1.
                   r(N, R) ? $zero => R = 1 ? N > 0 => M is N - 1, p(M, R)."),
    ] },
    Family { name: "nested", share: 60, depth: 1200, outlines: &[
        ("$n, X", "p(N, R) ? $zero => R = 0 ? N > 0 => q(N, T), M is N - 1, p(M, S), R is S + T.
                   q(N, R) ? $zero => R = # ? N > 0 => M is N - 1, q(M, S), R is S + $term."),
        ("$n, 0, X", "p(N, A, R) ? $zero => R = A ? N > 0 => q({N~#}, A, B), M is N - 1, p(M, B, R).
                      q(N, A, R) ? $zero => R = A ? N > 0 => B is A + $term, M is N - 1, q(M, B, R)."),
    ] },
];

/// Each comparison with its opposite.
pub const ORDERS: [(&str, &str); 8] = [
    ("<", ">="),
    ("=<", ">"),
    (">", "=<"),
    (">=", "<"),
    ("@<", "@>="),
    ("@=<", "@>"),
    ("@>", "@=<"),
    ("@>=", "@<"),
];

#[rustfmt::skip]
const HELPERS: [(&str, &str); 4] = [
    ("join(", "join(L, B, R) ? L = [] => R = B ? L = [Y|Ys] => R = [Y|Zs], join(Ys, B, Zs)."),
    ("snoc(", "snoc(L, E, R) ? L = [] => R = [E] ? L = [Y|Ys] => R = [Y|Zs], snoc(Ys, E, Zs)."),
    ("insert(", "insert(E, L, R) ? L = [] => R = [E] ? L = [Y|Ys], E $stops Y => R = [E, Y|Ys] \
                 ? L = [Y|Ys], E $passes Y => R = [Y|Zs], insert(E, Ys, Zs)."),
    ("keyed(", "keyed(E, L, R) ? L = [] => R = [E] ? E = K-V, L = [J-W|Ys], K $stops J => R = [K-V, J-W|Ys] \
                ? E = K-V, L = [J-W|Ys], K $passes J => R = [J-W|Zs], keyed(K-V, Ys, Zs)."),
];

impl Family {
    /// The arguments of a call, and the text of an outline with the helpers that it needs.
    pub fn draw(&self, random: &mut Random) -> (&'static str, String) {
        let (arguments, outline) = random.choose(self.outlines);
        let text = with_helpers(&outline.replace("$append", random.choose(&["append", "join"])), random);
        let text = text.replace("$zero", "{N =:= 0~N =:= 0~N =< 0~N < 1}");
        let term = "{N~N~#~N * N~(# * N - #)~N ^ 3~(N - 4) * (N + #)~N * 1152921504606846975}";
        (arguments, random.fill(&text.replace("$term", term)))
    }
}

/// The text, and on further lines the outlines of the joins that it calls.
pub fn with_helpers(text: &str, random: &mut Random) -> String {
    let called = HELPERS.iter().filter(|(call, _)| text.contains(call));
    let text = called.fold(text.to_string(), |text, (_, helper)| format!("{text}\n{helper}"));
    let (stops, passes) = random.choose(&ORDERS);
    text.replace("$stops", stops).replace("$passes", passes)
}
