//! What a text means, or what is wrong with it.

use super::*;
use crate::arith::Number;

#[track_caller]
fn reads(dialect: Dialect, cases: &[(&str, &str)]) {
    check(dialect, |options| options.ignore_ops = true, cases);
}

#[track_caller]
fn refuses(dialect: Dialect, cases: &[(&str, Fault, usize)]) {
    for &(text, fault, offset) in cases {
        assert_eq!(World::new(dialect).read(text).err(), Some(fault.at(offset)), "{dialect:?}: {text}");
    }
}

#[test]
fn common_syntax() {
    let cases = [
        ("p :- q, r ; s", ":-(p,;(','(q,r),s))"),
        ("7 - 8 - 9 * x ^ y ^ z", "-(-(7,8),*(9,^(x,^(y,z))))"),
        ("x -5", "-(x,5)"),
        ("x - -5", "-(x,-5)"),
        ("-(5)", "-(5)"),
        ("\\+ (p, q)", "\\+(','(p,q))"),
        ("\\+ =(p, q)", "\\+(=(p,q))"),
        ("g(+, :-, (mod))", "g(+,:-,mod)"),
        ("fy x yfx y yf", "fy(yf(yfx(x,y)))"),
        ("fx x yf", "yf(fx(x))"),
        ("g(0'a, 0''', 0'\\n, 0' , 0b11, 0o17, 0xfF)", "g(97,39,10,32,3,15,255)"),
        ("g(2.5E3, 2.5e-1, -9223372036854775808)", "g(2500.0,0.25,-9223372036854775808)"),
        ("0x10000000000000000", "18446744073709551616"),
        ("'\\x68\\\\151\\'", "hi"),
        ("g( % one\n /* two */ x).% three", "g(x)"),
        ("größe(Äpfel,\u{a0}日本,\u{2003}→)", "größe(Äpfel,日本,→)"),
    ];
    reads(Swi, &cases);
    reads(Iso, &cases);
}

#[test]
fn swi_syntax() {
    reads(
        Swi,
        &[
            ("g(1_000_000, 1 000, 1_\n 0, 36'z, 1e3)", "g(1000000,1000,10,35,1000.0)"),
            ("100_000_000_000_000_000_000", "100000000000000000000"),
            ("g(-1.0Inf, 1.5NaN)", "g(-1.0Inf,1.5NaN)"),
            ("- 5", "-(5)"),
            ("dynamic p/1, q/2", "dynamic(','(/(p,1),/(q,2)))"),
            ("g(p :- q, r)", "g(:-(p,q),r)"),
            ("(p | q)", "'|'(p,q)"),
            ("- = +", "=(-,+)"),
            ("table/2", "/(table,2)"),
            ("'\\e\\s\\u00e9\\x41z\\c\n  .'", "'\\x1B\\ éAz.'"),
            ("g(\"a\"\"b\nc\", `hi`)", "g(\"a\\\"b\\nc\",[104,105])"),
            ("/* /* inner */ outer */ x", "x"),
            ("'.'(x, '[]')", "[x]"),
        ],
    );
}

#[test]
fn iso_syntax() {
    reads(
        Iso,
        &[
            ("- 5", "-5"),
            ("\"hi\"", "'.'(104,'.'(105,[]))"),
            ("{x}", "{}(x)"),
            ("7'rem'4", "rem(7,4)"),
            ("0xf", "15"),
            ("0yf", "yf(0)"),
            ("/* /* */ x", "x"),
        ],
    );
}

#[test]
fn faults() {
    let common = [
        ("p q", Fault::OperatorExpected, 2),
        ("p (q)", Fault::SpaceBeforeArguments, 2),
        ("P(q)", Fault::VariableAsFunctor, 1),
        ("x = y = z", Fault::OperatorClash, 6),
        ("x = \\+ y", Fault::OperatorClash, 4),
        ("x xf xf", Fault::OperatorClash, 5),
        ("g(x,)", Fault::TermExpected, 4),
        ("p :- .", Fault::EndOfClause, 5),
        ("p :- go(x.", Fault::UnclosedBracket, 7),
        ("[x)", Fault::UnmatchedBracket, 2),
        ("[x|y,z]", Fault::ListRest, 4),
        ("f(g())", Fault::NoArguments, 3),
        ("g('x", Fault::UnclosedQuote, 2),
        ("x /* y", Fault::UnclosedComment, 2),
        ("'ab\\q'", Fault::UndefinedEscape, 3),
        ("'\\x110000\\'", Fault::IllegalCharacterCode, 1),
        ("g(‘x’)", Fault::TypographicQuote, 2),
        ("g(\u{200b})", Fault::IllegalCharacter, 2),
        ("2.0e999", Fault::FloatOverflow, 0),
    ];
    refuses(Swi, &common);
    refuses(Iso, &common);
    refuses(
        Swi,
        &[("X.key", Fault::Dict, 1), ("_{k:1}", Fault::DictLiteral, 1), ("2r5", Fault::Rational, 0)],
    );
    refuses(
        Iso,
        &[
            ("x = mod", Fault::OperatorAsOperand, 4),
            ("g(p ; q)", Fault::OperatorClash, 2),
            ("(p | q)", Fault::OperatorExpected, 3),
            ("1_000", Fault::OperatorExpected, 1),
            ("'\\s'", Fault::UndefinedEscape, 1),
            ("'x\ty'", Fault::ControlCharacter, 2),
        ],
    );
}

