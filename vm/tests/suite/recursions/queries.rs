//! The arguments of calls: ordinary ones, and ones that a rule must leave to plain execution.

use crate::recursions::outline::split;
use crate::recursions::random::Random;

const NUMBERS: &str = "{#~#~#~#.0~-#~0~2.5}";
/// Some of these are equal as floats only, so that comparing them need not be transitive.
const EDGES: &str =
    "{0~0.0~-0.0~9007199254740992~9007199254740993~9007199254740992.0~100000000000000000000~1.0e20}";
const ODD_ITEMS: &str = "{a~_~Z~X~1 + 1~f(Z)~\"s\"~[]~2-Z~Z-1}";
const ODD_INPUTS: &str = "{-1~-8~0~1~7.0~6.5~3 + 4~a~_~X~[7]~[3, 1, 2]~[1|_]~f(x)~1152921504606846979\
    ~100000000000000000000~-100000000000000000000}";

fn list(item: &str, length: usize, is_odd: bool, random: &mut Random) -> String {
    let numbers = if is_odd && random.one_in(3) { EDGES } else { NUMBERS };
    let mut items: Vec<_> = (0..length).map(|_| random.fill(&item.replace('$', numbers))).collect();
    if is_odd && length > 0 && random.one_in(2) {
        items[random.below(length)] = random.fill(ODD_ITEMS);
    }
    let tail = if is_odd && length > 0 { random.fill("{~~~~|_~|x}") } else { String::new() };
    format!("[{}{tail}]", items.join(", "))
}

pub fn arguments(template: &str, depth: usize, is_odd: bool, random: &mut Random) -> Vec<String> {
    let texts = split(&random.fill(template));
    let argument = |text: String| match text.as_str() {
        "$l" => list("$", depth, is_odd, random),
        "$k" => list("($)-{a~b~c~d}", depth, is_odd, random),
        _ if text.contains("$n") => {
            text.split(" * ").map(|factor| factor.parse().unwrap_or(depth)).product::<usize>().to_string()
        }
        _ => text,
    };
    texts.into_iter().map(argument).collect()
}

/// Inputs of the types that the program expects, and unbound outputs.
pub fn ordinary(template: &str, depth: usize, random: &mut Random) -> String {
    format!("p({})", arguments(template, depth, false, random).join(", "))
}

/// `results` are the values that an ordinary call has given to the outputs, by name.
pub fn with_outputs(goal: &str, results: &[(String, String)], random: &mut Random) -> String {
    results.iter().fold(goal.into(), |goal, (name, right)| {
        let wrong = random.fill("{0~-1~a~1.0~[]~[_|_]~[_, _]~X~X}");
        goal.replace(name, if random.one_in(2) { right } else { &wrong })
    })
}

pub fn odd(template: &str, depth: usize, random: &mut Random) -> String {
    let mut args = arguments(template, depth, true, random);
    if !args[0].starts_with('[') || random.one_in(3) {
        let position = random.below(args.len());
        args[position] = random.fill(ODD_INPUTS);
    }
    format!("p({})", args.join(", "))
}
