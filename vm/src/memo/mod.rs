//! Memoising: answering a call from a table if an equal one has been made before.
//!
//! Nothing is proved of a predicate beforehand. A call is stored if it has had no effect up to its first answer,
//! whatever it has called on the way. The table belongs to one [era](crate::database::Database::era) and one query.
//! It is given up whenever the program needs the room.
//!
//! [`accounts`] says which predicates are diverted here, [`calls`] and [`counts`] take their calls, and [`terms`] is the table.

mod accounts;
mod calls;
mod counts;
mod explain;
mod terms;

use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::Result;
use rrvm_runtime::machine::CodePtr;
use rrvm_runtime::term::Marks;

use self::accounts::{Account, Stage};
use self::counts::Counters;
use self::terms::{COST_OF_NODE, Terms, Walk};
use crate::machine::{ChoicePoint, Machine, Next, Registry, Store};
use crate::options::Mode;
use crate::stats::Stats;

pub use explain::{Finding, obstacle, take_findings};

/// The table takes at most this part of the memory limit.
const SHARE_OF_MEMORY: usize = 4;

#[derive(Default)]
pub struct Memo {
    terms: Terms,
    counters: Counters,
    /// Changes whenever the table is emptied.
    table: usize,
    /// The era and the collection that the table has last seen. `None` while it is empty.
    seen: Option<(u64, u64)>,
    /// The most bytes that it may take, and how often in this query it has had to make room for the program.
    most_bytes: usize,
    refusals: u32,
    /// By predicate.
    accounts: Vec<Account>,
    /// For taking in a call or an answer, and for building an answer.
    walk: Walk,
    building: Walk,
    /// The steps that plain execution would have made beyond those that were. It wraps.
    skipped: u64,
    cost: u64,
    saved: u64,
    /// How much of those two has gone through the purse.
    settled: [u64; 2],
    /// The clock at the last sample, and the work since the table was last used.
    sampled_at: u64,
    idle: u64,
    /// The least that atoms have taken since the table was empty.
    atom_bytes: usize,
    /// Whether some open call may keep its answer alive, and the least that the heap has taken since that was looked at.
    may_hold_answers: bool,
    heap_bytes: usize,
    /// The calls answered before the tallies began, and the work sampled since.
    answered_before: u64,
    work_sampled: u64,
}

impl Store for Memo {
    fn bytes(&self) -> usize {
        self.spare_bytes() + size_of_val(&*self.accounts) + self.counters.bytes()
    }

    fn spare_bytes(&self) -> usize {
        self.terms.bytes()
    }

    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep(&self.terms);
    }

    fn unwind(&mut self, scope: ChoicePoint) {
        self.counters.unwind(scope);
    }

    fn on_link(m: &mut Machine, id: PredicateId) -> Result<Option<Next>> {
        if m.options.unfold == Mode::Eager {
            accounts::start_eagerly(m, id);
        }
        Ok(None)
    }

    fn on_diverted(m: &mut Machine, id: PredicateId) -> Result<Option<Next>> {
        let stage =
            m.stores.get::<Memo>().accounts.get(m.db.original(id).0 as usize).map(|account| account.stage);
        match stage {
            None | Some(Stage::Off) => Ok(None),
            _ if counts::returns_to_counter(m) => counts::call(m, id).map(Some),
            _ => calls::call(m, id).map(Some),
        }
    }

    fn on_full(m: &mut Machine) -> usize {
        let memo = m.stores.get_mut::<Memo>();
        memo.refusals += u32::from(memo.seen.is_some());
        memo.forget();
        calls::release_scopes(m)
    }

    fn on_poll(m: &mut Machine, entered: CodePtr) -> Option<Next> {
        Memo::let_go(m);
        accounts::sample(m, |m| m.running_predicates(entered));
        None
    }

    fn on_query_end(m: &mut Machine) {
        let memo = m.stores.get_mut::<Memo>();
        memo.refusals = 0;
        memo.forget();
    }
}

