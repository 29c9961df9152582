//! The exact text of written terms.

use super::*;

#[track_caller]
fn writes_as_read(dialect: Dialect, texts: &[&str]) {
    check(dialect, |_| {}, &texts.iter().map(|&text| (text, text)).collect::<Vec<_>>());
}

#[test]
fn spaces_and_parentheses() {
    for dialect in [Swi, Iso] {
        writes_as_read(
            dialect,
            &["p:-q,r;s", "x-(y-z)", "x-y-z", "x- -3", "- -x", "\\+ (p,q)", "X is Y mod 2"],
        );
        writes_as_read(dialect, &["(x+y)mod(y+z)", "x mod (y+z)", "(+)=(mod)", "g(+,(p:-q),(p,q))", "[+|+]"]);
        writes_as_read(
            dialect,
            &["{p,q}", "(fy x)yf", "(x xfy y)yfx z", "# = #", "[](x)", "{}(x,y)", "-3^2"],
        );
        writes_as_read(dialect, &["g('',',','|','.','/*','X','a b',[],{},!,;,é,'É','\\\\a\\n')"]);
    }
    writes_as_read(
        Swi,
        &["- 3", "- 3^2", "-x^2", "- {x}", "x is {y}", "p|q", "'it\\'s'", "'\\x1\\'", "\"it's\""],
    );
    writes_as_read(Iso, &["- (3)", "- (3^2)", "-{x}", "'it''s'", "'\\177\\'"]);
}

#[test]
fn floats() {
    writes_as_read(Swi, &["[0.1,-0.0,10000000000.0,1.0e+15,1.25e+22,0.0001,1.0e-7,5.0e-324,1.0Inf,1.5NaN]"]);
    writes_as_read(Iso, &["[100000000000000.0,1.0e15,-1.25e22,1.0e-7]"]);
}

#[test]
fn options() {
    check(Swi, |o| o.quoted = false, &[("g('a b',\"c\",''-x)", "g(a b,c,-x)")]);
    check(Swi, |o| o.spacing = true, &[("g([a,b|c],(p,q),x+y)", "g([a, b|c], (p, q), x+y)")]);
    check(Swi, |o| o.priority = 699, &[("x=y", "(x=y)"), ("x+y", "x+y"), ("mod", "(mod)")]);
    check(
        Swi,
        |o| o.numbervars = true,
        &[("['$VAR'(2),'$VAR'(53),'$VAR'('Xs'),'$VAR'(y)]", "[C,B2,Xs,'$VAR'(y)]")],
    );
    check(Iso, |o| o.numbervars = true, &[("'$VAR'('Xs')", "'$VAR'('Xs')")]);
    check(
        Swi,
        |o| o.max_depth = 3,
        &[("[a,b,c]", "[a,b|...]"), ("[a,b]", "[a,b]"), ("f(g(h(i)))", "f(g(h(...)))")],
    );
}

#[test]
fn earlier_output_is_not_separated() {
    let mut world = World::new(Swi);
    let (term, mut out) = (world.read("b").unwrap().term, String::from("a"));
    write_term(&mut out, term, &world.heap, &world.atoms, &world.ops, &world.quoted()).unwrap();
    write_atom(&mut out, "C", true);
    assert_eq!(out, "ab'C'");
}
