//! The clauses of one predicate, with an index on each argument that calls have needed one for.
//!
//! An erased clause leaves the lists at once, so that new calls never pay for it. Calls that began earlier
//! must still see it, and find it among the *ghosts*.

use std::collections::BTreeMap;
use std::rc::Rc;

use hashbrown::HashMap;
use rrvm_runtime::{Cell, Heap};

use super::clause::{Clause, call_key};
use super::clause_list::ClauseList;

/// A list this short is scanned.
const SHORT: usize = 8;

struct Index {
    position: usize,
    keyed: HashMap<u64, ClauseList>,
    /// The clauses with a variable there.
    open: ClauseList,
}

impl Index {
    fn list(&mut self, clause: &Clause) -> &mut ClauseList {
        match clause.key(self.position) {
            Some(key) => self.keyed.entry(key).or_default(),
            None => &mut self.open,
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
    pub(super) may_be_open: bool,
}

/// Which lists hold a call's candidates: those of one index, or with `None` all clauses.
pub(super) type Access = Option<usize>;

impl Table {
    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Rc<Clause>> {
        self.all.from(i64::MIN).filter(|clause| !clause.is_erased())
    }

    pub(super) fn add(&mut self, clause: Rc<Clause>) {
        self.indexes.iter_mut().for_each(|index| index.list(&clause).add(clause.clone()));
        self.all.add(clause);
    }

    pub(super) fn erase(&mut self, clause: &Rc<Clause>, generation: u64) {
        clause.erased.set(generation);
        self.all.note_erased();
        for index in &mut self.indexes {
            let list = index.list(clause);
            list.note_erased();
            if let (0, Some(key)) = (list.len(), clause.key(index.position)) {
                index.keyed.remove(&key);
            }
        }
        if self.may_be_open {
            self.ghosts.insert(clause.rank, clause.clone());
            self.haunted_until = generation;
        }
    }

    pub(super) fn has_many_ghosts(&self) -> bool {
        self.ghosts.len() > self.ghost_limit
    }

    /// Keeps the ghosts that one of the `open` generations sees. `work` is what it took to find those.
    pub(super) fn sweep_ghosts(&mut self, mut open: Vec<u64>, work: usize) {
        open.sort_unstable();
        self.ghosts.retain(|rank, ghost| {
            let first_after_birth = open.partition_point(|&generation| generation < rank.unsigned_abs());
            open.get(first_after_birth).is_some_and(|&generation| ghost.is_visible(generation))
        });
        self.may_be_open = !open.is_empty();
        self.ghost_limit = 2 * self.ghosts.len() + work / 4 + SHORT;
    }

    /// Picks the bound argument that leaves the fewest clauses, and builds its index if need be.
    pub(super) fn access(&mut self, args: &[Cell], heap: &Heap) -> Access {
        let (mut best, mut fewest) = (None, self.len());
        for (position, &arg) in args.iter().enumerate() {
            if fewest <= SHORT {
                break;
            }
            let Some(key) = call_key(arg, heap) else { continue };
            let at = self
                .indexes
                .iter()
                .position(|index| index.position == position)
                .unwrap_or_else(|| self.index(position));
            let count =
                self.indexes[at].open.len() + self.indexes[at].keyed.get(&key).map_or(0, ClauseList::len);
            if count < fewest {
                (best, fewest) = (Some(at), count);
            }
        }
        best
    }

    #[cold]
    fn index(&mut self, position: usize) -> usize {
        let mut index = Index { position, keyed: HashMap::new(), open: ClauseList::Empty };
        self.iter().for_each(|clause| index.list(clause).add(clause.clone()));
        self.indexes.push(index);
        self.indexes.len() - 1
    }

    /// The first clause from rank `first` on that a call of `generation` may match, and the rank of the next.
    #[inline]
    pub(super) fn find(
        &self,
        access: Access,
        args: &[Cell],
        heap: &Heap,
        generation: u64,
        first: i64,
    ) -> Option<(Rc<Clause>, Option<i64>)> {
        let (list, open) = match access.map(|at| &self.indexes[at]) {
            Some(index) => {
                (call_key(args[index.position], heap).and_then(|key| index.keyed.get(&key)), &index.open)
            }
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
