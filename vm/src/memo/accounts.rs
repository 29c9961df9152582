//! Which predicates go through the table.
//!
//! The only way to tell whether calls repeat is to remember them. So a predicate in which polls have found enough
//! work gets a *trial*, with an allowance that is a small share of that work. Each call is debited, and each one
//! that the table answers is credited with the steps that it took the first time. The trial lasts for as long as the
//! balance does. One that ends so makes the next twice as large, and a smaller share unless it had some good hits.

use rrvm_compiler::bytecode::{BuiltinId, PredicateId};

use super::Memo;
use crate::database::{Database, Directive, Kind, Role};
use crate::machine::{Machine, Purse};
use crate::options::Mode;
use crate::side_index;
use crate::unfold::Unfolding;

/// In units of the clock. It is enough for some hundreds of calls.
const FIRST_ALLOWANCE: i64 = 1 << 15;
const EAGER_ALLOWANCE: i64 = 1 << 20;
/// No key or answer may take longer, so that the time-out is not missed by much.
const MAX_ALLOWANCE: i64 = 1 << 27;
/// Savings raise a balance only this far, so that a trial ends soon after the hits have dried up.
const MOST_FROM_SAVINGS: i64 = 1 << 24;
/// How often the share is halved.
const MAX_HALVINGS: u32 = 3;
/// A trial begins wherever a poll has fallen. A deep recursion repeats its calls near the top, if at all, so half of
/// the allowance is kept for the first steps of this many calls from outside.
const REFILLS: u32 = 4;
/// Between two looks at the stack.
const SAMPLE_PERIOD: u64 = 1 << 16;
/// Of taking a call to the table, and of opening and closing a scope for it.
pub const COST_OF_LOOK: i64 = 45;
pub const COST_OF_SCOPE: i64 = 60;
/// What a try of a derived rule counts for, and what one more of them is taken to cost.
pub const COST_OF_TRY: i64 = 1000;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Stage {
    #[default]
    Off,
    /// The balance is used up, but calls from outside may still meet those that the trial has stored.
    Looking,
    Storing,
}

#[derive(Clone, Default)]
pub struct Account {
    pub stage: Stage,
    pub balance: i64,
    /// The work found in the predicate since its last trial began.
    earned: u64,
    /// The part of that which stands for tries of its derived rules.
    earned_by_tries: u64,
    /// How many trials in a row have gained nothing.
    strikes: u32,
    /// What those hits of the last trial have gained that were worth their look.
    gain: u64,
    /// How many trials in a row have shown no sign that a longer one would gain.
    halvings: u32,
    refills: u32,
    /// Whether those had most of the work before this trial.
    pub has_rules: bool,
    pub tally: Tally,
}

/// What has become of a predicate's calls.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub tried: u64,
    pub answered: u64,
    /// They had an effect before their first answer.
    pub impure: u64,
    pub effect: Option<BuiltinId>,
    /// They, or their answers, were too large or cyclic.
    pub unfit: u64,
    /// The work that polls have found in it, and what the table has saved it.
    pub work: u64,
    pub saved: u64,
}

impl Account {
    fn allowance(&self) -> i64 {
        (FIRST_ALLOWANCE << self.strikes.min(20)).min(MAX_ALLOWANCE)
    }

    fn is_due(&self) -> bool {
        self.earned >= (self.allowance() as u64 * Purse::SHARE) << self.next_halvings()
    }

    fn next_halvings(&self) -> u32 {
        let is_promising = self.strikes <= 1 || self.gain >= self.allowance() as u64 / 128;
        if is_promising { 0 } else { (self.halvings + 1).min(MAX_HALVINGS) }
    }

    /// The most that a key or an answer may cost. A scope has paid for a small answer.
    pub fn budget(&self) -> i64 {
        (self.balance + self.allowance() / 2).max(COST_OF_SCOPE)
    }
}

pub fn may_memoise(db: &Database, id: PredicateId) -> bool {
    let predicate = &db[id];
    predicate.kind == Kind::Static
        && predicate.module != rrvm_runtime::atom::SYSTEM
        && !matches!(predicate.directive, Some(Directive::With(_) | Directive::Never))
}

impl Memo {
    pub(super) fn account(&mut self, id: PredicateId) -> &mut Account {
        if id.0 as usize >= self.accounts.len() {
            self.accounts.resize(id.0 as usize + 1, Account::default());
        }
        &mut self.accounts[id.0 as usize]
    }

    pub(super) fn set_stage(&mut self, db: &mut Database, id: PredicateId, stage: Stage) {
        self.account(id).stage = stage;
        db.divert(id, stage != Stage::Off);
        db[id].companion(Role::Twin).into_iter().for_each(|twin| db.divert(twin, stage == Stage::Storing));
    }

