//! Small changes to the text of a program, as a slip of the pen would make them. It has one clause on each line.

use super::random::Random;

/// What is meant, and what is written for it.
const LOOKALIKES: &[(&str, &str)] = &[
    ("lt(", "le("),
    ("le(", "lt("),
    ("le(", "ge("),
    ("gt(", "ge("),
    ("ge(", "gt("),
    (" < ", " =< "),
    (" > ", " >= "),
    (" > ", " =\\= "),
    (" >= ", " =:= "),
    (" =:= ", " == "),
    (" == ", " = "),
    (" = ", " == "),
    (", !", ""),
    (" :- !", " :- true"),
    (" -> ", ", "),
    ("min(", "max("),
    (" rem ", " mod "),
    ("once(", "call("),
];

/// Puts a lookalike for one occurrence, or drops, doubles or moves a clause. The result still reads as Prolog.
pub fn slip(program: &str, random: &mut Random) -> String {
    let mut places = Vec::new();
    for (meant, written) in LOOKALIKES {
        places.extend(program.match_indices(meant).map(|(start, _)| (start..start + meant.len(), *written)));
    }
    if !places.is_empty() && !random.one_in(3) {
        let (range, other) = places.swap_remove(random.below(places.len()));
        return [&program[..range.start], other, &program[range.end..]].concat();
    }
    let mut clauses: Vec<&str> = program.lines().collect();
    let at = random.below(clauses.len());
    match random.below(3) {
        0 => drop(clauses.remove(at)),
        1 => clauses.insert(at, clauses[at]),
        _ => clauses.swap(at, at.saturating_sub(1)),
    }
    clauses.join("\n") + "\n"
}
