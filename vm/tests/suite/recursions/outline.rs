//! What a recursion does, before it has a spelling.
//!
//! ```text
//! p(N, R) ? N =:= 0 => R = 0 ? N > 0 => M is N - 1, p(M, S), R is S + N.
//! ```
//!
//! Each `?` opens a case, whose guard excludes those of the others. A relation stands between spaces.

pub struct Predicate {
    pub name: String,
    pub parameters: Vec<String>,
    pub cases: Vec<Case>,
}

#[derive(Clone)]
pub struct Case {
    pub guard: Vec<String>,
    pub body: Vec<String>,
}

/// The parts between the commas that no bracket encloses.
pub fn split(text: &str) -> Vec<String> {
    let mut depth = 0;
    let parts = text.split(|c| {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        c == ',' && depth == 0
    });
    parts.map(|part| part.trim().to_string()).filter(|part| !part.is_empty()).collect()
}

/// The position of the first bracket that closes what was opened before the text.
pub fn closing(text: &str) -> usize {
    let mut depth = 0;
    let position = text.find(|c| {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        depth < 0
    });
    position.expect("brackets come in pairs")
}

/// The name and the arguments of a goal that is not written with an operator.
pub fn as_call(goal: &str) -> Option<(&str, Vec<String>)> {
    let (name, args) = goal.strip_suffix(')')?.split_once('(')?;
    (!name.is_empty() && name.chars().all(char::is_lowercase)).then(|| (name, split(args)))
}

/// The names and numbers of the text, and the single characters between them.
fn tokens(text: &str) -> impl Iterator<Item = &str> {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    text.as_bytes().chunk_by(move |a, b| is_word(a) && is_word(b)).map(|token| str::from_utf8(token).unwrap())
}

pub fn variables(text: &str) -> Vec<&str> {
    let mut found: Vec<_> = tokens(text).filter(|token| token.starts_with(char::is_uppercase)).collect();
    found.sort_unstable();
    found.dedup();
    found
}

pub fn substitute(text: &str, variable: &str, value: &str) -> String {
    tokens(text).map(|token| if token == variable { value } else { token }).collect()
}

pub fn parse(text: &str) -> Vec<Predicate> {
    let case = |text: &str| {
        let (guard, body) = text.split_once("=>").expect("a case has an arrow");
        Case { guard: split(guard), body: split(body) }
    };
    let predicate = |text: &str| {
        let mut parts = text.trim().trim_end_matches('.').split('?');
        let (name, parameters) = as_call(parts.next().unwrap().trim()).expect("a predicate has a head");
        Predicate { name: name.into(), parameters, cases: parts.map(case).collect() }
    };
    text.split(".\n").map(predicate).collect()
}
