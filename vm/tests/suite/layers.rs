//! The modules of `vm/src` depend one way, as `docs/architecture.md` shows.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// From the bottom up. A module may use only those of the rows before its own.
const LAYERS: &[&[&str]] = &[
    &["diagnostic", "options", "stats"],
    &["database", "report", "streams"],
    &["machine"],
    &["unfold"],
    &["side_index"],
    &["memo"],
    &["load"],
    &["builtins"],
    &["term"],
    &["foreign"],
    &["engine"],
];

fn layer(module: &str) -> Option<usize> {
    LAYERS.iter().position(|row| row.contains(&module))
}

/// Words, `::` and single other characters, without comments.
fn tokens(source: &str) -> Vec<&str> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut tokens = Vec::new();
    for mut line in source.lines().map(str::trim_start).filter(|line| !line.starts_with("//")) {
        while let Some(first) = line.chars().next() {
            let length = match first {
                _ if is_word(first) => line.find(|c| !is_word(c)).unwrap_or(line.len()),
                _ if line.starts_with("::") => 2,
                _ => first.len_utf8(),
            };
            tokens.push(&line[..length]);
            line = line[length..].trim_start();
        }
    }
    tokens
}

/// The first names of the paths that start here: one, or those of a group.
fn first_names<'s>(path: &[&'s str]) -> Vec<&'s str> {
    let (mut names, mut depth) = (Vec::new(), 0);
    for pair in path.windows(2) {
        depth += i32::from(pair[0] == "{") - i32::from(pair[0] == "}");
        match pair {
            ["}", _] if depth == 0 => break,
            [name, _] if depth == 0 => return vec![name],
            ["{" | ",", name] if depth == 1 && *name != "}" => names.push(*name),
            _ => {}
        }
    }
    names
}

/// How a file that lies `depth` modules below the crate's root breaks the rules.
fn faults(module: &str, depth: usize, source: &str) -> BTreeSet<String> {
    let own = layer(module).unwrap_or_else(|| panic!("{module} has no layer"));
    let (tokens, mut faults) = (tokens(source), BTreeSet::new());
    let mut depth = depth;
    for at in 0..tokens.len() {
        let supers = tokens[at..].chunks(2).take_while(|pair| *pair == ["super", "::"]).count();
        let names = match &tokens[at..] {
            ["crate", "::", path @ ..] => first_names(path),
            ["super", ..] if supers >= depth => first_names(&tokens[at + 2 * supers..]),
            // Only a module of tests is written inline, at the end of its file.
            ["mod", _, "{", ..] => {
                depth += 1;
                continue;
            }
            // Any layer could call such a method without naming its module.
            ["impl", "Machine", "{", ..] if module != "machine" => {
                faults.insert("extends Machine".into());
                continue;
            }
            _ => continue,
        };
        let is_allowed = |name: &&str| *name == module || layer(name).is_some_and(|other| other < own);
        faults.extend(names.into_iter().filter(|name| !is_allowed(name)).map(|name| format!("uses {name}")));
    }
    faults
}

fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.into()],
    }
}

#[test]
fn no_module_uses_one_above_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut found, mut seen) = (Vec::new(), BTreeSet::new());
    for file in files(&root) {
        let name = file.strip_prefix(&root).unwrap().with_extension("");
        let path: Vec<_> =
            name.iter().map(|part| part.to_str().unwrap()).filter(|&part| part != "mod").collect();
        if !matches!(path[0], "bin" | "lib") {
            let faults = faults(path[0], path.len(), &fs::read_to_string(&file).unwrap());
            found.extend(faults.into_iter().map(|fault| format!("{} {fault}", name.display())));
            seen.insert(path[0].to_owned());
        }
    }
    assert_eq!(found, [""; 0]);
    assert_eq!(seen.len(), LAYERS.concat().len());
}

#[test]
fn each_way_upwards_is_seen() {
    for (depth, source, fault) in [
        (2, "use crate::engine::Engine;", "uses engine"),
        (2, "use crate::{database::{A, B}, builtins};", "uses builtins"),
        (2, "fn f() { crate::Engine::new(); }", "uses Engine"),
        (1, "use super::foreign::Call;", "uses foreign"),
        (2, "use super::super::term;", "uses term"),
        (2, "impl Machine { fn f() {} }", "extends Machine"),
    ] {
        assert_eq!(Vec::from_iter(faults("load", depth, source)), [fault], "{source}");
    }
}
