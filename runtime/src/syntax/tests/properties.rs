//! What holds of every term and every text. The seed is fixed, so a failure repeats.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;

const NAMES: &[&str] = &[
    "a", "B", "", " ", "[]", "{}", ".", ",", "|", ";", "!", "-", "+", "*", "^", "**", "=", ":-", "\\+", "\\",
    "/*", "/", "#", "$", "mod", "dynamic", "fy", "fx", "xf", "yf", "xfy", "yfx", "e", "r", "0", "'", "%",
    "\n", "é", "→", "an op",
];

const FRAGMENTS: &[&str] = &[
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    ",",
    "|",
    ".",
    ". ",
    " ",
    "\n",
    "'",
    "\"",
    "`",
    "\\",
    "0'",
    "0",
    "1",
    "0x",
    "e",
    "r",
    "_",
    "X",
    "a",
    "-",
    ":-",
    "yf",
    "/*",
    "*/",
    "%",
    "\\x",
    "\\u",
    "é",
    "“",
    "\u{a0}",
    "\0",
    "Inf",
    "99999999999999999999",
];

#[derive(Clone, Debug)]
enum Tree {
    Int(i64),
    Float(f64),
    Term(String, Vec<Tree>),
}

impl Tree {
    fn build(&self, world: &mut World) -> Cell {
        match self {
            Tree::Int(value) => world.heap.int(*value),
            Tree::Float(value) => world.heap.float(*value),
            Tree::Term(name, args) => {
                let args: Vec<_> = args.iter().map(|arg| arg.build(world)).collect();
                world.heap.compound(world.atoms.intern(name), &args)
            }
        }
    }
}

fn trees() -> impl Strategy<Value = Tree> {
    let name = || select(NAMES).prop_map(String::from);
    let leaf = prop_oneof![
        4 => name().prop_map(|name| Tree::Term(name, vec![])),
        1 => prop::collection::vec(any::<char>(), 0..3).prop_map(|name| Tree::Term(String::from_iter(name), vec![])),
        3 => (-2..3i64).prop_map(Tree::Int),
        1 => any::<i64>().prop_map(Tree::Int),
        1 => any::<f64>().prop_filter("finite", |value| value.is_finite()).prop_map(Tree::Float),
    ];
    leaf.prop_recursive(5, 32, 2, move |inner| {
        (name(), prop::collection::vec(inner, 1..=2)).prop_map(|(name, args)| Tree::Term(name, args))
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 5000,
        rng_seed: RngSeed::Fixed(13211),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn quoted_output_reads_back(tree in trees(), dialect in select(&[Swi, Iso][..]), spacing: bool) {
        let mut world = World::new(dialect);
        for specifier in [Specifier::Fy, Specifier::Xfx] {
            world.ops.define(world.atoms.intern("an op"), Op { priority: 700, specifier });
        }
        let term = tree.build(&mut world);
        for ignore_ops in [false, true] {
            let text = world.write(term, WriteOptions { ignore_ops, spacing, ..world.quoted() }).unwrap();
            let again = world.read(&text).map(|parsed| parsed.term);
            prop_assert!(again.is_ok_and(|again| world.heap.identical(term, again)), "{text}: {again:?}");
        }
    }

    #[test]
    fn any_text_is_read_to_its_end(
        fragments in prop::collection::vec(select(FRAGMENTS), 0..24),
        dialect in select(&[Swi, Iso][..]),
    ) {
        let (text, mut world, mut position) = (fragments.concat(), World::new(dialect), 0);
        world.options.positions = true;
        loop {
            let before = position;
            match world.next(&text, &mut position) {
                Ok(None) => break,
                Ok(Some(parsed)) => {
                    prop_assert!(holds_clause(&text[before..], dialect));
                    let outline = parsed.outline.to_term(&text, 0, &mut world.heap, &mut world.atoms).unwrap();
                    prop_assert_eq!(world.heap.args(outline)[0], Cell::count(text[..parsed.start].chars().count()));
                }
                Err(error) => prop_assert!(text.is_char_boundary(error.offset)),
            }
            prop_assert!(position > before);
        }
        prop_assert_eq!(position, text.len());
        prop_assert!(parse_number(&text, dialect).is_err() || text.contains(['0', '1', '9']));
    }
}
