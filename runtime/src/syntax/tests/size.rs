//! Terms that are very deep, very wide, shared or cyclic. Test threads have a 2 MB stack.

use super::*;
use crate::Error;
use crate::error::{Limit, Resource};
use crate::term::atom;

#[test]
fn a_million_levels() {
    let nestings = [
        ("g(", ")"),
        ("[", "]"),
        ("{", "}"),
        ("fy ", ""),
        ("x^", ""),
        ("", "+x"),
        ("x-(x-", ")"),
        ("", " yf"),
    ];
    for (before, after) in nestings {
        let text = format!("{}y{}", before.repeat(1_000_000), after.repeat(1_000_000));
        assert!(World::new(Swi).echo(&text, |_| {}) == text, "{before} {after}");
    }
    let text = format!("{}x{}", "(".repeat(1_000_000), ")".repeat(1_000_000));
    assert_eq!(World::new(Iso).echo(&text, |_| {}), "x");
}

#[test]
fn the_outline_of_a_deep_term() {
    let (text, mut world) =
        (format!("{}x{}", "g([(".repeat(100_000), ")])".repeat(100_000)), World::new(Swi));
    world.options.positions = true;
    let term =
        world.read(&text).unwrap().outline.to_term(&text, 0, &mut world.heap, &mut world.atoms).unwrap();
    assert_eq!(world.write(term, world.quoted()).unwrap().matches("_position(").count(), 300_000);
}

#[test]
fn many_variables() {
    let names: Vec<_> = (0..100_000).map(|i| format!("V{i}")).collect();
    let text = format!("g({0})=[{0}]", names.join(","));
    let mut world = World::new(Swi);
    assert!(world.read(&text).unwrap().variables.iter().all(|variable| variable.occurrences == 2));
    assert!(world.echo(&text, |_| {}) == text);
}

#[test]
fn long_integers() {
    for length in [1024, 1025, 2048, 2049, 5000, 100_000] {
        let digits: String =
            (1..).flat_map(|i: u32| i.to_string().into_bytes()).take(length).map(char::from).collect();
        assert!(World::new(Swi).echo(&digits, |_| {}) == digits, "{length}");
    }
}

#[test]
fn cyclic_terms_need_a_depth_limit() {
    for (text, expected) in [("X=g(X)", "g(g(...))"), ("X=[a|X]", "[a|...]"), ("X=X+a", "... + ... + a")] {
        let mut world = World::new(Swi);
        let equation = world.read(text).unwrap().term;
        let [var, term] = world.heap.unpack(equation, atom::UNIFY).unwrap();
        world.heap.bind(var, term);
        let error = world.write(term, world.quoted()).unwrap_err();
        assert!(matches!(*error, Error::Representation(Limit::AcyclicTerm)));
        assert_eq!(world.write(term, WriteOptions { max_depth: 2, ..world.quoted() }).unwrap(), expected);
    }
}

#[test]
fn the_memory_limit_holds() {
    let mut world = World::new(Swi);
    world.heap.ceiling = 1 << 16;
    let shared = (0..100).fold(Cell::NIL, |term, _| world.heap.cons(term, term));
    assert!(matches!(*world.write(shared, world.quoted()).unwrap_err(), Error::Resource(Resource::Memory)));
    assert_eq!(world.read(&format!("[{}x]", "x,".repeat(1 << 16))).unwrap_err().fault, Fault::OutOfMemory);
}
