//! Clauses in order, from which any can be removed in constant amortised time.

use std::collections::VecDeque;
use std::rc::Rc;

use super::clause::Clause;

/// Most keys of an index have a single clause. Each form has room for that key, which is 0 in any other list.
pub enum ClauseList {
    Empty(u32),
    One(u32, Rc<Clause>),
    Many(u32, Box<Many>),
}

impl Default for ClauseList {
    fn default() -> ClauseList {
        ClauseList::Empty(0)
    }
}

/// Sorted by rank. Erased clauses stay until they are at an end or in the majority.
pub struct Many {
    clauses: VecDeque<Rc<Clause>>,
    erased: usize,
}

impl ClauseList {
    #[inline]
    pub fn key(&self) -> u32 {
        let (ClauseList::Empty(key) | ClauseList::One(key, _) | ClauseList::Many(key, _)) = self;
        *key
    }

    pub fn len(&self) -> usize {
        match self {
            ClauseList::Empty(_) => 0,
            ClauseList::One(..) => 1,
            ClauseList::Many(_, many) => many.clauses.len() - many.erased,
        }
    }

    /// The clause ranks before or after all others.
    pub fn add(&mut self, clause: Rc<Clause>) {
        let key = self.key();
        let mut many = match std::mem::take(self) {
            ClauseList::Empty(_) => return *self = ClauseList::One(key, clause),
            ClauseList::One(_, only) => Box::new(Many { clauses: VecDeque::from([only]), erased: 0 }),
            ClauseList::Many(_, many) => many,
        };
        // Most go to the back, and need no look at another clause.
        if clause.rank < 0 && clause.rank < many.clauses[0].rank {
            many.clauses.push_front(clause);
        } else {
            many.clauses.push_back(clause);
        }
        *self = ClauseList::Many(key, many);
    }

    /// Notes that one of the clauses has been erased.
    pub fn note_erased(&mut self) {
        match self {
            ClauseList::Many(_, many) if many.erased + 1 < many.clauses.len() => {
                many.erased += 1;
                while many.clauses.pop_front_if(|clause| clause.is_erased()).is_some()
                    || many.clauses.pop_back_if(|clause| clause.is_erased()).is_some()
                {
                    many.erased -= 1;
                }
                if many.erased > many.clauses.len() / 2 {
                    many.clauses.retain(|clause| !clause.is_erased());
                    many.erased = 0;
                }
            }
            _ => *self = ClauseList::Empty(self.key()),
        }
    }

    /// The clauses from rank `first` on. Some may be erased.
    #[inline]
    pub fn from(&self, first: i64) -> impl Iterator<Item = &Rc<Clause>> {
        let (front, back) = match self {
            ClauseList::Empty(_) => (&[][..], &[][..]),
            ClauseList::One(_, only) => (std::slice::from_ref(only), &[][..]),
            ClauseList::Many(_, many) => many.clauses.as_slices(),
        };
        suffix(front, first).iter().chain(suffix(back, first))
    }
}

#[inline]
fn suffix(clauses: &[Rc<Clause>], first: i64) -> &[Rc<Clause>] {
    let Some(start) = clauses.first().map(|clause| clause.rank).filter(|&start| start < first) else {
        return clauses;
    };
    // Clauses that were added in one go have consecutive ranks.
    let guess = first.abs_diff(start) as usize;
    if clauses.get(guess).is_some_and(|clause| clause.rank == first) {
        return &clauses[guess..];
    }
    &clauses[clauses.partition_point(|clause| clause.rank < first)..]
}