#[test]
fn double_quotes_follow_the_option() {
    let cases = [
        (Quotes::Codes, "[233,98]"),
        (Quotes::Chars, "[é,b]"),
        (Quotes::Atom, "éb"),
        (Quotes::String, "\"éb\""),
    ];
    for (quotes, expected) in cases {
        let mut world = World::new(Swi);
        world.options.double_quotes = quotes;
        assert_eq!(world.echo("\"éb\"", |_| {}), expected);
    }
}

#[test]
fn variables_come_in_order_with_their_counts() {
    let parsed = World::new(Swi).read("  g(Y, _, _X, Y, _)").unwrap();
    let found: Vec<_> = parsed.variables.iter().map(|v| (v.name, v.occurrences, v.offset)).collect();
    assert_eq!((parsed.start, found), (2, vec![("Y", 2, 4), ("_X", 1, 10)]));
}

#[test]
fn positions_point_at_the_arguments() {
    let mut world = World::new(Swi);
    world.options.positions = true;
    let positions = world.read("h :- \\+ a*b, g([c,d|e], {f})").unwrap().positions;
    assert!(positions.is_sorted());
    let mut found: Vec<_> = positions
        .iter()
        .map(|&(index, at)| (at, world.write(world.heap.cells()[index], world.quoted()).unwrap()))
        .collect();
    found.sort();
    let found: Vec<_> = found.iter().map(|(at, term)| format!("{at}:{term}")).collect();
    let expected = "0:h 5:\\+a*b 5:\\+a*b,g([c,d|e],{f}) 8:a 8:a*b 10:b 13:g([c,d|e],{f}) \
                    15:[c,d|e] 16:c 18:[d|e] 18:d 20:e 24:{f} 25:f";
    assert_eq!(found.join(" "), expected);
}

#[test]
fn the_outline_counts_characters() {
    for (text, expected) in [
        ("[ ]", "10-13"),
        ("é(é)", "term_position(10,14,10,11,[12-13])"),
        ("- 1 yf", "term_position(10,16,10,11,[term_position(12,16,14,16,[12-13])])"),
        ("(a)+ -1", "term_position(10,17,13,14,[parentheses_term_position(10,13,11-12),15-17])"),
        ("[a|[`b`]]", "list_position(10,19,[11-12],list_position(13,18,[string_position(14,17)],none))"),
    ] {
        let mut world = World::new(Swi);
        world.options.positions = true;
        let outline = world.read(text).unwrap().outline;
        let term = outline.to_term(text, 10, &mut world.heap, &mut world.atoms).unwrap();
        assert_eq!(world.write(term, world.quoted()).unwrap(), expected);
    }
}

#[test]
fn comments_end_with_the_clause() {
    let text = "% a\n% b\n % c\nf('%', /* d *//**/ 0'%) %\né. % e";
    let found: Vec<_> = comments(text, ReadOptions::new(Swi)).into_iter().map(|bytes| &text[bytes]).collect();
    assert_eq!(found, ["% a\n% b", "% c", "/* d */", "/**/", "%"]);
}

#[test]
fn numbers_alone() {
    for (text, value) in
        [(" \n42", Number::Int(42)), ("-0x10", Number::Int(-16)), ("+2.5", Number::Float(2.5))]
    {
        assert_eq!(parse_number(text, Swi), Ok(value));
    }
    for text in ["", "-", "4 ", "4.", "4x", "- 4", "--4", "0'", "'"] {
        assert_eq!(parse_number(text, Swi).unwrap_err().fault, Fault::IllegalNumber, "{text}");
    }
    assert_eq!(parse_number("/**/ - 4", Iso), Ok(Number::Int(-4)));
}

#[test]
fn operators_can_be_redefined_and_removed() {
    let mut world = World::new(Swi);
    let name = world.atoms.intern("likes");
    for specifier in [Specifier::Xfx, Specifier::Yfx, Specifier::Yf] {
        world.ops.define(name, Op { priority: 300, specifier });
    }
    assert_eq!(world.echo("a likes b likes", |options| options.ignore_ops = true), "likes(likes(a,b))");
    world.ops.define(name, Op { priority: 0, specifier: Specifier::Xfy });
    let left: Vec<_> =
        world.ops.iter().filter(|&(atom, _)| atom == name).map(|(_, op)| op.specifier).collect();
    assert_eq!(left, [Specifier::Yf]);
}
