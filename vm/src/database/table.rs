//! The clauses of one predicate, with an index on each argument that calls have needed one for, and on
//! several together or on their parts where no single one tells the clauses apart.
//!
//! An erased clause leaves the lists at once, so that new calls never pay for it. Calls that began earlier
//! must still see it, and find it among the *ghosts*.

use std::collections::BTreeMap;
use std::rc::Rc;

use hashbrown::HashTable;
use rrvm_runtime::term::{Mark, Marks};
use rrvm_runtime::{Cell, Heap};
use smallvec::SmallVec;

use super::clause::Clause;
use super::clause_list::ClauseList;
use super::columns::{Column, Columns, has_more_than_top};

/// A list this short is scanned.
const SHORT: usize = 8;

/// A list this long is worth the memory of an index on several arguments, or on their parts.
const LONG: usize = 32;
/// Each index slows every change to the table, so those stop at this many.
const MAX_INDEXES: usize = 16;
/// How many arguments of a compound term may get an index.
const MAX_FIELDS: usize = 4;

/// The table's hash of a key. Lists whose keys collide are one, which only makes that longer.
#[inline]
fn widen(key: u32) -> u64 {
    u64::from(key) << 32 | u64::from(key)
}

struct Index {
    columns: Columns,
    /// No list is empty.
    keyed: HashTable<ClauseList>,
    /// The clauses with a variable there.
    open: ClauseList,
}

impl Index {
    #[inline]
    fn candidates(&self, args: &[Cell], heap: &Heap) -> Option<&ClauseList> {
        let key = self.columns.key(args, heap)?;
        self.keyed.find(widen(key), |list| list.key() == key)
    }

    fn add(&mut self, clause: Rc<Clause>) {
        let Some(key) = self.columns.key_of(&clause) else { return self.open.add(clause) };
        self.keyed
            .entry(widen(key), |list| list.key() == key, |list| widen(list.key()))
            .or_insert(ClauseList::Empty(key))
            .get_mut()
            .add(clause);
    }

    fn note_erased(&mut self, clause: &Clause) {
        let Some(key) = self.columns.key_of(clause) else { return self.open.note_erased() };
        if let Ok(mut entry) = self.keyed.find_entry(widen(key), |list| list.key() == key) {
            entry.get_mut().note_erased();
            if entry.get().len() == 0 {
                entry.remove();
            }
        }
    }
}

#[derive(Default)]
pub struct Table {
    all: ClauseList,
    indexes: Vec<Index>,
    ghosts: BTreeMap<i64, Rc<Clause>>,
    /// The newest generation in which a ghost was erased.
    haunted_until: u64,
    /// The number of ghosts at which to look for those that no call sees any more.
    ghost_limit: usize,
    /// Whether a call may have left a choice point since they were last looked for.
    may_be_open: bool,
}

/// Which lists hold a call's candidates: those of one index, or with `None` all clauses.
pub type IndexChoice = Option<usize>;

impl Table {
    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Rc<Clause>> {
        self.all.from(i64::MIN).filter(|clause| !clause.is_erased())
    }

    /// The clauses of a generation whose ghosts have been kept.
    pub(super) fn as_of(&self, generation: u64) -> Vec<Rc<Clause>> {
        let ghosts = self.ghosts.values().filter(|_| generation < self.haunted_until);
        let mut clauses: Vec<_> =
            self.iter().chain(ghosts).filter(|it| it.is_visible(generation)).cloned().collect();
        clauses.sort_by_key(|clause| clause.rank);
        clauses
    }

    pub(super) fn add(&mut self, clause: Rc<Clause>) {
        self.indexes.iter_mut().for_each(|index| index.add(clause.clone()));
        self.all.add(clause);
    }

    pub(super) fn erase(&mut self, clause: &Rc<Clause>, generation: u64) {
        clause.erased.set(generation);
        self.all.note_erased();
        self.indexes.iter_mut().for_each(|index| index.note_erased(clause));
        if self.may_be_open {
            self.ghosts.insert(clause.rank, clause.clone());
            self.haunted_until = generation;
        }
    }

    /// Notes that a call has left a choice point, and may yet want clauses that are erased from now on.
    #[inline]
    pub fn note_open_call(&mut self) {
        self.may_be_open = true;
    }

    pub fn has_many_ghosts(&self) -> bool {
        self.ghosts.len() > self.ghost_limit
    }

    /// Keeps the ghosts that one of the `open` generations sees. `work` is what it took to find those.
    pub fn sweep_ghosts(&mut self, mut open: Vec<u64>, work: usize) {
        open.sort_unstable();
        self.ghosts.retain(|rank, ghost| {
            let first_after_birth = open.partition_point(|&generation| generation < rank.unsigned_abs());
            open.get(first_after_birth).is_some_and(|&generation| ghost.is_visible(generation))
        });
        self.may_be_open = !open.is_empty();
        self.ghost_limit = 2 * self.ghosts.len() + work / 4 + SHORT;
    }

