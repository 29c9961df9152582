use rrvm_runtime::{Cell, Heap};

use super::*;

struct Facts {
    db: Database,
    heap: Heap,
    id: PredicateId,
}

impl Facts {
    /// `n(0)` up to `n(count - 1)`.
    fn new(count: i64) -> Facts {
        let mut atoms = Atoms::default();
        let mut db = Database::new(std::iter::empty(), &mut atoms);
        let id = db.define(atom::USER, Functor::new(atoms.intern("n"), 1), Kind::Dynamic).unwrap();
        let mut facts = Facts { db, heap: Heap::default(), id };
        (0..count).for_each(|value| _ = facts.add(value, End::Back));
        facts
    }

    fn add(&mut self, value: i64, end: End) -> Rc<Clause> {
        let functor = self.db[self.id].functor();
        let term = self.heap.compound(functor.name(), &[Cell::small(value)]);
        let clause = NewClause { module: atom::USER, functor, record: self.heap.record(term).unwrap() };
        self.db.add_clause(self.id, clause, Origin::ASSERTED, end)
    }

    fn answers(&mut self, argument: Cell, generation: u64) -> Vec<i64> {
        let (table, args) = (&mut self.db[self.id].table, [argument]);
        let (access, mut rank, mut found) = (table.access(&args, &self.heap), Some(i64::MIN), Vec::new());
        while let Some((clause, next)) =
            rank.and_then(|at| table.find(access, &args, &self.heap, generation, at))
        {
            found.extend(clause.head_args()[0].as_small());
            rank = next;
        }
        found
    }
}

#[test]
fn a_call_sees_the_clauses_of_its_generation() {
    let mut facts = Facts::new(2);
    let (doomed, any) = (facts.add(2, End::Back), facts.heap.var());
    let before = facts.db.generation;
    facts.db[facts.id].table.note_open_call();
    facts.db.erase_clause(facts.id, &doomed);
    facts.add(7, End::Front);
    assert_eq!(facts.answers(any, before), [0, 1, 2]);
    assert_eq!(facts.answers(any, facts.db.generation), [7, 0, 1]);
}

#[test]
fn an_index_follows_later_changes() {
    let mut facts = Facts::new(100);
    assert_eq!(facts.answers(Cell::small(42), facts.db.generation), [42]);
    facts.add(42, End::Front);
    assert_eq!(facts.answers(Cell::small(42), facts.db.generation), [42, 42]);
}

#[test]
fn abolishing_gives_back_the_bytes_of_the_clauses() {
    let (empty, mut facts) = (Facts::new(0), Facts::new(100));
    assert!(facts.db.bytes() > empty.db.bytes());
    facts.db.abolish(facts.id);
    assert_eq!(facts.db.bytes(), empty.db.bytes());
}

#[test]
fn only_the_library_defines_predicates_of_the_system() {
    let mut facts = Facts::new(0);
    let (own, once) = (facts.db[facts.id].functor(), Functor::new(atom::ONCE, 1));
    assert_eq!(facts.db.define(atom::SYSTEM, own, Kind::Static), None);
    assert_eq!(facts.db.define(atom::USER, once, Kind::Static), None);
}