    #[inline]
    pub(super) fn debit(&mut self, db: &mut Database, id: PredicateId, cost: i64) {
        self.cost += cost as u64;
        let account = &mut self.accounts[id.0 as usize];
        account.balance -= cost;
        if account.balance < 0 && account.stage != Stage::Off {
            let stage = if account.balance < -account.allowance() / 16 { Stage::Off } else { Stage::Looking };
            if account.stage != stage {
                self.set_stage(db, id, stage);
            }
        }
    }

    #[inline]
    pub(super) fn credit(&mut self, db: &mut Database, id: PredicateId, saving: u64) {
        self.saved = self.saved.saturating_add(saving);
        let account = &mut self.accounts[id.0 as usize];
        account.tally.saved = account.tally.saved.saturating_add(saving);
        account.gain = account.gain.saturating_add(saving.saturating_sub(COST_OF_LOOK as u64));
        account.balance += (saving as i64).min((MOST_FROM_SAVINGS - account.balance).max(0));
        if account.balance >= MOST_FROM_SAVINGS {
            account.strikes = 0;
        }
        if account.balance > 0 && account.stage == Stage::Looking {
            self.set_stage(db, id, Stage::Storing);
        }
    }

    /// Whether the call at hand may be stored.
    #[inline]
    pub(super) fn admit(&mut self, db: &mut Database, id: PredicateId) -> bool {
        let account = &mut self.accounts[id.0 as usize];
        if account.stage == Stage::Looking && account.refills > 0 {
            // The trial has had its strike, which has doubled the allowance.
            (account.balance, account.refills) =
                (account.allowance() / 4 / i64::from(REFILLS), account.refills - 1);
            self.set_stage(db, id, Stage::Storing);
        }
        self.accounts[id.0 as usize].stage == Stage::Storing
    }

    fn earn(&mut self, db: &mut Database, id: PredicateId, work: u64, spare: &mut i64) {
        let account = self.account(id);
        if account.stage == Stage::Storing {
            return;
        }
        account.earned += work;
        if account.is_due() && *spare >= account.allowance() {
            (account.halvings, account.gain) = (account.next_halvings(), 0);
            account.has_rules = 2 * std::mem::take(&mut account.earned_by_tries) > account.earned;
            *spare -= account.allowance();
            (account.balance, account.earned, account.refills) = (account.allowance() / 2, 0, REFILLS);
            account.strikes += 1;
            self.set_stage(db, id, Stage::Storing);
        }
    }
}

/// With `--unfold=eager`, every predicate has a trial from its first call on.
pub fn start_eagerly(m: &mut Machine, id: PredicateId) {
    if side_index::start_eagerly(m, id) {
        return;
    }
    let memo = m.stores.get_mut::<Memo>();
    if may_memoise(&m.db, id) && memo.account(id).strikes == 0 && memo.account(id).stage == Stage::Off {
        m.db.companion(id, Role::Twin);
        *memo.account(id) = Account { balance: EAGER_ALLOWANCE, strikes: 1, ..memo.account(id).clone() };
        memo.set_stage(&mut m.db, id, Stage::Storing);
    }
}

/// Puts the work since the last sample down to the predicates that a poll has found running.
pub fn sample(m: &mut Machine, running: impl FnOnce(&Machine) -> Vec<PredicateId>) {
    let (now, memo) = (m.work(), m.stores.get_mut::<Memo>());
    let work = now - memo.sampled_at;
    if work < SAMPLE_PERIOD || m.options.unfold == Mode::Off || m.db.is_in_past() {
        return;
    }
    memo.sampled_at = now;
    memo.work_sampled += work;
    memo.forget_if_idle(work);
    let (cost, saved) = (memo.cost, memo.saved);
    let settled = std::mem::replace(&mut memo.settled, [cost, saved]);
    let mut running = running(m);
    running.extend(m.last_meta_called.take().filter(|id| !running.contains(id)));
    let unfolding = m.stores.get_mut::<Unfolding>();
    let mut spare = unfolding.settle(cost - settled[0], saved - settled[1], now);
    let (tries, memo) = (unfolding.take_tries(), m.stores.get_mut::<Memo>());
    // Polls fall within the rules, which belong to no predicate.
    for (id, count) in tries {
        memo.account(id).earned_by_tries += count * COST_OF_TRY as u64;
        memo.earn(&mut m.db, id, count * COST_OF_TRY as u64, &mut spare);
    }
    for id in running {
        m.stores.get_mut::<Memo>().account(id).tally.work += work;
        if !side_index::claim(m, id, work, &mut spare) && may_memoise(&m.db, id) {
            m.stores.get_mut::<Memo>().earn(&mut m.db, id, work, &mut spare);
        }
    }
}