    /// Picks the bound arguments that leave the fewest clauses, and builds their index if need be.
    pub fn access(&mut self, args: &[Cell], heap: &Heap) -> IndexChoice {
        let mut best = (None, self.len());
        let bound = || (0..args.len()).filter(|&position| !args[position].is_var());
        if best.1 > LONG && self.indexes.len() > 2 {
            // An index on all of them has been needed before, so no single one is likely to do.
            let all: SmallVec<[_; 8]> = bound().map(Column::Top).collect();
            if all.len() > 1 && self.indexes.iter().any(|index| index.columns.parts[..] == *all) {
                self.consider(&all, args, heap, &mut best);
            }
        }
        for position in bound() {
            if best.1 <= SHORT {
                return best.0;
            }
            self.consider(&[Column::Top(position)], args, heap, &mut best);
        }
        if best.1 > LONG && bound().nth(1).is_some() {
            self.consider(&bound().map(Column::Top).collect::<SmallVec<[_; 8]>>(), args, heap, &mut best);
        }
        if best.1 > LONG && args.iter().any(|&arg| has_more_than_top(arg, heap)) {
            self.consider_parts(args, heap, &mut best);
        }
        best.0
    }

    /// Looks inside the compound and the long arguments: at all that is ground, at each part, and at the parts together.
    fn consider_parts(&mut self, args: &[Cell], heap: &Heap, best: &mut (IndexChoice, usize)) {
        let is_bound = |column: &Column| column.is_bound(args, heap);
        let wholes: SmallVec<[_; 8]> = (0..args.len()).map(Column::Whole).filter(is_bound).collect();
        if wholes
            .iter()
            .any(|&column| matches!(column, Column::Whole(at) if has_more_than_top(args[at], heap)))
        {
            self.consider(&wholes, args, heap, best);
        }
        let mut fields = SmallVec::<[_; 8]>::new();
        for (position, &arg) in args.iter().enumerate() {
            for field in (0..heap.args(arg).len().min(MAX_FIELDS)).map(|at| Column::Field(position, at)) {
                if best.1 > LONG && is_bound(&field) {
                    self.consider(&[field], args, heap, best);
                    fields.push(field);
                }
            }
        }
        if best.1 > LONG && fields.len() > 1 {
            self.consider(&fields, args, heap, best);
        }
    }

    /// Makes the index on `columns` the `best` if it leaves fewer clauses.
    #[inline]
    fn consider(&mut self, columns: &[Column], args: &[Cell], heap: &Heap, best: &mut (IndexChoice, usize)) {
        let at = match self.indexes.iter().position(|index| index.columns.parts[..] == *columns) {
            Some(at) => at,
            None if !matches!(columns, [Column::Top(_)]) && self.indexes.len() >= MAX_INDEXES => return,
            None => self.index(Columns::new(columns)),
        };
        let index = &self.indexes[at];
        let count = index.open.len() + index.candidates(args, heap).map_or(0, ClauseList::len);
        if count < best.1 {
            *best = (Some(at), count);
        }
    }

    #[cold]
    fn index(&mut self, columns: Columns) -> usize {
        let mut index = Index { columns, keyed: HashTable::new(), open: ClauseList::default() };
        self.iter().for_each(|clause| index.add(clause.clone()));
        self.indexes.push(index);
        self.indexes.len() - 1
    }

    /// The first clause from rank `first` on that a call of `generation` may match, and the rank of the next.
    #[inline]
    pub fn find(
        &self,
        access: IndexChoice,
        args: &[Cell],
        heap: &Heap,
        generation: u64,
        first: i64,
    ) -> Option<(Rc<Clause>, Option<i64>)> {
        let (list, open) = match access.map(|at| &self.indexes[at]) {
            Some(index) => (index.candidates(args, heap), &index.open),
            None => (None, &self.all),
        };
        let applies = |clause: &&Rc<Clause>| clause.is_visible(generation) && clause.may_match(args, heap);
        // Each source gives its first two, and the first two of all are among them.
        let mut best: [Option<&Rc<Clause>>; 2] = [None; 2];
        let mut offer = |clause| match best {
            [Some(known), _] if Rc::ptr_eq(known, clause) => {}
            [Some(known), second] if known.rank < clause.rank => {
                best[1] = second.filter(|second| second.rank < clause.rank).or(Some(clause));
            }
            [known, _] => best = [Some(clause), known],
        };
        for list in list.into_iter().chain([open]) {
            // Later clauses were added after the call began.
            let born = list.from(first).take_while(|clause| clause.rank <= generation as i64);
            born.filter(applies).take(2).for_each(&mut offer);
        }
        if generation < self.haunted_until {
            let born = self
                .ghosts
                .range(first..)
                .map(|(_, ghost)| ghost)
                .take_while(|ghost| ghost.rank <= generation as i64);
            born.filter(applies).take(2).for_each(&mut offer);
        }
        Some((best[0]?.clone(), best[1].map(|next| next.rank)))
    }
}

impl Mark for Table {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep_all(
            self.iter().chain(self.ghosts.values()).map(|clause| (&clause.record, clause.origin.file)),
        );
    }
}
