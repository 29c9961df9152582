//! Small changes that take a recursion out of its class, or make a careless rule for it wrong.

use crate::recursions::outline::{Case, Predicate, as_call, split, variables};
use crate::recursions::random::Random;

/// Helpers that are nearly an append or an insertion.
const WRONG_JOINS: [(&str, &str); 9] = [
    ("R = B", "R = {[x|B]~[]~_}"),
    ("R = [E]", "R = {[]~[E, E]~[E|_]}"),
    ("R = [Y|Zs]", "R = {Zs~[Y, Y|Zs]~[f(Y)|Zs]}"),
    ("R = [E, Y|Ys]", "R = {[Y, E|Ys]~[E|Ys]~[Y|Ys]~[E, Y]}"),
    ("R = [Y|Zs], insert(E,", "R = [E|Zs], insert(Y,"),
    ("L = [Y|Ys], E ", "L = [Y|Ys], {E + 1~abs(E)~E =\\= Y, E~E \\== Y, E} "),
    ("L = [J-W|Ys], K ", "L = [J-{W|Ys], V~V|Ys], K} "),
    ("R = [K-V, J-W|Ys]", "R = [K-W, J-V|Ys]"),
    ("join(Ys, B, Zs)", "join(B, Ys, Zs)"),
];

/// A test, an effect or a possible error, on some variable `$`.
const INTRUDERS: &str = "{write(x)~(integer($) -> write($) ; true)~$ > 0~$ < 40~$ =\\= 7~$ \\== 6~$ \\= 3~$ >= 0\
    ~integer($)~nonvar($)~var($)~number($)~_ is 9 // ($ - 6)~_ is 2 ^ ($ - 5)~succ(_, $)~between(0, 30, $)~$ mod 5 =\\= 4\
    ~($ - 6) * ($ - 9) > 0~(true ; true)~($ == 6 -> throw(six) ; true)~($ == 6 ; true)~($ = 6 -> true ; true)~$ = [_|_]~!}";

const WRAPPERS: &str =
    "{($) * 1.0~($) + 0.1~($) rem 7~($) // 2~($) / 1~max($, 3)~min($, 20)~abs($)~($) mod 5~-($)}";
const RESULTS: &str = "{0.5~1.0~a~_~1 + 1~-3~7~[]~[3, 1, 2]~[a|_]~[1|b]~100000000000000000000}";

/// Spoils a helper in the text of an outline, if it has one that the chosen fault fits.
pub fn spoil_helper(text: &str, random: &mut Random) -> String {
    let (right, wrong) = random.choose(&WRONG_JOINS);
    text.replacen(right, &random.fill(wrong), 1)
}

pub fn spoil(predicates: &mut [Predicate], random: &mut Random) {
    let chosen = if random.one_in(3) { random.below(predicates.len()) } else { 0 };
    let Predicate { parameters, cases, .. } = &mut predicates[chosen];
    let (last, output) = (cases.len() - 1, parameters.last().unwrap());
    let result = format!("{output} = {}", random.fill(RESULTS));
    match random.below(8) {
        0 => cases[0].body = vec![result],
        1 => cases.insert(random.below(2), Case { guard: cases[0].guard.clone(), body: vec![result] }),
        2 => {
            let middle = random.fill("{== 6~= 5~=:= 4~= 1~= [_, _, _]~= [2|_]~\\== x}");
            let guard = vec![format!("{} {middle}", parameters[0])];
            cases.insert(random.below(last + 2), Case { guard, body: vec![result] });
        }
        3 => {
            let goals = cases.iter_mut().flat_map(|case| &mut case.body);
            let mut sums: Vec<_> = goals.filter(|goal| goal.contains(" is ")).collect();
            random.shuffle(&mut sums);
            if let Some(goal) = sums.pop() {
                let (left, right) = goal.split_once(" is ").unwrap();
                *goal = format!("{left} is {}", random.fill(WRAPPERS).replace('$', right));
            }
        }
        4 => {
            // The inner calls have another argument than this one, or their result is dropped.
            let body = &mut cases[last].body;
            let Some(goal) = body.iter_mut().find(|goal| as_call(goal).is_some()) else { return };
            let (name, mut args) = as_call(goal).unwrap();
            *args.last_mut().unwrap() = random.fill("{_~0~1~[]}");
            *goal = format!("{name}({})", args.join(", "));
        }
        _ => {
            let case = &mut cases[if random.one_in(4) { 0 } else { last }];
            let position = random.below(case.body.len() + 1);
            let seen = [&parameters[..], &case.body[..position]].concat().join(", ");
            let intruder = random.fill(INTRUDERS).replace('$', random.choose(&variables(&seen)));
            case.body.splice(position..position, split(&intruder));
        }
    }
}
