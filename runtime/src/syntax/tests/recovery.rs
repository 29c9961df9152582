//! Where one clause ends and the next begins, above all after a fault.

use super::*;

/// Every clause of `text`, or the name and the line of its fault.
fn load(dialect: Dialect, text: &str) -> String {
    let (mut world, mut position, mut found) = (World::new(dialect), 0, Vec::new());
    while let Some(result) = world.next(text, &mut position).transpose() {
        found.push(match result {
            Ok(parsed) => world.write(parsed.term, world.quoted()).unwrap(),
            Err(error) => format!("{:?}@{}", error.fault, line_and_column(text, error.offset).0),
        });
    }
    found.join(" ")
}

#[test]
fn loading_goes_on_after_a_fault() {
    for (text, expected) in [
        ("a. b c. d.", "a OperatorExpected@1 d"),
        ("a(.\nb.", "EndOfClause@1 b"),
        ("a b('. ', 0'., \"x. \").\nc.", "OperatorExpected@1 c"),
        ("a('\\q. ').\nb.", "UndefinedEscape@1 b"),
        ("a('x).\nb.\nc.\n", "UnclosedQuote@1 b c"),
        ("a('x). % note\nb('y').\nc.\n", "UnclosedQuote@1 b(y) c"),
        ("a('x).\nb(',').\nc.\n", "UnclosedQuote@1 b(',') c"),
        ("a('it's').\nb('y').\n", "OperatorExpected@1 b(y)"),
        ("a(“x”).\nb.", "TypographicQuote@1 b"),
        ("a.\nb\n\n", "a EndOfFile@2"),
        ("a. /* b.\nc.", "a UnclosedComment@1"),
    ] {
        assert_eq!(load(Swi, text), expected, "{text}");
        assert_eq!(load(Iso, text), expected, "{text}");
    }
}

#[test]
fn a_forgotten_quote_costs_only_its_clause() {
    let text = "a :- b('x),\n  c('y').\nd.\n";
    assert_eq!(load(Swi, text), "OperatorExpected@2 d");
    assert_eq!(load(Iso, text), "UnclosedQuote@1 d");
}

#[test]
fn a_closed_quote_over_several_lines_is_not_blamed() {
    assert_eq!(load(Swi, "a('One.\nTwo.', b c).\nd."), "OperatorExpected@2 d");
}

#[test]
fn one_layout_character_belongs_to_the_end() {
    for (text, expected) in
        [("a.", 2), ("a.\n\nb", 3), ("a.%\n", 2), ("a.\u{a0}b", 4), ("a b.  c", 5), (" % c", 4)]
    {
        let mut position = 0;
        let _ = World::new(Swi).next(text, &mut position);
        assert_eq!(position, expected, "{text}");
    }
}

#[test]
fn complete_clauses() {
    for text in ["a.", "a.\n", "a b ).\n", "'\\q'.\n", "X = 0'. .\n"] {
        assert!(holds_clause(text, Swi) && holds_clause(text, Iso), "{text}");
    }
    for text in ["", "a\n", "% a.\n", "/* a.\n", "X =.. \n", "X = 0'.\n", "'a. \\\n"] {
        assert!(!holds_clause(text, Swi) && !holds_clause(text, Iso), "{text}");
    }
    assert!(!holds_clause("'a.\n", Swi) && holds_clause("'a.\n", Iso));
}

#[test]
fn columns_count_characters() {
    assert_eq!(
        [0, 2, 4, 5, 99].map(|at| line_and_column("a\néx", at)),
        [(1, 1), (2, 1), (2, 2), (2, 3), (2, 3)]
    );
}