impl Memo {
    const NO_TABLE: usize = 1 << 27;
    /// The clock fits a small integer, and wraps.
    const CLOCK_MASK: u64 = (1 << 60) - 1;

    /// Empties the table. The calls that are open then store nothing.
    pub fn forget(&mut self) {
        if self.seen.take().is_some() {
            self.terms = Terms::default();
            self.table = (self.table + 1) % Self::NO_TABLE;
        }
    }

    /// A table that is not used is kept for about as long as it took to fill, several times over.
    fn forget_if_idle(&mut self, work: u64) {
        self.idle += work;
        if self.idle > (1 << 24) + 16 * self.terms.bytes() as u64 {
            self.forget();
        }
    }

    /// The table keeps atoms alive, and open calls their answers. Neither may grow far beyond the table itself.
    fn let_go(m: &mut Machine) {
        let (atoms, heap, stacks, memo) =
            (m.atoms.bytes(), m.heap.bytes(), m.stack_bytes(), m.stores.get_mut::<Memo>());
        memo.atom_bytes = if memo.seen.is_some() { memo.atom_bytes.min(atoms) } else { atoms };
        if atoms - memo.atom_bytes > (4 * memo.terms.bytes() + (4 << 20)).min(memo.most_bytes / 2) {
            memo.forget();
        }
        memo.heap_bytes = memo.heap_bytes.min(heap);
        // The look goes through all choice points.
        if memo.may_hold_answers && heap - memo.heap_bytes > (1 << 20) + stacks {
            memo.heap_bytes = heap;
            m.stores.get_mut::<Memo>().may_hold_answers = calls::release_answers(m);
        }
    }

    /// Comes before each use of the table.
    #[inline]
    fn keep_current(m: &mut Machine) {
        let (now, memo) = ((m.db.era_number(), m.stats.collections), m.stores.get_mut::<Memo>());
        memo.idle = 0;
        if memo.seen != Some(now) || memo.terms.bytes() > memo.most_bytes {
            Memo::catch_up(m, now);
        }
    }

    #[cold]
    fn catch_up(m: &mut Machine, now: (u64, u64)) {
        let (limit, memo) = (m.options.memory_limit, m.stores.get_mut::<Memo>());
        memo.most_bytes = (limit / SHARE_OF_MEMORY) >> memo.refusals.min(8);
        if memo.seen.is_some_and(|seen| seen.1 != now.1) {
            memo.terms.forget_addresses();
        }
        let is_over = memo.terms.bytes() > memo.most_bytes;
        if memo.seen.is_some_and(|seen| seen.0 != now.0)
            || (is_over && !memo.terms.shrink_to(memo.most_bytes / 4 * 3))
        {
            memo.forget();
        }
        memo.seen = Some(now);
        m.db.era(m.evaluator.floats);
    }

    /// The work that a key or an answer may take. It also keeps one of them from overfilling the table.
    #[inline]
    fn budget(&self, id: PredicateId) -> i64 {
        const BYTES_PER_NODE: usize = 256;
        self.accounts[id.0 as usize].budget().min((self.most_bytes / BYTES_PER_NODE) as i64 * COST_OF_NODE)
    }

    /// What the machine's count of steps would be without the table.
    #[inline]
    fn clock(&self, steps: u64) -> u64 {
        steps.wrapping_add(self.skipped) & Self::CLOCK_MASK
    }

    pub fn add_counts(&self, stats: &mut Stats) {
        stats.calls_memoised =
            self.answered_before + self.accounts.iter().map(|it| it.tally.answered).sum::<u64>();
        stats.unfolding_cost += self.cost - self.settled[0];
        stats.work_saved = stats.work_saved.saturating_add(self.saved - self.settled[1]);
    }
}

pub fn declare(registry: &mut Registry) {
    registry.store(Memo::default());
    counts::declare(registry);
}
